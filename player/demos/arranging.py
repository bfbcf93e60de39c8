"""Turns a part of a score into the notes and hits that each player sounds."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass

from hookline.analysis.chord_names import ChordName, parse, read_chord
from hookline.player.demos.instruments import Instrument
from hookline.player.demos.score import BEATS, Song, Step, midi_pitch, steps

_SOFT = 0.55
_OFF_BEAT = 0.82
_LONE = 1.4  # a note of an arpeggio must carry as a whole chord does
_LEGATO = 0.92  # of its written length that a note is held, so that repeated notes are heard
_FILL = (("snare", 0.5), ("high_tom", 0.8), ("high_tom", 0.7), ("low_tom", 1.0))


@dataclass(frozen=True, slots=True)
class Note:
    player: str  # an instrument or a drum
    time: float  # seconds into the part
    strength: float
    pitch: int = 0
    seconds: float = 0.0


def arrange(
    song: Song, name: str, instruments: Mapping[str, Instrument], drums: Collection[str]
) -> Iterator[Note]:
    part, bars = song.parts[name], song.bars(name)
    chords = list(steps(part["chords"], bars))

    def note(player: str, step: Step, pitch: int, strength: float, delay: float = 0.0) -> Note:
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
        yield Note(drum, song.seconds(BEATS * bars - 1 + index / len(_FILL)), strength)


def _chord_notes(chord: ChordName, symbol: str, lowest: int) -> list[int]:
    """Every chord is voiced in the same range, so the voices move by small steps."""
    sounding = chord.pitches
    ladder = [pitch for pitch in range(lowest, lowest + 24) if pitch % 12 in sounding]
    return ladder[: len(sounding)] if symbol == "x" else [ladder[int(symbol) - 1]]


def _bass_note(chord: ChordName, symbol: str, lowest: int) -> list[int]:
    root = lowest + (chord.bass_pitch - lowest) % 12
    return [root + {"R": 0, "5": (chord.root_pitch + 7 - root) % 12, "8": 12}[symbol]]
