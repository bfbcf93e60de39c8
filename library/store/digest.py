"""An analysis reduced, once, to the numbers that statistics count and that `like:` compares."""

import struct
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Sequence
from math import log10, nan
from statistics import median
from typing import NamedTuple

from hookline.analysis.labels import whole_sections
from hookline.analysis.result import LABELS, Analysis, Section, Span
from hookline.library.store import harmony
from hookline.library.store.summary import Summary

MOMENTS = 20  # at which a song is looked at, evenly spread
NOTHING = 255  # in place of a label, a key, a chord or a count
LENGTH_STEP = 0.1  # seconds
LENGTH_BITS = 13  # so lengths stop at 819 s, which no median reaches
_SLACK = 0.25  # seconds by which a boundary or a chord may miss its bar line
_RECORD = struct.Struct(f"<2d{len(LABELS)}f6f4B{MOMENTS}s{harmony.TRIADS // 8}s")
# This is the same record as a numpy type. A float is NaN where there is nothing to measure.
RECORD_FIELDS = [
    ("tempo", "<f8"),
    ("chorus", "<f8"),
    ("seconds", "<f4", len(LABELS)),  # of each label
    ("bars_to_chorus", "<f4"),
    ("intro_bars", "<f4"),
    ("louder", "<f4"),  # dB. These four are the chorus's less the verse's.
    ("longer", "<f4"),  # seconds
    ("more_bars", "<f4"),
    ("more_chords", "<f4"),  # a bar
    ("opening", "u1"),  # the bit, in "chords", of the first chorus's first chord
    ("key", "u1"),
    ("key_changes", "u1"),
    ("choruses", "u1"),
    ("playing", "u1", MOMENTS),  # the label at each moment
    ("chords", "u1", harmony.TRIADS // 8),  # a bit for each chord that occurs
]
_LENGTH = struct.Struct("<HB")
LENGTH_FIELDS = [("steps", "<u2"), ("bars", "u1")]  # the label is above the LENGTH_BITS of steps


class Digest(NamedTuple):
    record: bytes
    lengths: bytes  # LENGTH_FIELDS for each section
    progressions: str


def digest(analysis: Analysis, summary: Summary) -> Digest:
    sections = whole_sections(analysis)
    # Talk is no part of a song's form. Like silence, it is none of the things that may be playing.
    labels = [LABELS.index("silence" if s.label == "speech" else s.label) for s in sections]
    seconds, lengths = [0.0] * len(LABELS), b""
    for label, section in zip(labels, sections, strict=True):
        if section.label != "speech":
            seconds[label] += section.length
            steps = min(max(round(section.length / LENGTH_STEP), 0), (1 << LENGTH_BITS) - 1)
            bars = int(min(NOTHING, _bars(analysis, section)))
            lengths += _LENGTH.pack(label << LENGTH_BITS | steps, bars)
    starts = [section.start for section in sections]
    moments = (analysis.duration * (moment + 0.5) / MOMENTS for moment in range(MOMENTS))
    playing = (labels[bisect_right(starts, time) - 1] if labels else NOTHING for time in moments)
    chords = "" if summary.key is None else summary.chords  # numerals need a key
    intros, verses, choruses = (
        [section for section in sections if section.label == label]
        for label in ("intro", "verse", "chorus")
    )

    def rise(measure: Callable[[Section], float]) -> float:
        both = verses and choruses
        return median(map(measure, choruses)) - median(map(measure, verses)) if both else nan

    record = _RECORD.pack(
        summary.tempo or nan,
        nan if summary.chorus is None else summary.chorus,
        *seconds,
        _bars(analysis, Span(0, choruses[0].start)) if choruses else nan,
        sum(_bars(analysis, intro) for intro in intros),
        _loudness(analysis, choruses) - _loudness(analysis, verses),
        rise(lambda section: section.length),
        rise(lambda section: _bars(analysis, section)),
        _chord_rate(analysis, choruses) - _chord_rate(analysis, verses) if chords else nan,
        _opening(analysis, choruses[0]) if choruses and chords else NOTHING,
        NOTHING if summary.key is None else summary.key,
        min(summary.key_changes, NOTHING),
        min(summary.choruses, NOTHING),
        bytes(playing),
        harmony.chord_bits(chords),
    )
    return Digest(record, lengths, harmony.progressions(chords))


def _bars(analysis: Analysis, span: Span) -> float:
    """Count the bars that begin in the span. In a track without a beat that is NaN."""
    lines = analysis.downbeats
    first, last = (bisect_left(lines, time - _SLACK) for time in (span.start, span.end))
    return last - first if lines else nan


def _loudness(analysis: Analysis, sections: Sequence[Section]) -> float:
    """Return the LUFS of these sections together."""
    outline = analysis.loudness.outline if analysis.loudness else ()
    seconds = [lufs for s in sections for lufs in outline[round(s.start) : round(s.end)]]
    return 10 * log10(sum(10 ** (lufs / 10) for lufs in seconds) / len(seconds)) if seconds else nan


def _chord_rate(analysis: Analysis, sections: Sequence[Section]) -> float:
    """Return the chords to a bar in these sections together."""
    bars = sum(_bars(analysis, section) for section in sections)
    return sum(len(_triads(analysis, section)) for section in sections) / bars if bars else nan


def _opening(analysis: Analysis, section: Section) -> int:
    first = _triads(analysis, Span(section.start, section.start + 3 * _SLACK))[-1:]
    return harmony.bit_of_chord(first) if first else NOTHING


def _triads(analysis: Analysis, span: Span) -> str:
    """Return the chords that sound in the span, encoded."""
    first = bisect_right(analysis.chords, span.start + _SLACK, key=lambda chord: chord.end)
    last = bisect_left(analysis.chords, span.end - _SLACK, key=lambda chord: chord.start)
    return harmony.encode(analysis.chords[first:last], analysis.keys).replace(harmony.REST, "")
