"""Which lines of timed lyrics are the chorus, by their tags or by what is sung again."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise
from statistics import fmean
from typing import NamedTuple

from hookline.analysis.corrections.timeline import index_at
from hookline.analysis.labels import whole_choruses
from hookline.analysis.lyrics.text import TRANSLATED, Line, label_of, words_of
from hookline.analysis.result import Analysis, Section

PHRASE = 3  # words in a row, which are the same phrase wherever they come again
APART = 12.0  # seconds between two passes; a phrase that comes sooner is part of the same one
REPEATED = 0.6  # the share of a line's words that must come again
STOCK = 6  # a phrase in more different lines than this, such as "and I know", marks no chorus
SHORTEST = 8.0  # seconds; less is a verse's refrain, unless the sound also says chorus
PICKUP = 3.0  # seconds before its section at which a chorus's first line may start
# How sure a chorus is: by a tag, by words and sound together, and by words alone.
TAGGED, AGREED, WORDS_ALONE = 0.99, 0.95, 0.7


class Verdict(NamedTuple):
    chorus: Sequence[bool]  # for each line
    confidence: float


class _Echo(NamedTuple):
    """What the places at which a line's words are sung say about it."""

    passes: int  # 1 if they are not sung again
    vote: float  # the share of those places, its own included, that is chorus


def find_chorus(lines: Sequence[Line], analysis: Analysis) -> Verdict | None:
    """None if the words add nothing to what the sound says."""
    tags = tags_over(lines)
    if "chorus" in map(label_of, tags):
        return Verdict(_by_tags(lines, tags, analysis.sections), TAGGED)
    choruses = whole_choruses(analysis.sections)
    heard = [any(c.entry <= line.middle < c.exit for c in choruses) for line in lines]
    echoes = _echoes(lines, heard)
    agreed = [echo.passes > 1 and echo.vote > 0.5 for echo in echoes]
    if _longest(lines, agreed) >= SHORTEST / 2:
        return Verdict(_mended(lines, heard, echoes, choruses), AGREED)
    for passes in range(max(echo.passes for echo in echoes), 1, -1):
        often = _bridged([echo.passes >= passes for echo in echoes])
        long = [run for run in runs_of(often) if _seconds(lines, run) >= SHORTEST and len(run) > 1]
        if len(long) > 1:
            return Verdict([any(n in run for run in long) for n in range(len(lines))], WORDS_ALONE)
    return None


def tags_over(lines: Sequence[Line]) -> list[str]:
    """For each line, the tag of its stanza."""
    tags = [""]
    for line in lines:
        tags.append(tags[-1] if line.heading is None else line.heading)
    return tags[1:]


def runs_of(flags: Sequence[bool]) -> Iterator[range]:
    """The places of each run of true values."""
    for flag, run in groupby(range(len(flags)), flags.__getitem__):
        if flag:
            first, *rest = run
            yield range(first, first + len(rest) + 1)


def _by_tags(lines: Sequence[Line], tags: Sequence[str], sections: Sequence[Section]) -> list[bool]:
    """Often only the choruses have tags, so that nothing says where they end; or only one has."""
    chorus = [label_of(tag) == "chorus" for tag in tags]
    if len({line.heading and label_of(line.heading) for line in lines} - {None, "chorus"}) == 0:
        again = _bridged([echo.passes > 1 for echo in _echoes(lines, chorus)])
        heard = [sections[index_at(sections, line.middle)].label for line in lines]
        first, tags = 0, list(tags)
        for n, line in enumerate(lines):
            first = first if line.heading is None else n
            goes_on = heard[n] == "chorus" if again[first] else heard[n] == heard[first]
            if first != n and not (chorus[n - 1] and (again[n] or goes_on)):
                chorus[n], tags[n] = False, ""
    echoes = _echoes(lines, chorus)
    untagged = _bridged(
        [not tag and e.passes > 1 and e.vote > 0 for tag, e in zip(tags, echoes, strict=True)]
    )
    for run in runs_of(untagged):
        chorus[run.start : run.stop] = [_seconds(lines, run) >= SHORTEST] * len(run)
    return chorus


