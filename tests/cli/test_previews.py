import ctypes
import io
import threading
from contextlib import closing
from dataclasses import replace
from itertools import groupby
from pathlib import Path

import av
import numpy as np
import pytest
from PIL import Image
from tinytag import TinyTag

from hookline.analysis.result import Loudness
from hookline.audio.decoding import RATE, probe
from hookline.cli.main import main
from hookline.library.library import Library
from hookline.library.store.track import Entry
from tests.audio import clicks, read, tone, warble, write
from tests.library.shelf import add_track, analyse
from tests.songs import made_up_analysis, with_singer
from tests.waiting import PATIENCE

FORM = (("verse", 3), ("chorus", 5), ("outro", 1))
TITLES = ('One/"Two"', "Ünï 曲")
CAPTIONS = [f"Band - {title}" for title in TITLES]


@pytest.fixture
def call(capsys):
    def call(*words):
        status = main(["previews", *map(str, words)])
        return status, capsys.readouterr().err

    return call


@pytest.fixture
def library(home):
    with closing(Library.open(home / "library.db")) as library:
        yield library


@pytest.fixture
def tracks(library, tmp_path, monkeypatch):
    """Choruses at 6 to 16 s and, 12 dB quieter, at 7.5 to 20 s. Each section is one tone."""
    monkeypatch.chdir(tmp_path)
    made = []
    for number, (tempo, pitch, lufs) in enumerate([(120, 400, -12), (96, 700, -24)]):
        analysis = made_up_analysis(FORM, tempo=tempo)
        level = 0.4 * 10 ** ((lufs + 12) / 20)
        parts = [tone(s.length, pitch + 100 * i, level) for i, s in enumerate(analysis.sections)]
        path = write(tmp_path / "music" / f"{number} #%.wav", np.concatenate(parts))
        analysis = replace(analysis, loudness=Loudness(lufs, level, (lufs,) * 23))
        made.append(add_track(library, analysis, path, title=TITLES[number], artist="Band"))
    return made


def pitch(samples):
    return round(np.abs(np.fft.rfft(samples[:, 0], RATE)).argmax(), -2)


def test_a_mix_changes_song_on_the_downbeat_at_even_loudness(call, tracks, tmp_path):
    assert call("-o", "mix.wav") == (
        0,
        "hookline: saved 2 previews (0:22) in mix.wav and mix.cue\n",
    )
    mix, lead = read("mix.wav"), round(0.005 * RATE)
    assert len(mix) == lead + 22.5 * RATE
    first, second = np.split(mix[lead:], [10 * RATE])
    np.testing.assert_allclose(first[: 8 * RATE], read(tracks[0].path, 6, 14) * 0.501, atol=2e-4)
    np.testing.assert_allclose(second[:RATE], read(tracks[1].path, 7.5, 8.5) * 1.995, atol=2e-4)
    assert second[:RATE].std() == pytest.approx(first[:RATE].std(), rel=0.01)
    fading = np.abs(np.fft.rfft(first[-RATE:, 0]))
    assert min(fading[500], fading[700]) > 0.4 * fading.max()  # chorus out, the lead-up in
    sheet = (tmp_path / "mix.cue").read_text()
    assert 'FILE "mix.wav" WAVE' in sheet
    assert 'TITLE "Ünï 曲"\n    PERFORMER "Band"\n    INDEX 01 00:10:00' in sheet


@pytest.mark.parametrize("suffix", ["mp3", "flac", "opus", "m4a"])
def test_a_mix_in_any_format_marks_where_each_song_starts(call, tracks, tmp_path, suffix):
    path = tmp_path / f"a:mix.{suffix}"
    assert call("-o", path.name)[0] == 0
    assert [pitch(read(path, at, at + 0.3)) for at in (0, 10.02)] == [500, 800]
    if suffix == "flac":
        assert "INDEX 01 00:10:00" in path.with_suffix(".cue").read_text()
        return
    with av.open(str(path)) as container:
        chapters = container.chapters()
    assert [chapter["metadata"]["title"] for chapter in chapters] == CAPTIONS
    assert float(chapters[1]["start"] * chapters[1]["time_base"]) == pytest.approx(10, abs=0.01)


