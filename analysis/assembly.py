"""Joins what the methods found in each window into one Analysis that keeps the contract."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import groupby, pairwise, starmap
from typing import TypeVar

import numpy as np

from hookline.analysis.chord_names import spelt
from hookline.analysis.entries import with_entries
from hookline.analysis.features.frames import segment_means
from hookline.analysis.features.singing import Singing
from hookline.analysis.keys import key_during, key_spans
from hookline.analysis.result import (
    NO_CHORD,
    NO_MUSIC,
    Analysis,
    Chord,
    KeySpan,
    Loudness,
    Methods,
    Section,
    Span,
    group_letter,
    kind_by_labels,
    tempo_of,
)
from hookline.analysis.stages import CHROMA_HOP, Floats, Harmony, Rhythm, TypicalSection
from hookline.analysis.sung_lines import hear_lines
from hookline.analysis.thumbnails import choose_thumbnail
from hookline.analysis.windows import Window

PAUSE = 0.5  # seconds of silence at either end that earn a section of their own
S = TypeVar("S", Section, Chord)
Value = TypeVar("Value")
PASSAGE = 15  # seconds


@dataclass(frozen=True)
class Findings:
    """Times count from the start of the window."""

    window: Window
    chroma: Floats
    rhythm: Rhythm
    harmony: Harmony
    sections: Sequence[Section]
    singing: Singing | None = None


def assemble(
    duration: float, methods: Methods, findings: Sequence[Findings], loudness: Loudness | None
) -> Analysis:
    duration = round(duration, 3)
    beats = _times(f.window.start + f.rhythm.beats for f in findings)
    sections = _sections(findings, duration)
    kind = kind_by_labels(sections)
    if kind == "instrumental" and any(f.singing for f in findings):
        kind = "song"  # the texture method names no verses, and some songs are all chorus
    talk = kind == "speech"
    starts = [round(f.window.start, 3) for f in findings if f.window.opens_song and not talk]
    analysis = Analysis(
        duration=duration,
        methods=methods,
        tempo=tempo_of(beats),
        metre=_longest((f.rhythm.metre, f.window) for f in findings),
        key=_longest((f.harmony.key, f.window) for f in findings),
        keys=_keys(findings, duration),
        beats=beats,
        downbeats=_times(f.window.start + f.rhythm.downbeats for f in findings),
        sections=sections,
        chords=_chords(findings, duration),
        loudness=loudness,
        kind="mix" if starts else kind,
        songs=tuple(starmap(Span, pairwise([0.0, *starts, duration]))) if starts else (),
    )
    if not findings:
        return analysis
    if talk:  # a podcast is not in the key of its jingle
        analysis = replace(analysis, tempo=None, metre=None, key=None)
    main = max(findings, key=lambda f: (f.window.talk == talk, f.window.length))
    named = [section.start for section in main.sections if isinstance(section, TypicalSection)]
    typical = main.window.start
    if not main.window.talk:
        typical += named[0] if named else typical_moment(main.chroma)
    analysis = replace(analysis, thumbnail=choose_thumbnail(analysis, typical))
    return _with_sung_lines(analysis, findings)


def _with_sung_lines(analysis: Analysis, findings: Sequence[Findings]) -> Analysis:
    lines: list[Span] = []
    entries: dict[float, float] = {}
    exits: dict[float, float] = {}
    for found in findings:
        if found.singing:
            start, end = found.window.start, found.window.end
            inside = [s for s in analysis.sections if start <= s.start + s.length / 2 < end]
            heard = hear_lines(found.singing, inside, found.window)
            lines += heard.lines
            entries |= heard.entries
            exits |= heard.exits
    return with_entries(replace(analysis, sung_lines=tuple(lines)), entries, exits)


def _sections(findings: Sequence[Findings], duration: float) -> tuple[Section, ...]:
    sections = [
        replace(_moved(section, found.window), group=f"{number} {section.group}")
        for number, found in enumerate(findings)
        for section in found.sections or [Section(0, found.window.length, "instrumental", "")]
    ]
    sections = _covering(sections, findings, Section(0.0, 0.0, "silence", ""), duration)
    sections = _gapless(
        (
            s
            for i, s in enumerate(sections)
            if not i or {s.label, sections[i - 1].label} != {"silence"}
        ),
        duration,
    )
    # Silence and talk take the last letters, so that the music starts at A.
    sections = [replace(s, group=s.label) if s.label in NO_MUSIC else s for s in sections]
    groups = [*dict.fromkeys(s.group for s in sorted(sections, key=lambda s: s.label in NO_MUSIC))]
    return tuple(
        Section(
            section.start,
            section.end,
            section.label,
            group_letter(groups.index(section.group)),
            round(float(section.confidence), 2),
        )
        for section in sections
    )


def _keys(findings: Sequence[Findings], duration: float) -> tuple[KeySpan, ...]:
    """A window without a key, such as talk, stays in the one before."""
    starts = ((f.window.start + span.start, span.key) for f in findings for span in f.harmony.keys)
    return key_spans(starts, duration)


def _chords(findings: Sequence[Findings], duration: float) -> tuple[Chord, ...]:
    chords: list[Chord] = []
    for found in findings:
        spans = found.harmony.chords or [Chord(0, found.window.length, NO_CHORD)]
        for key, run in groupby(spans, partial(key_during, found.harmony.keys)):
            passage = [_moved(span, found.window) for span in run]
            names = spelt([span.chord for span in passage], key)
            chords += (replace(s, chord=name) for s, name in zip(passage, names, strict=True))
    chords = _gapless(_covering(chords, findings, Chord(0.0, 0.0, NO_CHORD), duration), duration)
    return tuple(_gapless((next(run) for _, run in groupby(chords, lambda c: c.chord)), duration))


def _moved(span: S, window: Span) -> S:
    return replace(span, start=window.start + min(max(span.start, 0.0), window.length))


def _covering(spans: list[S], findings: Sequence[Findings], rest: S, duration: float) -> list[S]:
    """Fills the silence before and after the music with `rest`."""
    if not findings:
        return [rest]
    start, end = findings[0].window.start, findings[-1].window.end
    before = [rest] if start >= PAUSE else []
    after = [replace(rest, start=end)] if duration - end >= PAUSE else []
    return before + spans + after


def _gapless(spans: Iterable[S], duration: float) -> list[S]:
    """Each span lasts until the next begins, from 0 to `duration`, in whole milliseconds."""
    listed: list[S] = list(spans)
    starts = [0.0, *(min(round(float(span.start), 3), duration) for span in listed[1:]), duration]
    return [
        replace(span, start=start, end=end)
        for span, start, end in zip(listed, starts, starts[1:], strict=False)
        if end > start
    ]


def _times(parts: Iterable[np.ndarray]) -> tuple[float, ...]:
    return tuple(round(time, 3) for part in parts for time in part.tolist())


def _longest(values: Iterable[tuple[Value | None, Span]]) -> Value | None:
    """The value that holds for most of the time."""
    seconds: Counter[Value] = Counter()
    for value, window in values:
        if value is not None:
            seconds[value] += round(window.length)
    return seconds.most_common(1)[0][0] if seconds else None


def typical_moment(chroma: Floats) -> float:
    """The start of the passage that the other passages resemble most."""
    seconds = int(len(chroma) * CHROMA_HOP)
    if seconds <= PASSAGE:
        return 0.0
    chroma = segment_means(np.sqrt(chroma), np.arange(seconds + 1) / CHROMA_HOP)
    chroma -= chroma.mean(1, keepdims=True)
    chroma /= np.linalg.norm(chroma, axis=1, keepdims=True) + 1e-6
    passages = np.lib.stride_tricks.sliding_window_view(chroma, PASSAGE, 0).reshape(
        -1, 24 * PASSAGE
    )
    likeness = np.maximum(passages @ passages.T / PASSAGE, 0)
    return float((likeness**3).sum(1).argmax())
