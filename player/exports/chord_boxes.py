"""What the chord diagrams of a page show. assets/templates/chord_boxes.html draws them."""

from typing import NamedTuple

from hookline.analysis.chord_names import ChordName
from hookline.player.drawing.diagrams import WHITE_KEYS, Instrument, piano_keys
from hookline.player.drawing.fingerings import FRETTED, HAND_SPAN, barre, fingering, top_fret


class Fretboard(NamedTuple):
    top: int  # the first fret that is shown
    places: list[int | None]  # each string's fret, counted from the top one; 0 is open
    barre: range
    reach: int = HAND_SPAN


class PianoKey(NamedTuple):
    place: int  # among the white keys; a black key has that of the white one before it
    black: bool
    pressed: bool


def chord_box(chord: ChordName, instrument: Instrument) -> Fretboard | list[PianoKey] | None:
    """Return None where no hand can play the chord. A keyboard has two octaves from C."""
    if instrument == "piano":
        pressed, keys, place = piano_keys(chord), [], -1
        for key in range(24):
            place += (white := key % 12 in WHITE_KEYS)
            keys.append(PianoKey(place, not white, key in pressed))
        return keys
    if not (frets := fingering(chord, FRETTED[instrument])):
        return None
    top = top_fret(frets)
    return Fretboard(top, [fret and fret - top + 1 for fret in frets], barre(frets))
