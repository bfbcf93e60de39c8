"""The chart as a person would write it: each section once, repeat marks, and the order of play."""

from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import chain
from math import ceil

from hookline.analysis import chord_names
from hookline.analysis.bars import Bar, Chart, ChartSection
from hookline.analysis.labels import in_one_song, section_name
from hookline.analysis.result import NO_CHORD, NO_MUSIC, Analysis, Section

ROW_BARS = 4  # most phrases have so many
VARIED = 0.25  # the share of its beats on which a repeat may have other chords
LONGEST_TAG = 4  # bars that a repeat may add at its end
PHRASE_LENGTHS = (1, 2, 3, 4, 5, 6, 7, 8, 12, 16)  # bars that repeat marks may enclose
MOST_TIMES = 32  # nobody counts further
TAG = "Tag"
# What a reader pays, in rows: for a bar, for repeat marks, for marks round less than a row, and for
# a phrase that starts in the middle of four bars, which hides the phrasing.
BAR_COST, MARKS_COST, SHORT_MARKS_COST, ASKEW_COST = 0.01, 0.1, 0.3, 0.4
# And in bars: for a wrong one, for a note such as "(first 6 bars)", and for a tag.
WRONG_COST, NOTE_COST, TAG_COST = 2.0, 1.5, 1.0


@dataclass(frozen=True, slots=True)
class WrittenBar:
    bar: Bar  # the most typical of its plays
    plays: tuple[int, ...]  # the places in Chart.bars that it stands for, in order


@dataclass(frozen=True, slots=True)
class WrittenPhrase:
    bars: tuple[WrittenBar, ...]
    times: int = 1


@dataclass(frozen=True, slots=True)
class WrittenSection:
    title: str
    section: Section  # where it is first played
    phrases: tuple[WrittenPhrase, ...]


@dataclass(frozen=True, slots=True)
class Playthrough:
    """A playthrough is one entry in the order of play."""

    written: WrittenSection
    bars: range  # its places in Chart.bars
    how: str = ""  # such as "×2" or "(bars 1–8)"

    @property
    def title(self) -> str:
        return f"{self.written.title} {self.how}".rstrip()


@dataclass(frozen=True, slots=True)
class LeadSheet:
    sections: tuple[WrittenSection, ...]
    order: tuple[Playthrough, ...] = ()


@dataclass(frozen=True, slots=True)
class _Passage:
    name: str  # only passages of one name are written as one
    bars: range


@dataclass(frozen=True, slots=True)
class _Alignment:
    """These bars go round a model, from its bar `offset`."""

    bars: range
    offset: int = 0
    saved: float = 0.0  # bars that need not be written, less what that costs the reader


def bar_by_bar(chart: Chart) -> LeadSheet:
    """Write out every section, except silence and talk."""
    parts = [part for part in chart.parts if part.section.label not in NO_MUSIC]
    return LeadSheet(
        tuple(
            WrittenSection(
                part.title if part.bars.start == part.run.start else "",
                part.section,
                (WrittenPhrase(tuple(WrittenBar(chart.bars[i], (i,)) for i in part.bars)),),
            )
            for part in parts or chart.parts
        )
    )


def lead_sheet(analysis: Analysis, chart: Chart) -> LeadSheet:
    """Repeats may differ in a few chords, which each `WrittenBar.plays` still leads to."""
    passages = _passages(analysis, chart)
    if not passages:
        return bar_by_bar(chart)
    families, tags = _families(analysis, chart, passages, LONGEST_TAG)
    families += _families(analysis, chart, tags, 0)[0]
    families.sort(key=lambda family: min(alignment.bars.start for alignment in family[1]))
    order = []
    for (model, alignments), title in zip(families, _titles(chart, families), strict=True):
        length = len(model.bars)
        plays: list[list[int]] = [[] for _ in model.bars]
        for alignment in alignments:
            for step, index in enumerate(alignment.bars, alignment.offset):
                plays[step % length].append(index)
        first = _first_part(chart, alignments)
        written = WrittenSection(title, first.section, _phrases(chart, plays))
        order += [Playthrough(written, a.bars, _how(a, length)) for a in alignments]
    order.sort(key=lambda playthrough: playthrough.bars.start)
    return LeadSheet(tuple({p.written.title: p.written for p in order}.values()), tuple(order))


