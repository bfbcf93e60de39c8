"""A made-up analysis with round numbers: 120 BPM in 4/4, so that a bar lasts 2 s."""

from dataclasses import replace

from hookline.analysis.chord_names import transpose, transpose_key
from hookline.analysis.keys import Key
from hookline.analysis.result import (
    Analysis,
    Chord,
    KeySpan,
    Loudness,
    Passage,
    Section,
    group_letter,
)

POP_FORM = (
    ("intro", 4), ("verse", 8), ("chorus", 8), ("verse", 8),
    ("chorus", 8), ("bridge", 4), ("chorus", 8), ("outro", 2),
)  # fmt: skip
AXIS = ("C:maj", "G:maj", "A:min", "F:maj")


def made_up_analysis(form=POP_FORM, chords=AXIS, key="C major", tempo=120.0):
    """The form is (label, bars) pairs, a chord a bar. The default has choruses at 24, 56, 80 s."""
    bar, labels = 240 / tempo, list(dict.fromkeys(label for label, _ in form))
    sections, bars = [], 0
    for label, length in form:
        group = group_letter(labels.index(label))
        sections.append(Section(bars * bar, (bars + length) * bar, label, group, 0.9))
        bars += length
    hook = next((s for s in sections if s.label == "chorus"), sections[0])
    return Analysis(
        duration=bars * bar,
        tempo=tempo,
        metre=4,
        key=key,
        beats=tuple(i * bar / 4 for i in range(4 * bars)),
        downbeats=tuple(i * bar for i in range(bars)),
        sections=tuple(sections),
        chords=tuple(Chord(i * bar, (i + 1) * bar, chords[i % len(chords)]) for i in range(bars)),
        thumbnail=Passage(hook.start, min(hook.end, hook.start + 8 * bar)),
        loudness=Loudness(-14.0, 0.9, (-14,) * round(bars * bar)),
    )


def with_singer(analysis, **offsets):
    """`chorus=(-1, 0.5)` enters each chorus 1 s early, and leaves it 0.5 s after its end."""

    def sung(passage, label):
        early, late = offsets.get(
            label, (passage.entry - passage.start, passage.exit - passage.end)
        )
        return replace(passage, entry=passage.start + early, exit=passage.end + late)

    sections = tuple(sung(section, section.label) for section in analysis.sections)
    return replace(analysis, sections=sections, thumbnail=sung(analysis.thumbnail, "chorus"))


def with_a_lift(decibels, **song):
    """The choruses are that much louder, and go between IV and V every half bar."""
    song = made_up_analysis(**song)
    bar = 240 / song.tempo

    def in_chorus(time):
        return any(chorus.start <= time < chorus.end for chorus in song.choruses)

    chords = []
    for chord in song.chords:
        middle = chord.start + bar / 2
        halves = Chord(chord.start, middle, "F:maj"), Chord(middle, chord.end, "G:maj")
        chords += halves if in_chorus(chord.start) else [chord]
    outline = tuple(-14 + decibels * in_chorus(second) for second in range(round(song.duration)))
    return replace(song, chords=tuple(chords), loudness=Loudness(-14.0, 0.9, outline))


def with_a_key_change(at=80.0, steps=2, **song):
    """By default the last chorus and the outro are in D major."""
    song = made_up_analysis(**song)
    key = Key.parse(song.key)
    chords = [
        replace(chord, chord=transpose(chord.chord, steps, key)) if chord.start >= at else chord
        for chord in song.chords
    ]
    keys = KeySpan(0.0, at, song.key), KeySpan(at, song.duration, str(transpose_key(key, steps)))
    return replace(song, chords=tuple(chords), keys=keys)


def with_a_silence(bars=4):
    """A verse, that many bars' time with no beats from 8 s on, and a chorus."""
    song = made_up_analysis((("verse", 4), ("silence", bars), ("chorus", 4)))
    grid = {
        name: tuple(time for time in getattr(song, name) if not 8 <= time < 8 + 2 * bars)
        for name in ("beats", "downbeats")
    }
    return replace(song, **grid, loudness=None)
