"""A lead sheet as one web page that prints on one sheet. It has no script and fetches nothing."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise, product
from math import ceil
from typing import NamedTuple

from rich.cells import cell_len

from hookline.analysis import chord_names
from hookline.analysis.bars import chart
from hookline.analysis.formats.song import AnalysedSong, facts
from hookline.analysis.lead_sheet import VARIED, WrittenBar, WrittenSection, distance, lead_sheet
from hookline.analysis.lyrics.stanzas import stanzas_of
from hookline.player.drawing.chart import new_keys, written_bars
from hookline.player.drawing.colours import section_colour
from hookline.player.drawing.diagrams import WHITE_KEYS, Instrument, piano_keys
from hookline.player.drawing.fingerings import FRETTED, HAND_SPAN, barre, fingering, top_fret
from hookline.player.drawing.templates import render

WIDTH, HEIGHT = 524, 715  # points that both A4 and Letter hold within their margins
SIZES = [half / 2 for half in range(26, 10, -1)]  # of the font, in points
SMALL_PRINT = 8.5  # points; a sheet that would need less has eight bars to a row
MOST_BOXES = 24  # diagrams, of the chords that are played most
# These sizes are in em, as assets/templates/lead_sheet.css has them.
HEADER_AND_FOOTER, ORDER_LINE, ROW, SECTION_GAP, BOX, MARGINS = 8.4, 1.6, 2.7, 0.4, 4.8, 11.9
PIANO_BOX, LYRIC_SIZE, LYRIC_LINE, CHORD_SIZE = 8.4, 0.85, 1.3, 1.15
LETTER, BOLD_LETTER = 0.55, 0.68  # their mean widths in the widest of the usual fonts

Printed = tuple[str, list[str]]  # a stanza's heading, and its lines


@dataclass(frozen=True, slots=True)
class PageFit:
    size: float  # of the font, in points
    across: int  # bars in a row
    columns: int  # of lyrics

    @property
    def width(self) -> float:
        """The page is this many em wide."""
        return WIDTH / self.size


class PrintedBar(NamedTuple):
    chords: list[str | None]  # None is a slash: one more beat of the chord before
    size: float  # of those, in em
    key_sign: str  # where a new key begins
    notes: list[str]  # in small print above
    opens: bool  # a repeat starts with it
    times: int  # of the repeat that ends with it


class Fretboard(NamedTuple):
    top: int  # the first fret that is shown
    places: list[int | None]  # each string's fret, counted from the top one; 0 is open
    barre: range
    reach: int = HAND_SPAN


class PianoKey(NamedTuple):
    place: int  # among the white keys; a black key has that of the white one before it
    black: bool
    pressed: bool


def sheet_page(song: AnalysedSong, instrument: Instrument | None = "guitar") -> str:
    return SheetPage(song, instrument).html()


class SheetPage:
    def __init__(self, song: AnalysedSong, instrument: Instrument | None) -> None:
        self._song, self._instrument, self._analysis = song, instrument, song.analysis
        self._chart = chart(song.analysis)
        self._sheet = lead_sheet(song.analysis, self._chart)
        self._bars = written_bars(self._sheet)
        self._new_keys = new_keys(self._sheet)
        self._boxes, self._stanzas = list(self._chord_boxes()), self._lyrics()
        fits = [
            PageFit(size, across, columns)
            for size, across, columns in product(SIZES, (4, 8), (2, 3, 4))
            if across == 4 or size <= SMALL_PRINT
        ]
        # What no size gets onto one sheet, such as an hour's mix, may as well be easy to read.
        fitting = (fit for fit in fits if self._height(fit) * fit.size <= HEIGHT)
        self._fit = next(fitting, PageFit(SMALL_PRINT, 8, 3))

    def html(self) -> str:
        order = self._sheet.order
        sections = [(written, list(self._rows(written))) for written in self._sheet.sections]
        return render(
            "lead_sheet.html",
            song=self._song,
            facts=self._facts(),
            fit=self._fit,
            order=order,
            colour=partial(section_colour, self._analysis),
            instrument=self._instrument,
            boxes=self._boxes,
            sections=sections if order else [],
            stanzas=self._stanzas,
            varied=any(map(self._variations, self._bars)),
        )

    def _facts(self) -> list[str]:
        notation, analysis = self._song.notation, self._analysis
        sounding = notation.sounding_key(analysis.key)
        shapes = notation.shape_key(analysis.key_at(0))
        keys = tuple(replace(k, key=str(notation.sounding_key(k.key))) for k in analysis.keys)
        found = facts(replace(analysis, key=str(sounding) if sounding else None, keys=keys))
        if notation.transpose:
            found.append(f"transposed {notation.transpose:+}")
        if notation.capo:
            fingered = f" ({chord_names.key_symbol(shapes)} shapes)" if shapes else ""
            found.append(f"capo {notation.capo}{fingered}")
        return found

    def _chord_boxes(self) -> Iterator[tuple[str, Fretboard | list[PianoKey]]]:
        shape, plays = self._song.notation.shape, Counter[str]()
        for bar in self._bars:
            plays.update({shape(chord, bar.bar.key): len(bar.plays) for chord in bar.bar.chords})
        commonest = dict(plays.most_common(MOST_BOXES))
        for chord in plays:
            name = chord_names.parse(chord) if chord in commonest else None
            if name and self._instrument and (box := _chord_box(name, self._instrument)):
                yield chord_names.symbol(chord), box

    def _rows(self, written: WrittenSection) -> Iterator[list[PrintedBar]]:
        across = self._fit.across
        for phrase in written.phrases:
            last = len(phrase.bars) - 1
            bars = [
                self._bar(bar, phrase.times > 1 and not place, phrase.times * (place == last))
                for place, bar in enumerate(phrase.bars)
            ]
            yield from (bars[i : i + across] for i in range(0, len(bars), across))

    def _bar(self, written: WrittenBar, opens: bool, times: int) -> PrintedBar:
        """Chords that share the bar evenly stand alone; otherwise each further beat is a slash."""
        beats, changes = len(written.bar.beats), self._song.notation.changes(written.bar)
        odd = self._chart.metred and beats != self._analysis.metre
        even = len({b - a for a, b in pairwise([*changes, beats])}) == 1 and not odd
        words = [changes.get(beat) for beat in (changes if even else range(beats))]
        room = (self._fit.width - MARGINS) / self._fit.across - 1.6
        needed = sum(BOLD_LETTER * len(word) + 0.4 if word else 0.6 for word in words)
        size = round(min(CHORD_SIZE, room / needed), 2)
        signature = f"{3 * beats}/8" if self._analysis.time_signature == "6/8" else f"{beats}/4"
        sign = self._song.notation.key_sign(written.bar.key) if written in self._new_keys else ""
        notes = [signature] * odd + self._variations(written)
        return PrintedBar(words, size, sign, notes, opens, times)

    def _variations(self, written: WrittenBar) -> list[str]:
        """Return notes such as "2nd: Am G", where a repeat differs by more than a beat."""
        others, changes = defaultdict(list), self._song.notation.changes
        for play in written.plays:
            bar = self._chart.bars[play]
            if distance(bar, written.bar) > VARIED and len(bar.beats) == len(written.bar.beats):
                order = self._sheet.order
                section = next(entry.written for entry in order if play in entry.bars)
                time = sum(e.written is section and e.bars.start <= play for e in order)
                others[" ".join(changes(bar).values())].append(_ordinal(time))
        usual = " ".join(changes(written.bar).values())
        return [f"{', '.join(dict.fromkeys(t))}: {c}" for c, t in others.items() if c != usual]

    def _lyrics(self) -> list[Printed]:
        """List the stanzas in the order of play. Words that come again are not printed again."""
        printed: list[Printed] = []
        for stanza in stanzas_of(self._song.lyrics, self._analysis):
            title, lines = stanza.title, stanza.texts
            printed.append(
                (f"{title} again", []) if title and (title, lines) in printed else (title, lines)
            )
        return printed

    def _height(self, fit: PageFit) -> float:
        """Estimate the page's height, in em."""
        sheet = self._sheet
        entries = [BOLD_LETTER * len(entry.title) + 1.4 for entry in sheet.order]
        box = PIANO_BOX if self._instrument == "piano" else BOX
        rows = sum(ceil(len(p.bars) / fit.across) for s in sheet.sections for p in s.phrases)
        height = HEADER_AND_FOOTER + ROW * rows + SECTION_GAP * len(sheet.sections)
        height += ORDER_LINE * _wrapped(entries, fit.width)
        height += BOX * _wrapped([box] * len(self._boxes), fit.width)
        if self._stanzas:
            column = (fit.width / fit.columns - 1.2) / LYRIC_SIZE - 1
            lines = sum(
                1.4 + sum(max(1, ceil(LETTER * cell_len(line) / column)) for line in lines)
                for _, lines in self._stanzas
            )
            # Columns break between lines and never after a heading, so one may be two longer.
            height += 1.7 + (lines / fit.columns + 2) * LYRIC_SIZE * LYRIC_LINE
        return height


def _chord_box(
    chord: chord_names.ChordName, instrument: Instrument
) -> Fretboard | list[PianoKey] | None:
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


def _wrapped(widths: Sequence[float], room: float) -> int:
    """Count the lines that things of these widths take."""
    lines, free = 0, 0.0
    for width in widths:
        lines, free = (lines + 1, room - width) if width > free else (lines, free - width)
    return lines


def _ordinal(number: int) -> str:
    return {1: "1st", 2: "2nd", 3: "3rd"}.get(number, f"{number}th")
