"""Billboard songs as examples for the section network, varied so that 454 songs go a long way."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from hookline.analysis.features.inflection import hear_inflection, inflection_means
from hookline.analysis.result import LABELS
from hookline.analysis.sections.neural.grid import half_bar_edges, spanning
from hookline.analysis.sections.neural.inputs import (
    HalfBarFeatures,
    half_bar_features,
    network_inputs,
)
from hookline.analysis.stages import Floats, Rhythm, Seconds
from hookline.analysis.weights import load_weights, members
from training.billboard import BillboardSong

MOST_HALF_BARS = 224  # the cost of an example grows with the square of this
OPENINGS = ("silence", "intro", "instrumental")
CHORUS, SILENCE = LABELS.index("chorus"), LABELS.index("silence")
Parts = list[np.ndarray]  # the half bars of each section


@dataclass(frozen=True)
class AnnotatedGrid:
    """One row a half bar."""

    edges: Seconds
    half_bars: HalfBarFeatures
    sections: np.ndarray  # the index of the half bar's section
    labels: np.ndarray
    groups: np.ndarray


def annotated_grids(songs: Sequence[BillboardSong]) -> list[list[AnnotatedGrid]]:
    """Each song is heard by the inflection network that was not trained on it."""
    networks = members(load_weights("inflection"))
    return [
        _on_grids(song, hear_inflection([networks[index % len(networks)]], song.chroma))
        for index, song in enumerate(songs)
    ]


def _on_grids(song: BillboardSong, voice: Floats) -> list[AnnotatedGrid]:
    """Lays a song on the grid that analysis finds, on the annotated one, and at another level."""
    sound = song.sound
    found = half_bar_edges(sound, Rhythm())
    times, places, _ = song.beats()
    marked = spanning(song.half_bars(), sound.duration) if len(times) > 32 else found
    other = times[places == 0] if np.median(np.diff(marked)) < 0.9 else times
    grids = [found, marked]
    if len(other) > 32 and np.median(np.diff(other)) > 0.6:
        grids.append(spanning(other, sound.duration))
    starts = [section.start for section in song.sections]
    labels = np.array([LABELS.index(section.label) for section in song.sections])
    groups = np.unique([section.group for section in song.sections], return_inverse=True)[1]
    annotated = []
    for edges in grids:
        index = np.maximum(np.searchsorted(starts, (edges[:-1] + edges[1:]) / 2) - 1, 0)
        half_bars = half_bar_features(sound, edges, inflection_means(voice, edges))
        annotated.append(AnnotatedGrid(edges, half_bars, index, labels[index], groups[index]))
    return annotated


def example(grid: AnnotatedGrid, rng: np.random.Generator) -> list[np.ndarray]:
    """The network's two inputs; then each half bar's label, boundary flag and group."""
    rows = _rearranged(grid, rng)
    half_bars = _performed(grid.half_bars.pick(rows), rng)
    starts = np.diff(grid.sections[rows], prepend=grid.sections[rows[0]]) != 0
    if rng.random() < 0.1 and len(late := np.flatnonzero(starts)[-4:]):
        half_bars = _lifted(half_bars, rng.choice(late), rng.choice([1, 2]))
    return [
        *network_inputs(half_bars),
        grid.labels[rows],
        starts.astype(np.float32),
        grid.groups[rows],
    ]


def _exchanged(grid: AnnotatedGrid, parts: Parts, rng: np.random.Generator) -> Parts:
    """Puts the repeats of each section in another order."""
    kinds = [(grid.labels[part[0]], grid.groups[part[0]]) for part in parts]
    order = np.arange(len(parts))
    for kind in sorted(set(kinds)):
        places = [place for place, other in enumerate(kinds) if other == kind]
        order[places] = places if kind[0] == SILENCE else rng.permutation(places)
    return [parts[place] for place in order]


def _opening_sung(grid: AnnotatedGrid, parts: Parts, rng: np.random.Generator) -> Parts:
    """Without its intro, and at times with a chorus first, as newer songs often are."""
    while len(parts) > 4 and LABELS[grid.labels[parts[0][0]]] in OPENINGS:
        parts = parts[1:]
    choruses = [place for place, part in enumerate(parts) if grid.labels[part[0]] == CHORUS]
    if len(choruses) > 2 and rng.random() < 0.4:
        moved = rng.choice(choruses[2:])
        return [parts[moved], *parts[:moved], *parts[moved + 1 :]]
    return parts


def _rearranged(grid: AnnotatedGrid, rng: np.random.Generator) -> np.ndarray:
    """Half bars, with sections moved and cut."""
    parts = np.split(np.arange(len(grid.half_bars)), np.flatnonzero(np.diff(grid.sections)) + 1)
    if rng.random() < 0.5:
        parts = _exchanged(grid, parts, rng)
    if rng.random() < 0.2:
        parts = _opening_sung(grid, parts, rng)
    if grid.labels[-1] == SILENCE and rng.random() < 0.5:  # audio comes trimmed
        parts.pop()
    cuts = rng.choice(3, p=[0.6, 0.3, 0.1])
    while len(parts) > 4 and (cuts > 0 or sum(map(len, parts)) > MOST_HALF_BARS):
        longer = sum(map(len, parts)) > MOST_HALF_BARS
        parts.pop(rng.integers(len(parts) // 2 * longer, len(parts)))
        cuts -= 1
    rows = np.concatenate(parts)[: MOST_HALF_BARS + 32]
    # torch compiles its kernels anew for each length, so the lengths are kept few.
    end = np.flatnonzero(grid.labels[rows] != SILENCE)[-1]
    return np.delete(rows, np.arange(end - len(rows) % 8, end))


def _lifted(half_bars: HalfBarFeatures, first: int, steps: int) -> HalfBarFeatures:
    """Changes the key for the end of the song."""

    def lift(notes: Floats) -> Floats:
        return np.concatenate([notes[:first], np.roll(notes[first:], steps, 2)])

    patches = {
        name: patch if name == "motion" else lift(patch)
        for name, patch in half_bars.patches.items()
    }
    notes = lift(half_bars.tones[:, :36].reshape(-1, 3, 12)).reshape(-1, 36)
    return replace(half_bars, patches=patches, tones=np.hstack([notes, half_bars.tones[:, 36:]]))


def _performed(half_bars: HalfBarFeatures, rng: np.random.Generator) -> HalfBarFeatures:
    """Makes repeats less exact, or heard in fewer notes, and at times mistakes the tonic."""
    roughness = max(0.0, rng.uniform(-0.3, 0.6))
    patches = {}
    for name, patch in half_bars.patches.items():
        noise = rng.standard_normal(patch.shape, np.float32) * (roughness * patch.std(0))
        patches[name] = (patch + noise) * np.exp(rng.normal(0, 0.25, 12)).astype(np.float32)
    tones = half_bars.tones.copy()
    if rng.random() < 0.15:
        notes = tones[:, :36].reshape(-1, 3, 12)
        tones[:, :36] = np.roll(notes, rng.choice([5, 7, 3, 9]), 2).reshape(-1, 36)
    levels = half_bars.levels * np.exp(rng.normal(0, 0.25, half_bars.levels.shape[1])).astype(
        np.float32
    )
    voice = half_bars.voice * np.exp(rng.normal(0, 0.2)).astype(np.float32)
    voice += rng.normal(0, 0.15, voice.shape)
    return HalfBarFeatures(patches, _disguised(tones, rng), levels, half_bars.cues, voice)


def _disguised(tones: Floats, rng: np.random.Generator) -> Floats:
    """The network would know each training song by its notes, and learn its labels by heart."""
    notes = tones[:, :36]
    if rng.random() < 0.35:
        notes = np.zeros_like(notes)
    else:
        notes = notes + rng.normal(0, 0.6 * notes.std(0).mean(), 36).astype(np.float32)
    return np.hstack([notes, tones[:, 36:]])
