"""The thumbnail: about 15 s that stand for a track."""

from hookline.analysis.labels import whole_choruses
from hookline.analysis.result import NO_MUSIC, Analysis, Passage, Section

LENGTH = 15.0
SHORTEST = 10.0


def choose_thumbnail(analysis: Analysis, typical: float) -> Passage:
    """It starts with the best chorus, or else with the passage around the second `typical`."""
    if choruses := whole_choruses(analysis.sections):
        return thumbnail_of(analysis, max(choruses, key=_promise))
    passed_over = ("silence",) if analysis.kind == "speech" else NO_MUSIC
    sounding = [s for s in analysis.sections if s.label not in passed_over] or analysis.sections
    near = [s.start for s in sounding if abs(s.start - typical) < LENGTH / 2]
    start = min(near or analysis.downbeats or [typical], key=lambda time: abs(time - typical))
    start = max(sounding[0].start, min(start, sounding[-1].end - SHORTEST))
    return thumbnail_from(analysis, round(start, 3), sounding[-1].end)


def thumbnail_of(analysis: Analysis, chorus: Section) -> Passage:
    """It runs on into a chorus that follows, and past the end of one that is too short."""
    shortest = min(chorus.start + SHORTEST, analysis.duration)
    return thumbnail_from(analysis, chorus.start, max(run_end(analysis.choruses, chorus), shortest))


def thumbnail_from(analysis: Analysis, start: float, limit: float) -> Passage:
    """The passage ends on the bar line nearest 15 s after `start`, and no later than `limit`."""
    aim = start + LENGTH
    ends = [time for time in (*analysis.downbeats, limit) if time <= limit]
    end = min(ends, key=lambda time: abs(time - aim))
    return Passage(start, end if abs(end - aim) <= LENGTH / 3 else round(min(limit, aim), 3))


def _promise(chorus: Section) -> float:
    """A chorus makes a good thumbnail if it is sure, and long enough."""
    return chorus.confidence * min(1.0, chorus.length / (SHORTEST + 1))


def run_end(choruses: tuple[Section, ...], chorus: Section) -> float:
    """Where the chorus ends that this section is a part of."""
    return next(whole.end for whole in whole_choruses(choruses) if whole.end >= chorus.end)
