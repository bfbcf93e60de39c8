"""Corrections to sections.

On the analysis that an edit was made for, its times match boundaries exactly. On a later one it
takes the boundaries that lie near, so that it leaves no slivers.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import count

from hookline.analysis.corrections import timeline
from hookline.analysis.corrections.edits import Merge, MoveBoundary, Relabel, Split
from hookline.analysis.result import Label, Section, Span, group_letter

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


def start_section(sections: Sequence[Section], at: float, label: Label) -> list[Section]:
    """Make a section with this label start exactly at `at`."""
    return move_boundary(sections, MoveBoundary(at, at, label))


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
