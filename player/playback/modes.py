"""Listening modes: which stretches of a song each one plays."""

from collections.abc import Callable, Sequence
from itertools import pairwise

from hookline.analysis.result import Analysis, Section, Span
from hookline.player.playback.navigation import on_bar_line
from hookline.player.playback.state import Mode

MODE_NAMES: dict[Mode, str] = {
    "whole": "whole songs",
    "no-intros": "no intros or outros",
    "choruses": "choruses only",
    "short": "short version",
}


def kept(analysis: Analysis, mode: Mode) -> tuple[Span, ...]:
    """In order, with neighbours merged. Where a mode would leave nothing, the whole song."""
    chosen = [] if mode == "whole" else _CHOOSERS[mode](analysis)
    spans: list[Span] = []
    for span in chosen:
        start, end = on_bar_line(analysis, span.start), on_bar_line(analysis, span.end)
        if spans and start <= spans[-1].end:
            start = spans.pop().start
        if end > start:
            spans.append(Span(start, end))
    return tuple(spans) or (Span(0.0, analysis.duration),)


def skipped(analysis: Analysis, mode: Mode) -> tuple[Span, ...]:
    """What `kept` leaves out, for the song map."""
    edges = [Span(0.0, 0.0), *kept(analysis, mode), Span(analysis.duration, analysis.duration)]
    return tuple(Span(a.end, b.start) for a, b in pairwise(edges) if b.start > a.end)


def _without_intro_and_outro(analysis: Analysis) -> Sequence[Span]:
    sections = analysis.sections
    body = [i for i, s in enumerate(sections) if s.label not in ("intro", "outro", "silence")]
    return sections[body[0] : body[-1] + 1] if body else ()


def _choruses(analysis: Analysis) -> Sequence[Span]:
    return analysis.choruses or ([analysis.thumbnail] if analysis.thumbnail else [])


def _each_section_once(analysis: Analysis) -> Sequence[Span]:
    # The label counts too: an intro is often the chorus's music without the singing.
    firsts: dict[tuple[str, str], Section] = {}
    for section in analysis.sections:
        if section.label != "silence":
            firsts.setdefault((section.label, section.group), section)
    return list(firsts.values())


_CHOOSERS: dict[Mode, Callable[[Analysis], Sequence[Span]]] = {
    "no-intros": _without_intro_and_outro,
    "choruses": _choruses,
    "short": _each_section_once,
}
