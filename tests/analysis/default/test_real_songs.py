"""The accuracy that a change must keep. docs/accuracy.md has the present figures."""

import numpy as np
import pytest

from benchmarks import robustness
from benchmarks.accuracy import clip_scores, key_change_scores, mode_scores
from benchmarks.scoring import billboard_scores, means, recording_scores, recordings_in
from hookline.analysis import analyse
from hookline.analysis.engine import analyse_chroma, file_features
from hookline.analysis.features.chroma import read_chroma
from hookline.analysis.stages import CHROMA_HOP
from tests.analysis.promises import assert_gapless
from training.billboard import read_songs

BILLBOARD = {
    "boundary_0.5": 0.747, "boundary_3": 0.78, "pairwise": 0.824, "label": 0.758, "chorus_f": 0.695,
    "thumbnail": 0.78, "jump": 0.73, "no_chorus": 0.6,
    "majmin": 0.812, "sevenths": 0.678, "chord_seg": 0.826, "chord_repeats": 0.888, "tonic": 0.89,
    "key": 0.83, "key of a 30 s clip": 0.72,
    "key score, major clips": 0.765, "key score, minor clips": 0.715,
}  # fmt: skip
KEY_CHANGES = {
    "key changes, precision": 0.44, "key changes, recall": 0.55,
    "songs that change key, precision": 0.57, "songs that change key, recall": 0.77,
}  # fmt: skip
RECORDINGS = {
    "thumbnail": 0.985, "jump": 0.9, "chorus_f": 0.95, "no_chorus": 1.0,
    "uncut": 0.94, "on_word": 0.8, "clean_end": 0.83,
    "singing": 0.9, "sung labels": 0.91,
    "beat_f": 0.96, "downbeat_f": 0.945, "chord_repeats": 0.96,
}  # fmt: skip
CHARTED = {"pulse": 0.98, "beat_f": 0.98, "downbeat_f": 0.88}
CHARTED |= {"thumbnail": 0.99, "jump": 0.8, "chorus_f": 0.865}
GENERATED = {"thumbnail": 0.975, "jump": 1.0, "chorus_f": 0.91, "unsung": 0.99}


def short_of(floors, scores):
    found = means(scores)
    return {name: found[name] for name, floor in floors.items() if found[name] < floor}


def test_the_billboard_songs_reach_their_floors(data):
    folder = data / "billboard-dev"
    songs = read_songs(folder)
    found = [analyse_chroma(folder / f"{song.name}.npz") for song in songs]
    pairs = zip(found, songs, strict=True)
    scores = (billboard_scores(a, s) | mode_scores(a, s) | clip_scores(s) for a, s in pairs)
    assert short_of(BILLBOARD, scores) == {}
    assert short_of(KEY_CHANGES, [key_change_scores(found, songs)]) == {}


def test_the_recordings_reach_their_floors_with_sections_on_downbeats(data):
    found = {path: analyse(path) for path in recordings_in(data / "songs")}
    assert short_of(RECORDINGS, (recording_scores(a, path) for path, a in found.items())) == {}
    for analysis in found.values():
        assert_gapless(analysis)
        assert not analysis.key_changes
        assert analysis.kind == "song" and all(s.label != "speech" for s in analysis.sections)
        first, last = analysis.downbeats[0], analysis.downbeats[-1]
        assert {s.start for s in analysis.sections if first < s.start < last} <= {
            *analysis.downbeats
        }


def test_the_generated_songs_reach_their_floors(data):
    scores = (recording_scores(analyse(path), path) for path in recordings_in(data / "generated"))
    assert short_of(GENERATED, scores) == {}


def test_the_charted_tracks_reach_their_floors(data):
    scores = (recording_scores(analyse(path), path) for path in recordings_in(data / "charted"))
    assert short_of(CHARTED, scores) == {}


def test_our_chroma_matches_that_of_the_training_songs(data):
    recording = file_features(next(data.glob("songs/on-the-run.[mo]??")))
    theirs = read_chroma(data / "songs/chroma/on-the-run.npz")[
        round(recording.start / CHROMA_HOP) :
    ]
    count = min(len(theirs), len(recording.chroma))
    assert np.corrcoef(theirs[:count].ravel(), recording.chroma[:count].ravel())[0, 1] > 0.95


def test_a_changed_recording_gives_nearly_the_same_result(data):
    for scores in robustness.measure([next(data.glob("songs/code-monkey.[mo]??"))]).values():
        assert scores == pytest.approx(dict.fromkeys(scores, 1), abs=0.12)


def test_a_last_chorus_a_tone_higher_keeps_its_letter(data, tmp_path):
    kept = []
    for song in read_songs(data / "billboard-dev")[:30]:
        found = analyse_chroma(data / "billboard-dev" / f"{song.name}.npz").choruses
        if len(found) < 3 or found[-1].group != found[0].group:
            continue
        chroma, lift = song.chroma.copy(), round(found[-1].start / CHROMA_HOP)
        chroma[lift:] = np.roll(chroma[lift:].reshape(-1, 2, 12), 2, 2).reshape(-1, 24)
        np.savez(tmp_path / "lifted.npz", root_chroma=100 * np.sqrt(chroma))
        lifted = analyse_chroma(tmp_path / "lifted.npz").sections
        first, last = (
            next(s for s in lifted if s.end > chorus.start + chorus.length / 2)
            for chorus in (found[0], found[-1])
        )
        kept.append(first.group == last.group)
    assert len(kept) >= 10
    assert np.mean(kept) >= 0.85
