"""Lyrics in stanzas, each with the sections in which it is sung, as far as that can be told."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import accumulate, groupby, pairwise
from typing import TypeVar

from hookline.analysis.corrections.timeline import index_at
from hookline.analysis.entries import REACH
from hookline.analysis.labels import SectionRun, section_runs
from hookline.analysis.lyrics.text import Line, Lyrics, label_of, words_of
from hookline.analysis.result import SUNG, Analysis, Label, Span

SAME_STANZA = 0.6  # two stanzas that have this share of their word pairs in common are one
MOST_STANZAS = 60  # more are no song
FASTEST_SINGING = 25  # letters a second: not even rap gets further
UNEVEN = 2.5  # how much faster one stanza may be sung than the next

Piece = TypeVar("Piece")


@dataclass(frozen=True, slots=True)
class Stanza:
    title: str  # its tag, or else the name of its section; may be empty
    lines: tuple[Line, ...]
    span: Span | None = None  # whole sections. Untimed stanzas share one if it can't be divided.

    @property
    def texts(self) -> list[str]:
        return [line.text for line in self.lines]


def stanzas_of(lyrics: Lyrics, analysis: Analysis | None) -> list[Stanza]:
    """Either every stanza has a span, or none has."""
    runs = section_runs(analysis) if analysis else []
    labels = [analysis.sections[run.sections.start].label for run in runs] if analysis else []
    voiced = [run for run, label in zip(runs, labels, strict=True) if label in (*SUNG, "chorus")]
    if runs and lyrics.timed:
        sung = groupby(lyrics.sung(), lambda line: _run_of(line, runs, voiced))
        return [Stanza(run.name, tuple(lines), run) for run, lines in sung]
    written = _as_written(lyrics)
    return written if len(written) > MOST_STANZAS else _matched(written, voiced) or written


def stanza_at(stanzas: Sequence[Stanza], position: float) -> Stanza | None:
    """Return the stanza that is being sung, unless it may as well be another."""
    here = [s for s in stanzas if s.span and s.span.start <= position < s.span.end]
    return here[0] if len({tuple(stanza.texts) for stanza in here}) == 1 else None


def _run_of(line: Line, runs: Sequence[SectionRun], voiced: Sequence[SectionRun]) -> SectionRun:
    """A pickup goes with what it leads into. A last line stays, though its end is only guessed."""
    begun = runs[index_at(runs, line.start)]
    led_into = runs[index_at(runs, min(line.middle, line.start + REACH))]
    return begun if begun in voiced and led_into not in voiced else led_into


def _as_written(lyrics: Lyrics) -> list[Stanza]:
    """A chorus's tag that stands alone repeats the stanza that last had it."""
    numbers = accumulate(line.heading is not None for line in lyrics.lines)
    stanzas: list[Stanza] = []
    last: dict[Label, tuple[Line, ...]] = {}
    for _, group in groupby(zip(numbers, lyrics.lines, strict=True), lambda pair: pair[0]):
        lines = [line for _, line in group]
        tag, sung = lines[0].heading or "", tuple(line for line in lines if line.text)
        if (label := label_of(tag)) and label.endswith("chorus") and not lyrics.timed:
            sung = last[label] = sung or last.get(label, ())
        if sung:
            stanzas.append(Stanza(tag, sung))
    return stanzas


def _matched(stanzas: Sequence[Stanza], runs: Sequence[SectionRun]) -> list[Stanza]:
    """The choruses pair off in order, and what lies between them follows. Empty if they don't."""
    written = _cut_at_choruses(stanzas, _choruses(stanzas))
    heard = _cut_at_choruses(runs, [run.name == "Chorus" for run in runs])
    if not 1 < len(written) == len(heard):
        return []
    matched = []
    for words, parts in zip(written, heard, strict=True):
        if sum(map(_letters, words)) > FASTEST_SINGING * sum(part.length for part in parts):
            return []
        paces = [_letters(stanza) / part.length for stanza, part in zip(words, parts, strict=False)]
        spans: Sequence[Span] = parts
        if len(parts) == 1:
            spans = [parts[0]] * len(words)
        elif words and (len(words) != len(parts) or max(paces) > UNEVEN * min(paces)):
            spans = [Span(parts[0].start, parts[-1].end)] * len(words)
        for stanza, span in zip(words, spans, strict=False):
            name = span.name if isinstance(span, SectionRun) else ""
            matched.append(replace(stanza, title=stanza.title or name, span=span))
    return matched


def _choruses(stanzas: Sequence[Stanza]) -> list[bool]:
    """Flag stanzas tagged as the chorus, and their repeats; with no tags, the commonest stanza."""
    pairs = [set(pairwise(words_of(" ".join(stanza.texts)))) for stanza in stanzas]
    alike = [[len(a & b) > SAME_STANZA * min(len(a), len(b)) for b in pairs] for a in pairs]
    labels = [label_of(stanza.title) for stanza in stanzas]
    tagged = [place for place, label in enumerate(labels) if label == "chorus"]
    if tagged:
        return [
            label == "chorus" or (not label and any(row[place] for place in tagged))
            for label, row in zip(labels, alike, strict=True)
        ]
    # A pre-chorus may come as often, but it comes first.
    often = max(reversed(alike), key=sum, default=[])
    return often if sum(often) > 1 else [False] * len(stanzas)


def _cut_at_choruses(parts: Sequence[Piece], choruses: Sequence[bool]) -> list[list[Piece]]:
    """Split into what precedes the first chorus, that chorus, and so on. A double chorus is one."""
    stretches: list[list[Piece]] = [[]]
    for part, is_chorus in zip(parts, choruses, strict=True):
        if is_chorus != (len(stretches) % 2 == 0):
            stretches.append([])
        stretches[-1].append(part)
    return stretches + [[]] * (len(stretches) % 2 == 0)


def _letters(stanza: Stanza) -> int:
    return sum(map(len, stanza.texts))