def _mended(
    lines: Sequence[Line],
    heard: Sequence[bool],
    echoes: Sequence[_Echo],
    choruses: Sequence[Section],
) -> list[bool]:
    """Repeats outvote one another. Words that come once stay as heard, within a chorus's bounds."""
    again = [echo.passes > 1 for echo in echoes]
    hook = [echo.passes > 1 and echo.vote > 0.5 for echo in echoes]
    usual = min(echo.passes for echo, is_hook in zip(echoes, hook, strict=True) if is_hook)
    for run in runs_of(again):
        sure = [n for n in run if hook[n]]
        tied = [n for n in run if echoes[n].vote == 0.5]
        if not sure:  # of two passes, the sound may have missed one
            if tied and _seconds(lines, range(tied[0], tied[-1] + 1)) >= SHORTEST:
                hook[tied[0] : tied[-1] + 1] = [True] * (tied[-1] + 1 - tied[0])
            continue
        for n in run:
            # What always follows the hook is its tail. What always leads to it may be a pre-chorus.
            pickup = any(0 < chorus.start - lines[n].start < PICKUP for chorus in choruses)
            as_often = echoes[n].passes >= usual and (
                n > sure[0]
                or (pickup and n + 1 == sure[0] and len(sure) + 1 >= run.stop - run.start)
            )
            hook[n] = hook[n] or as_often or (n in tied and heard[n])
    chorus = _bridged(hook)
    # Where most choruses open with the hook, new words before it are still the verse.
    sung = [run for run in runs_of(heard) if any(hook[n] for n in run)]
    opens_with_hook = 2 * sum(hook[run.start] for run in sung) >= len(sung)
    for run in sung:
        first = next(n for n in run if hook[n]) if opens_with_hook else run.start
        for n in range(first, run.stop):
            chorus[n] = chorus[n] or not again[n]
    return chorus


def _echoes(lines: Sequence[Line], chorus: Sequence[bool]) -> list[_Echo]:
    """Phrases are compared, not lines: a repeat may change a word, or break its lines elsewhere."""
    texts = [line.text.partition(TRANSLATED)[0] for line in lines]
    sung = [(word, number) for number, text in enumerate(texts) for word in words_of(text)]
    places = defaultdict(list)
    for place in range(len(sung) - PHRASE + 1):
        places[tuple(word for word, _ in sung[place : place + PHRASE])].append(place)
    words = [_Echo(1, chorus[number]) for _, number in sung]
    for firsts in places.values():
        for offset in range(PHRASE * (len(firsts) > 1)):
            numbers = [sung[first + offset][1] for first in firsts]
            passes = 1 + sum(lines[b].start - lines[a].start > APART for a, b in pairwise(numbers))
            if passes > 1 and len({texts[number] for number in numbers}) <= STOCK:
                echo = _Echo(passes, fmean(chorus[number] for number in numbers))
                for first in firsts:
                    words[first + offset] = max(words[first + offset], echo)
    by_line = defaultdict(list)
    for (_, number), echo in zip(sung, words, strict=True):
        by_line[number].append(echo)
    ranked = (sorted(by_line[n], reverse=True) or [_Echo(1, 0.0)] for n in range(len(lines)))
    return [echoes[int(REPEATED * (len(echoes) - 0.5))] for echoes in ranked]


def _bridged(flags: Sequence[bool]) -> list[bool]:
    """One line of new words doesn't break a chorus in two."""
    before, after = [False, *flags], [*flags[1:], False]
    return [flag or (a and b) for flag, a, b in zip(flags, before, after, strict=False)]


def _longest(lines: Sequence[Line], flags: Sequence[bool]) -> float:
    return max((_seconds(lines, run) for run in runs_of(flags)), default=0.0)


def _seconds(lines: Sequence[Line], run: range) -> float:
    return lines[run[-1]].end - lines[run[0]].start
