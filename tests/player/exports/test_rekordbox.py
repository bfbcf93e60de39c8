"""rekordbox XML, read back by pyrekordbox."""

from dataclasses import replace
from xml.etree import ElementTree

import av
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pyrekordbox.rbxml import RekordboxXml

from hookline.analysis.beats.tempo_markers import beat_grid
from hookline.analysis.result import Analysis
from hookline.audio.decoding import RATE, encoder_delay
from hookline.cli.context import Home
from hookline.cli.main import main
from hookline.library.library import Library
from hookline.library.store.track import Entry
from tests import audio
from tests.library.shelf import add_track
from tests.songs import made_up_analysis, with_a_silence


@pytest.fixture
def library():
    with Library.open(Home.locate().database) as opened:
        yield opened


@pytest.fixture
def exported(tmp_path):
    def run(*query):
        assert main(["export", *query, "--format", "rekordbox", "-o", str(tmp_path / "a.xml")]) == 0
        return RekordboxXml(tmp_path / "a.xml")

    return run


def cues(track, hot):
    return [(mark.Name, mark.Start) for mark in track.marks if (mark.Num >= 0) == hot]


def test_a_track_has_its_key_grid_and_cues(library, tmp_path, exported):
    path = audio.write(tmp_path / "Déjà #1 & 100%.flac", audio.tone(1))
    added = add_track(library, made_up_analysis(key="C# minor"), path, artist="Wren", year=2006)
    library.listening.rate([added.id], 4)
    (track,) = exported().get_tracks()
    assert (track.Artist, track.Year, track.Tonality, track.AverageBpm) == (
        "Wren",
        2006,
        "Dbm",
        120,
    )
    assert ("/" + track.Location.lstrip("/"), track.TotalTime, track.Rating) == (str(path), 100, 4)
    assert [(t.Inizio, t.Bpm, t.Metro, t.Battito) for t in track.tempos] == [(0, 120, "4/4", 1)]
    assert cues(track, hot=True) == [("Chorus 1", 24), ("Chorus 2", 56), ("Chorus 3", 80)]
    assert [mark.Num for mark in track.marks] == [-1] * 8 + [0, 1, 2]
    assert cues(track, hot=False)[:3] == [("Intro", 0), ("Verse 1", 8), ("Chorus 1", 24)]
    hot = ElementTree.parse(tmp_path / "a.xml").find(".//POSITION_MARK[@Num='0']")
    assert [hot.get(name) for name in ("Red", "Green", "Blue")] == ["244", "86", "106"]


def test_the_playlist_keeps_its_name_and_order_and_titles_stay_text(library, exported, capsys):
    title = '<b a="1">&amp; ]]> \x1b 東京'
    first = add_track(library, made_up_analysis(), "/music/a.ogg", title=title)
    second = add_track(library, title="Waiting")
    library.playlists.save("Friday & late", [Entry(second), Entry(first)])
    xml = exported("playlist:Friday & late")
    assert xml.get_playlist("Friday & late").get_tracks() == [second.id, first.id]
    assert xml.get_track(TrackID=first.id).Name == title.replace("\x1b", "\ufffd")
    said = capsys.readouterr().err
    assert "Waiting has only tags" in said and "a.ogg, won't play" in said
    assert "2 files, such as Waiting.mp3, can't be read" in said


def test_the_tracks_of_a_cue_sheet_are_cues_in_one_file(library, exported):
    for number, (start, end) in enumerate(((0, 100), (100, None))):
        tags = {"title": f"Part {number}", "album": "Set", "start": start, "end": end}
        add_track(library, made_up_analysis(), "/music/set.flac", **tags)
    (track,) = exported().get_tracks()
    assert (track.Name, track.TotalTime, [t.Inizio for t in track.tempos]) == ("Set", 200, [0, 100])
    assert cues(track, hot=True)[3] == ("Part 1: Chorus 1", 124)


@pytest.mark.parametrize(
    ("kind", "rate", "delay"),
    [("mp3", RATE, 1105), ("mp3", 48000, 1105), ("headerless-mp3", RATE, 0), ("m4a", RATE, 1024)],
)
def test_cues_fall_on_the_sound_for_a_player_that_keeps_the_encoder_delay(
    library, tmp_path, exported, kind, rate, delay
):
    burst = np.concatenate([audio.silence(0.5, rate), audio.tone(0.5, 1000, rate=rate)])
    path = audio.write(tmp_path / f"a{audio.KINDS[kind][0]}", burst, kind, rate)
    assert encoder_delay(path) == pytest.approx(delay / rate)
    with av.open(path) as file:  # a new decoder, which is told of no delay
        stream = file.streams.audio[0]
        decoder = av.CodecContext.create(stream.codec_context.name, "r")
        decoder.extradata = stream.codec_context.extradata
        packets = [av.Packet(bytes(packet)) for packet in file.demux(stream) if packet.size]
    whole = np.concatenate([f.to_ndarray()[0] for p in packets for f in decoder.decode(p)])
    onset = np.argmax(np.abs(audio.read(path)[:, 0]) > 0.15) / RATE
    song = made_up_analysis((("intro", 1), ("chorus", 1)), tempo=240 / onset)
    add_track(library, replace(song, beats=(), downbeats=()), path)
    (track,) = exported().get_tracks()
    heard = np.argmax(np.abs(whole) > 0.15) / rate
    assert cues(track, hot=True) == [("Chorus", pytest.approx(heard, abs=0.0015))]


