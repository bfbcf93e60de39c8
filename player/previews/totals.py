"""Shares a total time among previews, in whole phrases.

Each song offers the stretches around its preview, and takes the one nearest to a common length.
Then single songs gain or lose a phrase until the sum is right.
"""

import math
from bisect import bisect_left
from collections.abc import Callable, Sequence
from itertools import product
from typing import NamedTuple

from hookline.analysis.bars import bar_length
from hookline.analysis.labels import section_runs
from hookline.analysis.result import Analysis, Span
from hookline.analysis.thumbnails import SHORTEST
from hookline.common.errors import HooklineError, UsageError
from hookline.common.text import counted
from hookline.library.query.numbers import read_time
from hookline.player.drawing.clock import clock
from hookline.player.navigation import span_at
from hookline.player.playback.programme.cues import excerpt_cue
from hookline.player.previews.excerpts import (
    Pick,
    bar_lines,
    cuts_line,
    excerpt,
    heard_between,
    music_of,
    preview_cue,
    section_of,
)
from hookline.player.previews.plan import Planned

Stopwatch = Callable[[Sequence[Planned]], float]  # gives the seconds that they play, or are saved

_PHRASE = 4  # bars
_CLOSE, _NEAR_ENOUGH = 1.0, 4.0  # seconds by which the total is missed: the aim, and the limit
_ROUNDS = 8  # it is measured so often: a beat-matched join changes both its previews' lengths
_LONGEST_CORE = 25.0  # seconds: a longer stretch was made by an earlier total, and may shrink
# What is wrong with a stretch, on the scale of the logarithm of its length over the common one.
_STARTS_MIDWAY, _ENDS_MIDWAY, _ENDS_ELSEWHERE, _OFF_PHRASE, _CUTS_LINE = 0.1, 0.15, 0.25, 0.3, 1.5
_WORST_CHANGE = 0.3  # the last second or two of the total are worth no more flaws than this
_ANY_CHANGE = 0.05  # so that one song changes, where that does as much as several


class _Stretch(NamedTuple):
    start: float  # bar lines
    end: float
    seconds: float  # as it is played
    flaws: float

    def cost(self, common: float) -> float:
        return abs(math.log(self.seconds / common)) + self.flaws


def read_total(text: str) -> float:
    """Return the seconds of a time as a person types it."""
    try:
        seconds = read_time(text.replace(" ", "").lower()).low
    except ValueError:
        seconds = 0
    if seconds < SHORTEST:
        raise UsageError(f"{text!r} is no total; give a time from 0:10 up, such as 15:00 or 15m")
    return seconds


def fitted(previews: Sequence[Planned], total: float, measure: Stopwatch) -> list[Planned]:
    """Return the previews cut anew, so that they last `total` seconds together."""
    share, best = total / len(previews), (math.inf, list(previews))
    for phrase in (_PHRASE, 1):  # single bars serve where there are too few phrases to choose from
        offers = [_stretches(preview, share, phrase) for preview in previews]
        common = _common_length(offers, total)
        chosen = _nearest(offers, common)
        for _ in range(_ROUNDS):
            tried = [_recut(*pair) for pair in zip(previews, chosen, strict=True)]
            over = measure(tried) - total
            best = min(best, (over, tried), key=lambda pair: abs(pair[0]))
            if not _exchange(offers, chosen, common, over):
                break
        if abs(best[0]) <= _NEAR_ENOUGH:
            return best[1]
    songs, nearest = counted(len(previews), "song"), clock(total + best[0])
    if best[0] < 0:
        raise HooklineError(
            f"{songs} can't fill {clock(total)}, only {nearest}; add songs, or ask for less"
        )
    raise HooklineError(f"{songs} can't be cut to {clock(total)}; the nearest is {nearest}")


def _nearest(offers: Sequence[Sequence[_Stretch]], common: float) -> list[_Stretch]:
    return [min(stretches, key=lambda stretch: stretch.cost(common)) for stretches in offers]


def _common_length(offers: Sequence[Sequence[_Stretch]], total: float) -> float:
    """It is more than an even share where some songs are too short for theirs."""
    steps = [total / len(offers) * 1.02**step for step in range(-64, 128)]

    def fills(common: float) -> bool:
        return sum(stretch.seconds for stretch in _nearest(offers, common)) >= total

    return steps[min(bisect_left(steps, True, key=fills), len(steps) - 1)]