def distance(a: Bar, b: Bar) -> float:
    """Return the share of beats with another root or third. A seventh or a bass doesn't count."""
    return _distance(a.chords, b.chords)


def _passages(analysis: Analysis, chart: Chart) -> list[_Passage]:
    """Return whole verses and choruses, less upbeats and the bars in which the last chord dies."""
    heard = (i for i, bar in enumerate(chart.bars, 1) if set(bar.chords) != {NO_CHORD})
    end = max(heard, default=len(chart.bars))
    passages = []
    for part in chart.parts:
        if part.bars.start != part.run.start or part.section.label in NO_MUSIC:
            continue
        start, stop = part.run.start, min(part.run.stop, end)
        if start < stop and _is_upbeat(analysis, chart.bars[start]):
            start += 1
        if start < stop:
            passages.append(_Passage(section_name(analysis, part.section), range(start, stop)))
    return passages


def _is_upbeat(analysis: Analysis, bar: Bar) -> bool:
    """A bar that is short because the music has an odd bar starts on a bar line."""
    lines = analysis.downbeats
    opens = bisect_left(lines, bar.start - bar.length / 4) != bisect_left(
        lines, bar.start + bar.length / 4
    )
    return bool(lines) and not opens and len(bar.beats) <= (analysis.metre or 4) / 2


_Family = tuple[_Passage, list[_Alignment]]


def _families(
    analysis: Analysis, chart: Chart, passages: Sequence[_Passage], longest_tag: int
) -> tuple[list[_Family], list[_Passage]]:
    """Return models with their repeats, the one that saves most first; and the tags left over."""
    repeats: dict[_Passage, dict[_Passage, _Alignment]] = defaultdict(dict)
    for model in passages:
        for other in passages:
            times = (chart.bars[passage.bars.start].start for passage in (model, other))
            if other is not model and other.name == model.name and in_one_song(analysis, *times):
                alignment = _align(chart, model.bars, other.bars, longest_tag)
                repeats[model] |= {other: alignment} if alignment else {}
    families, tags, left = [], [], dict.fromkeys(passages)
    while left:
        model = max(left, key=lambda m: sum(a.saved for p, a in repeats[m].items() if p in left))
        found = {p: a for p, a in repeats[model].items() if p in left}
        families.append((model, [_Alignment(model.bars), *found.values()]))
        for passage, alignment in found.items():
            if tag := range(alignment.bars.stop, passage.bars.stop):
                tags.append(_Passage(TAG, tag))
        left = {p: None for p in left if p is not model and p not in found}
    return families, sorted(tags, key=lambda tag: tag.bars.start)