def test_clips_are_numbered_in_the_order_asked_and_tagged(call, tracks, tmp_path):
    assert call("--order", "tempo", "--format", "flac", "-o", "new/clips/")[0] == 0
    clips = sorted((tmp_path / "new" / "clips").glob("*.flac"))
    assert [clip.name for clip in clips] == ["01 Band - Ünï 曲.flac", "02 Band - One__Two_.flac"]
    tags = TinyTag.get(clips[1])
    assert (tags.title, tags.artist, tags.track) == (TITLES[0], "Band", 2)
    assert (tags.duration, pitch(read(clips[1]))) == (pytest.approx(10, abs=0.01), 500)


def test_clips_are_one_album_with_a_playlist_that_moves_with_them(call, library, tracks, tmp_path):
    add_track(
        library, made_up_analysis(FORM), write("c.wav", tone(18)), title="C# 50%25", album="X"
    )
    assert call("--length", 3, "-o", "Party/")[0] == 0
    folder = (tmp_path / "Party").rename(tmp_path / "phone")
    lines = (folder / "Party.m3u8").read_text().splitlines()
    tags = [TinyTag.get(folder / line) for line in lines if not line.startswith("#")]
    assert [(tag.track, tag.track_total) for tag in tags] == [(1, 3), (2, 3), (3, 3)]
    assert {(t.album, t.albumartist) for t in tags} == {("Party (previews)", "Various Artists")}
    assert not any("VLCOPT" in line or line.startswith(("/", "file:")) for line in lines)
    assert "also holds 2 earlier clips" in call("--limit", 1, "--force", "-o", folder)[1]


@pytest.mark.parametrize("suffix", ["m4r", "flac"])
def test_one_track_in_one_file_has_its_own_name(call, tracks, tmp_path, suffix):
    call("-o", f"ring.{suffix}")
    assert call("Ünï", "--force", "-o", f"ring.{suffix}")[0] == 0
    (path,) = tmp_path.glob("ring.*")
    with av.open(str(path)) as file:
        assert (file.metadata["title"], file.metadata["artist"]) == (TITLES[1], "Band")
        assert (file.duration / 1e6, file.chapters()) == (pytest.approx(12.5, abs=0.1), [])


def test_an_export_leaves_out_rejected_tracks_unless_asked_for_them(call, library, tracks):
    library.listening.mark([tracks[0].id], "reject")
    status, said = call("--limit", 1, "-o", "a.wav")
    assert (status, "Left out 1 rejected track" in said, pitch(read("a.wav"))) == (0, True, 800)
    assert call("mark:reject", "-o", "b.wav")[0] == 0 and pitch(read("b.wav")) == 500


def test_an_export_says_what_may_disappoint(call, tracks):
    assert "no join could be beat-matched" in call("--beatmatch", "-o", "a.wav")[1]
    assert call("-o", "a.xspf")[1].count("only VLC and Hookline obey") == 1


def times_in(path):
    lines = Path(path).read_text().splitlines()
    return [float(line.split("=")[1]) for line in lines if line.startswith("#EXTVLCOPT:st")]


def test_tracks_without_the_part_are_left_out_and_counted(call, library, tracks):
    add_track(library, made_up_analysis(), write("pop.wav", tone(1)), title="Pop")
    status, said = call("--part", "Bridge", "--limit", 1, "-o", "a.m3u8")
    assert (status, times_in("a.m3u8")) == (0, [72, 82])
    assert "Left out 2 tracks with no bridge" in said


def test_a_search_by_chords_previews_its_match_and_other_tracks_as_usual(call, library, tracks):
    chords = ("C:maj",) * 36 + ("Bb:maj", "F:maj")
    add_track(library, made_up_analysis(chords=chords), write("pop.wav", tone(1)), title="Pop")
    assert call("chords:bVII IV OR Ünï", "sort:title", "-o", "a.m3u8")[0] == 0
    assert times_in("a.m3u8") == [72, 88, 7.5, 20]


@pytest.mark.parametrize(("total", "songs"), [(35, 2), (12, 1)])
def test_a_mix_lasts_its_total(call, tracks, total, songs):
    status, said = call("--total", total, "-o", "a.wav")
    assert (status, f"saved {songs} preview" in said) == (0, True)
    assert len(read("a.wav")) / RATE == pytest.approx(total, abs=3)


def colours(path):
    """Of the cover's two upper quarters."""
    picture = Image.open(io.BytesIO(TinyTag.get(path, image=True).images.any.data))
    return ["RGB"[np.argmax(picture.getpixel((x, 150)))] for x in (150, 450)]


