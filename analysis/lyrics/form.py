"""Which lines of timed lyrics are the chorus, by their tags or by what is sung again."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from statistics import fmean, median
from typing import NamedTuple

from hookline.analysis.corrections.timeline import index_at
from hookline.analysis.entries import BREATH
from hookline.analysis.labels import whole_choruses
from hookline.analysis.lyrics.text import TRANSLATED, Line, label_of, words_of
from hookline.analysis.result import Analysis, Label, Section

PHRASE_WORDS = 3  # words in a row, which are the same phrase wherever they come again
PASS_GAP = 12.0  # seconds between two passes; a phrase that comes sooner is part of the same one
REPEATED = 0.6  # the share of a line's words that must come again
STOCK = 6  # a phrase in more different lines than this, such as "and I know", marks no chorus
SHORTEST_HOOK = 8.0  # seconds; less is a verse's refrain, unless the sound also says chorus
VERBATIM = 0.85  # the share of the choruses' lines that come again, where they keep their words
OPENS = 0.4  # the share of its passes in which a line must open the chorus, to be its first
MOST_REPEATED = 0.7  # the share of the lines that words alone can make the chorus
LEAD_IN = 3.0  # seconds by which a first line may come before its section
# How sure a chorus is: by a tag, by words and sound together, and by words alone.
TAGGED, AGREED, WORDS_ALONE = 0.99, 0.95, 0.7


class Finding(NamedTuple):
    chorus: Sequence[bool]  # whether each line is one of the chorus
    confidence: float


class _Echo(NamedTuple):
    """It sums up the places at which a line's words are sung."""

    passes: int  # 1 if they are not sung again
    vote: float  # the share of those places, its own included, that is chorus

    @property
    def again(self) -> bool:
        return self.passes > 1


def find_chorus(lines: Sequence[Line], analysis: Analysis) -> Finding | None:
    """Return None if the words add nothing to what the sound says."""
    heard = [False] * len(lines)
    for section in whole_choruses(analysis.sections):
        _mark(heard, lines_of(section, lines))
    if any(label_of(line.heading or "") == "chorus" for line in lines):
        return Finding(_by_tags(lines, heard, analysis.sections), TAGGED)
    echoes = _echoes(lines, heard)
    agreed = _runs([echo.again and echo.vote >= 0.5 for echo in echoes])
    if any(_seconds(lines, run) >= SHORTEST_HOOK / 2 for run in agreed):
        chorus = _by_vote(lines, heard, echoes)
        return None if all(chorus) else Finding(chorus, AGREED)  # as where every line is "la la"
    if any(echo.again and echo.vote for echo in echoes):
        return None
    chorus = _most_repeated(lines, echoes)
    # What always leads into the choruses that are heard is their pre-chorus.
    leads_in = any(heard[run.stop : run.stop + 1] == [True] for run in _runs(chorus))
    return Finding(chorus, WORDS_ALONE) if any(chorus) and not leads_in else None


def openings(lines: Sequence[Line]) -> list[Label | None]:
    """Return the label of the stanza that each line opens, as far as the words alone tell."""
    labels = [label_of(line.heading or "") for line in lines]
    if "chorus" not in labels:
        for run in _runs(_bridged([echo.again for echo in _echoes(lines, [False] * len(lines))])):
            if _seconds(lines, run) >= SHORTEST_HOOK:
                labels[run.start] = labels[run.start] or "chorus"
                if run.stop < len(lines):
                    labels[run.stop] = labels[run.stop] or "verse"
    return labels


def tags_over(lines: Sequence[Line]) -> list[str]:
    """Return the tag of each line's stanza."""
    tags = [""]
    for line in lines:
        tags.append(tags[-1] if line.heading is None else line.heading)
    return tags[1:]


def lines_of(section: Section, lines: Sequence[Line]) -> range:
    """Return the section's lines, from the one that starts nearest to its entry and bar line."""

    def distance(n: int) -> float:
        start = lines[n].start
        return 2 * abs(start - BREATH - section.entry) + abs(start - section.start)

    earliest, latest = min(section.entry, section.start - LEAD_IN), section.start + LEAD_IN
    near = [n for n, line in enumerate(lines) if earliest < line.start < latest]
    inside = [n for n, line in enumerate(lines) if section.start <= line.middle < section.end]
    return range(min(near, key=distance, default=inside[0]), inside[-1] + 1) if inside else range(0)


def _by_tags(
    lines: Sequence[Line], heard: Sequence[bool], sections: Sequence[Section]
) -> list[bool]:
    """Return the stanzas that are tagged as the chorus, and their repeats that have no tag."""
    tags = tags_over(lines)
    if all(line.heading is None or label_of(line.heading) == "chorus" for line in lines):
        # No other stanza is marked, so a chorus lasts while its words repeat or its music goes on.
        again = _bridged([echo.again for echo in _echoes(lines, heard)])
        until = 0.0  # words that come once last until the end of their section
        for n, line in enumerate(lines):
            if line.heading:
                until = sections[index_at(sections, line.start + LEAD_IN)].end * (not again[n])
            elif tags[n] and not (tags[n - 1] and (again[n] or heard[n] or line.middle < until)):
                tags[n] = ""
    chorus = [label_of(tag) == "chorus" for tag in tags]
    echoes = _echoes(lines, chorus)
    repeats = [
        not tag and echo.again and echo.vote > 0 for tag, echo in zip(tags, echoes, strict=True)
    ]
    for run in _runs(_bridged(repeats)):
        if _seconds(lines, run) >= SHORTEST_HOOK:
            _mark(chorus, run)
    return chorus