@pytest.mark.parametrize(
    ("encoder", "checksum", "rate", "samples"),
    [
        (b"Lavc", b"\1\2", RATE, 1105),
        (b"LAME", b"\1\2", RATE, 1105 + 1152),
        (b"LAME", b"\1\2", 48000, 1105 + 1152),
        (b"LAME", b"\1\2", 22050, 1105 + 576),
        (b"LAME", b"\0\0", RATE, 1105),
    ],
)
def test_lames_files_are_a_frame_later_than_ffmpegs(
    library, tmp_path, exported, encoder, checksum, rate, samples
):
    path = audio.write(tmp_path / "a.mp3", audio.tone(1, rate=rate), rate=rate)
    data = bytearray(path.read_bytes())
    tag = data.index(b"Info") + 120
    data[tag : tag + 4], data[tag + 34 : tag + 36] = encoder, checksum
    path.write_bytes(data)
    add_track(library, made_up_analysis(), path)
    (track,) = exported().get_tracks()
    assert track.tempos[0].Inizio == round(samples / rate, 3)


def test_a_file_has_its_whole_length_though_its_last_track_is_left_out(library, tmp_path, exported):
    path = audio.write(tmp_path / "set.flac", audio.tone(3.2))
    add_track(library, None, path, start=0, end=1, duration=1)
    assert [track.TotalTime for track in exported().get_tracks()] == [3]


def grid_of(beats, downbeats=None):
    jitter = np.random.default_rng(0).normal(0, 0.005, len(beats))
    times = (beats + jitter).round(3)
    lines = times[::4] if downbeats is None else times[downbeats]
    return beat_grid(Analysis(beats[-1], metre=4, beats=tuple(times), downbeats=tuple(lines)))


def test_a_steady_track_has_one_exact_tempo_and_counts_its_upbeat():
    (marker,) = grid_of(0.3 + np.arange(900) * 60 / 128, slice(1, None, 4))
    assert marker == (pytest.approx(0.3, abs=0.002), 128, 4)


def test_the_grid_starts_anew_after_a_short_bar_and_after_a_silence():
    beats = np.append(np.arange(1, 21, 0.5), np.arange(30.2, 40, 0.5))
    grid = grid_of(beats, [0, 4, 8, 10, *range(14, 40, 4), *range(40, 60, 4)])
    assert [(round(time, 1), round(tempo), beat) for time, tempo, beat in grid] == [
        (1, 120, 1), (6, 120, 1), (30.2, 120, 1),
    ]  # fmt: skip


def test_the_grid_follows_a_drifting_tempo():
    beats = np.cumsum(60 / (100 + 4 * np.sin(np.arange(400) / 30)))
    grid = grid_of(beats)
    markers = [
        max((m for m in grid if m.time < beat + 0.1), key=lambda m: m.time) for beat in beats
    ]
    counts = np.array([(b - m.time) * m.tempo / 60 for b, m in zip(beats, markers, strict=True)])
    assert np.abs(counts - counts.round()).max() * 0.6 < 0.03 and len(grid) < 40
    places = (np.array([m.beat - 1 for m in markers]) + counts.round()) % 4
    assert places.tolist() == [0, 1, 2, 3] * 100


def test_the_grid_starts_anew_after_a_silence_with_the_pickup_in_its_place():
    song = with_a_silence()
    song = replace(song, beats=tuple(sorted((*song.beats, 15.0, 15.5))))
    assert beat_grid(song) == [(0, 120, 1), (15, 120, 3)]


def test_files_share_a_known_delay_only_if_their_headers_say_the_same(library, tmp_path, exported):
    files = {"a.mp3": ("mp3", RATE), "b.mp3": ("mp3", 48000), "c.mp3": ("headerless-mp3", RATE)}
    files |= {"d.mp3": ("mp3", RATE), "e.m4a": ("m4a", RATE), "f.flac": ("flac", RATE)}
    for number, (name, (kind, rate)) in enumerate(files.items()):
        path = audio.write(tmp_path / name, audio.tone(1, 300 + 50 * number, rate=rate), kind, rate)
        add_track(library, made_up_analysis(), path)
    longer = bytearray((tmp_path / "d.mp3").read_bytes())
    longer[longer.index(b"Info") + 141] = 0x44  # a delay of 1088 samples, not 576
    (tmp_path / "d.mp3").write_bytes(longer)
    starts = [track.tempos[0].Inizio for track in exported("path+").get_tracks()]
    assert starts == [0.025, 0.023, 0, 0.037, 0.023, 0]


@given(st.lists(st.integers(0, 3000) | st.integers(0, 12 * 3600 * 1000), max_size=30).map(sorted))
def test_any_beats_have_a_grid_since_each_stored_analysis_gets_one(milliseconds):
    beats = tuple(n / 1000 for n in milliseconds)
    grid = beat_grid(Analysis(43200, metre=3, beats=beats, downbeats=beats[1::4]))
    assert all(0 < marker.tempo < np.inf and 1 <= marker.beat <= 3 for marker in grid)
