"""From the labels of a file, in anyone's vocabulary, to a correction."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

from hookline.analysis.chord_names import read_chord
from hookline.analysis.corrections import timeline
from hookline.analysis.corrections.sections import NEAR
from hookline.analysis.result import Analysis, Chord, Label, Section, Span

MOST_LABELS = 50_000
_WORDS: dict[Label, str] = {
    "pre-chorus": "prechorus prerefrain buildup build",
    "chorus": "chorus refrain hook altchorus quietchorus",
    "verse": "verse strophe couplet rap miniverse slowverse",
    "intro": "intro introduction fadein opening",
    "bridge": "bridge middleeight middle",
    "outro": "outro coda fadeout ending",
    "instrumental": "instrumental inst instr solo interlude transition theme maintheme break"
    " breakdown preverse postchorus postverse riff",
    "silence": "silence silent",
}
_LABEL_OF = {word: label for label, words in _WORDS.items() for word in words.split()}
_GROUP = re.compile(r"(?:[Pp]art )?([A-Z]{1,2})'*")


@dataclass(frozen=True, slots=True)
class Marker(Span):
    """A labelled span, or a point if it has no length."""

    text: str
    place: str  # such as "line 3", for messages
    group: str = ""


def check_count(count: int) -> None:
    if count > MOST_LABELS:
        raise ValueError(f"it has more than the limit of {MOST_LABELS:,} labels")


def label_of(text: str) -> Label | None:
    """The label meant by "Verse 2", "pre_chorus", "Refrain", "verseA" or "guitar solo"."""
    words = re.findall(r"[a-z]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text).lower())
    for index, word in enumerate(words):
        for name in ("".join(words[index : index + 2]), word):
            if name in _LABEL_OF:
                return _LABEL_OF[name]
    return None


def group_of(text: str) -> str | None:
    """The letter of "B", "B'" or "Part B"."""
    match = _GROUP.fullmatch(text)
    return match[1] if match else None


def chord_of(text: str) -> str | None:
    try:
        return read_chord(text)
    except ValueError:
        return None


def is_end(mark: Marker) -> bool:
    """Files of start times close with such a line."""
    return mark.text.lower() == "end"


def to_sections(marks: Sequence[Marker], analysis: Analysis) -> tuple[list[Section], list[Marker]]:
    """The sections, and the marks that name none. A bare letter keeps its analysed label."""
    spans = _spans(marks, analysis, analysis.sections)
    heard: dict[str, Counter[Label]] = {}
    for mark in spans:
        if letter := group_of(mark.text):
            heard.setdefault(letter, Counter()).update(_labels_under(mark, analysis))
    sections, unknown = [], []
    for mark in spans:
        if letter := group_of(mark.text):
            commonest = heard[letter].most_common(1)
            label: Label | None = commonest[0][0] if commonest else "instrumental"
        else:
            label = label_of(mark.text)
        if label:
            sections.append(Section(mark.start, mark.end, label, letter or mark.group))
        else:
            unknown.append(mark)
    return sections, unknown


def to_chords(marks: Sequence[Marker], analysis: Analysis) -> tuple[list[Chord], list[Marker]]:
    """The chords, and the marks that name none."""
    named = [(mark, chord_of(mark.text)) for mark in _spans(marks, analysis, analysis.chords)]
    chords = [Chord(mark.start, mark.end, chord) for mark, chord in named if chord]
    return chords, [mark for mark, chord in named if not chord]


def _spans(marks: Sequence[Marker], analysis: Analysis, analysed: Sequence[Span]) -> list[Marker]:
    """A point lasts until the next label. A stray one lasts only as the analysed span does."""
    ordered = sorted(marks, key=lambda mark: (mark.start, mark.end))
    whole = len(ordered) > 1 and ordered[0].start <= NEAR
    ends = [mark.start for mark in ordered[1:]] + [analysis.duration]
    spans = []
    for mark, end in zip(ordered, ends, strict=False):
        if mark.length:
            end = mark.end
        elif analysed and not whole:
            under = analysed[timeline.index_at(analysed, mark.start)]
            soon_over = under.end - mark.start < min(NEAR, under.length / 2)
            under = analysed[timeline.index_at(analysed, under.end)] if soon_over else under
            end = min(end, under.end)
        if end > mark.start and not is_end(mark):
            spans.append(replace(mark, end=end))
    return spans


def _labels_under(span: Span, analysis: Analysis) -> dict[Label, int]:
    """Milliseconds of each analysed label within the span."""
    shares: Counter[Label] = Counter()
    for section in analysis.sections:
        shared = min(span.end, section.end) - max(span.start, section.start)
        shares[section.label] += max(0, round(1000 * shared))
    return +shares
