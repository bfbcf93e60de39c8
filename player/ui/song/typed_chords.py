"""Bars as a line of text that can be edited: "C . G . | Am"."""

from collections.abc import Sequence

from hookline.analysis import chord_names
from hookline.analysis.bars import Bar
from hookline.analysis.corrections import SetChord
from hookline.common.errors import UsageError
from hookline.player.drawing.notation import Notation

HOLD = (".", "·", "/", "-")  # the chord before goes on


def as_text(bars: Sequence[Bar], notation: Notation, key: str | None) -> str:
    """In the notation on the screen, but always by name."""

    def written(bar: Bar) -> str:
        names = {beat: _typable(notation.shape(chord, key)) for beat, chord in bar.changes()}
        beats = range(len(bar.beats) if len(names) > 1 else 1)
        return " ".join(names.get(beat, HOLD[0]) for beat in beats)

    return " | ".join(map(written, bars))


def as_edits(text: str, bars: Sequence[Bar], notation: Notation, key: str | None) -> list[SetChord]:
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
                chord = notation.recorded(_read(word), key)
            start = edits.pop().start if edits and edits[-1].chord == chord else times[beat]
            edits.append(SetChord(start, times[beat + 1], chord))
    return edits


def _read(word: str) -> str:
    try:
        return chord_names.read_chord(word)
    except ValueError as error:
        raise UsageError(str(error)) from None


def _typable(chord: str) -> str:
    """Its symbol, or Harte's syntax for a rare chord whose symbol would not read back."""
    try:
        chord_names.read_chord(symbol := chord_names.symbol(chord))
    except ValueError:
        return chord
    return symbol
