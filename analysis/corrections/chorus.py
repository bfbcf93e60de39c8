"""The edits behind the two keys that mend a whole song's choruses.

They are worked out once, from the analysis that the listener saw, and stored as plain times.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from statistics import fmean, median_high
from typing import NamedTuple

from hookline.analysis.bars import bar_length
from hookline.analysis.corrections import edits
from hookline.analysis.corrections.repeats import (
    SAME_ROOTS,
    RootSequence,
    places_by_chords,
    places_in_group,
    section_from,
)
from hookline.analysis.corrections.sections import FAR, NEAR
from hookline.analysis.corrections.timeline import index_at, nearest, overlap
from hookline.analysis.entries import BREATH, REACH, entry_before
from hookline.analysis.labels import has_singing, section_runs, whole_choruses
from hookline.analysis.result import NO_MUSIC, Analysis, Label, Section, Span
from hookline.common.errors import UsageError

REACTION = 0.4  # seconds from hearing a chorus begin to pressing the key
SLOW_REACTION = 1.25  # seconds that a slow listener takes
ON_THE_LINE = 0.2  # seconds from a bar line within which a word that is heard is no pickup
USUAL_LENGTH = 18.0  # seconds: a chorus has the 4, 8 or 16 bars that come nearest to this
LONGEST_NEW = 40.0  # seconds of a new chorus; longer sections hold more than a chorus
SHORTEST_PROMOTED = 6.0  # seconds of a section that could be promoted
CLEARLY = 0.25  # more agreement of chords, by which a repeat shows that it starts right as it is
GUESS = 0.5  # the confidence of a promoted chorus: it is the program's, not the listener's
DOUBLING_LU = 3.0  # LU that make a section twice as likely to be the chorus
# How readily a section with each label turns out to be the chorus.
_PRIORS: dict[Label, float] = {
    "pre-chorus": 1.0, "bridge": 1.0, "verse": 0.5, "instrumental": 0.25, "outro": 0.25,
}  # fmt: skip


def chorus_starts_here(
    analysis: Analysis, position: float, earlier: Sequence[edits.Edit] = ()
) -> tuple[edits.SetChoruses, edits.NotChorus, *tuple[edits.SetEntry, ...]]:
    """Move or make the chorus that the listener just heard begin, and its repeats.

    It starts on a bar line. A first word that was heard off that line becomes its entry.
    """
    at, entry = _just_heard(analysis, position)
    if not analysis.sections or at > analysis.duration - 1:
        raise UsageError("The track ends here; press this as its chorus starts")
    roots = RootSequence(analysis)
    near = [c for c in whole_choruses(analysis.sections) if c.start - FAR <= at < c.end - NEAR]
    if near:
        moves = _moves(analysis, roots, min(near, key=lambda c: abs(c.start - at)), at, earlier)
        spans = tuple(_opening(analysis, chorus, start) for chorus, start in moves)
        dropped = tuple(Span(c.start, start) for c, start in moves if c.start < start)
    else:
        spans, dropped = _new_choruses(analysis, roots, at), ()
    entries: list[edits.SetEntry] = [] if entry is None else [*_entries(analysis, spans, entry)]
    return edits.SetChoruses(spans), edits.NotChorus(dropped), *entries


def _entries(analysis: Analysis, spans: Sequence[Span], entry: float) -> list[edits.SetEntry]:
    """Return the entry of the first span, and as long a pickup for each repeat.

    A press that only confirms an entry cuts no word off a repeat, whose bar line may be astray.
    """
    old, at = {chorus.start: chorus.entry for chorus in analysis.choruses}, spans[0].start
    latest = old if abs(old.get(at, math.inf) - entry) <= ON_THE_LINE else {}
    times = (min(s.start + entry - at, latest.get(s.start, math.inf)) for s in spans)
    pairs = zip(spans, times, strict=True)
    return [edits.SetEntry(span.start, max(0.0, round(time, 3))) for span, time in pairs]


class _Word(NamedTuple):
    """A press reacts to this, the first word of the chorus."""

    time: float
    entry: float
    detected: bool  # a sung line starts there; otherwise the moment of the press is all we know


def _word_before(lines: Sequence[Span], press: float) -> _Word:
    heard = max(0.0, press - REACTION)
    starts = [line.start for line in lines if line.start <= press + ON_THE_LINE]
    if (start := nearest(starts, heard, REACTION + ON_THE_LINE)) is None:
        return _Word(heard, max(0.0, heard - BREATH), detected=False)
    return _Word(start, entry_before(lines, starts.index(start)), detected=True)


def _just_heard(analysis: Analysis, press: float) -> tuple[float, float | None]:
    """Return the chorus's bar line, and its entry if the press tells of one.

    A word that opens a known chorus leaves it on its bar line. Any other takes the nearest.
    """
    word, entry, detected = _word_before(analysis.sung_lines, press)
    bar = bar_length(analysis)
    if (line := nearest(analysis.downbeats or analysis.beats, word, bar)) is None:
        return round(press, 3), entry if detected else None
    if not (analysis.sung_lines or has_singing(analysis.sections)):
        return line, None
    # A press may well come early, by a listener who knows the song.
    early = ON_THE_LINE + word if detected else REACTION + press
    on_the_line = word <= line + ON_THE_LINE and line <= early
    for chorus in whole_choruses(analysis.sections):
        leads_in = not on_the_line and chorus.start - bar < word < chorus.start
        precedes_entry = on_the_line and line == chorus.start and press < chorus.entry
        # A quick song's pickup may be longer than a bar, and a first word may come late.
        confirms_entry = abs(entry - chorus.entry) <= BREATH and abs(word - chorus.start) <= REACH
        if leads_in or precedes_entry or (detected and confirms_entry):
            return chorus.start, entry
        # No other line has begun since its first word, so the press is a slow one for that word.
        slow = not detected and BREATH <= press - chorus.entry <= BREATH + SLOW_REACTION
        if slow and chorus.entry != chorus.start and chorus.start < word < line:
            return chorus.start, None
    return line, entry if detected or (word < line and not on_the_line) else None


def not_the_chorus(
    analysis: Analysis, position: float, earlier: Sequence[edits.Edit] = ()
) -> tuple[edits.SetChoruses, edits.NotChorus]:
    """Drop the group that is playing. Unless another chorus is left, promote the likeliest."""
    playing = analysis.sections[index_at(analysis.sections, position) :][:1]
    if analysis.choruses:
        near = [c for c in analysis.choruses if c.start - NEAR <= position < c.end + NEAR]
        playing = tuple(s for s in playing if s.label == "chorus") or tuple(near[:1])
    if not playing:
        raise UsageError("No chorus is playing; jump to it first")
    kind = playing[0].label, playing[0].group
    dropped = tuple(Span(s.start, s.end) for s in analysis.sections if (s.label, s.group) == kind)
    promoted: Sequence[Section] = ()
    if all(chorus.group == playing[0].group for chorus in analysis.choruses):
        refused = [span for e in earlier if isinstance(e, edits.NotChorus) for span in e.spans]
        promoted = _likeliest_group(analysis, [*refused, *dropped])
    spans = tuple(Span(section.start, section.end) for section in promoted)
    return edits.SetChoruses(spans, GUESS), edits.NotChorus(dropped)


def _likeliest_group(analysis: Analysis, refused: Sequence[Span]) -> Sequence[Section]:
    """Choose a group that comes again, is sung and loud, and whose own label is in doubt.

    A verse's last part stands apart from its group: a chorus on the verse's chords hides there.
    """
    sections = analysis.sections
    open_to_it = [sum(overlap(s, span) for span in refused) < s.length / 2 for s in sections]
    runs = (run.sections for run in section_runs(analysis))
    closing = {run[-1] for run in runs if run[1:] and open_to_it[run[-2]]}
    groups = defaultdict(list)
    for index, section in enumerate(sections):
        if section.label in _PRIORS and section.length >= SHORTEST_PROMOTED and open_to_it[index]:
            closes = section.label == "verse" and index in closing
            groups[section.label, section.group, closes].append(section)

    def likelihood(kind: tuple[Label, str, bool]) -> float:
        label, _, closes = kind
        doubt = 1.05 - fmean(section.confidence for section in groups[kind])
        level = fmean(_loudness(analysis, section) for section in groups[kind])
        prior = 1.0 if closes else _PRIORS[label]
        return prior * doubt * min(len(groups[kind]), 3) * 2 ** (level / DOUBLING_LU)

    return groups[max(groups, key=likelihood)] if groups else ()


def _loudness(analysis: Analysis, span: Span) -> float:
    outline = analysis.loudness.outline if analysis.loudness else ()
    return fmean(outline[int(span.start) : int(span.end)] or [0.0])


def _moves(
    analysis: Analysis,
    roots: RootSequence,
    chorus: Section,
    at: float,
    earlier: Sequence[edits.Edit],
) -> list[tuple[Section, float]]:
    """Return this chorus and its repeats, each with its new start."""

    def groups(whole: Section) -> set[str]:
        return {part.group for part in analysis.choruses if overlap(part, whole)}

    here = roots.place(at)
    shift, beats = here - roots.place(chorus.start), roots.place(chorus.end) - here
    marked = {time for edit in earlier if (time := _marked_start(edit)) is not None}
    moves = [(chorus, at)]
    for other in whole_choruses(analysis.sections):
        if other == chorus or other.start in marked or not groups(other) & groups(chorus):
            continue
        old = roots.place(other.start)
        start = roots.time(old + shift) if shift else other.start
        if abs((start - other.start) - (at - chorus.start)) > NEAR:  # across a gap in the beats
            start = round(other.start + at - chorus.start, 3)
        as_it_is, moved = (roots.agreement(here, p, beats) for p in (old, old + shift))
        if 0 <= start < other.end - NEAR and old + shift >= 0 and as_it_is < moved + CLEARLY:
            moves.append((other, start))
    return moves


def _marked_start(edit: edits.Edit) -> float | None:
    """A start that the listener placed by ear stays, when one of its repeats is moved."""
    match edit:
        case edits.SetChoruses(spans=(first, *_), confidence=1.0):
            return first.start
        case edits.MoveBoundary(target=time):
            return time
    return None


def _opening(analysis: Analysis, chorus: Section, start: float) -> Span:
    """Return the span from the new start to the end of the chorus's first part."""
    ends = (c.end for c in analysis.choruses if c.end > max(start + NEAR, chorus.start))
    return Span(start, next(ends))


