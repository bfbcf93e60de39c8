"""Corrections to sections.

On the analysis that an edit was made for, its times match boundaries exactly. On a later one it
takes the boundaries that lie near, so that it leaves no slivers.
"""

from collections import Counter
from collections.abc import Sequence, Set
from dataclasses import replace
from itertools import count

from hookline.analysis.corrections import timeline
from hookline.analysis.corrections.edits import (
    Merge,
    MoveBoundary,
    NotChorus,
    Relabel,
    SetChoruses,
    Split,
)
from hookline.analysis.labels import has_singing
from hookline.analysis.result import (
    DOUBTFUL,
    NO_MUSIC,
    Analysis,
    Label,
    Section,
    Span,
    group_letter,
)

NEAR = 3.0  # seconds within which two analyses mean the same boundary
FAR = 10.0  # the same, where both also agree on the label that starts there
SLIVER = 1.0  # seconds; an import leaves no shorter rest of an analysed section
_REPEATED: tuple[Label, ...] = ("verse", "pre-chorus", "chorus", "bridge")


def relabel(sections: Sequence[Section], edit: Relabel) -> list[Section]:
    chosen: set[float] = set()
    for span in edit.spans:
        start, end = _snapped(sections, span.start, span.end)
        sections = timeline.cut(timeline.cut(sections, start), end)
        chosen |= {section.start for section in sections if start <= section.start < end}
    return _label(sections, chosen, edit.label)


def set_choruses(sections: Sequence[Section], edit: SetChoruses) -> list[Section]:
    """They take the group of a chorus that they touch, or of sections that they use up whole."""

    def seconds(section: Section) -> float:
        return sum(timeline.overlap(section, span) for span in edit.spans)

    left = {section.group for section in sections if seconds(section) <= section.length / 2}
    group = (
        _usual_group([section for section in sections if seconds(section) > NEAR], "chorus")
        or next((section.group for section in sections if section.group not in left), None)
        or _unused({section.group for section in sections})
    )
    for span in reversed(edit.spans):
        if span.start < (end := _snapped(sections, span.start, span.end)[1]):
            index = timeline.index_at(sections, span.start)
            before = sections[index]
            sliver = span.start - before.start <= NEAR and before.end > span.start + SLIVER
            if sliver and sections[max(0, index - 1)].label != "chorus":  # which it would join
                sections = timeline.move(sections, before.start, span.start)
            chorus = Section(span.start, end, "chorus", group, min(1.0, edit.confidence))
            sections = timeline.paint(sections, chorus)
    return list(sections)


def drop_choruses(
    sections: Sequence[Section], edit: NotChorus, analysed: Sequence[Section]
) -> list[Section]:
    """A few bars before a chorus join the section before; the rest gets another label."""
    for span in edit.spans:
        for old in [s for s in sections if s.label == "chorus"]:
            if timeline.overlap(old, span) <= min(NEAR, old.length / 2, span.length / 2):
                continue
            start = old.start if span.start - old.start < 2 * NEAR else span.start
            end = old.end if old.end - span.end < 2 * NEAR else span.end
            sections = timeline.cut(timeline.cut(sections, start), end)
            index = timeline.index_at(sections, start)
            leads_in = end < sections[-1].end and sections[index + 1].label == "chorus"
            follows = index and sections[index - 1].label not in ("chorus", *NO_MUSIC)
            if leads_in and follows and end - start <= FAR:
                sections = timeline.move(sections, start, end)
                continue
            was = analysed[timeline.index_at(analysed, (start + end) / 2)]
            if was.label == "chorus":
                label = _other_label(sections, index, leads_in)
                was = replace(sections[index], label=label, confidence=DOUBTFUL)
            sections = timeline.paint(sections, replace(was, start=start, end=end))
    return list(sections)


def onto_bar_lines(
    analysis: Analysis, new: Sequence[float], tracked: Analysis, placed: Set[float]
) -> list[Section]:
    """Boundaries on the old bar lines go to the new, except those that the listener placed.

    Each sets out from where it was in `tracked`, so that one try after another doesn't drift.
    """
    moved, origins = list(analysis.sections), [section.start for section in tracked.sections]
    for index, section in enumerate(analysis.sections[1:], 1):
        origin = timeline.nearest(origins, section.start, NEAR)
        line = timeline.nearest(new, origin or section.start, NEAR)
        on_a_line = timeline.nearest(analysis.downbeats, section.start, 0.05) is not None
        movable = on_a_line and section.confidence < 1 and section.start not in placed
        if movable and line and moved[index - 1].start + SLIVER < line < section.end - SLIVER:
            moved[index - 1] = replace(moved[index - 1], end=line)
            moved[index] = replace(section, start=line)
    return moved


