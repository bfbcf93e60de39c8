"""Chord diagrams for guitar, ukulele and piano."""

from typing import Literal, get_args

from rich.style import Style
from rich.text import Text

from hookline.analysis.chord_names import ChordName, semitones
from hookline.player.drawing.colours import COLOURS, INK
from hookline.player.drawing.fingerings import FRETTED, HAND_SPAN, Frets, barre, fingering, top_fret

Instrument = Literal["guitar", "ukulele", "piano"]
INSTRUMENTS: tuple[Instrument, ...] = get_args(Instrument)
SMALL, LARGE = (16, 6), (30, 12)  # the cells and lines that any diagram fits in
FINGER = "●"
WHITE_KEYS = (0, 2, 4, 5, 7, 9, 11)
_KEYS = Style(color=INK, bgcolor="#e9e7e0")
_WIRE = Style(dim=True)


def diagram(chord: ChordName, instrument: Instrument, large: bool = False) -> list[Text]:
    if instrument == "piano":
        return _keyboard(chord, large)
    frets = fingering(chord, FRETTED[instrument])
    return _fretboard(frets, large) if frets else [Text(), Text("no easy shape", _WIRE)]


def piano_keys(chord: ChordName) -> list[int]:
    """Return the bass and the other notes in the octave above it, as semitones above a C."""
    return sorted(chord.bass_pitch + (pitch - chord.bass_pitch) % 12 for pitch in chord.pitches)


def _fretboard(frets: Frets, large: bool) -> list[Text]:
    """Draw the neck from the front, nut on top. A small one underlines its frets to save lines."""
    held = [fret for fret in frets if fret] or [1]
    top = top_fret(frets)
    gap, across = (3 if large else 1), barre(frets)

    def wire(left: str, rail: str, cross: str, right: str) -> Text:
        return Text(left + cross.join([rail * gap] * (len(frets) - 1)) + right, _WIRE)

    marks = (" " * gap).join("×" if fret is None else " " if fret else "○" for fret in frets)
    lines = [Text(marks, "" if large else "underline")]
    if large:
        lines.append(wire(*("╒═╤╕" if top == 1 else "┌─┬┐")))
    for fret in range(top, top + HAND_SPAN):
        line = Text()
        for string, pressed in enumerate(frets):
            barred = fret == min(held) and string in across
            if string:
                line.append(("━" if barred and string - 1 in across else " ") * gap)
            if pressed == fret or barred:
                line.append(FINGER if pressed == fret else "━", "bold")
            else:
                line.append("│", _WIRE)
        if not large:
            line.stylize("underline")
        lines.append(line.append(f" {top}fr" if fret == top > 1 else ""))
        if large:
            lines.append(wire(*("└─┴┘" if fret == top + HAND_SPAN - 1 else "├─┼┤")))
    numbers = " ".join(f"{'×' if fret is None else fret:<{gap}}" for fret in frets)
    return [*lines, Text(numbers.rstrip(), _WIRE)]


def _keyboard(chord: ChordName, large: bool) -> list[Text]:
    """Draw two octaves from C. A small keyboard folds the chord into one."""
    pressed = set(piano_keys(chord)) if large else chord.pitches
    whites = [12 * octave + key for octave in range(2 if large else 1) for key in WHITE_KEYS]
    blacks = {key + 1 for key in whites if (key + 1) % 12 not in WHITE_KEYS}
    mark = Style(color=COLOURS["chorus"], bold=True)

    def row(black_keys: bool, marked: bool) -> Text:
        line = Text("", _KEYS).append("│")
        for key in whites:
            line.append(FINGER if marked and not black_keys and key in pressed else " ", mark)
            if not black_keys or key + 1 not in blacks:
                line.append("│")
            elif marked and key + 1 in pressed:
                line.append(FINGER, mark + Style(bgcolor=INK))
            else:
                line.append("█")
        return Text.assemble(line)

    rows = [row(True, False)] * (2 if large else 1) + [row(True, True)]
    rows += [row(False, False), row(False, True)]
    names = {
        (chord.root_pitch + semitones(d)) % 12: chord.note(d) for d in (chord.bass, *chord.degrees)
    }
    return [*rows, Text(" ".join(names[key % 12] for key in piano_keys(chord)), _WIRE)]
