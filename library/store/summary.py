"""An analysis reduced, once, to a summary for searches and lists and a digest for statistics."""

import re
import struct
from bisect import bisect_right
from typing import NamedTuple

from hookline.analysis.keys import Key
from hookline.analysis.labels import LETTERS, whole_choruses, with_whole_choruses
from hookline.analysis.result import ALL_LABELS, KINDS, LABELS, Analysis, Section, group_letter
from hookline.library.store import harmony

FORM_LETTERS: dict[str, str] = {
    label: letter for label, letter in LETTERS.items() if label not in ("silence", "speech")
}
_SECTION = struct.Struct("<ffBBH")  # start, end, label, confidence in percent, group


MOMENTS = 20  # at which a song is looked at, evenly spread
NOTHING = 255  # in place of a label, a key or a count
LENGTH_STEP = 0.1  # seconds
LENGTH_BITS = 13  # so lengths stop at 819 s, which no median reaches
_RECORD = struct.Struct(f"<dd{len(LABELS)}fBBB{MOMENTS}s{harmony.CHORDS // 8}s")
# The same record as a numpy type.
RECORD_FIELDS = [
    ("tempo", "<f8"),  # NaN for none
    ("chorus", "<f8"),
    ("seconds", "<f4", len(LABELS)),  # of each label
    ("key", "u1"),
    ("key_changes", "u1"),
    ("choruses", "u1"),
    ("playing", "u1", MOMENTS),  # the label at each moment
    ("chords", "u1", harmony.CHORDS // 8),  # a bit for each chord that occurs
]


class Summary(NamedTuple):
    tempo: float | None
    metre: int | None
    key: int | None  # see key_number
    key_changes: int
    chorus: float | None  # seconds to the first
    choruses: int
    intro: float  # seconds in all
    outro: float
    form: str  # one of FORM_LETTERS for each section
    chords: str  # see harmony.py
    sections: bytes
    sure: int | None  # per cent: the confidence of the first chorus, where `c` lands
    loudness: float | None  # LUFS
    peak: float | None
    kind: int  # its place in KINDS
    speech: float  # seconds in all


def summarise(analysis: Analysis) -> Summary:
    key = Key.parse(analysis.key) if analysis.key else None
    sections, choruses = analysis.sections, whole_choruses(analysis.sections)
    packed = b"".join(map(_pack, sections))
    return Summary(
        tempo=float(analysis.tempo) if analysis.tempo else None,
        metre=int(analysis.metre) if analysis.metre else None,
        key=key_number(key) if key else None,
        key_changes=0 if analysis.kind == "mix" else len(analysis.key_changes),
        chorus=float(choruses[0].start) if choruses else None,
        choruses=len(choruses),
        intro=float(sum(section.length for section in sections if section.label == "intro")),
        outro=float(sum(section.length for section in sections if section.label == "outro")),
        form="".join(FORM_LETTERS.get(section.label, "") for section in sections),
        chords=harmony.encode(analysis.chords, key),
        sections=packed,
        sure=chorus_confidence(packed),
        loudness=float(analysis.loudness.integrated) if analysis.loudness else None,
        peak=float(analysis.loudness.peak) if analysis.loudness else None,
        kind=KINDS.index(analysis.kind),
        speech=float(sum(section.length for section in sections if section.label == "speech")),
    )


def shown_form(form: str) -> str:
    """A double chorus is one letter. The stored form keeps both, for `form:CC` to find."""
    return re.sub("C+", "C", form)


def key_number(key: Key) -> int:
    """0 to 23: C major, C minor, Db major and so on."""
    return 2 * key.tonic + key.minor


def numbered_key(number: int) -> Key:
    return Key(number // 2, bool(number % 2))


def unpack_sections(packed: bytes) -> tuple[Section, ...]:
    """Near enough to draw. To play a section, take the track's analysis."""
    return tuple(
        Section(round(start, 3), round(end, 3), ALL_LABELS[label], group_letter(group), sure / 100)
        for start, end, label, sure, group in _SECTION.iter_unpack(packed)
    )


def chorus_confidence(packed: bytes) -> int | None:
    """Of the first chorus among packed sections, in per cent."""
    rows = _SECTION.iter_unpack(packed)
    return next(
        (percent for _, _, label, percent, _ in rows if ALL_LABELS[label] == "chorus"), None
    )


def _pack(section: Section) -> bytes:
    group = 0
    for letter in section.group:
        group = 26 * group + (ord(letter) - ord("A")) % 26 + 1
    # Rounded down, so that a doubtful section stays doubtful.
    percent = min(max(int(100 * section.confidence + 1e-6), 0), 100)
    label = ALL_LABELS.index(section.label)
    return _SECTION.pack(section.start, section.end, label, percent, max(group - 1, 0) % 0x10000)


class Digest(NamedTuple):
    record: bytes
    lengths: bytes  # 16 bits a section: its label, then its length in steps
    progressions: str


def digest(analysis: Analysis, summary: Summary) -> Digest:
    sections, nan = with_whole_choruses(analysis.sections), float("nan")
    # Talk is no part of a song's form. Like silence, it is none of the things that may be playing.
    labels = [LABELS.index("silence" if s.label == "speech" else s.label) for s in sections]
    seconds, lengths = [0.0] * len(LABELS), []
    for label, section in zip(labels, sections, strict=True):
        if section.label == "speech":
            continue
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
        min(summary.key_changes, NOTHING),
        min(summary.choruses, NOTHING),
        bytes(playing),
        harmony.chord_bits(chords),
    )
    return Digest(record, struct.pack(f"<{len(lengths)}H", *lengths), harmony.progressions(chords))
