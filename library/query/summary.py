"""An analysis reduced to the few hundred bytes that searches and track tables need."""

import struct
from typing import NamedTuple

from hookline.analysis.keys import Key
from hookline.analysis.labels import LETTERS
from hookline.analysis.result import LABELS, Analysis, Section, group_letter
from hookline.library.query import harmony

FORM_LETTERS: dict[str, str] = {
    label: letter for label, letter in LETTERS.items() if label != "silence"
}
_SECTION = struct.Struct("<ffBBH")  # start, end, label, confidence in percent, group


class Summary(NamedTuple):
    tempo: float | None
    metre: int | None
    key: int | None  # see key_number
    chorus: float | None  # seconds to the first
    choruses: int
    intro: float  # seconds in all
    outro: float
    form: str  # one of FORM_LETTERS for each section
    chords: str  # see harmony.py
    sections: bytes


def summarise(analysis: Analysis) -> Summary:
    key = Key.parse(analysis.key) if analysis.key else None
    sections, choruses = analysis.sections, analysis.choruses
    return Summary(
        tempo=float(analysis.tempo) if analysis.tempo else None,
        metre=int(analysis.metre) if analysis.metre else None,
        key=key_number(key) if key else None,
        chorus=float(choruses[0].start) if choruses else None,
        choruses=len(choruses),
        intro=float(sum(section.length for section in sections if section.label == "intro")),
        outro=float(sum(section.length for section in sections if section.label == "outro")),
        form="".join(FORM_LETTERS.get(section.label, "") for section in sections),
        chords=harmony.encode(analysis.chords, key),
        sections=b"".join(map(_pack, sections)),
    )


def key_number(key: Key) -> int:
    """0 to 23: C major, C minor, Db major and so on."""
    return 2 * key.tonic + key.minor


def numbered_key(number: int) -> Key:
    return Key(number // 2, bool(number % 2))


def unpack_sections(packed: bytes) -> tuple[Section, ...]:
    """Near enough to draw. To play a section, take the track's analysis."""
    return tuple(
        Section(round(start, 3), round(end, 3), LABELS[label], group_letter(group), percent / 100)
        for start, end, label, percent, group in _SECTION.iter_unpack(packed)
    )


def _pack(section: Section) -> bytes:
    group = 0
    for letter in section.group:
        group = 26 * group + (ord(letter) - ord("A")) % 26 + 1
    # Rounded down, so that a doubtful section stays doubtful.
    percent = min(max(int(100 * section.confidence + 1e-6), 0), 100)
    label = LABELS.index(section.label)
    return _SECTION.pack(section.start, section.end, label, percent, max(group - 1, 0) % 0x10000)
