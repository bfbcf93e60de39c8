"""What timed lyrics add to an analysis: its sung lines, its choruses and their entries."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from hookline.analysis.bars import bar_length
from hookline.analysis.corrections import timeline
from hookline.analysis.corrections.edits import NotChorus
from hookline.analysis.corrections.sections import drop_choruses, lay_over
from hookline.analysis.entries import REACH, entry_before, is_sung, placed_in, with_entries
from hookline.analysis.labels import whole_choruses
from hookline.analysis.lyrics.fit import ON_TIME, find_fit, fitted
from hookline.analysis.lyrics.form import TAGGED, Finding, find_chorus, lines_of, tags_over
from hookline.analysis.lyrics.text import Line, Lyrics, label_of
from hookline.analysis.result import DOUBTFUL, SUNG, Analysis, Label, Section, Span
from hookline.analysis.thumbnails import choose_thumbnail

SONG_LINES, SONG_LETTERS, LONGEST_SONG = 500, 50_000, 1200.0  # and seconds: more is no song
BREAK = 12.0  # seconds without words that end a stanza
WORD_LEAD = 0.2  # bars: a first word comes before its bar line more often than after it
SLID = 2.0  # seconds between the words and a chorus that was heard, if they are a bar or more off
AGREES = 0.35  # seconds within which an entry that was heard is as good as a stamp
TRIMMED_TO = 0.75  # the share of a chorus that stays one, where the words only trim it
SHORTEST_HALF = 6.0  # seconds; a stanza keeps a boundary inside it that leaves this much each side


@dataclass(frozen=True, slots=True)
class _Block(Span):
    """A block is lines in a row with one label, between the bar lines that hold them."""

    label: Label | None  # None if the words don't tell
    first: Line
    last: Line


def with_lyrics(analysis: Analysis, lyrics: Lyrics) -> Analysis:
    """Untimed lyrics change nothing; nor do those whose stamps don't fit the singing."""
    is_song = analysis.duration <= LONGEST_SONG and len(lyrics.lines) <= SONG_LINES
    letters = sum(len(line.text) for line in lyrics.lines)
    usable = is_song and analysis.sections and lyrics.timed and 0 < letters <= SONG_LETTERS
    fit = find_fit(lyrics.sung(), analysis) if usable else None
    if not (fit and (lines := fitted(lyrics, fit, analysis))):
        return analysis
    sung = _sung_lines(lines, analysis.sung_lines)
    entries, exits = placed_in(analysis)
    openers = {}
    for section in analysis.sections:
        if own := lines_of(section, lines):
            exits.pop(section.end, None)
            if lines[own.start].start < section.start + REACH:
                openers[section.start] = lines[own.start]
    mended = replace(analysis, sung_lines=sung, lyrics_shift=round(fit.shift, 3))
    if verdict := find_chorus(lines, analysis):
        blocks = list(_blocks(lines, verdict, analysis))
        if _of_another_edit(blocks, analysis):
            return analysis
        openers |= {block.start: block.first for block in blocks}
        mended = _with_thumbnail(_relabelled(mended, blocks, verdict))
        if abs(fit.shift) > ON_TIME and _loses_a_chorus(mended, analysis):
            return analysis
    starts, detected = [line.start for line in sung], sorted(entries.values())
    for start, line in openers.items():
        entry = entry_before(sung, bisect_left(starts, line.start))
        heard = timeline.nearest(detected, entry, AGREES)
        entries[start] = entry if heard is None else heard
    return with_entries(mended, entries, exits)


def _sung_lines(lines: Sequence[Line], heard: Sequence[Span]) -> tuple[Span, ...]:
    """Add what the detector hears where the lyrics have nothing: they often leave out repeats."""
    sung = [Span(line.start, line.end) for line in lines]
    for span in heard:
        place = bisect_left(sung, span.start, key=lambda line: line.end)
        if place == len(sung) or span.end <= sung[place].start:
            sung.insert(place, span)
    return tuple(sung)


