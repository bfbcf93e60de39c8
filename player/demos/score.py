"""The demo songs' scores, and the notes that they give each player.

A song in 4/4 is a `form` of named parts. In a part, `|` ends a bar, the steps of a bar share it
evenly, and a pattern shorter than the part repeats. `-` holds a step and `.` rests.

    chords      chord symbols
    tune        note names, played by each instrument in `singers`
    INSTRUMENT  `x` is the chord and `1` to `5` one of its notes; for the bass, `R` is the root,
                `5` the fifth and `8` the octave
    DRUM        one character a step: `x` is loud and `o` soft
    level       decibels, for the whole part
    crash, fill a cymbal at the start; toms in the last beat
    like        the part that gives whatever this one leaves out
"""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from importlib.resources import files
from itertools import accumulate
from typing import Any

from hookline.analysis.chord_names import ChordName, parse, read_chord
from hookline.analysis.keys import pitch_class
from hookline.player.demos.instruments import Synthesiser, read_data

BAR_BEATS = 4
ScorePart = Mapping[str, Any]

_SOFT = 0.55
_OFF_BEAT = 0.82
_LONE = 1.4  # a note of an arpeggio must carry as a whole chord does
_LEGATO = 0.92  # of its written length that a note is held, so that repeated notes are heard
_FILL = (("snare", 0.5), ("high_tom", 0.8), ("high_tom", 0.7), ("low_tom", 1.0))


@dataclass(frozen=True, slots=True)
class PatternStep:
    beat: float  # from the start of the part
    beats: float
    symbol: str


@dataclass(frozen=True)
class Score:
    title: str
    genre: str
    tempo: float
    form: list[str]
    parts: dict[str, ScorePart]
    swing: float = 0.5  # the share of a beat that its first half takes

    def bars(self, part: str) -> int:
        return self.parts[part]["chords"].count("|") + 1

    def starts(self) -> list[float]:
        """Return the second at which each part of the form starts, and then the song's end."""
        return [
            self.seconds(BAR_BEATS * bar)
            for bar in accumulate(map(self.bars, self.form), initial=0)
        ]

    def seconds(self, beat: float) -> float:
        whole, part = divmod(beat, 1)
        swung = 2 * part * self.swing if part < 0.5 else 1 - 2 * (1 - part) * (1 - self.swing)
        return (whole + swung) * 60 / self.tempo


def read_scores() -> list[Score]:
    names = sorted(file.name for file in (files("hookline.assets") / "demos").iterdir())
    songs = [read_data(name) for name in names if name[0].isdigit()]
    for parts in (song["parts"] for song in songs):
        parts.update({name: parts.get(part.get("like"), {}) | part for name, part in parts.items()})
    return [Score(**song) for song in songs]


def steps(pattern: str, bars: int, *, drum: bool = False) -> Iterator[PatternStep]:
    """Yield what sounds in a pattern over that many bars, each with its held length."""
    written = [list(bar) if drum else bar.split() for bar in pattern.split("|")]
    held = None
    for number in range(bars):
        bar = written[number % len(written)]
        length = BAR_BEATS / len(bar)
        for index, symbol in enumerate(bar):
            if symbol == "-":
                held = held and PatternStep(held.beat, held.beats + length, held.symbol)
                continue
            if held:
                yield held
            beat = BAR_BEATS * number + index * length
            held = None if symbol == "." else PatternStep(beat, length, symbol)
    if held:
        yield held


def midi_pitch(note: str) -> int:
    """The note "C4" has the pitch 60."""
    return pitch_class(note[:-1]) + 12 * (int(note[-1]) + 1)


@dataclass(frozen=True, slots=True)
class Note:
    player: str  # an instrument or a drum
    time: float  # seconds into the part
    strength: float
    pitch: int = 0
    seconds: float = 0.0


def arrange(
    song: Score, name: str, instruments: Mapping[str, Synthesiser], drums: Collection[str]
) -> Iterator[Note]:
    part, bars = song.parts[name], song.bars(name)
    chords = list(steps(part["chords"], bars))

    def note(
        player: str, step: PatternStep, pitch: int, strength: float, delay: float = 0.0
    ) -> Note:
        start, end = song.seconds(step.beat), song.seconds(step.beat + step.beats)
        return Note(player, start + delay, strength, pitch, round((end - start) * _LEGATO, 3))

    for player in part.get("singers", ()):
        for step in steps(part["tune"], bars):
            yield note(player, step, midi_pitch(step.symbol) + 12 * instruments[player].octave, 1)
    for player, instrument in instruments.items():
        for step in steps(part.get(player, "."), bars):
            symbol = next(chord.symbol for chord in reversed(chords) if chord.beat <= step.beat)
            chord = parse(read_chord(symbol))
            assert chord is not None
            choose = _bass_note if player == "bass" else _chord_notes
            pitches = choose(chord, step.symbol, midi_pitch(instrument.lowest))
            strength = _OFF_BEAT if step.beat % 1 else 1.0
            if len(pitches) == 1 and player != "bass":
                strength *= _LONE
            for order, pitch in enumerate(pitches[:: -1 if step.beat % 1 else 1]):
                yield note(player, step, pitch, strength, order * instrument.strum)
    for drum in drums:
        if isinstance(pattern := part.get(drum), str):
            for step in steps(pattern, bars, drum=True):
                yield Note(drum, song.seconds(step.beat), 1 if step.symbol == "x" else _SOFT)
    if part.get("crash"):
        yield Note("crash", 0, 1)
    for index, (drum, strength) in enumerate(_FILL if part.get("fill") else ()):
        yield Note(drum, song.seconds(BAR_BEATS * bars - 1 + index / len(_FILL)), strength)


def _chord_notes(chord: ChordName, symbol: str, lowest: int) -> list[int]:
    """Every chord is voiced in the same range, so the voices move by small steps."""
    sounding = chord.pitches
    ladder = [pitch for pitch in range(lowest, lowest + 24) if pitch % 12 in sounding]
    return ladder[: len(sounding)] if symbol == "x" else [ladder[int(symbol) - 1]]


def _bass_note(chord: ChordName, symbol: str, lowest: int) -> list[int]:
    root = lowest + (chord.bass_pitch - lowest) % 12
    return [root + {"R": 0, "5": (chord.root_pitch + 7 - root) % 12, "8": 12}[symbol]]