@pytest.mark.parametrize("suffix", ["mp3", "flac", "opus", "m4a"])
def test_clips_carry_cover_tempo_and_key_and_a_mix_a_mosaic(call, tracks, tmp_path, suffix):
    for track, colour in zip(tracks, ("red", "blue"), strict=True):
        Image.new("RGB", (40, 30), colour).save(track.path.with_suffix(".png"))
    assert call("--length", 3, "--format", suffix, "-o", "clips/")[0] == 0
    clip = max((tmp_path / "clips").glob(f"*.{suffix}"))
    tags = TinyTag.get(clip)
    assert colours(clip) == ["B", "B"]
    assert tags.other["bpm"] == ["96"]
    assert suffix == "m4a" or tags.other["initial_key"] == ["C"]
    assert probe(clip).tags["comment"].endswith("96 BPM, C")
    assert pitch(read(clip)) == 800
    assert call("--length", 3, "-o", f"mix.{suffix}")[0] == 0
    assert colours(tmp_path / f"mix.{suffix}") == ["R", "B"]


@pytest.mark.parametrize("name", ["My list", "my LIST"])
def test_a_saved_list_keeps_its_sections_and_lengths(call, library, tracks, tmp_path, name):
    entries = [Entry(tracks[1], 0.0, length=10), Entry(tracks[0])]
    library.playlists.save("My list", entries, "previews")
    assert call(f"playlist:{name}", "-o", "list.m3u8")[0] == 0
    assert times_in("list.m3u8") == [0, 10, 6, 16]


@pytest.mark.parametrize("query", ["-playlist:Heard", "playlist!=Heard"])
def test_the_tracks_outside_a_playlist_can_be_previewed(call, library, tracks, tmp_path, query):
    library.playlists.save("Heard", [Entry(tracks[1])])
    assert call(query, "-o", "list.m3u8")[0] == 0
    lines = (tmp_path / "list.m3u8").read_text().splitlines()
    assert [line for line in lines if line.startswith("#EXTINF")] == [f"#EXTINF:10,{CAPTIONS[0]}"]


@pytest.mark.parametrize("suffix", ["m3u8", "xspf"])
def test_real_libvlc_plays_just_the_excerpts(call, library, tracks, tmp_path, suffix):
    vlc = pytest.importorskip("vlc")
    try:
        instance = vlc.Instance("--quiet", "--no-video", "--aout=adummy")
    except (NameError, OSError):
        pytest.skip("libVLC is not installed")
    library.playlists.save(
        "Short", [Entry(tracks[0], 6, 8), Entry(tracks[1], 7.5, 9.5)], "previews"
    )
    assert call("playlist:Short", "-o", f"list.{suffix}")[0] == 0
    heard, ended = bytearray(), threading.Event()

    @vlc.CallbackDecorators.AudioPlayCb
    def record(_, samples, count, _time):
        heard.extend(ctypes.string_at(samples, 4 * count))

    player, list_player = instance.media_player_new(), instance.media_list_player_new()
    player.audio_set_callbacks(record, None, None, None, None, None)
    player.audio_set_format("S16N", RATE, 2)
    list_player.set_media_player(player)
    list_player.set_media_list(instance.media_list_new([str(tmp_path / f"list.{suffix}")]))
    events = list_player.event_manager()
    events.event_attach(vlc.EventType.MediaListPlayerPlayed, lambda _: ended.set())
    list_player.play()
    assert ended.wait(PATIENCE)
    list_player.stop()
    for part in (list_player, player, instance):
        part.release()
    samples = np.frombuffer(heard, np.int16).reshape(-1, 2)
    tenths = [pitch(samples[at : at + 4410]) for at in range(0, len(samples) - 4410, 4410)]
    runs = [(hertz, len(list(run))) for hertz, run in groupby(filter(None, tenths))]
    runs = [run for run in runs if run[1] > 3]  # VLC may sound a moment before it seeks
    assert [hertz for hertz, _ in runs] == [500, 800]
    assert all(10 <= length <= 24 for _, length in runs)  # a busy machine drops some


@pytest.mark.parametrize(
    ("target", "there"),
    [("a.xspf", "a.xspf"), ("a.mp3", "a.mp3"), ("a.wav", "a.cue"), ("", "02 Band - Ünï 曲.mp3")],
)
def test_nothing_is_overwritten_unasked(call, tracks, tmp_path, target, there):
    (folder := tmp_path / "out").mkdir()
    (folder / there).write_text("mine")
    status, said = call("-o", folder / target)
    assert (status, "already exists" in said) == (1, True)
    assert [(path.name, path.read_text()) for path in folder.iterdir()] == [(there, "mine")]
    assert call("--force", "-o", folder / target)[0] == 0
    assert (folder / there).stat().st_size > 50


