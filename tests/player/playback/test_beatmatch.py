"""One track sounds on the left and the next on the right, so that a recording parts them."""

from dataclasses import replace
from itertools import permutations, product
from pathlib import Path

import numpy as np
import pytest
from scipy import ndimage, signal

from hookline.analysis import analyse
from hookline.audio.decoding import RATE
from hookline.library.store.track import Track
from hookline.player.playback.programme.overlaps import Excerpt, to_phrase_end
from hookline.player.previews.excerpts import Pick, preview_cue
from hookline.player.previews.export import render
from hookline.player.previews.plan import beatmatched
from tests import audio
from tests.player.playback.rig import (
    FADE,
    Cutting,
    assert_same,
    decoded,
    find,
    frames,
    ids_of,
    largest_step,
    pcm,
)
from tests.songs import made_up_analysis

FORM = (("verse", 3), ("chorus", 8), ("outro", 1))
BASS, NOTE = 55.0, 440.0


def add_song(rig, tempo, side, form=FORM, late=0.0, hits=(0,), **changes):
    """Clicks `hits` after each beat, over a bass and a held note. The tracked beats are `late`."""
    analysis = made_up_analysis(form, tempo=tempo)
    samples = audio.tone(analysis.duration, BASS, 0.1) + audio.tone(analysis.duration, NOTE, 0.05)
    click = audio.tone(0.02, 5000, 0.4) * np.geomspace(1, 0.01, frames(0.02))[:, None]
    for beat, hit in product(analysis.beats, hits):
        samples[frames(beat + hit) :][: len(click)] += click
    samples[:, 1 - side] = 0
    tracked = {n: tuple(t + late for t in getattr(analysis, n)) for n in ("beats", "downbeats")}
    return rig.add(samples, replace(analysis, loudness=None, **(tracked | changes)))


def cutter(length=None):
    return lambda _, track, analysis: preview_cue(Pick(track.id), track, analysis, length)


def excerpts(rig, tracks, length=None):
    analyses = [rig.analyses[track.id] for track in tracks]
    return [Excerpt(cutter(length)(0, t, a), a) for t, a in zip(tracks, analyses, strict=True)]


def mixed(cues):
    return np.concatenate(list(render(cues)))


def record(rig, tracks, seconds, length=None):
    rig.player.set_options(beatmatch=True)
    rig.player.play_previews(Cutting(ids_of(tracks), cutter(length)))
    return rig.advance(seconds)


def clicks_in(channel):
    high = signal.sosfilt(signal.butter(6, 3500, "highpass", fs=RATE, output="sos"), channel)
    loud = np.flatnonzero(np.abs(high) > 100)
    return loud[np.diff(loud, prepend=-RATE) > frames(0.03)] / RATE


def strongest(channel, low, high):
    """Return the frequency and the level of the strongest tone in that band."""
    spectrum = np.abs(np.fft.rfft(channel * np.hanning(len(channel)), 8 * RATE)) / len(channel)
    peak = 8 * low + spectrum[8 * low : 8 * high].argmax()
    return peak / 8, spectrum[peak]


def overlap_errors(recording, at_least):
    """Return the seconds from each click of the sparser track to the other's nearest."""
    left, right = map(clicks_in, recording.T)
    shared = [times[(times > right[0] - 0.1) & (times < left[-1] + 0.1)] for times in (left, right)]
    sparse, dense = sorted(shared, key=len)
    assert len(sparse) >= at_least
    return np.abs(sparse[:, None] - dense).min(1)


@pytest.mark.parametrize(
    ("leaving", "coming", "shared"), [(160, 173.8, 7), (161.9, 150, 7), (176, 91, 3), (92, 178, 3)]
)
def test_beats_fall_together_and_the_tempo_then_glides_home(rig, leaving, coming, shared):
    tracks = [add_song(rig, leaving, 0), add_song(rig, coming, 1)]
    join = 8 * 240 / leaving
    recording = record(rig, tracks, join + 7.4 * 240 / coming)
    assert overlap_errors(recording, shared).max() < 0.005
    beats = clicks_in(recording[:, 1])
    chorus = np.abs(beats - join).argmin()
    assert beats[chorus] == pytest.approx(join + FADE / RATE, abs=0.005)
    bars = np.array([2 * (beats[chorus] - beats[chorus - 2]), *np.diff(beats[chorus::4])])
    assert np.abs(bars[1:] / bars[:-1] - 1).max() < 0.02
    assert bars[-1] == pytest.approx(240 / coming, abs=0.003)


