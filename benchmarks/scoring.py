"""The measures of accuracy, on mir_eval. Each takes an Analysis and a reference."""

import warnings
from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import combinations
from pathlib import Path

import mir_eval
import numpy as np

from hookline.analysis.bars import chord_at
from hookline.analysis.engine import file_features
from hookline.analysis.features import singing
from hookline.analysis.keys import Key
from hookline.analysis.result import SUNG, Analysis, Section, Span
from training.billboard import BillboardSong
from training.tables import read_rows

Scores = dict[str, float]
FRAME = 0.1
BREATH = 2.0  # seconds; a shorter gap between sung lines counts as singing
GRAZE = 0.3  # seconds of a line that may be cut off, or let in
NEAR = 3.0  # seconds within which a jump counts as right


def billboard_scores(found: Analysis, song: BillboardSong) -> Scores:
    return section_scores(found, song.sections) | chord_scores(found, song)


def recordings_in(folder: Path) -> list[Path]:
    return sorted(path for path in folder.iterdir() if path.suffix in (".mp3", ".ogg", ".opus"))


def recording_scores(found: Analysis, audio: Path) -> Scores:
    """Against whichever annotations lie beside a recording."""
    scores: Scores = {}
    index = audio.with_name("index.tsv")
    if index.exists() and (audio.stem, "none") in ((row[0], row[-1]) for row in read_rows(index)):
        scores |= chorus_scores(found, [])
    if audio.with_suffix(".instrumental.txt").exists():
        sung = sum(section.length for section in found.sections if section.label in SUNG)
        scores["unsung"] = 1 - sung / found.duration
    if (path := audio.with_suffix(".sung.tsv")).exists():
        lines = np.array(read_rows(path), float)
        scores |= singing_scores(found, audio, lines)
        if (marks := audio.with_suffix(".chorus.tsv")).exists() and read_rows(marks):
            scores |= cut_scores(found, lines, np.array(read_rows(marks), float))
    if (path := audio.with_suffix(".chorus.tsv")).exists():
        scores |= chorus_scores(found, [Span(float(a), float(b)) for a, b in read_rows(path)])
    if (path := audio.with_suffix(".beats.tsv")).exists():
        times, places = np.array(read_rows(path), float).T
        scores["beat_f"] = beat_f(times, found.beats)
        scores["pulse"] = max(beat_f(t, found.beats) for t in (times, times[::2], times[1::2]))
        scores["downbeat_f"] = beat_f(times[places == 1], found.downbeats)
    return scores


def cut_scores(found: Analysis, lines: np.ndarray, choruses: np.ndarray) -> Scores:
    """How the choruses are entered and left. `lines` and `choruses` are starts and ends."""
    entries, rows = np.array([chorus.entry for chorus in found.choruses]), []
    for start, end in choruses:
        first = np.abs(lines[:, 0] - start).argmin()
        early = lines[first, 0] - entries
        breath = max(0.0, lines[first, 0] - lines[first - 1, 1]) if first else np.inf
        row = {
            "uncut": float(((early >= -0.15) & (early <= NEAR)).any()),
            "on_word": float(((early >= -0.15) & (early <= min(1, breath + GRAZE))).any()),
        }
        if own := [c for c in found.choruses if start < c.start + c.length / 2 < end]:
            depth = np.minimum(own[-1].exit - lines[:, 0], lines[:, 1] - own[-1].exit)
            row["clean_end"] = float(depth.max() <= GRAZE)
        rows.append(row)
    return {"clean_end": 0.0} | means(rows)


def singing_scores(found: Analysis, audio: Path, lines: np.ndarray) -> Scores:
    """Whether someone sings, by the detector and by the labels. `lines` are starts and ends."""
    features = file_features(audio)
    heard = singing.detect_singing(features.mel)
    times = features.start + (np.arange(len(heard.logits))[:, None] + 0.5) / singing.FPS
    starts, ends = lines[lines[:, 0].argsort()].T
    ends[:-1] = np.where(
        starts[1:] - ends[:-1] < BREATH, np.maximum(starts[1:], ends[:-1]), ends[:-1]
    )
    real = ((times >= starts) & (times < ends)).any(1)
    spans = np.array([(s.start, s.end) for s in found.sections if s.label in (*SUNG, "chorus")])
    labelled = ((times >= spans[:, 0]) & (times < spans[:, 1])).any(1) if len(spans) else False
    return {
        "singing": float(np.mean((heard.smoothed() > 0) == real)),
        "sung labels": float(np.mean(labelled == real)),
    }