@pytest.mark.parametrize("album", ["Live.flac", "Live.wav"])
def test_not_even_force_replaces_an_albums_cue_sheet(call, tracks, tmp_path, album):
    sheet = f'FILE "{album}" WAVE\n  TRACK 01 AUDIO\n    INDEX 01 00:00:00\n'
    (tmp_path / "Live.cue").write_text(sheet)
    status, said = call("--force", "-o", "Live.wav")
    assert (status, "Live.cue is the cue sheet of other music" in said) == (1, True)
    assert (tmp_path / "Live.cue").read_text() == sheet and not (tmp_path / "Live.wav").exists()


def test_force_replaces_a_mixs_own_cue_sheet_and_not_another_mixs(call, tracks):
    names = ("a.wav", "a.wav", "a.flac")
    assert [call("--force", "-o", name)[0] for name in names] == [0, 0, 1]


def test_clips_replace_clips_and_no_other_music_of_their_name(call, tracks, tmp_path):
    arguments = ("--force", "--format", "wav", "-o", "album/")
    assert [call(*arguments)[0], call(*arguments)[0]] == [0, 0]
    song = write(tmp_path / "album" / "02 Band - Ünï 曲.wav", tone(0.1))
    before = song.read_bytes()
    status, said = call(*arguments)
    assert (status, "not one of Hookline's clips" in said, song.read_bytes()) == (1, True, before)


def test_not_even_force_overwrites_music(call, tracks):
    before = tracks[0].path.read_bytes()
    status, said = call("--force", "-o", tracks[0].path)
    assert (status, "is a track of your library" in said) == (1, True)
    assert tracks[0].path.read_bytes() == before


@pytest.mark.parametrize(
    ("words", "status", "cause"),
    [
        (["nothing-like-it", "-o", "a.mp3"], 1, "no track that can be played matches"),
        (["nothing-like-it"], 1, "no track that can be played matches"),
        (["-o", "a.docx"], 2, "can't be saved as .docx"),
        (["-o", "nowhere/a.mp3"], 1, "there is no folder nowhere"),
        (["-o", "a.mp3", "--format", "wav"], 2, "--format is for a folder"),
        (["--length", "2"], 2, "from 3 up"),
        (["--part", "hook"], 2, "'hook' is no part of a song; use one of intro, verse"),
        (["--part", "chords:H"], 2, "is not a chord"),
        (["--part", "bridge"], 1, "no song to preview. Left out 2 tracks with no bridge"),
        (["--total", "soon"], 2, "'soon' is no total"),
        (["--total", "15:00", "-o", "a.mp3"], 1, "2 songs can't fill 15:00, only 0:40"),
        (["--beatmatch", "-o", "a.m3u8"], 2, "--beatmatch is for one mix"),
    ],
)
def test_a_wrong_call_is_explained(call, tracks, tmp_path, words, status, cause):
    outcome, said = call(*words)
    assert (outcome, cause in said) == (status, True)
    assert [path.name for path in tmp_path.iterdir()] == ["music"]


def test_a_vanished_file_is_named_and_the_rest_saved(call, tracks):
    tracks[0].path.unlink()
    status, said = call("-o", "mix.wav")
    assert (status, said.splitlines()[0]) == (1, f"hookline: {tracks[0].path} does not exist")
    assert pitch(read("mix.wav")) == 800


def test_tracks_are_analysed_first(call, library, tmp_path):
    track = add_track(library, path=write(tmp_path / "new.wav", clicks(14) + tone(14, level=0.1)))
    assert call("-o", tmp_path / "mix.wav")[0] == 0
    assert library.tracks.get(track.id).status == "analysed"
    assert len(read(tmp_path / "mix.wav")) >= 9.9 * RATE