def _by_vote(lines: Sequence[Line], heard: Sequence[bool], echoes: Sequence[_Echo]) -> list[bool]:
    """The passes of the same words outvote one another on where the chorus is."""
    chorus = [
        echo.again and (echo.vote > 0.5 or (echo.vote == 0.5 and as_heard))
        for echo, as_heard in zip(echoes, heard, strict=True)
    ]
    for run in _runs(_bridged([echo.again and echo.vote >= 0.5 for echo in echoes])):
        if _seconds(lines, run) >= SHORTEST_HOOK and not any(chorus[n] for n in run):
            _mark(chorus, run)  # the sound has missed one of two passes
    for run in _runs(_bridged([echo.again for echo in echoes])):
        if hook := [n for n in run if chorus[n]]:
            for edge in _edges(lines, echoes, run, range(hook[0], hook[-1] + 1)):
                _mark(chorus, edge)
    for run in _runs(chorus):
        if _seconds(lines, run) < SHORTEST_HOOK and not any(heard[n] for n in run):
            chorus[run.start : run.stop] = [False] * len(run)  # a verse may quote the hook
    # New words in a chorus belong to it. But where choruses keep their words, one that has none of
    # them is no chorus, and words before the line that opens the others are still the verse.
    confirmed = [run for run in _runs(heard) if any(chorus[run.start : run.stop])]
    verbatim = median([fmean(echoes[n].again for n in run) for run in confirmed] or [0]) > VERBATIM
    opens = _echoes(lines, [b and not a for a, b in pairwise([False, *heard])])
    for run in _runs(heard):
        first = next((n for n in run if chorus[n]), run.stop)
        trimmed = verbatim and (first == run.stop or opens[first].vote > OPENS)
        for n in range(first if trimmed else run.start, run.stop):
            chorus[n] = chorus[n] or not echoes[n].again
    return _bridged(chorus)


def _edges(
    lines: Sequence[Line], echoes: Sequence[_Echo], repeat: range, hook: range
) -> Iterator[range]:
    """Return what is repeated on either side of the hook, if it belongs to the chorus.

    A pickup or a last line does. A longer passage may be a pre-chorus, and needs a vote.
    """
    lead, tail = range(repeat.start, hook.start), range(hook.stop, repeat.stop)
    is_pickup = lines[hook.start].start - lines[repeat.start].start < LEAD_IN
    is_last_line = len(tail) == 1 and echoes[tail.start].passes >= echoes[hook[-1]].passes
    for edge, is_short in ((lead, is_pickup), (tail, is_last_line)):
        if is_short or all(echoes[n].vote for n in edge):
            yield edge


def _most_repeated(lines: Sequence[Line], echoes: Sequence[_Echo]) -> list[bool]:
    """Return the stanzas that come most often, unless most of the song does."""
    for passes in range(max(echo.passes for echo in echoes), 1, -1):
        runs = _runs(_bridged([echo.passes >= passes for echo in echoes]))
        long = [run for run in runs if len(run) > 2 and _seconds(lines, run) >= SHORTEST_HOOK]
        if len(long) > 1 and sum(map(len, long)) <= MOST_REPEATED * len(lines):
            return [any(n in run for run in long) for n in range(len(lines))]
    return []


def _echoes(lines: Sequence[Line], chorus: Sequence[bool]) -> list[_Echo]:
    """Phrases are compared, not lines: a repeat may change a word, or break its lines elsewhere."""
    texts = [line.text.partition(TRANSLATED)[0] for line in lines]
    sung = [(word, number) for number, text in enumerate(texts) for word in words_of(text)]
    places = defaultdict(list)
    for place in range(len(sung) - PHRASE_WORDS + 1):
        places[tuple(word for word, _ in sung[place : place + PHRASE_WORDS])].append(place)
    words = [_Echo(1, chorus[number]) for _, number in sung]
    for firsts in places.values():
        for offset in range(PHRASE_WORDS * (len(firsts) > 1)):
            numbers = [sung[first + offset][1] for first in firsts]
            passes = 1 + sum(
                lines[b].start - lines[a].start > PASS_GAP for a, b in pairwise(numbers)
            )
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


def _runs(flags: Sequence[bool]) -> list[range]:
    """Return the places of each run of true values."""
    edges = [n for n, (a, b) in enumerate(pairwise([False, *flags, False])) if a != b]
    return list(map(range, edges[::2], edges[1::2]))


def _mark(flags: list[bool], run: range) -> None:
    flags[run.start : run.stop] = [True] * len(run)


def _seconds(lines: Sequence[Line], run: range) -> float:
    return lines[run[-1]].end - lines[run[0]].start