def _align(chart: Chart, model: range, other: range, longest_tag: int) -> _Alignment | None:
    """Align from the model's start, or so that both end together. Whole rounds read most easily."""
    best = None
    for offset in dict.fromkeys((0, max(0, len(model) - len(other)))):
        costs = [
            distance(chart.bars[index], chart.bars[model[step % len(model)]])
            for step, index in enumerate(other, offset)
        ]
        for tag in range(min(longest_tag, len(other) // 2) + 1):
            kept = len(other) - tag
            whole = not offset and kept % len(model) == 0
            wrong = sum(costs[:kept])
            saved = kept - WRONG_COST * wrong - NOTE_COST * (not whole) - TAG_COST * bool(tag)
            if wrong <= VARIED * kept and saved > (best.saved if best else 0):
                best = _Alignment(other[:kept], offset, saved)
    return best


def _how(alignment: _Alignment, length: int) -> str:
    rounds, rest = divmod(len(alignment.bars), length)
    if not rest:
        return f"×{rounds}" if rounds > 1 else ""
    if rounds:
        return f"({len(alignment.bars)} bars)"
    which = "last" if alignment.offset + rest == length else "first"
    if alignment.offset and which == "first":
        return f"(bars {alignment.offset + 1}–{alignment.offset + rest})"
    return f"({which} {rest} bars)" if rest > 1 else f"({which} bar)"


def _titles(chart: Chart, families: Sequence[_Family]) -> list[str]:
    """The first verse that comes again is "Verse". Others take their first title: "Verse 3"."""
    titles: list[str] = []
    for model, alignments in families:
        if model.name == TAG:
            number = sum(title.startswith(TAG) for title in titles) + 1
            titles.append(f"{TAG} {number}" if number > 1 else TAG)
        elif alignments[1:] and model.name not in titles:
            titles.append(model.name)
        else:
            titles.append(_first_part(chart, alignments).title)
    return titles


def _first_part(chart: Chart, alignments: Sequence[_Alignment]) -> ChartSection:
    return chart.parts[chart.bars[min(alignment.bars.start for alignment in alignments)].part]


def _phrases(chart: Chart, plays: Sequence[Sequence[int]]) -> tuple[WrittenPhrase, ...]:
    phrases: list[WrittenPhrase] = []
    start = 0
    for length, times in _repeat_marks([_typical(chart, places).chords for places in plays]):
        stop = start + length * times
        places = (sorted(chain(*plays[start + bar : stop : length])) for bar in range(length))
        written = tuple(WrittenBar(_typical(chart, p), tuple(p)) for p in places)
        fills_rows = phrases and len(phrases[-1].bars) % ROW_BARS == 0
        if fills_rows and times == phrases[-1].times == 1:
            written = phrases.pop().bars + written
        phrases.append(WrittenPhrase(written, times))
        start = stop
    return tuple(phrases)


def _repeat_marks(bars: Sequence[tuple[str, ...]]) -> Iterator[tuple[int, int]]:
    """Yield each phrase's bars and times, so that the fewest rows are needed."""
    # Dynamic programming finds the least cost from each bar on, and the phrase that starts there.
    best = {len(bars): (0.0, 0, 0)}
    for start in reversed(range(len(bars))):
        options = []
        for length in (n for n in PHRASE_LENGTHS if start + n <= len(bars)):
            rows = ceil(length / ROW_BARS) + length * BAR_COST + ASKEW_COST * bool(start % ROW_BARS)
            if length <= ROW_BARS:
                options.append((rows + best[start + length][0], length, 1))
            rows += MARKS_COST if length >= ROW_BARS else SHORT_MARKS_COST
            phrase = bars[start : start + length]
            for times in range(2, min(MOST_TIMES, (len(bars) - start) // length) + 1):
                stop = start + times * length
                again = bars[stop - length : stop]
                if again != phrase and max(map(_distance, phrase, again)) > VARIED:
                    break
                options.append((rows + best[stop][0], length, times))
        best[start] = min(options)
    start = 0
    while start < len(bars):
        _, length, times = best[start]
        yield length, times
        start += length * times


def _typical(chart: Chart, places: Sequence[int]) -> Bar:
    """Return the commonest bar among those nearest to the rest."""
    counts = Counter(chart.bars[place].chords for place in places)
    chords = min(
        counts, key=lambda a: (sum(n * _distance(a, b) for b, n in counts.items()), -counts[a])
    )
    return next(chart.bars[place] for place in places if chart.bars[place].chords == chords)


@lru_cache(maxsize=4096)
def _distance(a: tuple[str, ...], b: tuple[str, ...]) -> float:
    if len(a) != len(b):
        return 1.0
    same = sum(_alike(*map(chord_names.parse, pair)) for pair in zip(a, b, strict=True))
    return 1 - same / len(a)


def _alike(a: chord_names.ChordName | None, b: chord_names.ChordName | None) -> bool:
    if a is None or b is None:
        return a is b
    thirds = {"3", "b3"} & {*a.degrees, *b.degrees}
    return a.root_pitch == b.root_pitch and (len(thirds) < 2 or a.degrees == b.degrees)