def means(scores: Iterable[Scores]) -> Scores:
    """Each measure over the songs that it applies to."""
    values = defaultdict(list)
    for song in scores:
        for name, value in song.items():
            values[name].append(value)
    return {name: float(np.mean(column)) for name, column in values.items()}


def section_scores(found: Analysis, real: Sequence[Section]) -> Scores:
    end = real[-1].end
    scores = {
        f"boundary_{window}": _boundary_f(_inner(real), _inner(found.sections), window)
        for window in (0.5, 3)
    }
    scores["pairwise"] = _pairwise_f(
        _frames(real, "group", end), _frames(found.sections, "group", end)
    )
    agreed = _frames(real, "label", end, "silence") == _frames(found.sections, "label", end)
    scores["label"] = float(agreed.mean())
    return scores | chorus_scores(found, [s for s in real if s.label == "chorus"])


def chorus_scores(found: Analysis, real: Sequence[Span]) -> Scores:
    if not real:
        return {"no_chorus": float(not found.choruses)}
    claimed, inside = found.choruses, 0.0
    if clip := found.thumbnail:
        heard = Span(clip.start, min(clip.end, clip.start + 15))
        inside = _overlap([heard], real) / max(heard.length, 10)
    return repeat_scores(found) | {
        "chorus_f": 2 * _overlap(claimed, real) / sum(span.length for span in (*claimed, *real)),
        "thumbnail": inside,
        "jump": float(any(abs(c.start - r.start) <= NEAR for c in claimed[:1] for r in real)),
    }


def repeat_scores(found: Analysis) -> Scores:
    """How far the choruses of one group and length were given the same chords, if there are two."""
    places = (np.arange(200) + 0.5) / 200
    heard = {s: [chord_at(found, t) for t in s.start + places * s.length] for s in found.choruses}
    shares = [
        np.mean(np.array(heard[a]) == heard[b])
        for a, b in combinations(found.choruses, 2)
        if a.group == b.group and abs(a.length / b.length - 1) < 0.04
    ]
    return {"chord_repeats": float(np.mean(shares))} if shares else {}


def chord_scores(found: Analysis, song: BillboardSong) -> Scores:
    real, claimed = (
        (np.array([(c.start, c.end) for c in chords]), [c.chord for c in chords])
        for chords in (song.chords, found.chords)
    )
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        scores = mir_eval.chord.evaluate(*real, *claimed)
    return {
        "majmin": scores["majmin"],
        "sevenths": scores["sevenths"],
        "chord_seg": scores["seg"],
        "tonic": float(bool(found.key) and Key.parse(found.key or "").tonic == song.key.tonic),
    }


def beat_f(real: Sequence[float] | np.ndarray, found: Sequence[float]) -> float:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return mir_eval.beat.f_measure(
            *(mir_eval.beat.trim_beats(np.array(x)) for x in (real, found))
        )


def _inner(sections: Sequence[Section]) -> np.ndarray:
    return np.array([s.start for s in sections if s.label != "silence"][1:])


def _boundary_f(real: np.ndarray, found: np.ndarray, window: float) -> float:
    if not len(real) or not len(found):
        return 0.0
    return 2 * len(mir_eval.util.match_events(real, found, window)) / (len(real) + len(found))


def _frames(sections: Sequence[Section], field: str, end: float, rest: str = "") -> np.ndarray:
    values = np.full(int(end / FRAME), rest, "U12")
    for section in sections:
        values[round(section.start / FRAME) : round(section.end / FRAME)] = getattr(section, field)
    return values


def _pairwise_f(real: np.ndarray, found: np.ndarray) -> float:
    """mir_eval's measure, from counts: its own builds a matrix of every pair of frames."""
    both = np.char.add(np.char.add(real, " "), found)
    counts = (np.unique(x, return_counts=True)[1] for x in (both, real, found))
    hits, true, claimed = (float(count @ (count - 1)) for count in counts)
    return 2 * hits / (true + claimed)


def _overlap(these: Sequence[Span], those: Sequence[Span]) -> float:
    return sum(max(0.0, min(a.end, b.end) - max(a.start, b.start)) for a in these for b in those)
