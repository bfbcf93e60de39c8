"""What each track adds to the statistics, worked out once, when its analysis is stored."""

import struct
from bisect import bisect_right
from typing import NamedTuple

from hookline.analysis.result import LABELS, Analysis
from hookline.library.query import harmony
from hookline.library.query.summary import Summary

MOMENTS = 20  # at which a song is looked at, evenly spread
NOTHING = 255  # in place of a label, a key or a count
LENGTH_STEP = 0.1  # seconds
LENGTH_BITS = 13  # so lengths stop at 819 s, which no median reaches
_RECORD = struct.Struct(f"<dd{len(LABELS)}fBB{MOMENTS}s{harmony.CHORDS // 8}s")
# The same record as a numpy type.
RECORD_FIELDS = [
    ("tempo", "<f8"),  # NaN for none
    ("chorus", "<f8"),
    ("seconds", "<f4", len(LABELS)),  # of each label
    ("key", "u1"),
    ("choruses", "u1"),
    ("playing", "u1", MOMENTS),  # the label at each moment
    ("chords", "u1", harmony.CHORDS // 8),  # a bit for each chord that occurs
]


class Digest(NamedTuple):
    record: bytes
    lengths: bytes  # 16 bits a section: its label, then its length in steps
    progressions: str


def digest(analysis: Analysis, summary: Summary) -> Digest:
    sections, nan = analysis.sections, float("nan")
    labels = [LABELS.index(section.label) for section in sections]
    seconds, lengths = [0.0] * len(LABELS), []
    for label, section in zip(labels, sections, strict=True):
        seconds[label] += section.length
        steps = min(max(round(section.length / LENGTH_STEP), 0), (1 << LENGTH_BITS) - 1)
        lengths.append(label << LENGTH_BITS | steps)
    starts = [section.start for section in sections]
    moments = (analysis.duration * (moment + 0.5) / MOMENTS for moment in range(MOMENTS))
    playing = (labels[bisect_right(starts, time) - 1] if labels else NOTHING for time in moments)
    chords = "" if summary.key is None else summary.chords  # numerals need a key
    record = _RECORD.pack(
        summary.tempo or nan,
        nan if summary.chorus is None else summary.chorus,
        *seconds,
        NOTHING if summary.key is None else summary.key,
        min(summary.choruses, NOTHING),
        bytes(playing),
        harmony.chord_bits(chords),
    )
    return Digest(record, struct.pack(f"<{len(lengths)}H", *lengths), harmony.progressions(chords))
