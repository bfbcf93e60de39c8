"""Listening modes: which stretches of a song each one plays."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from hookline.analysis.labels import section_runs
from hookline.analysis.result import NO_MUSIC, Analysis, Passage, Span
from hookline.player.navigation import (
    beat_length,
    on_bar_line,
    passage_at,
    quiet_after,
    quiet_before,
)
from hookline.player.playback.programme.cues import Cue
from hookline.player.playback.state import Mode, Options

SEAM = 0.02  # seconds of fade: unlike music meets here, and wants a softer seam than a loop


def kept(analysis: Analysis, mode: Mode) -> tuple[Passage, ...]:
    """Return the passages to play, each from its entry to its exit. With none, the whole song."""
    passages = _chosen(analysis, mode)
    for index in range(len(passages) - 1):
        passages[index : index + 2] = _in_time(analysis, *passages[index : index + 2])
    return tuple(passages)


def skipped(analysis: Analysis, mode: Mode) -> tuple[Span, ...]:
    """Return the bars that `kept` leaves out, for the song map."""
    edges = [Span(0.0, 0.0), *_chosen(analysis, mode), Span(analysis.duration, analysis.duration)]
    return tuple(Span(a.end, b.start) for a, b in pairwise(edges) if b.start > a.end)


def to_next_cut(cue: Cue, analysis: Analysis, options: Options, began: float) -> Cue:
    """Return the cue, ending where the mode next leaves something out.

    A listener who `began` in a skipped section hears it, up to the end of the next kept passage.
    """
    passages, section = kept(analysis, options.mode), passage_at(analysis.sections, began)
    begun = on_bar_line(analysis, section.start) if section else 0.0
    passage = next((p for p in passages if p.exit > cue.start and p.end > begun), None)
    if not passage or passage.exit >= analysis.duration:
        return cue
    sung = passage.exit != passage.end or quiet_before(analysis, passage.exit) < options.crossfade
    if passage is not passages[-1] or not sung:
        return replace(cue, end=passage.exit, fade_out=SEAM)
    # The crossfade into the next track waits for the last word.
    fade = max(min(options.crossfade, analysis.duration / 3), SEAM)
    end = min(passage.exit + fade, analysis.duration)
    return replace(cue, end=end, fade_out=end - passage.exit, exit=passage.exit)


def _chosen(analysis: Analysis, mode: Mode) -> list[Passage]:
    """Return the mode's passages in order and on bar lines, with neighbours merged."""
    passages: list[Passage] = []
    for part in _parts(analysis, mode):
        start, end = on_bar_line(analysis, part.start), on_bar_line(analysis, part.end)
        entry = start if part.entry == part.start else part.entry
        leave = end if part.exit == part.end else part.exit
        if passages and (start <= passages[-1].end or entry <= passages[-1].exit):
            before = passages.pop()
            start, entry, leave = before.start, before.entry, max(leave, before.exit)
        if end > start and leave > entry:
            passages.append(Passage(start, end, entry=entry, exit=leave))
    return passages or [Passage(0.0, analysis.duration)]


def _in_time(analysis: Analysis, leaving: Passage, coming: Passage) -> tuple[Passage, Passage]:
    """Add as much music at the seam of the two as keeps the bar, or else the beat.

    Only music that nobody sings over is added. Where there is too little, the words matter more.
    """
    if not (beat := beat_length(analysis, leaving.end)):
        return leaving, coming
    missed = (coming.entry - coming.start) - (leaving.exit - leaving.end)
    after, before = quiet_after(analysis, leaving.exit), quiet_before(analysis, coming.entry)
    for period in (beat * (analysis.metre or 4), beat):
        more = round(missed, 6) % period
        if more <= after + before and more < coming.entry - leaving.exit:
            later = min(more, after)
            return (
                replace(leaving, exit=leaving.exit + later),
                replace(coming, entry=coming.entry - (more - later)),
            )
    return leaving, coming


def _parts(analysis: Analysis, mode: Mode) -> Sequence[Passage]:
    # What is left of a podcast without its talk would be the jingle.
    sections = () if analysis.kind == "speech" else analysis.sections
    if mode == "no-intros":
        body = [i for i, s in enumerate(sections) if s.label not in ("intro", "outro", *NO_MUSIC)]
        return sections[body[0] : body[-1] + 1] if body else ()
    if mode == "choruses":
        return analysis.choruses or ([analysis.thumbnail] if analysis.thumbnail else [])
    # The label counts too: an intro is often the chorus's music without the singing.
    firsts: dict[tuple[str, str], Passage] = {}
    for run in section_runs(analysis) if mode == "short" and sections else ():
        if (section := sections[run.sections.start]).label not in NO_MUSIC:
            firsts.setdefault((section.label, section.group), run)
    return list(firsts.values())