def move_boundary(sections: Sequence[Section], edit: MoveBoundary) -> list[Section]:
    if edit.target >= sections[-1].end:
        return list(sections)
    # Only a section that goes on past the target can start there.
    movable = [s for s in sections if s.end > edit.target]
    alike = [s.start for s in movable if s.label == edit.label and s.end > edit.target + SLIVER]
    anyone = [s.start for s in movable]
    for starts, reach in ((anyone, 0.0), (alike, NEAR), (anyone, NEAR), (alike, FAR)):
        source = timeline.nearest(starts, edit.source, reach)
        if source is not None:
            break
    if source is None:
        moved = timeline.cut(sections, edit.target)
    else:
        moved = timeline.move(sections, source, edit.target)
    if source == 0.0 and edit.target > 0 and moved[0].label == edit.label:
        moved = _label(moved, {0.0}, "intro")  # nothing lay before it to take up the room
    return _label(moved, {edit.target}, edit.label)


def split(sections: Sequence[Section], edit: Split) -> list[Section]:
    reach = min(NEAR, (edit.at - edit.start) / 2, (edit.end - edit.at) / 2)
    source = timeline.nearest([section.start for section in sections], edit.at, reach)
    if source is None or edit.at >= sections[-1].end:
        return timeline.cut(sections, edit.at)
    return timeline.move(sections, source, edit.at)


def merge(sections: Sequence[Section], edit: Merge) -> list[Section]:
    start, end = _snapped(sections, edit.start, edit.end)
    inside = [s for s in sections if s.start < end and s.end > start]
    if end <= start or not inside:
        return list(sections)
    model = max(inside, key=lambda s: (s.label == edit.label, s.length))
    return _label(
        timeline.paint(sections, replace(model, start=start, end=end)), {start}, edit.label
    )


def lay_over(sections: Sequence[Section], imported: Sequence[Section]) -> list[Section]:
    """Where a file names no groups, each label joins the analysed group that has that label."""
    groups: dict[Label, str] = {}
    taken = {section.group for section in (*sections, *imported)}
    for label in dict.fromkeys(section.label for section in imported if not section.group):
        groups[label] = _usual_group(sections, label) or _unused(taken)
        if list(groups.values()).count(groups[label]) > 1:
            groups[label] = _unused(taken)
        taken.add(groups[label])
    grouped = [replace(s, group=s.group or groups[s.label]) for s in imported]
    return timeline.overlay(sections, grouped, SLIVER)


def _other_label(sections: Sequence[Section], index: int, leads_in: bool) -> Label:
    """Return the likeliest label for a section that was taken for the chorus."""
    if leads_in and (not index or sections[index - 1].label == "verse"):
        return "pre-chorus" if index else "intro"
    return "verse" if has_singing(sections) else "instrumental"


def _snapped(sections: Sequence[Span], start: float, end: float) -> tuple[float, float]:
    reach = min(NEAR, (end - start) / 3)
    return timeline.snap(sections, start, reach), timeline.snap(sections, end, reach)


def _label(sections: Sequence[Section], starts: set[float], label: Label) -> list[Section]:
    """A section that is told apart from the rest of its group leaves that group."""
    others = [section for section in sections if section.start not in starts]
    left_behind = {section.group for section in others if section.label != label}
    new_group = _usual_group(others, label) if label in _REPEATED else None
    new_group = new_group or _unused({section.group for section in sections})

    def labelled(section: Section) -> Section:
        leaves = section.label != label and section.group in left_behind
        group = new_group if leaves else section.group
        return replace(section, label=label, group=group, confidence=1.0)

    return [labelled(section) if section.start in starts else section for section in sections]


def _usual_group(sections: Sequence[Section], label: Label) -> str | None:
    groups = Counter(section.group for section in sections if section.label == label)
    return groups.most_common(1)[0][0] if groups else None


def _unused(taken: set[str]) -> str:
    return next(letter for letter in map(group_letter, count()) if letter not in taken)
