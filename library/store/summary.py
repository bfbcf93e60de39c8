"""Reduces an analysis, once, to what searches, lists and exports read."""

import re
import struct
from itertools import starmap
from typing import NamedTuple

from hookline.analysis.keys import Key
from hookline.analysis.labels import LETTERS, whole_choruses
from hookline.analysis.result import ALL_LABELS, KINDS, NO_MUSIC, Analysis, Section, group_letter
from hookline.library.store import harmony

FORM_LETTERS: dict[str, str] = {
    label: letter for label, letter in LETTERS.items() if label not in NO_MUSIC
}
MARKER = struct.Struct("<ddH")  # a TempoMarker
_SECTION = struct.Struct("<ffBBH")  # start, end, label, confidence in percent, group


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
    chords: str  # as numerals: see harmony.py
    named_chords: str
    sections: bytes
    sure: int | None  # per cent: the confidence of the first chorus, where `c` lands
    loudness: float | None  # LUFS
    peak: float | None
    kind: int  # its place in KINDS
    speech: float  # seconds in all
    thumbnail_start: float | None
    thumbnail_end: float | None
    corrected: str  # the names of the fields that a person changed, with spaces between
    grid: bytes  # for DJ software; fitting it takes as long as the rest of an export


def summarise(analysis: Analysis) -> Summary:
    from hookline.analysis.beats.tempo_markers import beat_grid  # a scan does without numpy

    key = Key.parse(analysis.key) if analysis.key else None
    sections, choruses = analysis.sections, whole_choruses(analysis.sections)
    thumbnail = analysis.thumbnail

    def seconds_of(label: str) -> float:
        return float(sum(section.length for section in sections if section.label == label))

    return Summary(
        tempo=float(analysis.tempo) if analysis.tempo else None,
        metre=int(analysis.metre) if analysis.metre else None,
        key=key_number(key) if key else None,
        key_changes=0 if analysis.kind == "mix" else len(analysis.key_changes),
        chorus=float(choruses[0].start) if choruses else None,
        choruses=len(choruses),
        intro=seconds_of("intro"),
        outro=seconds_of("outro"),
        form="".join(FORM_LETTERS.get(section.label, "") for section in sections),
        chords=harmony.encode(analysis.chords, analysis.keys),
        named_chords=harmony.encode(analysis.chords, analysis.keys, named=True),
        sections=b"".join(map(_pack, sections)),
        sure=_percent(choruses[0]) if choruses else None,
        loudness=float(analysis.loudness.integrated) if analysis.loudness else None,
        peak=float(analysis.loudness.peak) if analysis.loudness else None,
        kind=KINDS.index(analysis.kind),
        speech=seconds_of("speech"),
        thumbnail_start=float(thumbnail.start) if thumbnail else None,
        thumbnail_end=float(thumbnail.end) if thumbnail else None,
        corrected=" ".join(analysis.corrected),
        grid=b"".join(starmap(MARKER.pack, beat_grid(analysis))),
    )


def shown_form(form: str) -> str:
    """A double chorus is one letter. The stored form keeps both, for `form:CC` to find."""
    return re.sub("C+", "C", form)


def key_number(key: Key) -> int:
    """Number the keys from 0 to 23: C major, C minor, Db major and so on."""
    return 2 * key.tonic + key.minor


def numbered_key(number: int) -> Key:
    return Key(number // 2, bool(number % 2))


def unpack_sections(packed: bytes) -> tuple[Section, ...]:
    """The times are near enough to draw. To play a section, take the track's analysis."""
    return tuple(
        Section(round(start, 3), round(end, 3), ALL_LABELS[label], group_letter(group), sure / 100)
        for start, end, label, sure, group in _SECTION.iter_unpack(packed)
    )


def _percent(section: Section) -> int:
    """Round the confidence down, so that a doubtful section stays doubtful."""
    return min(max(int(100 * section.confidence + 1e-6), 0), 100)


def _pack(section: Section) -> bytes:
    group = 0
    for letter in section.group:
        group = 26 * group + (ord(letter) - ord("A")) % 26 + 1
    label, percent = ALL_LABELS.index(section.label), _percent(section)
    return _SECTION.pack(section.start, section.end, label, percent, max(group - 1, 0) % 0x10000)
