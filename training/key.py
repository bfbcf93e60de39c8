"""Trains assets/models/key.npz, on whole songs and on clips of them. Needs harmony.npz."""

from dataclasses import astuple

import numpy as np
from scipy import optimize

from hookline.analysis.chords.key import profile
from hookline.analysis.features.harmony import STEP, HarmonyActivations, activations
from hookline.analysis.layers import log_softmax
from hookline.analysis.stages import Floats, Sound
from training import fitting
from training.billboard import Song, read_songs

CLIPS = 4
CLIP = round(30 / STEP)
PENALTY = 0.003


def examples(song: Song, outputs: HarmonyActivations) -> list[tuple[Floats, int]]:
    """Profiles, each with the index of its key."""
    found = []
    if np.mean([phrase.tonic == song.key.tonic for phrase in song.phrases]) > 0.5:
        found += [(profile(song.sound, outputs), song.key)] * 2
    rows = astuple(outputs)
    for first in np.linspace(0, len(song.chroma) // 2 - CLIP, CLIPS).astype(int):
        clip = Sound(CLIP * STEP, song.chroma[2 * first : 2 * (first + CLIP)])
        middle = next(
            (p for p in song.phrases if p.end > (first + CLIP / 2) * STEP), song.phrases[-1]
        )
        part = HarmonyActivations(*(row[first : first + CLIP] for row in rows))
        found.append((profile(clip, part), song.key_on(middle.tonic)))
    return [(x, 2 * key.tonic + key.minor) for x, key in found]


def fit(profiles: Floats, keys: np.ndarray, penalty: float = PENALTY) -> Floats:
    """Logistic regression. Major and minor keys count nearly alike, as they do in newer music."""
    rows = profiles.reshape(-1, profiles.shape[-1])
    shares = np.where(keys % 2, 1.5, 1) / len(keys)

    def loss(flat: np.ndarray) -> tuple[float, np.ndarray]:
        probabilities = log_softmax((rows @ flat.reshape(-1, 2).astype(np.float32)).reshape(-1, 24))
        errors = (np.exp(probabilities) - np.eye(24)[keys]) * shares[:, None]
        slope = (rows.T @ errors.reshape(-1, 2).astype(np.float32)).ravel()
        surprise = -probabilities[np.arange(len(keys)), keys] @ shares
        return surprise + penalty * flat @ flat, slope + 2 * penalty * flat

    best = optimize.minimize(
        loss, np.zeros(2 * rows.shape[1]), jac=True, method="L-BFGS-B", tol=1e-5
    )
    return best.x.reshape(-1, 2).astype(np.float32)


def main() -> None:
    args = fitting.arguments(__doc__, steps=0).parse_args()
    songs = read_songs(args.data / "billboard-train")
    profiles, keys = zip(
        *(x for song in songs for x in examples(song, activations(song.sound))), strict=True
    )
    fitting.save_model("key", {"weights": fit(np.stack(profiles), np.array(keys))})


if __name__ == "__main__":
    main()