def _exchange(
    offers: Sequence[Sequence[_Stretch]], chosen: list[_Stretch], common: float, over: float
) -> bool:
    """Change one stretch after another to take off `over` seconds. Tell whether any changed."""
    before = list(chosen)
    while abs(over) > _CLOSE:
        worst = math.inf if abs(over) > _NEAR_ENOUGH / 2 else _WORST_CHANGE
        trades = [  # by what each second that is gained costs
            ((max(0, worse) + _ANY_CHANGE) / gain, song, new)
            for song, old in enumerate(chosen)
            for new in offers[song]
            if (gain := abs(over) - abs(over + new.seconds - old.seconds)) > _CLOSE / 2
            and (worse := new.cost(common) - old.cost(common)) < worst
        ]
        if not trades:
            break
        _, song, new = min(trades)
        over, chosen[song] = over + new.seconds - chosen[song].seconds, new
    return chosen != before


def _recut(preview: Planned, stretch: _Stretch) -> Planned:
    pick = Pick.between(preview.pick.track_id, stretch.start, stretch.end)
    cue = preview_cue(pick, preview.cue.track, preview.analysis, None)
    return Planned(pick, cue or preview.cue, preview.analysis)


def _stretches(preview: Planned, share: float, phrase: int) -> list[_Stretch]:
    """Return the best stretch of each length that holds the heart of the preview.

    The best end with a section like the preview's own: so they take in its run-up, or go on to
    the next chorus.
    """
    _, cue, analysis = preview
    core, bar, runs = _core(preview, share), bar_length(analysis), section_runs(analysis)
    home, reach = section_of(analysis, core.end - bar), 3 * share + 60
    lines = _phrase_lines(analysis, phrase)
    starts, ends = {}, {}
    for line in {core.start, *(t for t in lines if core.start - reach <= t < core.start)}:
        entry = heard_between(analysis, line, analysis.duration).entry
        flaws = _STARTS_MIDWAY * all(abs(run.start - line) > bar / 2 for run in runs)
        flaws += _OFF_PHRASE * (line not in lines) + _CUTS_LINE * cuts_line(analysis, line, entry)
        starts[line] = entry, flaws
    for line in [t for t in lines if core.end - bar < t <= core.end + reach] or [core.end]:
        passage = heard_between(analysis, core.start, line)
        section = span_at(analysis.sections, line - bar)
        flaws = _ENDS_MIDWAY * all(abs(run.end - line) > bar / 2 for run in runs)
        flaws += _ENDS_ELSEWHERE * bool(section and home and section.label != home.label)
        flaws += _CUTS_LINE * cuts_line(analysis, line, passage.exit)
        ends[line] = excerpt_cue(cue.track, analysis, passage, 1).end or line, flaws
    found = [
        _Stretch(start, end, left - entry, early + late)
        for (start, (entry, early)), (end, (left, late)) in product(starts.items(), ends.items())
        if left > entry and end > start
    ]
    found = found or [_Stretch(core.start, core.end, core.length, 0)]
    by_length = {round(s.seconds): s for s in sorted(found, key=lambda s: (-s.flaws, s.start))}
    return list(by_length.values())


def _core(preview: Planned, share: float) -> Span:
    """Return the few bars that the preview is about."""
    pick, cue, analysis = preview
    seconds, hook = min(SHORTEST, share), analysis.thumbnail
    if pick.end is not None:
        if cue.bars.length <= min(_LONGEST_CORE, 1.5 * share):
            return cue.bars
        holds_hook = hook and cue.bars.start <= hook.start < cue.bars.end
        pick = Pick(pick.track_id, None if holds_hook else cue.bars.start)
    return excerpt(pick._replace(length=seconds), analysis, None) or cue.bars


def _phrase_lines(analysis: Analysis, phrase: int) -> list[float]:
    """Return the bar lines at which a section or one of its phrases begins, and the music's end."""
    lines, half, music = bar_lines(analysis), bar_length(analysis) / 2, music_of(analysis)
    found = [min(lines, key=lambda line: abs(line - music.end))]
    for section in analysis.sections:
        if music.start <= section.start < music.end:
            first, last = (bisect_left(lines, time - half) for time in (section.start, section.end))
            found += lines[first:last:phrase]
    return sorted(found)
