"""Chord diagrams as SVG, for a page. Their colours and sizes are in assets/lead_sheet.css."""

from hookline.analysis.chord_names import ChordName
from hookline.player.drawing.diagrams import WHITE_KEYS, Instrument, piano_keys
from hookline.player.drawing.fingerings import (
    GUITAR,
    REACH,
    UKULELE,
    Frets,
    barre,
    fingering,
    top_fret,
)

GAP = 10  # units between strings, frets and white keys


def chord_box(chord: ChordName, instrument: Instrument) -> str:
    """Empty where no hand can play the chord."""
    if instrument == "piano":
        return _keyboard(chord)
    frets = fingering(chord, GUITAR if instrument == "guitar" else UKULELE)
    return _fretboard(frets) if frets else ""


def _fretboard(frets: Frets) -> str:
    top, width, across = top_fret(frets), GAP * (len(frets) - 1), barre(frets)
    wires = [f"M0 {GAP * fret}h{width}" for fret in range(REACH + 1)]
    wires += [f"M{GAP * string} 0v{GAP * REACH}" for string in range(len(frets))]
    shapes = [f'<path d="{"".join(wires)}"/>']
    shapes.append(
        f'<path class="nut" d="M0 0h{width}"/>'
        if top == 1
        else f'<text x="{width + 5}" y="9">{top}</text>'
    )
    for string, fret in enumerate(frets):
        x = GAP * string
        if fret is None:
            shapes.append(f'<path d="M{x - 2.5} -9l5 5m0 -5l-5 5"/>')
        elif fret == 0:
            shapes.append(f'<circle class="open" cx="{x}" cy="-6.5" r="2.6"/>')
        else:
            y = GAP * (fret - top + 0.5)
            shapes.append(f'<circle cx="{x}" cy="{y}" r="3.6"/>')
            if across and string == across[0]:
                shapes.append(f'<path class="barre" d="M{x} {y}H{GAP * across[-1]}"/>')
    return f'<svg viewBox="{width / 2 - 42} -11 84 53">{"".join(shapes)}</svg>'


def _keyboard(chord: ChordName) -> str:
    """Two octaves from C."""
    pressed = set(piano_keys(chord))
    whites = [12 * octave + key for octave in range(2) for key in WHITE_KEYS]
    keys, marks = [], []
    for place, key in enumerate(whites):
        x = GAP * place
        keys.append(f'<path d="M{x} 0h{GAP}v46h-{GAP}z"/>')
        if key in pressed:
            marks.append(f'<circle cx="{x + GAP / 2}" cy="38" r="3.6"/>')
        if (key + 1) % 12 not in WHITE_KEYS:
            keys.append(f'<rect x="{x + GAP - 3.5}" width="7" height="28"/>')
            if key + 1 in pressed:
                marks.append(f'<circle class="open" cx="{x + GAP}" cy="21" r="3.6"/>')
    return f'<svg viewBox="-4 -4 148 53">{"".join(keys + marks)}</svg>'
