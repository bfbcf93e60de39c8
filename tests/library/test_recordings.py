"""A song keeps what a person made of it, and only its own."""

import os
import shutil
from dataclasses import replace

import numpy as np
import pytest

from hookline.analysis.corrections import SetChord, SetKey
from hookline.analysis.engine import file_features
from hookline.analysis.result import Chord, Methods
from hookline.audio.decoding import RATE, decode
from hookline.audio.fingerprint import measure, shift_from_outline
from hookline.library.backup.restore import Restored, restore
from hookline.library.library import Library
from hookline.library.query.search import search
from hookline.library.removal import forget, missing_tracks
from hookline.library.store.jobs import Request
from hookline.library.store.track import Entry
from tests import audio
from tests.library.music import id3, noise_file
from tests.library.shelf import analyse, backup_of
from tests.songs import made_up_analysis

TAGS = {"title": "Slate", "artist": "Voles"}
DEFAULT = Request(Methods())
KEPT = (4, 1, "keep", [SetChord(4, 6, "D:min")], [(3, 7)])
NOTHING = (None, 0, "", [], [])


def song(seed=0, seconds=12):
    levels = np.random.default_rng(seed).uniform(0.2, 1, 3 * seconds).repeat(RATE // 3)
    return audio.warble(seconds, seed) * levels[:, None].astype(np.float32)


def hear_all(library):
    """Does what the workers do, with a made-up analysis. Returns the names of those analysed."""
    analysed = []
    for track_id in library.jobs.needed(DEFAULT):
        job = library.jobs.job(track_id, DEFAULT)
        fingerprint = measure(decode(job.track.path, job.track.start, job.track.end)).fingerprint()
        analysis = replace(made_up_analysis(), duration=job.track.duration)
        library.jobs.finish(job, None if fingerprint == job.known else analysis, fingerprint)
        analysed += [job.track.path.name] * (fingerprint != job.known)
    return analysed


def use(library, track):
    library.listening.rate([track.id], 4)
    library.listening.record(track.id)
    library.listening.mark([track.id], "keep")
    library.corrections.add(track.id, SetChord(4, 6, "D:min"))
    library.playlists.append("mine", [Entry(track, 3, 7)], "previews")


def data(library, track):
    track, listed = library.tracks.get(track.id), library.playlists.entries("mine")
    places = [(entry.start, entry.end) for entry in listed if entry.track.id == track.id]
    return track.rating, track.plays, track.mark, library.corrections.edits(track.id), places


def at(library, path):
    (track,) = library.tracks.at(path)
    return track


@pytest.fixture
def mp3(library, music):
    """A file that was analysed, rated, played, corrected and listed; and one that stays."""
    noise_file(music / "other.wav")
    path = audio.write(music / "a.mp3", song(), **TAGS)
    library.scanner.scan([music])
    hear_all(library)
    use(library, at(library, path))
    return path


@pytest.mark.parametrize("name", ["a.flac", "a.mp3", "new/Voles - Slate.opus"])
def test_all_follows_the_recording_into_another_encoding(library, music, mp3, name):
    mp3.unlink()
    new = audio.write(music / name, song() / 2, **TAGS)
    assert library.scanner.scan().carried == [
        f"carried the rating, the mark, 1 play, 1 correction, 1 playlist place of Slate to {new}"
    ]
    track = at(library, new)
    assert (data(library, track), library.tracks.count()) == (KEPT, 2)
    assert [each.track for each in library.listening.history()] == [track]
    assert search(library, "corrected:yes").tracks() == [track]
    assert library.scanner.scan().summary() == "2 tracks: nothing new"
    assert library.database.check() == []


def test_times_shift_with_the_start_of_the_music_and_back(library, music, mp3):
    kept = mp3.rename(music.parent / "kept.mp3")
    flac = audio.write(music / "a.flac", np.concatenate([audio.silence(1.5), song()]), **TAGS)
    assert library.scanner.scan().carried[0].endswith("where the music starts 1.5 s later")
    assert data(library, at(library, flac))[3:] == ([SetChord(5.5, 7.5, "D:min")], [(4.5, 8.5)])
    lent = library.analyses.get(at(library, flac).id)
    assert [(s.start, s.end) for s in lent.sections] == [(0, 9.5), (9.5, 13.5)]
    assert (lent.downbeats[:2], Chord(5.5, 7.5, "D:min") in lent.chords) == ((1.5, 3.5), True)
    assert library.jobs.needed(DEFAULT) == [at(library, flac).id]
    library.corrections.add(at(library, flac).id, SetChord(1, 3, "G:maj"))
    library.listening.rate([at(library, flac).id], 2)
    flac.unlink(), kept.rename(mp3)
    library.scanner.scan()
    edits = [SetChord(4, 6, "D:min"), SetChord(0, 1.5, "G:maj")]
    assert data(library, at(library, mp3)) == (2, 1, "keep", edits, [(3, 7)])
    assert library.corrections.reset(at(library, mp3).id) == 2


@pytest.mark.parametrize("order", ["new first", "old first", "forgotten first"])
def test_the_two_files_need_not_change_places_in_one_scan(library, music, mp3, order):
    flac = music / "a.flac"
    steps = [lambda: audio.write(flac, song(), **TAGS), mp3.unlink]
    for step in steps if order == "new first" else reversed(steps):
        step()
        library.scanner.scan()
        forget(library, missing_tracks(library) if order == "forgotten first" else [])
    assert data(library, at(library, flac)) == KEPT


def test_an_heir_keeps_its_own_rating_and_the_scan_claims_no_other(library, music, mp3):
    library.scanner.scan([flac := audio.write(music / "a.flac", song(), **TAGS)])
    library.listening.rate([at(library, flac).id], 2)
    mp3.unlink()
    assert library.scanner.scan().carried[0].startswith("carried the mark, 1 play")
    assert data(library, at(library, flac)) == (2, *KEPT[1:])


def test_a_file_that_is_scanned_while_it_is_rewritten_keeps_all(library, music, mp3):
    whole = audio.write(music.parent / "new.mp3", song(), "vbr-mp3", **TAGS).read_bytes()
    for size in (0, len(whole) // 3, len(whole)):
        mp3.write_bytes(whole[:size])
        library.scanner.scan()
    assert data(library, at(library, mp3)) == KEPT


def test_a_copy_on_another_album_does_not_keep_the_data_from_a_successor(library, music, mp3):
    copy = shutil.copy(mp3, music / "copy.mp3")
    library.scanner.scan()
    audio.write(mp3, song(), "vbr-mp3", **TAGS)
    library.scanner.scan()
    assert data(library, at(library, mp3)) == KEPT
    assert data(library, at(library, copy)) == (*KEPT[:4], [])


def test_a_whole_folder_can_be_replaced_but_one_that_is_only_away_is_left(library, music, mp3):
    phone = audio.write(music.parent / "phone" / "a.opus", song(), **TAGS)
    library.scanner.scan([phone.parent])
    shutil.rmtree(music)
    assert (library.scanner.scan().carried, data(library, at(library, phone))) == ([], NOTHING)
    flac = audio.write(music.parent / "flac" / "a.flac", song(), **TAGS)
    library.scanner.scan([flac.parent])
    assert data(library, at(library, flac)) == KEPT


def instrumental():
    """The song, less one of its two voices in the middle."""
    samples = song()
    samples[3 * RATE : 9 * RATE, 0] = samples[3 * RATE : 9 * RATE, 1]
    return samples


@pytest.mark.parametrize("other", [lambda: song(1), instrumental, lambda: audio.silence(12)])
@pytest.mark.parametrize("name", ["a.mp3", "a.flac"])
def test_other_music_with_the_old_name_tags_and_length_gets_nothing(library, mp3, other, name):
    mp3.unlink()
    new = audio.write(mp3.with_name(name), other(), **TAGS)
    report = library.scanner.scan()
    assert (report.carried, report.failed, data(library, at(library, new))) == ([], False, NOTHING)
    assert ["holds other music" in line for line in report.problems] == [True] * (new == mp3)
    assert library.scanner.scan().problems == []


@pytest.mark.parametrize("forgotten", [False, True])
@pytest.mark.parametrize(("seed", "expected"), [(0, KEPT), (1, NOTHING)])
def test_an_analysis_from_before_fingerprints_tells_by_its_loudness(
    library, music, seed, expected, forgotten
):
    path = audio.write(music / "a.mp3", song(), **TAGS)
    library.scanner.scan([music])
    analysis = replace(made_up_analysis(), duration=12, loudness=file_features(path).loudness)
    analyse(library, at(library, path).id, analysis)
    use(library, at(library, path))
    forget(library, library.tracks.all() * forgotten)
    audio.write(path, song(seed), "vbr-mp3", **TAGS)
    library.scanner.scan()
    assert data(library, at(library, path)) == expected


@pytest.mark.parametrize(("swing", "shift"), [(0.1, 0.0), (0.45, None)])
def test_a_voice_of_under_one_lu_shows_in_an_older_analysis_and_a_codec_does_not(swing, shift):
    levels = np.random.default_rng(0).uniform(-24, -12, 200)
    power = 10 ** ((levels + np.resize([swing, -swing], 200)) / 10)
    assert shift_from_outline(levels.round(), 200, power.repeat(50), 50) == shift


@pytest.mark.parametrize(
    ("seconds", "title", "expected"),
    [(12, "Slate", KEPT), (13, "Slate", NOTHING), (12, "Thatch", NOTHING)],
)
def test_a_track_that_was_never_heard_goes_by_its_names_and_length(
    library, music, seconds, title, expected
):
    path = audio.write(music / "a.mp3", song(), **TAGS)
    library.scanner.scan([music])
    use(library, at(library, path))
    path.unlink()
    new = audio.write(music / "a.flac", song(0, seconds), **TAGS | {"title": title})
    library.scanner.scan()
    assert data(library, at(library, new)) == expected


def test_a_namesake_on_another_album_gets_nothing_from_a_song_that_was_never_heard(library, music):
    path = audio.write(music / "Roofs" / "a.mp3", song(), **TAGS, album="Roofs")
    other = audio.write(music / "Bare" / "a.mp3", instrumental(), **TAGS, album="Bare Roofs")
    library.scanner.scan([music])
    use(library, at(library, path))
    path.unlink()
    assert (library.scanner.scan().carried, data(library, at(library, other))) == ([], NOTHING)


def test_listening_to_a_track_that_has_no_analysis_lets_its_sound_decide(library, music):
    path = audio.write(music / "a.wav", song(), **TAGS)
    library.scanner.scan([music])
    library.jobs.listen(at(library, path).id)
    use(library, at(library, path))
    audio.write(path, song(1), **TAGS)
    library.scanner.scan()
    assert data(library, at(library, path)) == NOTHING


def cut(library, music, *indexes):
    tracks = (f"TRACK {n:02} AUDIO\nINDEX 01 00:{time}\n" for n, time in enumerate(indexes, 1))
    (music / "disc.cue").write_text(f'FILE "disc.wav" WAVE\n{"".join(tracks)}')
    return library.scanner.scan([music])


def test_a_nudged_index_shifts_the_track_after_it_and_loses_nothing(library, music):
    noise_file(music / "disc.wav", seconds=30)
    cut(library, music, "00:00", "10:00", "20:00")
    one, two, three = library.tracks.all()
    use(library, one), use(library, two)
    assert cut(library, music, "00:00", "10:01", "20:00").summary().endswith("2 carried over")
    later = (*KEPT[:3], [SetChord(3.987, 5.987, "D:min")], [(2.987, 6.987)])
    assert [data(library, track) for track in (one, two, three)] == [KEPT, later, NOTHING]
    cut(library, music, "00:00", "10:00", "20:00")
    assert [data(library, track) for track in (one, two)] == [KEPT, KEPT]


def test_each_track_that_a_file_is_cut_into_gets_its_share(library, music):
    library.scanner.scan([noise_file(music / "disc.wav", seconds=30)])
    use(library, whole := library.tracks.all()[0])
    library.corrections.add(whole.id, SetKey("A minor"), SetChord(22, 24, "E:7"))
    (line,) = cut(library, music, "00:00", "20:00").carried
    assert line.endswith(f"to 2 tracks of {whole.path}")
    one, two = library.tracks.all()
    assert data(library, one) == (*KEPT[:3], [*KEPT[3], SetKey("A minor")], KEPT[4])
    assert data(library, two) == (*KEPT[:3], [SetKey("A minor"), SetChord(2, 4, "E:7")], [])
    library.listening.rate([one.id], 1)
    assert library.tracks.get(two.id).rating == 4


def test_a_file_can_be_encoded_anew_and_cut_at_once(library, music, mp3):
    mp3 = mp3.rename(music / "disc.mp3")
    library.scanner.scan()
    mp3.unlink()
    audio.write(music / "disc.wav", np.concatenate([audio.silence(1), song()]))
    cut(library, music, "00:00", "03:00")
    one, two = library.tracks.at(music / "disc.wav")
    assert data(library, one) == (*KEPT[:3], [], [])
    assert data(library, two) == (*KEPT[:3], [SetChord(2, 4, "D:min")], [(1, 5)])


def edit_unseen(path):
    """Silences a moment of a WAV file that none of the key's windows touches."""
    content = bytearray(path.read_bytes())
    content[20_000:24_000] = bytes(4000)
    path.write_bytes(content)
    return path


@pytest.mark.parametrize("meant", [0, 1])
def test_two_sounds_with_one_key_part_when_they_are_heard(library, music, meant):
    paths = [noise_file(music / f"{name}.wav", seconds=30) for name in "ab"]
    edit_unseen(paths[1])
    library.scanner.scan([music])
    use(library, at(library, paths[meant]))
    assert [track.rating for track in library.tracks.all()] == [4, 4]
    assert hear_all(library) == ["a.wav", "b.wav"]
    for _ in range(2):
        assert data(library, at(library, paths[meant])) == KEPT
        assert data(library, at(library, paths[1 - meant])) == NOTHING
        paths = [path.rename(path.with_stem(f"{path.stem}2")) for path in paths]
        assert library.scanner.scan().summary() == "2 tracks: 2 moved"
        assert library.jobs.needed(DEFAULT) == []


def test_two_sounds_that_shared_their_data_in_an_older_library_both_keep_it(library, music):
    noise_file(music / "a.wav", seconds=30), edit_unseen(noise_file(music / "b.wav", seconds=30))
    library.scanner.scan([music])
    one, two = library.tracks.all()
    use(library, one)
    with library.database.write() as db:
        db.execute("UPDATE listening SET track = NULL")
    hear_all(library)
    assert [data(library, one), data(library, two)] == [KEPT, (4, 0, "keep", KEPT[3], [])]


def test_a_second_sound_that_comes_later_takes_nothing_from_a_restored_song(library, music):
    library.scanner.scan([noise_file(music / "a.wav", seconds=30)])
    use(library, library.tracks.all()[0])
    with Library.open(library.database.path.with_name("new.db")) as new:
        restore(new, backup_of(library))
        hear_all(new)
        new.scanner.scan([edit_unseen(noise_file(music / "b.wav", seconds=30))])
        hear_all(new)
        assert [data(new, track) for track in new.tracks.all()] == [KEPT, NOTHING]


@pytest.fixture
def heard(library, music):
    """A file that was heard and used, and another sound with its key outside the library."""
    path = noise_file(music / "a.wav", seconds=30)
    content = bytearray(path.read_bytes())
    for start in range(44 + 5000, len(content) - 31_000, (len(content) - 44 - 4096) // 15):
        content[start : start + 24_000] = bytes(24_000)  # between the key's windows
    (twin := music.parent / "b.wav").write_bytes(content)
    library.scanner.scan([music])
    hear_all(library)
    use(library, at(library, path))
    return path, twin


@pytest.mark.parametrize("capo", [False, True])
def test_a_touch_to_a_second_sound_that_is_not_yet_heard_takes_nothing_away(library, heard, capo):
    path, twin = heard
    library.scanner.scan([twin])
    library.listening.set_previewed([at(library, twin).id])
    if capo:
        library.listening.set_chart(at(library, twin).id, 2, 0)
    assert hear_all(library) == ["b.wav"]
    assert data(library, at(library, path)) == KEPT
    assert at(library, twin).capo == 2 if capo else data(library, at(library, twin)) == NOTHING


def test_a_second_sound_does_not_take_what_waits_for_a_forgotten_song(library, heard):
    path, twin = heard
    forget(library, library.tracks.all())
    library.scanner.scan([twin])
    hear_all(library)
    assert data(library, at(library, twin)) == NOTHING
    library.scanner.scan([path])
    assert [data(library, at(library, each)) for each in heard] == [KEPT, NOTHING]


@pytest.mark.parametrize("scanned", ["before", "after", "and heard in the other order"])
@pytest.mark.parametrize("stars", [None, 1])
def test_a_backup_keeps_two_sounds_with_one_key_apart(library, heard, scanned, stars):
    library.scanner.scan(heard)
    hear_all(library)
    library.listening.rate([at(library, heard[1]).id] * bool(stars), stars)
    with Library.open(library.database.path.with_name("new.db")) as new:
        for path in () if scanned == "after" else reversed(heard):
            new.scanner.scan([path])
            if scanned != "before":
                hear_all(new)
        restore(new, backup := backup_of(library))
        new.scanner.scan(heard)
        hear_all(new)
        assert [data(new, at(new, each)) for each in heard] == [KEPT, (stars, *NOTHING[1:])]
        assert restore(new, backup) == Restored()


@pytest.mark.parametrize("scanned", ["before", "after", "and heard"])
def test_a_backup_restores_where_the_decoder_rounds_otherwise(library, mp3, scanned):
    with library.database.write() as db:
        for name, taken in db.execute("SELECT audio, fingerprint FROM sounds").fetchall():
            sql = "UPDATE sounds SET fingerprint = ? WHERE audio = ?"
            db.execute(sql, [bytes(4) + taken[4:], name])
    with Library.open(library.database.path.with_name("new.db")) as new:
        new.scanner.scan([mp3.parent] * (scanned != "after"))
        if scanned == "and heard":
            hear_all(new)
        restore(new, backup := backup_of(library))
        hear_all(new)
        assert data(new, at(new, mp3)) == KEPT
        assert restore(new, backup) == Restored()


def test_a_copy_or_a_retagged_file_is_heard_but_only_an_edit_is_analysed(library, music):
    path = noise_file(music / "a.wav", seconds=30)
    library.scanner.scan([music])
    hear_all(library)
    use(library, at(library, path))
    copy = shutil.copy(path, music / "b.wav")
    os.utime(path, (1, 1))
    library.scanner.scan()
    assert (len(library.jobs.doubted()), hear_all(library), at(library, copy).rating) == (2, [], 4)
    copy.unlink(), edit_unseen(path)
    library.scanner.scan()
    assert (hear_all(library), data(library, at(library, path))) == (["a.wav"], KEPT)


def test_copies_show_the_highest_rating_in_their_tags_whichever_is_read_last(library, music):
    def ratings(name, stars):
        tag = id3(TXXX=b"FMPS_RATING\0" + str(stars / 5).encode()) if stars else id3(TIT2=b"a")
        (music / name).write_bytes(tag + noise_file(music / name).read_bytes())
        library.scanner.scan([music])
        return {track.rating for track in library.tracks.all()}

    steps = [("a.wav", 5), ("b.wav", 2), ("b.wav", 3), ("a.wav", None), ("b.wav", None)]
    assert [ratings(*step) for step in steps] == [{5}, {5}, {5}, {3}, {None}]


def test_a_forgotten_entry_returns_to_its_place_in_an_edited_playlist(library, music):
    def listed():
        return "".join(entry.track.path.stem for entry in library.playlists.entries("mine"))

    paths = [noise_file(music / f"{name}.wav", seed) for seed, name in enumerate("abc")]
    library.scanner.scan([music])
    a, b, c = map(Entry, library.tracks.all())
    library.playlists.save("mine", [a, b, c, b])
    paths[1].unlink()
    library.scanner.scan()
    forget(library, missing_tracks(library))
    library.playlists.append("mine", [a])
    assert (listed(), library.tracks.count()) == ("aca", 2)
    assert restore(library, backup_of(library)) == Restored()
    library.playlists.revise("mine", [c, a, a])
    noise_file(paths[1], 1)
    library.scanner.scan()
    assert listed() == "cbaba"


def test_entries_that_wait_side_by_side_stay_so_when_the_playlist_is_saved_again(library, music):
    for seed, name in enumerate("abcd"):
        noise_file(music / f"{name}.wav", seed)
    library.scanner.scan([music])
    library.playlists.save("mine", map(Entry, library.tracks.all()))
    forget(library, library.tracks.all()[:2])
    library.playlists.revise("mine", library.playlists.entries("mine"))
    library.scanner.scan()
    assert [entry.track.path.stem for entry in library.playlists.entries("mine")] == list("abcd")


@pytest.mark.parametrize("scanned", ["before", "after"])
@pytest.mark.parametrize(("seed", "expected"), [(0, KEPT), (1, NOTHING)])
def test_a_backup_finds_the_recording_in_another_encoding(library, mp3, scanned, seed, expected):
    backup = backup_of(library)
    audio.write(mp3, song(seed), "vbr-mp3", **TAGS)
    with Library.open(library.database.path.with_name("new.db")) as new:
        new.scanner.scan([mp3.parent] * (scanned == "before"))
        restore(new, backup)
        new.scanner.scan()
        assert data(new, at(new, mp3)) == expected
        assert restore(new, backup) == Restored()


@pytest.mark.parametrize("force", [False, True])
def test_a_restore_minds_corrections_that_were_made_on_another_encoding(library, music, mp3, force):
    backup = backup_of(library)
    mp3.unlink()
    flac = audio.write(music / "a.flac", song(), **TAGS)
    library.scanner.scan()
    library.corrections.reset(track_id := at(library, flac).id)
    library.corrections.add(track_id, SetChord(4, 6, "G:maj"))
    assert len(restore(library, backup, replace=force).problems) == (not force)
    assert library.corrections.edits(track_id) == [SetChord(4, 6, "D:min" if force else "G:maj")]


def test_what_was_corrected_on_the_new_encoding_prevails_over_a_backup_of_the_old(library, mp3):
    audio.write(mp3, song(), "vbr-mp3", **TAGS)
    with Library.open(library.database.path.with_name("new.db")) as new:
        new.scanner.scan([mp3])
        new.corrections.add(at(new, mp3).id, SetChord(4, 6, "G:maj"))
        restore(new, backup_of(library))
        assert [edit.chord for edit in new.corrections.edits(at(new, mp3).id)] == ["D:min", "G:maj"]


def test_a_backup_keeps_the_order_of_corrections_on_two_encodings(library, music, mp3):
    for name, chord in (("a.flac", "G:maj"), ("a.mp3", "E:7")):
        next(music.glob("a.*")).unlink()
        path = audio.write(music / name, song(), **TAGS)
        library.scanner.scan()
        library.corrections.add(at(library, path).id, SetChord(4, 6, chord))
    with Library.open(library.database.path.with_name("new.db")) as new:
        restore(new, backup := backup_of(library))
        edits = new.corrections.edits(at(new, mp3).id)
        assert [edit.chord for edit in edits] == ["D:min", "G:maj", "E:7"]
        assert restore(new, backup) == Restored()


def test_a_rating_that_an_older_backup_took_from_a_tag_yields_to_the_tag(library, music):
    library.scanner.scan([noise_file(music / "a.wav")])
    library.listening.record(library.tracks.all()[0].id)
    backup = backup_of(library)
    misread = replace(backup, listening=[replace(backup.listening[0], rating=3)])
    assert (restore(library, misread), library.tracks.all()[0].rating) == (Restored(), None)


def test_a_backup_keeps_two_encodings_one_recording(library, music, mp3):
    mp3.unlink()
    flac = audio.write(music / "a.flac", np.concatenate([audio.silence(1), song()]), **TAGS)
    library.scanner.scan()
    with Library.open(library.database.path.with_name("new.db")) as new:
        restore(new, backup := backup_of(library))
        assert data(new, at(new, flac)) == (*KEPT[:3], [SetChord(5, 7, "D:min")], [(4, 8)])
        assert backup_of(new) == backup