def test_pitch_stays_and_the_leaving_bass_goes(rig):
    recording = record(rig, [add_song(rig, 160, 0), add_song(rig, 150, 1)], 14)
    before, overlap = recording[frames(6) : frames(8)], recording[frames(9.5) : frames(11.5)]
    assert strongest(overlap[:, 1], 300, 600)[0] == pytest.approx(NOTE, rel=0.003)
    assert strongest(overlap[:, 1], 30, 90)[0] == pytest.approx(BASS, rel=0.02)
    balance = [
        strongest(x[:, 0], 30, 90)[1] / strongest(x[:, 0], 300, 600)[1] for x in (before, overlap)
    ]
    assert balance[0] == pytest.approx(2, rel=0.05)
    assert balance[1] < 0.05


def test_drums_meet_although_one_track_was_tracked_late(rig):
    tracks = [add_song(rig, 160, 0, late=0.03), add_song(rig, 155, 1, late=-0.01)]
    assert overlap_errors(record(rig, tracks, 13), 7).max() < 0.005


@pytest.mark.parametrize("hits", [(), (0, 0.03)], ids=["no drums", "flams"])
def test_drums_that_cannot_be_made_to_agree_are_not_overlapped(rig, hits):
    pair = excerpts(rig, [add_song(rig, 160, 0), add_song(rig, 155, 1, hits=hits)])
    assert beatmatched(pair) == [cue for cue, _ in pair]


def test_a_song_that_opens_with_its_chorus_overlaps_by_its_first_bars(rig):
    tracks = [add_song(rig, 160, 0), add_song(rig, 155, 1, form=FORM[1:])]
    assert overlap_errors(record(rig, tracks, 13), 7).max() < 0.005


def test_a_lift_keeps_its_chorus_before_a_matched_join():
    song, track = made_up_analysis(), Track(1, Path("song.flac"), "Song")
    lift, coming = (
        Excerpt(preview_cue(pick, track, song, 15), song)
        for pick in (Pick.between(1, 16, 28), Pick(1))
    )
    loose = replace(song, beats=tuple(t + 0.2 * (t == 29.5) for t in song.beats))
    assert to_phrase_end(lift, coming).end == 32
    assert to_phrase_end(lift._replace(analysis=loose), coming).end == 40


def test_the_player_and_a_file_get_the_same_samples(rig):
    """The previews are short, so that the second is still gliding as the third comes in."""
    tracks = [add_song(rig, tempo, n % 2) for n, tempo in enumerate((160, 172, 168, 120))]
    cues = beatmatched(excerpts(rig, tracks, 3))
    assert [cue.warp is not None for cue in cues] == [False, True, True, False]
    bars = [(cue.end - cue.start) * rig.analyses[cue.track.id].tempo / 240 for cue in cues]
    assert bars == pytest.approx([4, 4, 2, 2], abs=0.01)  # a matched join waits for the phrase
    saved = pcm(mixed(cues))
    assert_same(record(rig, tracks, len(saved) / RATE, 3), saved)
    assert overlap_errors(saved[frames(7) : frames(13), ::-1], 7).max() < 0.007


@pytest.mark.parametrize("other", ["too fast", "no beat", "unsteady", "in three"])
def test_tracks_that_do_not_fit_join_as_usual(rig, other):
    beats = made_up_analysis(FORM, tempo=160).beats
    changes = {
        "too fast": {"tempo": 175},
        "no beat": {"beats": (), "downbeats": ()},
        "unsteady": {"beats": tuple(t + 0.07 * (n % 2) for n, t in enumerate(beats))},
        "in three": {"metre": 3, "downbeats": beats[::3]},
    }[other]
    pair = excerpts(
        rig, [add_song(rig, 160, 0), add_song(rig, side=1, **{"tempo": 160} | changes)], 9
    )
    assert beatmatched(pair) == [cue for cue, _ in pair]


