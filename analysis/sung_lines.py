"""The lines that a singer is heard to sing, and the first and last word of each section.

A first word is where the detector hears a line begin, near the bar line, in a section and in its
repeats alike, and from where on those repeats have the same words. A last word is the same
thing, with time running backwards.
"""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from hookline.analysis.entries import BREATH, PICKUP, REACH, entry_before, exit_after, is_sung
from hookline.analysis.features.frames import moving_mean
from hookline.analysis.features.singing import FPS, Singing
from hookline.analysis.result import Label, Section, Span
from hookline.analysis.stages import Floats

SHORTEST = 4  # rows of a line; less is a stray sound
LONGEST = round(6 * FPS)  # rows; a longer line is two, with a breath too quick to hear
NEW_LINE = 0.5  # the probability of a start at which one line is two
SURE = 0.9  # the probability of singing below which a line is only ringing out
SPREAD = 1.0  # seconds by which first words scatter round their bar lines
UNHEARD = 0.003  # the probability that a line starts in a row where the detector hears none start
OPENING = round(8 * FPS)  # rows of a section by which its repeats are known
SAME_WORDS = 0.4  # their similarity; other words to the same tune give 0.25
ASTRAY = round(4.5 * FPS)  # rows by which a repeat's start may have been placed otherwise
AS_ALIKE = 0.55  # of that similarity, above which a row speaks for the same words
SAME_BEFORE = 0.2  # the odds that repeats share the words before them too, as of a pre-chorus
EARLY = 0.25  # a quantile: a little of the line before does less harm than a cut word
SYLLABLE = 3  # rows after that quantile within which the word is sought more exactly
_MARGIN = OPENING + 3 * ASTRAY
Rows = tuple[int, int]  # the first of a line, and the one after its last


@dataclass(frozen=True)
class SungLines:
    lines: list[Span]
    entries: dict[float, float]  # by the start of each sung section
    exits: dict[float, float]  # by its end


def hear_lines(singing: Singing, sections: Sequence[Section], window: Span) -> SungLines:
    """The singing is that of `window`; the sections and the result are on the track's clock."""
    count = len(singing.logits)

    def row(time: float) -> int:
        return min(max(round((time - window.start) * FPS), 0), count)

    def timed(rows: Sequence[Rows]) -> list[Span]:
        times = np.minimum(window.start + np.reshape(rows, (-1, 2)) / FPS, window.end)
        return [Span(start, end) for start, end in times.round(3).tolist()]

    rows = list(_lines(singing))
    lines = timed(rows)
    sung = [section for section in sections if is_sung(section, lines)]
    signals = singing.articulation, singing.in_line
    openings = [(section.label, row(section.start)) for section in sung]
    closings = [(section.label, count - row(section.end)) for section in sung]
    backwards = (signal[::-1] for signal in (*signals, singing.line_ends))
    # With no repeat to go by, the next section's first word tells more than this one's last.
    found = zip(sung, _first_words(closings, *backwards), strict=True)
    rows = _mirrored(rows, count)
    lasts = {
        section.end: count - _opened(rows, word, singing.in_line[::-1])
        for section, (word, repeated) in found
        if repeated
    }
    rows = _mirrored(rows, count)
    found = zip(sung, _first_words(openings, *signals, singing.line_starts), strict=True)
    firsts = {section.start: _opened(rows, word, singing.in_line) for section, (word, _) in found}
    lines, starts = timed(rows), [first for first, _ in rows]
    return SungLines(
        lines,
        {start: entry_before(lines, bisect_left(starts, word)) for start, word in firsts.items()},
        {end: exit_after(lines, bisect_left(starts, word) - 1) for end, word in lasts.items()},
    )


def _mirrored(lines: Sequence[Rows], count: int) -> list[Rows]:
    return [(count - end, count - first) for first, end in reversed(lines)]


def _lines(singing: Singing) -> Iterator[Rows]:
    starts = 3 * moving_mean(singing.line_starts, 3)  # a peak may straddle two rows

    def parted(first: int, end: int) -> Iterator[Rows]:
        inner = starts[first + 2 * SHORTEST : max(first, end - 2 * SHORTEST)]
        if len(inner) and (inner.max() > NEW_LINE or end - first > LONGEST):
            middle = first + 2 * SHORTEST + int(inner.argmax())
            yield from parted(first, middle)
            yield from parted(middle, end)
        elif end - first >= SHORTEST:
            yield first, end

    inside = moving_mean(singing.in_line, 3) > 0.5
    edges = np.flatnonzero(np.diff(inside, prepend=False, append=False))
    for first, end in edges.reshape(-1, 2).tolist():
        yield from parted(first, end)


