"""A song keeps what a person made of it, and only its own."""

import shutil
from dataclasses import replace

import numpy as np
import pytest

from hookline.analysis.corrections.edits import SetChord, SetKey
from hookline.analysis.engine import file_features
from hookline.analysis.result import Chord
from hookline.audio.decoding import RATE
from hookline.audio.fingerprint import shift_from_outline
from hookline.library.query.search import search
from hookline.library.removal import forget, missing_tracks
from tests import audio
from tests.library.music import id3, noise_file
from tests.library.recordings.keepsakes import DEFAULT, KEPT, NOTHING, TAGS, at, data, song, use
from tests.library.shelf import analyse
from tests.songs import made_up_analysis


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


def test_an_edit_of_a_list_that_was_read_before_the_carrying_loses_no_entry(library, music, mp3):
    rows = library.playlists.rows("mine")
    mp3.unlink()
    new = audio.write(music / "a.flac", song(), **TAGS)
    library.scanner.scan()
    library.playlists.revise("mine", rows, "previews")
    assert data(library, at(library, new)) == KEPT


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
    """Returns the song, less one of its two voices in the middle."""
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


def test_copies_show_the_highest_rating_in_their_tags_whichever_is_read_last(library, music):
    def ratings(name, stars):
        tag = id3(TXXX=b"FMPS_RATING\0" + str(stars / 5).encode()) if stars else id3(TIT2=b"a")
        (music / name).write_bytes(tag + noise_file(music / name).read_bytes())
        library.scanner.scan([music])
        return {track.rating for track in library.tracks.all()}

    steps = [("a.wav", 5), ("b.wav", 2), ("b.wav", 3), ("a.wav", None), ("b.wav", None)]
    assert [ratings(*step) for step in steps] == [{5}, {5}, {5}, {3}, {None}]