def _blocks(lines: Sequence[Line], verdict: Finding, analysis: Analysis) -> Iterator[_Block]:
    labels: list[Label | None] = [
        "chorus" if chorus else label if label in SUNG else None
        for chorus, label in zip(verdict.chorus, map(label_of, tags_over(lines)), strict=True)
    ]
    bar = bar_length(analysis)
    boundaries = [*(section.start for section in analysis.sections), analysis.duration]
    reach = min(max(bar, 2.0), REACH)

    def snapped(time: float, later: float) -> float:
        """Return the nearest boundary in reach, or else the nearest bar line."""
        near = [boundary for boundary in boundaries if -reach <= boundary - time <= later]
        bar_line = timeline.nearest(analysis.downbeats, time, bar) or round(time, 3)
        return min(near, key=lambda boundary: abs(boundary - time), default=bar_line)

    firsts = [
        n
        for n, line in enumerate(lines)
        if not n or labels[n] != labels[n - 1] or line.start - lines[n - 1].end > BREAK
    ]
    starts = [snapped(lines[n].start + WORD_LEAD * bar, reach) for n in firsts]
    places, spans = pairwise([*firsts, len(lines)]), pairwise([*starts, analysis.duration])
    for (first, stop), (start, limit) in zip(places, spans, strict=True):
        end = snapped(lines[stop - 1].end, 2 * reach)  # a section outlasts its words
        end = limit if limit - end < reach else end
        if end - start >= bar / 2:
            yield _Block(start, end, labels[first], lines[first], lines[stop - 1])


def _of_another_edit(blocks: Sequence[_Block], analysis: Analysis) -> bool:
    """One chorus is where it was heard, and another is early or late from end to end.

    The voice may not show this: lines keep their rhythm when whole bars are cut.
    """
    offsets = []
    for chorus in whole_choruses(analysis.sections):
        ends = (line.end for line in analysis.sung_lines if line.end <= chorus.exit)
        last_word = max(ends, default=chorus.exit)
        offsets += [
            (block.first.start - chorus.entry, block.last.end - last_word)
            for block in blocks
            if block.label == "chorus" and timeline.overlap(block, chorus)
        ]
    slid = any(min(both) > SLID or max(both) < -SLID for both in offsets)
    return slid and any(abs(start) < SLID for start, _ in offsets)


def _loses_a_chorus(mended: Analysis, heard: Analysis) -> bool:
    """Shifted stamps that also gainsay a chorus more likely have the wrong shift than are right."""
    return any(
        sum(timeline.overlap(chorus, kept) for kept in mended.choruses) < TRIMMED_TO * chorus.length
        for chorus in whole_choruses(heard.sections)
        if chorus.confidence >= DOUBTFUL
    )


def _relabelled(analysis: Analysis, blocks: Sequence[_Block], verdict: Finding) -> Analysis:
    old = analysis.sections
    halves = [b.start for a, b in pairwise(old) if a.label == b.label]
    new = []
    for block in blocks:
        inner = (t for t in halves if block.start + SHORTEST_HALF <= t <= block.end - SHORTEST_HALF)
        for start, end in pairwise([block.start, *inner, block.end]):
            heard = old[timeline.index_at(old, (start + end) / 2)]
            if heard.label == block.label:
                sure = max(verdict.confidence, heard.confidence)
                new.append(Section(start, end, heard.label, heard.group, sure))
            elif block.label:
                new.append(Section(start, end, block.label, "", verdict.confidence))
    sections = lay_over(old, new)
    # What is left of the choruses that were heard goes if it has other words, or none to land on.
    openings = {block.start for block in blocks if block.label == "chorus"}
    others = [block for block in blocks if block.label != "chorus"]
    for rest in [section for section in sections if section.label == "chorus"]:
        if any(timeline.overlap(rest, section) > rest.length / 2 for section in new):
            continue
        has_words = any(timeline.overlap(rest, block) > rest.length / 2 for block in others)
        wordless = rest.length < SHORTEST_HALF or not is_sung(rest, analysis.sung_lines)
        if has_words or (wordless and (rest.end in openings or verdict.confidence == TAGGED)):
            sections = drop_choruses(sections, NotChorus((rest,)), old)
    return replace(analysis, sections=tuple(sections))


def _with_thumbnail(analysis: Analysis) -> Analysis:
    """It stays where it was if a chorus still starts there and holds it."""
    old = analysis.thumbnail
    if not old or any(
        c.start == old.start and old.end <= c.end for c in whole_choruses(analysis.sections)
    ):
        return analysis
    return replace(analysis, thumbnail=choose_thumbnail(analysis, old.start))
