"""Where a passage comes again, judged from an analysis alone: by its groups and its chords."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Sequence
from itertools import accumulate, pairwise

from hookline.analysis import chord_names
from hookline.analysis.bars import chord_at
from hookline.analysis.corrections.edits import SetChord
from hookline.analysis.corrections.sections import NEAR
from hookline.analysis.corrections.timeline import index_at
from hookline.analysis.labels import in_one_song
from hookline.analysis.result import SUNG, Analysis, Section

FREE_BEAT = 0.5  # seconds that stand for a beat in music with none
PHRASE_BARS = 4
SAME_ROOTS, OTHER_ROOTS = 0.8, 0.6  # shares of beats on which two passages have the same root
HALF = 0.5  # enough for sections of one group, whose chords are known to need correcting


class RootSequence:
    """It holds the chord's root on each beat. Places count beats from the first."""

    def __init__(self, analysis: Analysis) -> None:
        self.metre = analysis.metre or 4
        self.phrase = PHRASE_BARS * self.metre
        steps = range(int(analysis.duration / FREE_BEAT) + 1)
        beats = analysis.beats if analysis.beats[1:] else [step * FREE_BEAT for step in steps]
        self.times = [*(time for time in beats if time < analysis.duration), analysis.duration]
        names = (
            chord_names.parse(chord_at(analysis, (a + b) / 2)) for a, b in pairwise(self.times)
        )
        self._roots = [name.root_pitch if name else None for name in names]

    def place(self, time: float) -> int:
        after = min(bisect_left(self.times, time), len(self.times) - 1)
        return min(after, max(0, after - 1), key=lambda place: abs(self.times[place] - time))

    def time(self, place: int) -> float:
        return self.times[max(0, min(place, len(self.times) - 1))]

    def agreement(self, a: int, b: int, beats: int) -> float:
        """Return the share of so many beats, from two places on, that have the same root."""
        return sum(self._matches(a, b, beats)) / max(1, beats)

    def transposition(self, a: int, b: int, beats: int) -> tuple[float, int]:
        """Return the best agreement that a change of key gives, and its step from `a` to `b`."""
        pairs = zip(self._roots[a : a + beats], self._roots[b : b + beats], strict=False)
        steps = Counter((y - x) % 12 for x, y in pairs if x is not None and y is not None)
        best = max(range(12), key=lambda step: steps[step])
        plain, moved = self.agreement(a, b, beats), steps[best] / max(1, beats)
        return (moved, best) if plain < OTHER_ROOTS and moved > plain else (plain, 0)

    def common_length(self, a: int, b: int, most: int) -> int:
        """Return the beats for which two passages run alike, forgiving a wrong chord on the way."""
        scores = list(
            accumulate((1 if same else -1 for same in self._matches(a, b, most)), initial=0)
        )
        return scores.index(max(scores))

    def opens_phrase(self, place: int) -> bool:
        """Tell whether other chords begin here, as they do not in the middle of a loop."""
        before = (place - self.phrase, place - 2 * self.phrase)
        return all(self.agreement(place, other, 2 * self.phrase) < SAME_ROOTS for other in before)

    def _matches(self, a: int, b: int, beats: int) -> list[bool]:
        if min(a, b) < 0:
            return []
        pairs = zip(self._roots[a : a + beats], self._roots[b : b + beats], strict=False)
        return [x == y for x, y in pairs]


def places_in_group(
    analysis: Analysis, roots: RootSequence, section: Section, place: int, beats: int
) -> list[int]:
    """Find the same moment in each other section of the group, from its start or its end."""
    first, last = roots.place(section.start), roots.place(section.end)
    found = []
    for twin in analysis.sections:
        if twin is section or twin.group != section.group or not _same_role(section, twin):
            continue
        start, end = roots.place(twin.start), roots.place(twin.end)
        options = [start + place - first, end - (last - place)]
        if inside := [
            o for o in options if start - roots.metre <= o <= end - min(beats, roots.phrase) // 2
        ]:
            best = max(inside, key=lambda option: roots.agreement(place, option, beats))
            # A section as long as this one is its repeat even in another key.
            as_long = abs((end - start) - (last - first)) <= roots.metre
            # In a loop the chords agree everywhere, and only a like length speaks for a repeat.
            telling = roots.opens_phrase(place) or place - first <= roots.metre
            alike = min(end - start, last - first) >= SAME_ROOTS * max(end - start, last - first)
            if roots.agreement(place, best, beats) >= OTHER_ROOTS and (telling or alike):
                found.append(best)
            elif as_long:
                found.append(inside[0])
    return found


def places_by_chords(
    analysis: Analysis, roots: RootSequence, section: Section, place: int, beats: int
) -> list[int]:
    """Find where the chords from `place` begin again, the closest match first. A loop has none."""
    if not roots.opens_phrase(place):
        return []
    lines: Sequence[float] = analysis.downbeats or roots.times
    near = (t for t in lines if in_one_song(analysis, t, roots.time(place)))
    agreements = {other: roots.agreement(place, other, beats) for other in map(roots.place, near)}
    return [
        other
        for other in sorted(agreements, key=lambda other: -agreements[other])
        if agreements[other] >= SAME_ROOTS
        and roots.opens_phrase(other)
        and _same_role(section, section_from(analysis, roots.time(other)))
    ]


def chords_in_repeats(analysis: Analysis, chords: Sequence[SetChord]) -> list[list[SetChord]]:
    """Put the same chords on the same beats of each other section of the group, in its own key."""
    if not analysis.sections:
        return []
    roots = RootSequence(analysis)
    section = analysis.sections[index_at(analysis.sections, chords[0].start)]
    first, last = roots.place(section.start), roots.place(section.end)
    repeats = []
    for twin in analysis.sections:
        if twin is section or twin.group != section.group:
            continue
        start, end = roots.place(twin.start), roots.place(twin.end)
        beats = min(last - first, end - start)
        # Sections of unequal length match from their starts, or else up to their ends.
        (agreement, steps), shift = max(
            (roots.transposition(first, start, beats), start - first),
            (roots.transposition(last - beats, end - beats, beats), end - last),
            key=lambda option: option[0][0],
        )
        places = [(roots.place(c.start) + shift, roots.place(c.end) + shift) for c in chords]
        inside = [
            SetChord(roots.time(a), roots.time(b), chord_names.transpose(chord.chord, steps))
            for chord, (a, b) in zip(chords, places, strict=True)
            if start <= a < b <= end
        ]
        if inside and agreement >= HALF:
            repeats.append(inside)
    return repeats


def section_from(analysis: Analysis, time: float) -> Section:
    """Return the section that plays from this time on, though its boundary may be a bit late."""
    return analysis.sections[index_at(analysis.sections, time + NEAR)]


def _same_role(section: Section, other: Section) -> bool:
    """An intro or a solo often has the chords of a sung section, and is no repeat of it."""
    return other.label in (section.label, "chorus", *SUNG)