def _new_choruses(analysis: Analysis, roots: RootSequence, at: float) -> tuple[Span, ...]:
    section, here = section_from(analysis, at), roots.place(at)
    room = roots.place(_limit(analysis, roots, at)) - here
    usual = min(
        (roots.phrase * phrases for phrases in (1, 2, 4)),
        key=lambda beats: abs(1 - USUAL_LENGTH / max(0.1, roots.time(here + beats) - at)),
    )
    compared = min(room, 2 * roots.phrase)
    others = places_in_group(analysis, roots, section, here, compared)
    others += places_by_chords(analysis, roots, section, here, compared)
    others = [other for other in others if abs(other - here) >= compared]
    length = _length(roots, section, here, others, room, usual)
    spans = [Span(at, max(roots.time(here + length), min(at + NEAR, analysis.duration)))]
    for other in others:
        start = roots.time(other)
        span = Span(start, min(roots.time(other + length), _limit(analysis, roots, start)))
        # A repeat that is a chorus already is named as it stands, to lend its group.
        known = [chorus for chorus in analysis.choruses if overlap(chorus, span) > NEAR]
        span = Span(known[0].start, known[0].end) if known else span
        if span.length > NEAR and not any(overlap(span, taken) for taken in spans):
            spans.append(span)
    return tuple(spans)