def test_without_a_target_the_previews_play(call, library, tracks):
    library.playlists.save("Short", [Entry(tracks[1], 8, 9), Entry(tracks[0], 7, 8)], "previews")
    assert call("playlist:Short", "--output", "wav:heard.wav")[0] == 0
    heard = read("heard.wav")
    sounding = np.flatnonzero(np.abs(heard[:, 0]) > 0.01)
    heard = heard[sounding[0] : sounding[-1]]
    assert (pitch(heard[: RATE // 2]), pitch(heard[-RATE // 2 :])) == (800, 500)


def test_a_run_goes_on_where_it_stopped_unless_restarted(call, library, tracks):
    library.playlists.save(
        "Short", [Entry(tracks[1], 8, 8.5), Entry(tracks[0], 7, 7.5)], "previews"
    )

    def first_heard(*words):
        library.state.set("unfinished previews", {"playlist:Short": 1})
        library.listening.set_previewed([tracks[0].id], False)
        library.listening.set_previewed([tracks[1].id])
        Path("heard.wav").unlink(missing_ok=True)
        said = call("playlist:Short", "--output", "wav:heard.wav", *words)[1]
        heard = read("heard.wav")
        start = np.flatnonzero(np.abs(heard[:, 0]) > 0.01)[0]
        return pitch(heard[start:][: RATE // 4]), "Going on at preview 2 of 2" in said

    assert first_heard() == (500, True)
    assert library.tracks.get(tracks[0].id).previewed
    assert library.state.get("unfinished previews") == {}
    assert first_heard("--restart") == (800, False)


def test_a_mix_is_beat_matched_by_flag_or_setting(call, library, home, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for tempo in (120, 126):
        analysis = made_up_analysis((("verse", 2), ("chorus", 8)), tempo=tempo)
        add_track(library, analysis, write(f"{tempo}.wav", clicks(20, tempo)), title=str(tempo))
    assert call("--beatmatch", "-o", "flag.wav")[1].endswith("1 of 1 join beat-matched\n")
    (home / "settings.toml").write_text("[previews]\nbeatmatch = true")
    call("-o", "setting.wav")
    call("--no-beatmatch", "-o", "plain.wav")
    assert np.array_equal(read("flag.wav"), read("setting.wav"))
    # The first three bars are played 3.7, 2.4 and 1.2% slower than their own 1.9 s.
    longer = (len(read("flag.wav")) - len(read("plain.wav"))) / RATE
    assert longer == pytest.approx(0.142, abs=0.005)
    assert call("-o", "clips/")[0] == 0


def test_clips_and_playlists_run_from_the_pickup_to_the_last_word(call, library, tmp_path):
    analysis = replace(with_singer(made_up_analysis(FORM), chorus=(-1.5, 0.5)), loudness=None)
    track = add_track(library, analysis, write(tmp_path / "music" / "a.wav", warble(18, 1)))
    assert call("--format", "wav", "-o", tmp_path / "clips")[0] == 0
    (clip,) = map(read, (tmp_path / "clips").glob("*.wav"))
    sung = clip[round(0.005 * RATE) :][: 12 * RATE]
    np.testing.assert_allclose(sung, read(track.path, 4.5, 16.5), atol=1e-4)

    first, again, chosen = (tmp_path / f"{name}.m3u8" for name in ("first", "again", "chosen"))
    call("-o", first)
    assert "start-time=4.500\n#EXTVLCOPT:stop-time=16.500" in first.read_text()
    main(["playlist", "import", str(first)])
    call("playlist:first", "-o", again)
    assert again.read_text() == first.read_text()
    library.playlists.save("Chosen", [Entry(track, 6)], "previews")
    main(["playlist", "export", "Chosen", str(chosen)])
    assert "start-time=4.500" in chosen.read_text()


@pytest.mark.parametrize(
    ("query", "saved", "told"),
    [((), 1, True), (("Band",), 1, True), (("kind:song|mix",), 2, False), (("Ünï",), 1, False)],
)
def test_a_mix_is_left_out_unless_the_query_names_it(call, library, tracks, query, saved, told):
    analyse(library, tracks[1].id, replace(library.analyses.get(tracks[1].id), kind="mix"))
    status, said = call(*query, "-o", "list.m3u8")
    assert status == 0 and f"saved {saved} preview" in said
    assert ("Left out 1 talk or mix; ask with kind:speech or kind:mix" in said) == told


def test_a_library_of_talk_alone_says_why_nothing_is_previewed(call, library, tracks):
    for track in tracks:
        analyse(library, track.id, replace(library.analyses.get(track.id), kind="speech"))
    status, said = call("-o", "list.m3u8")
    assert status == 1 and "no song to preview. Left out 2 talks and mixes" in said
