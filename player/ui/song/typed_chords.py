"""Bars as a line of text that can be edited: "C . G . | Am"."""

from collections.abc import Sequence

from hookline.analysis import chord_names
from hookline.analysis.bars import Bar, Chart
from hookline.analysis.corrections.edits import SetChord
from hookline.analysis.corrections.repeats import chords_in_repeats
from hookline.analysis.lead_sheet import lead_sheet
from hookline.analysis.notation import Notation
from hookline.analysis.result import Analysis
from hookline.common.errors import UsageError

HOLD = (".", "·", "/", "-")  # the chord before goes on


def as_text(bars: Sequence[Bar], notation: Notation) -> str:
    """Write the bars' chords in the notation on the screen, but always by name."""

    def written(bar: Bar) -> str:
        names = {beat: _typable(notation.shape(c, bar.key)) for beat, c in bar.changes()}
        beats = range(len(bar.beats) if len(names) > 1 else 1)
        return " ".join(names.get(beat, HOLD[0]) for beat in beats)

    return " | ".join(map(written, bars))


def as_edits(text: str, bars: Sequence[Bar], notation: Notation) -> list[SetChord]:
    """A bar's chords share its beats evenly. Fewer bars of text than `bars` are repeated."""
    typed = [words for part in text.split("|") if (words := part.split())]
    if not typed or len(typed) > len(bars):
        raise UsageError(f"That is {len(typed)} bars of chords, for {len(bars)} chosen")
    edits: list[SetChord] = []
    for number, bar in enumerate(bars):
        words, times = typed[number % len(typed)], (*bar.beats, bar.end)
        if len(words) > len(bar.beats):
            raise UsageError(f"That is {len(words)} chords for a bar of {len(bar.beats)} beats")
        for beat in range(len(bar.beats)):
            word = words[beat * len(words) // len(bar.beats)]
            if word in HOLD:
                chord = edits[-1].chord if edits else bar.chords[0]
            else:
                chord = notation.recorded(_read(word), bar.key)
            start = edits.pop().start if edits and edits[-1].chord == chord else times[beat]
            edits.append(SetChord(start, times[beat + 1], chord))
    return edits


def reaches(
    analysis: Analysis, chart: Chart, edits: Sequence[SetChord]
) -> list[tuple[str, list[list[SetChord]]]]:
    """Return the repeats that a correction could go to as well, each choice with its label."""
    in_group = chords_in_repeats(analysis, edits)
    on_sheet = _on_sheet(analysis, chart, edits)
    choices = [(f"In all repeats of this section\t{len(in_group)} more", in_group)] * bool(in_group)
    if len(on_sheet) > len(in_group):
        choices.append((f"Wherever these bars come round\t{len(on_sheet)} more", on_sheet))
    return choices


def _on_sheet(analysis: Analysis, chart: Chart, edits: Sequence[SetChord]) -> list[list[SetChord]]:
    """Return the edits for each other play of the bars, by the lead sheet's repeat marks."""
    phrases = (p for written in lead_sheet(analysis, chart).sections for p in written.phrases)
    plays = {play: bar.plays for phrase in phrases for bar in phrase.bars for play in bar.plays}
    first, last = chart.index_at(edits[0].start), chart.index_at(edits[-1].end - 0.001)

    def beats(start: int) -> list[float]:
        bars = chart.bars[start : start + last - first + 1]
        return [*(time for bar in bars for time in bar.beats), bars[-1].end]

    repeats = []
    for other in plays.get(first, ()):
        alike = all(i - first + other in plays.get(i, ()) for i in range(first, last + 1))
        if alike and abs(other - first) > last - first and len(beats(other)) == len(beats(first)):
            moved = dict(zip(beats(first), beats(other), strict=True))
            repeats.append([SetChord(moved[e.start], moved[e.end], e.chord) for e in edits])
    return repeats


def _read(word: str) -> str:
    try:
        return chord_names.read_chord(word)
    except ValueError as error:
        raise UsageError(str(error)) from None


def _typable(chord: str) -> str:
    """Return the chord's symbol, or Harte's syntax if that symbol would not read back."""
    try:
        chord_names.read_chord(symbol := chord_names.symbol(chord))
    except ValueError:
        return chord
    return symbol