def _limit(analysis: Analysis, roots: RootSequence, start: float) -> float:
    """Return the first boundary that leaves room for a chorus, or that silence follows."""
    soonest = roots.time(roots.place(start) + roots.phrase - roots.metre)
    later = (s for s in analysis.sections if s.start > start + NEAR)
    stops = (s.start for s in later if s.start > soonest or s.label in NO_MUSIC)
    return next(stops, analysis.duration)


def _length(
    roots: RootSequence, section: Section, here: int, others: Sequence[int], room: int, usual: int
) -> int:
    """Count the beats for which the repeats run alike, and the music before has not come back."""
    first, bar, phrase = roots.place(section.start), roots.metre, roots.phrase
    common = [n for o in others if (n := roots.common_length(here, o, room)) >= phrase - bar]
    length = bar * round(median_high(common) / bar) if common else room
    distinct = roots.opens_phrase(here)
    returns = (
        beats
        for beats in range(phrase, length - phrase + 1, bar)
        if roots.agreement(here + beats, first, phrase) >= SAME_ROOTS
        and roots.agreement(here, first, phrase) < SAME_ROOTS
    )
    length = next(returns, room if length >= room - bar else length)
    # In a loop everything runs alike, which says nothing about where the chorus ends.
    telling = common and (distinct or abs(here - first) <= bar)
    seconds = roots.time(here + length) - roots.time(here)
    return length if length <= usual * 1.25 or (telling and seconds <= LONGEST_NEW) else usual