def test_a_preview_is_not_drawn_out_into_the_next_section_to_find_a_steady_phrase(rig):
    form = (("verse", 3), ("chorus", 8), ("verse", 6))
    beats = list(made_up_analysis(form, tempo=160).beats)
    beats[42] += 0.1  # in the chorus's last bar
    tracks = [add_song(rig, 160, 0, form, beats=tuple(beats)), add_song(rig, 160, 1)]
    leaving, coming = beatmatched(excerpts(rig, tracks))
    assert (leaving.end, coming.fade) == (7 * 1.5, pytest.approx(3, abs=0.01))


def test_the_position_is_the_tracks_own_and_staying_leaves_no_seam(rig):
    tracks = [add_song(rig, 160, 0), add_song(rig, 172, 1), add_song(rig, 172, 0)]
    whole = pcm(mixed(beatmatched(excerpts(rig, tracks))))
    beat = next(time for time in clicks_in(whole[:, 1]) if time > 13)
    record(rig, tracks, beat)
    beats = rig.state.position * 172 / 60
    assert (rig.state.track, beats) == (tracks[1], pytest.approx(15, abs=0.02))
    rig.player.stay()
    blended = frames(0.03)
    found = find(whole, rig.advance(2)[blended:])
    assert found == pytest.approx(frames(beat) + blended, abs=frames(0.002))
    rig.advance(9)
    position = rig.state.position
    assert_same(rig.advance(0.5), decoded(tracks[1], position)[: frames(0.5)])


def test_a_seek_into_the_overlap_keeps_the_beat(rig):
    record(rig, [add_song(rig, 160, 0), add_song(rig, 150, 1)], 1)
    rig.player.seek(14.5)
    recording = rig.advance(3)
    assert overlap_errors(recording, 4).max() < 0.005
    assert largest_step(recording[: frames(0.03), 1]) < 200


def onset_lag(first, second):
    """Return the milliseconds at which two tracks' growth in level correlates best, by bands."""
    growth = []
    for samples in (first, second):
        bands = np.abs(signal.stft(samples.mean(1), nperseg=441, noverlap=397)[2])[4:120]
        levels = np.sqrt(bands / bands.mean(1, keepdims=True))
        flux = np.maximum(levels[:, 5:] - levels[:, :-5], 0).sum(0)
        growth.append(flux - ndimage.uniform_filter1d(flux, 250))  # less the trend of its fade
    return (np.correlate(growth[0], growth[1][60:-60]).argmax() - 60) * 44_000 / RATE


@pytest.mark.parametrize(("folder", "matched"), [("songs", 18), ("generated", 19)])
def test_real_songs_keep_time(data, folder, matched):
    songs = []
    for path in sorted(
        p for p in (data / folder).iterdir() if p.suffix in (".mp3", ".ogg", ".opus")
    ):
        analysis = analyse(path)
        track = Track(len(songs), path, path.stem, duration=analysis.duration)
        songs.append(Excerpt(cutter(15)(0, track, analysis), analysis))
    lags = []
    for leaving, coming in map(beatmatched, permutations(songs, 2)):
        if coming.warp:
            leaving = replace(leaving, start=leaving.end - coming.fade - 0.1)
            coming = replace(coming, end=coming.start + 0.1, fade_out=0.0)
            alone = ([leaving, replace(coming, gain=0)], [replace(leaving, gain=0), coming])
            lags.append(onset_lag(*(mixed(cues)[: frames(coming.fade)] for cues in alone)))
    apart = np.abs(lags)
    print(f"{len(lags)} joins; median {np.median(apart):.0f} ms, worst {apart.max():.0f} ms")
    assert len(lags) >= matched
    assert apart.max() <= 15
