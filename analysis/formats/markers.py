"""Turns the labels of a file, in anyone's vocabulary, into a correction."""

import re
from bisect import bisect_right
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from math import inf

from hookline.analysis.chord_names import read_chord
from hookline.analysis.corrections import timeline
from hookline.analysis.corrections.sections import NEAR
from hookline.analysis.result import NO_CHORD, Analysis, Chord, Label, Section, Span

MOST_LABELS = 50_000
_WORDS: dict[Label, str] = {
    "pre-chorus": "prechorus prerefrain buildup build",
    "chorus": "chorus refrain hook drop altchorus quietchorus",
    "verse": "verse strophe couplet rap miniverse slowverse",
    "intro": "intro introduction fadein opening",
    "bridge": "bridge middleeight middle",
    "outro": "outro coda fadeout ending",
    "instrumental": "instrumental inst instr solo interlude transition theme maintheme break"
    " breakdown preverse postchorus postverse riff",
    "silence": "silence silent",
    "speech": "speech talk talking spoken dialog dialogue",
}
_LABEL_OF = {word: label for label, words in _WORDS.items() for word in words.split()}
_SHORTEST_ENDING = 1.0  # seconds
_SLIVER = 0.05  # seconds; less of an interrupted label is a rounding error
_UNREPEATED = re.compile(r"N\d+")  # Segmentino's name for a segment that has no group
_GROUP = re.compile(r"(?:[Pp]art )?([A-Z]{1,2})'*")


@dataclass(frozen=True, slots=True)
class Marker(Span):
    """A marker is a labelled span, or a point if it has no length."""

    text: str
    place: str  # such as "line 3", for messages
    group: str = ""


def check_count(count: int) -> None:
    if count > MOST_LABELS:
        raise ValueError(f"it has more than the limit of {MOST_LABELS:,} labels")


def label_of(text: str) -> Label | None:
    """Return the label meant by "Verse 2", "pre_chorus", "Refrain", "verseA" or "guitar solo"."""
    words = re.findall(r"[a-z]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text).lower())
    for index, word in enumerate(words):
        for name in ("".join(words[index : index + 2]), word):
            if name in _LABEL_OF:
                return _LABEL_OF[name]
    return "outro" if words in (["end"], ["the", "end"]) else None


def group_of(text: str) -> str | None:
    """Return the letter of "B", "B'" or "Part B"."""
    match = _GROUP.fullmatch(text)
    return match[1] if match else None


def chord_of(text: str) -> str | None:
    try:
        return read_chord(text)
    except ValueError:
        return None


def is_end(mark: Marker) -> bool:
    """Files of start times close with such a line. A passage of that name is an outro."""
    return mark.text.lower() == "end" and mark.length < _SHORTEST_ENDING


def is_section(text: str) -> bool:
    return bool(label_of(text) or _is_unnamed(text))


def to_sections(marks: Sequence[Marker], analysis: Analysis) -> tuple[list[Section], list[str]]:
    """Return the sections and a line for each mark left out. A letter keeps its analysed label."""
    spans, left_out = _spans(marks, analysis, analysis.sections, is_section, "a section's name")
    analysed_labels: dict[str, Counter[Label]] = {}
    for mark in spans:
        if _is_unnamed(mark.text):
            name = group_of(mark.text) or mark.text
            analysed_labels.setdefault(name, Counter()).update(_labels_under(mark, analysis))
    sections = []
    for mark in spans:
        letter = group_of(mark.text)
        commonest = analysed_labels.get(letter or mark.text, Counter()).most_common(1)
        label = commonest[0][0] if commonest else label_of(mark.text) or "instrumental"
        sections.append(Section(mark.start, mark.end, label, letter or mark.group))
    return sections, left_out


def to_chords(marks: Sequence[Marker], analysis: Analysis) -> tuple[list[Chord], list[str]]:
    """Return the chords, and a line about each mark left out."""
    spans, left_out = _spans(marks, analysis, analysis.chords, chord_of, "a chord")
    return [Chord(mark.start, mark.end, read_chord(mark.text)) for mark in spans], left_out


def _is_unnamed(text: str) -> bool:
    return bool(group_of(text) or _UNREPEATED.fullmatch(text))


def _spans(
    marks: Sequence[Marker],
    analysis: Analysis,
    analysed: Sequence[Span],
    understood: Callable[[str], object],
    kind: str,
) -> tuple[list[Marker], list[str]]:
    """A point lasts until the next label. A stray one lasts only as the analysed span does."""
    ordered = sorted(marks, key=lambda mark: (mark.start, -mark.end))
    starts = [mark.start for mark in ordered] + [inf]
    whole = len(ordered) > 1 and ordered[0].start <= NEAR
    spans, faults = [], {}
    for mark in ordered:
        end = mark.end if mark.length else starts[bisect_right(starts, mark.start)]
        if not mark.length and analysed and not whole:
            under = analysed[timeline.index_at(analysed, mark.start)]
            soon_over = under.end - mark.start < min(NEAR, under.length / 2)
            under = analysed[timeline.index_at(analysed, under.end)] if soon_over else under
            end = min(end, under.end)
        if is_end(mark):
            continue
        if not understood(mark.text):
            faults[mark.place] = f"{mark.text!r} is not {kind}"
        elif mark.start < analysis.duration:
            spans.append(replace(mark, end=analysis.duration if end == inf else end))
        elif label_of(mark.text) != "silence" and mark.text != NO_CHORD:
            faults[mark.place] = f"{mark.text!r} starts after the track's end"
    shown = _flattened(spans)
    seen = {mark.place for mark in shown} | {(mark.start, mark.text) for mark in shown}
    for mark in spans:
        if seen.isdisjoint((mark.place, (mark.start, mark.text))):
            faults[mark.place] = f"{mark.text!r} lies under another label"
    return shown, [f"{place}: {fault}" for place, fault in faults.items()]


def _flattened(spans: Sequence[Marker]) -> list[Marker]:
    """Undo overlaps: a label inside a longer one interrupts it, and the longer one goes on."""
    flat: list[Marker] = []
    begun: list[Marker] = []
    spans = sorted(spans, key=lambda mark: (mark.start, -mark.end))
    for latest, limit in zip(spans, [*(mark.start for mark in spans[1:]), inf], strict=False):
        begun.append(latest)
        now = latest.start
        while begun and now < limit:
            end = min(begun[-1].end, limit)
            if end - now > (0 if begun[-1] is latest else _SLIVER):
                flat.append(replace(begun[-1], start=now, end=end))
                now = end
            if begun[-1].end > limit:
                break
            begun.pop()
    return flat


def _labels_under(span: Span, analysis: Analysis) -> dict[Label, int]:
    """Count the milliseconds of each analysed label within the span."""
    shares: Counter[Label] = Counter()
    for section in analysis.sections:
        shares[section.label] += round(1000 * timeline.overlap(span, section))
    return +shares