def _opened(lines: list[Rows], word: int, sung: Floats) -> int:
    """Make one of the lines begin at the row `word`, or just before it, and return that row.

    The line before gives up its last rows where they are faint, to leave room for a breath.
    """
    index = bisect_left(lines, (word + 1, 0))
    if index and word - lines[index - 1][0] < SHORTEST:
        index, word = index - 1, lines[index - 1][0]
    else:
        end = lines[index - 1][1] if index else 0
        if end < word + SHORTEST and index < len(lines) and lines[index][0] < word + 2 * SHORTEST:
            end = lines.pop(index)[1]
        lines.insert(index, (word, max(end, word + SHORTEST)))
    if index:
        first, end = lines[index - 1][0], min(lines[index - 1][1], word)
        while end > max(first + 1, word - BREATH * FPS) and sung[end - 1] < SURE:
            end -= 1
        lines[index - 1] = first, end
    return word


def _first_words(
    openings: Sequence[tuple[Label, int]], words: Floats, sung: Floats, starts: Floats
) -> Iterator[tuple[int, bool]]:
    """The row of each section's first word, and whether it has repeats.

    A section is given by its label and its first row.
    """
    count, reach = len(words), round(REACH * FPS) + ASTRAY
    words = np.pad(words, ((_MARGIN, _MARGIN), (0, 0)))
    starts, sung = np.pad(moving_mean(starts, 3), _MARGIN), np.pad(sung, _MARGIN)
    around = np.arange(-reach, reach + 1)
    for label, bar in openings:
        here = _MARGIN + bar + around
        lags, places = [0], [here]
        for other in (row for kind, row in openings if kind == label and row != bar):
            lag, similarity = _lag(words, _MARGIN + bar, _MARGIN + other)
            if similarity > SAME_WORDS:
                lags.append(lag)
                places.append(_MARGIN + other + lag + around)
        # Each repeat's own bar line is as good a guess as this one's.
        heard = starts[np.array(places)].mean(0)
        odds = np.sum([_opens_at(heard, (around + lag) / FPS) for lag in lags], 0)
        if pairs := list(combinations(places, 2)):
            by_words = np.mean(
                [_same_from(words[a], words[b], sung[a] + sung[b]) for a, b in pairs], 0
            )
            # The pairs overlap, so they are worth less than their sum.
            odds *= np.exp((by_words - by_words.max()) * np.sqrt(len(places) - 1))
        odds *= (around >= -bar) * (around < count - bar)
        first = np.searchsorted(np.cumsum(odds), EARLY * odds.sum())
        syllable = slice(first, first + SYLLABLE)
        yield bar + round(np.average(around[syllable], weights=odds[syllable])), bool(pairs)


def _opens_at(starts: np.ndarray, late: np.ndarray) -> np.ndarray:
    """Odds that the first line starts in each row, which is `late` seconds after the bar line."""
    near = np.exp(-np.abs(late + PICKUP) / SPREAD) * (np.abs(late) <= REACH)
    # A line that starts about on the bar line is not the last of the section before.
    passed = np.cumprod(1 - starts * (late > -SPREAD))
    return near * (starts + UNHEARD) * np.append(1, passed[:-1])


def _same_from(these: Floats, those: Floats, sung: Floats) -> np.ndarray:
    """The log likelihood that two repeats have the same words from each row on.

    Their sections start in the middle row. `sung` is the sum of their probabilities of singing.
    """
    alike = (these * those).sum(1)
    usual = alike[len(alike) // 2 :].mean()
    from_here = np.cumsum(((alike - AS_ALIKE * usual) * sung / 2)[::-1])[::-1]
    return np.logaddexp(from_here, np.log(SAME_BEFORE) + np.maximum.accumulate(from_here))


def _lag(words: np.ndarray, here: int, there: int) -> tuple[int, float]:
    """Rows after `there` at which the words sung from `here` on match best, and how well."""
    nearby = sliding_window_view(words[there - ASTRAY : there + ASTRAY + OPENING], OPENING, 0)
    matches = np.einsum("lct,tc->l", nearby, words[here : here + OPENING]) / OPENING
    return int(matches.argmax()) - ASTRAY, float(matches.max())
