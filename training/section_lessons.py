"""Billboard songs as examples for the section network, varied so that 454 songs go a long way."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from hookline.analysis.features.voice import hear_voice
from hookline.analysis.result import LABELS
from hookline.analysis.sections.neural.evidence import Ticks, describe, network_inputs
from hookline.analysis.sections.neural.grid import spanning, tick_edges
from hookline.analysis.stages import Floats, Rhythm, Seconds
from hookline.analysis.weights import load_weights, members
from training.billboard import Song

MOST_TICKS = 224  # the cost of an example grows with the square of this
OPENINGS = ("silence", "intro", "instrumental")
CHORUS, SILENCE = LABELS.index("chorus"), LABELS.index("silence")
Parts = list[np.ndarray]  # the ticks of each section


@dataclass(frozen=True)
class Lesson:
    """One row a tick."""

    edges: Seconds
    ticks: Ticks
    sections: np.ndarray  # the index of the tick's section
    labels: np.ndarray
    groups: np.ndarray


def lessons_of(songs: Sequence[Song]) -> list[list[Lesson]]:
    """Each song is heard by the voice network that was not trained on it."""
    networks = members(load_weights("voice"))
    return [
        _on_grids(song, hear_voice([networks[index % len(networks)]], song.chroma))
        for index, song in enumerate(songs)
    ]


def _on_grids(song: Song, voice: Floats) -> list[Lesson]:
    """On the grid that analysis finds, on the annotated one, and at another metrical level."""
    sound = song.sound
    found = tick_edges(sound, Rhythm())
    times, places, _ = song.beats()
    marked = spanning(song.ticks(), sound.duration) if len(times) > 32 else found
    other = times[places == 0] if np.median(np.diff(marked)) < 0.9 else times
    grids = [found, marked]
    if len(other) > 32 and np.median(np.diff(other)) > 0.6:
        grids.append(spanning(other, sound.duration))
    starts = [section.start for section in song.sections]
    labels = np.array([LABELS.index(section.label) for section in song.sections])
    groups = np.unique([section.group for section in song.sections], return_inverse=True)[1]
    lessons = []
    for edges in grids:
        index = np.maximum(np.searchsorted(starts, (edges[:-1] + edges[1:]) / 2) - 1, 0)
        lessons.append(
            Lesson(edges, describe(sound, voice, edges), index, labels[index], groups[index])
        )
    return lessons


def example(lesson: Lesson, rng: np.random.Generator) -> list[np.ndarray]:
    """The network's two inputs; then each tick's label, whether it starts a section, its group."""
    rows = _rearranged(lesson, rng)
    ticks = _performed(lesson.ticks.pick(rows), rng)
    starts = np.diff(lesson.sections[rows], prepend=lesson.sections[rows[0]]) != 0
    if rng.random() < 0.1 and len(late := np.flatnonzero(starts)[-4:]):
        ticks = _lifted(ticks, rng.choice(late), rng.choice([1, 2]))
    return [
        *network_inputs(ticks),
        lesson.labels[rows],
        starts.astype(np.float32),
        lesson.groups[rows],
    ]


def _exchanged(lesson: Lesson, parts: Parts, rng: np.random.Generator) -> Parts:
    """With the repeats of each section in another order."""
    kinds = [(lesson.labels[part[0]], lesson.groups[part[0]]) for part in parts]
    order = np.arange(len(parts))
    for kind in sorted(set(kinds)):
        places = [place for place, other in enumerate(kinds) if other == kind]
        order[places] = places if kind[0] == SILENCE else rng.permutation(places)
    return [parts[place] for place in order]


def _opening_sung(lesson: Lesson, parts: Parts, rng: np.random.Generator) -> Parts:
    """Without its intro, and at times with a chorus first, as newer songs often are."""
    while len(parts) > 4 and LABELS[lesson.labels[parts[0][0]]] in OPENINGS:
        parts = parts[1:]
    choruses = [place for place, part in enumerate(parts) if lesson.labels[part[0]] == CHORUS]
    if len(choruses) > 2 and rng.random() < 0.4:
        moved = rng.choice(choruses[2:])
        return [parts[moved], *parts[:moved], *parts[moved + 1 :]]
    return parts


def _rearranged(lesson: Lesson, rng: np.random.Generator) -> np.ndarray:
    """Ticks, with sections moved and cut."""
    parts = np.split(np.arange(len(lesson.ticks)), np.flatnonzero(np.diff(lesson.sections)) + 1)
    if rng.random() < 0.5:
        parts = _exchanged(lesson, parts, rng)
    if rng.random() < 0.2:
        parts = _opening_sung(lesson, parts, rng)
    if lesson.labels[-1] == SILENCE and rng.random() < 0.5:  # audio comes trimmed
        parts.pop()
    cuts = rng.choice(3, p=[0.6, 0.3, 0.1])
    while len(parts) > 4 and (cuts > 0 or sum(map(len, parts)) > MOST_TICKS):
        longer = sum(map(len, parts)) > MOST_TICKS
        parts.pop(rng.integers(len(parts) // 2 * longer, len(parts)))
        cuts -= 1
    rows = np.concatenate(parts)[: MOST_TICKS + 32]
    # torch compiles its kernels anew for each length, so the lengths are kept few.
    end = np.flatnonzero(lesson.labels[rows] != SILENCE)[-1]
    return np.delete(rows, np.arange(end - len(rows) % 8, end))


def _lifted(ticks: Ticks, first: int, steps: int) -> Ticks:
    """With a change of key for the end of the song."""

    def lift(notes: Floats) -> Floats:
        return np.concatenate([notes[:first], np.roll(notes[first:], steps, 2)])

    views = {name: view if name == "motion" else lift(view) for name, view in ticks.views.items()}
    notes = lift(ticks.tones[:, :36].reshape(-1, 3, 12)).reshape(-1, 36)
    return replace(ticks, views=views, tones=np.hstack([notes, ticks.tones[:, 36:]]))


def _performed(ticks: Ticks, rng: np.random.Generator) -> Ticks:
    """With repeats less exact, or heard in fewer notes, and at times a wrong tonic."""
    roughness = max(0.0, rng.uniform(-0.3, 0.6))
    views = {}
    for name, view in ticks.views.items():
        noise = rng.standard_normal(view.shape, np.float32) * (roughness * view.std(0))
        views[name] = (view + noise) * np.exp(rng.normal(0, 0.25, 12)).astype(np.float32)
    tones = ticks.tones.copy()
    if rng.random() < 0.15:
        notes = tones[:, :36].reshape(-1, 3, 12)
        tones[:, :36] = np.roll(notes, rng.choice([5, 7, 3, 9]), 2).reshape(-1, 36)
    levels = ticks.levels * np.exp(rng.normal(0, 0.25, ticks.levels.shape[1])).astype(np.float32)
    voice = ticks.voice * np.exp(rng.normal(0, 0.2)).astype(np.float32)
    voice += rng.normal(0, 0.15, voice.shape)
    return Ticks(views, _disguised(tones, rng), levels, ticks.cues, voice)


def _disguised(tones: Floats, rng: np.random.Generator) -> Floats:
    """The network would know each training song by its notes, and learn its labels by heart."""
    notes = tones[:, :36]
    if rng.random() < 0.35:
        notes = np.zeros_like(notes)
    else:
        notes = notes + rng.normal(0, 0.6 * notes.std(0).mean(), 36).astype(np.float32)
    return np.hstack([notes, tones[:, 36:]])
