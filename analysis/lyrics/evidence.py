"""What timed lyrics add to an analysis: its sung lines, its choruses and their entries."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

from hookline.analysis.corrections import sections as editing
from hookline.analysis.corrections import timeline
from hookline.analysis.corrections.edits import NotChorus
from hookline.analysis.entries import BREATH, RING, AnyPassage, with_entries
from hookline.analysis.labels import SUNG
from hookline.analysis.lyrics.form import TAGGED, Verdict, find_chorus, tags_over
from hookline.analysis.lyrics.text import Line, Lyrics, label_of
from hookline.analysis.lyrics.timing import fitted
from hookline.analysis.result import Analysis, Label, Section, Span
from hookline.analysis.thumbnails import choose_thumbnail

MOST_LINES, LONGEST = 500, 1200.0  # and seconds: more is no song
BREAK = 12.0  # seconds without words that end a stanza
SHORTEST_PART = 6.0  # seconds


def with_lyrics(analysis: Analysis, lyrics: Lyrics) -> Analysis:
    """Untimed lyrics change nothing; nor do those whose stamps don't fit the singing."""
    is_song = analysis.sections and analysis.duration <= LONGEST and len(lyrics.lines) <= MOST_LINES
    if not (lyrics and lyrics.timed and is_song and (lines := fitted(lyrics, analysis))):
        return analysis
    analysis = replace(analysis, sung_lines=_sung_lines(lines, analysis.sung_lines))
    if not (verdict := find_chorus(lines, analysis)):
        return analysis
    stanzas = list(_stanzas(lines, verdict, analysis))
    analysis = replace(analysis, sections=_relabelled(analysis, stanzas, lines, verdict))
    if (old := analysis.thumbnail) and not any(
        c.start == old.start and old.end <= c.end for c in analysis.choruses
    ):
        analysis = replace(analysis, thumbnail=choose_thumbnail(analysis, old.start))
    return _entered(with_entries(analysis), stanzas)


def _sung_lines(lines: Sequence[Line], heard: Sequence[Span]) -> tuple[Span, ...]:
    """With what the detector hears where the lyrics have nothing: they often leave out repeats."""
    written = [Span(line.start, line.end) for line in lines]
    more = (span for span in heard if not any(timeline.overlap(span, line) for line in written))
    return tuple(sorted([*written, *more], key=lambda span: span.start))


def _stanzas(lines: Sequence[Line], verdict: Verdict, analysis: Analysis) -> Iterator[Section]:
    """A section for each run of lines whose label is known. It is entered at the first of them."""
    labels: list[Label | None] = [
        "chorus" if chorus else label if label in SUNG else None
        for chorus, label in zip(verdict.chorus, map(label_of, tags_over(lines)), strict=True)
    ]
    bar = 60 * (analysis.metre or 4) / (analysis.tempo or 120)
    boundaries = [section.start for section in analysis.sections] + [analysis.duration]

    def snapped(time: float, early: float, late: float) -> float:
        """The nearest boundary in reach, or else the nearest bar line."""
        near = [b for b in boundaries if time - early <= b <= time + late]
        return min(
            near or [timeline.nearest(analysis.downbeats, time, bar) or time],
            key=lambda b: abs(b - time),
        )

    firsts = [0] + [
        n
        for n, (a, b) in enumerate(pairwise(lines), 1)
        if labels[n] != labels[n - 1] or b.start - a.end > BREAK
    ]
    reach = min(max(bar, 2.0), 3.0)
    starts = [snapped(lines[n].start + bar / 5, reach, reach) for n in firsts]
    for (first, stop), start, limit in zip(
        pairwise([*firsts, len(lines)]), starts, [*starts[1:], analysis.duration], strict=True
    ):
        last = lines[stop - 1]
        end = snapped(last.end, reach, 2 * reach)
        end = limit if limit - end < reach else end
        if (label := labels[first]) and end - start >= bar / 2:
            before = lines[first - 1].end if first else 0.0
            after = lines[stop].start if stop < len(lines) else analysis.duration
            entry = max(
                lines[first].start - BREATH, min(before - 0.1, lines[first].start - 0.1), 0.0
            )
            yield Section(
                start,
                end,
                label,
                "",
                verdict.confidence,
                entry=round(entry, 3),
                exit=round(min(last.end + RING, after), 3),
            )


def _relabelled(
    analysis: Analysis, stanzas: Sequence[Section], lines: Sequence[Line], verdict: Verdict
) -> tuple[Section, ...]:
    old = analysis.sections
    new: list[Section] = []
    for stanza in stanzas:
        inner = [
            b.start
            for a, b in pairwise(old)
            if a.label == b.label
            and stanza.start + SHORTEST_PART <= b.start <= stanza.end - SHORTEST_PART
        ]
        for start, end in pairwise([stanza.start, *inner, stanza.end]):
            heard = old[timeline.index_at(old, (start + end) / 2)]
            same = heard.label == stanza.label
            confidence = max(stanza.confidence, heard.confidence * same)
            new.append(Section(start, end, stanza.label, heard.group * same, confidence))
    sections = editing.lay_over(old, new)
    starts = {stanza.start for stanza in stanzas if stanza.label == "chorus"}
    for chorus in [s for s in sections if s.label == "chorus"]:
        if any(timeline.overlap(chorus, stanza) > chorus.length / 2 for stanza in stanzas):
            continue
        has_words = any(chorus.start <= line.middle < chorus.end for line in lines)
        unsung = (
            sum(timeline.overlap(chorus, line) for line in analysis.sung_lines) < chorus.length / 4
        )
        if has_words or chorus.end in starts or (unsung and verdict.confidence == TAGGED):
            sections = editing.drop_choruses(sections, NotChorus((chorus,)), old)
    return tuple(sections)


def _entered(analysis: Analysis, stanzas: Sequence[Section]) -> Analysis:
    entries = {stanza.start: stanza.entry for stanza in stanzas}
    exits = {stanza.end: stanza.exit for stanza in stanzas}

    def placed(p: AnyPassage) -> AnyPassage:
        return replace(p, entry=entries.get(p.start, p.entry), exit=exits.get(p.end, p.exit))

    return replace(
        analysis,
        sections=tuple(map(placed, analysis.sections)),
        thumbnail=analysis.thumbnail and placed(analysis.thumbnail),
    )
