"""The mixes, clips and playlists that `previews` saves."""

import ctypes
import io
import threading
from dataclasses import replace
from itertools import groupby

import av
import numpy as np
import pytest
from PIL import Image
from tinytag import TinyTag

from hookline.audio.decoding import RATE, probe
from hookline.cli.main import main
from hookline.library.store.track import Entry
from tests.audio import clicks, read, tone, warble, write
from tests.cli.previews.tones import CAPTIONS, FORM, TITLES, pitch
from tests.library.shelf import add_track
from tests.songs import made_up_analysis, with_singer
from tests.waiting import PATIENCE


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


@pytest.mark.parametrize(("total", "songs"), [(35, 2), (12, 1)])
def test_a_mix_lasts_its_total(call, tracks, total, songs):
    status, said = call("--total", total, "-o", "a.wav")
    assert (status, f"saved {songs} preview" in said) == (0, True)
    assert len(read("a.wav")) / RATE == pytest.approx(total, abs=3)


def colours(path):
    """Return the colours of the cover's two upper quarters."""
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
