"""Power chords. The harmony network takes them for major, since distortion adds a major third.
It adds a ninth and a major seventh too, which a linear model of the chroma can tell.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from hookline.analysis.chord_names import parse
from hookline.analysis.features.frames import segment_means
from hookline.analysis.keys import key_during
from hookline.analysis.result import Chord, KeySpan, Section
from hookline.analysis.stages import CHROMA_HOP, CHROMA_LAG, Floats
from hookline.analysis.weights import load_weights

SURE = 0.5  # logit; to lose a third that is played is worse than to show one that is only implied
OUT_OF_KEY = 1.0  # logits for a major chord on a root where the key has a minor one


def with_power_chords(
    chords: Sequence[Chord], chroma: Floats, sections: Sequence[Section], keys: Sequence[KeySpan]
) -> list[Chord]:
    """All chords on one root in one group of sections are judged together, so repeats agree."""
    model, result = load_weights("power-chords"), list(chords)
    for members, features in root_features(chords, chroma, sections):
        names = [(at, name) for at in members if (name := parse(chords[at].chord))]
        logit = features @ model["weights"] + model["bias"]
        logit += OUT_OF_KEY * np.mean([_out_of_key(chords[at], keys) for at in members])
        if logit > SURE:
            for at, name in names:
                result[at] = replace(chords[at], chord=f"{name.root}:5")
    return result


def _out_of_key(chord: Chord, keys: Sequence[KeySpan]) -> bool:
    key, name = key_during(keys, chord), parse(chord.chord)
    return bool(key and name and name.quality == "maj" and key.implies_minor(name.root_pitch))


def root_features(
    chords: Sequence[Chord], chroma: Floats, sections: Sequence[Section] = ()
) -> list[tuple[list[int], Floats]]:
    """For each root of each group: its chords' indices, and 56 log shares of bass and treble chroma
    counted from the root. Half are of the whole song: who plays one power chord plays many.
    """
    edges = np.array([*(chord.start for chord in chords), chords[-1].end])
    notes = segment_means(chroma, (edges - CHROMA_LAG) / CHROMA_HOP).reshape(-1, 2, 12)
    notes *= np.diff(edges)[:, None, None]
    places = np.searchsorted([section.end for section in sections], (edges[:-1] + edges[1:]) / 2)
    groups, members = [*(section.group for section in sections), ""], defaultdict(list)
    for at, chord in enumerate(chords):
        if (name := parse(chord.chord)) and "5" in name.degrees:
            members[name.root_pitch, groups[places[at]]].append(at)
    # Chroma begins at A, three semitones below C.
    sums = [np.roll(notes[at].sum(0), -root - 3, 1) for (root, _), at in members.items()]
    # With the stronger third and the weaker as two more bins: a triad has one, distortion both.
    sums = [np.hstack([own, np.sort(own[:, 3:5])]) for own in sums]
    song = sum(sums)
    return [
        (at, _log_shares(np.vstack([own, song])))
        for at, own in zip(members.values(), sums, strict=True)
    ]


def _log_shares(notes: Floats) -> Floats:
    """An even share gives 0. The floor keeps a clean sound's empty bins from counting much."""
    return np.log(0.25 + 9 * notes / (notes[:, :12].sum(1, keepdims=True) + 1e-9)).ravel()
