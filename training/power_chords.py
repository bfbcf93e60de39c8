"""Trains assets/models/power-chords.npz: whether a chord has no third. Needs harmony.npz."""

from collections.abc import Iterator, Sequence

import numpy as np
from scipy import optimize, special

from hookline.analysis.chords.neural import recognise
from hookline.analysis.chords.power_chords import root_features
from hookline.analysis.features.chroma import CHROMA_RATE, chroma_of, chroma_spectra, pitch_spectra
from hookline.analysis.keys import Key
from hookline.analysis.result import Chord
from hookline.analysis.sound import Sound
from hookline.analysis.stages import Floats, Rhythm
from training import fitting, genres
from training.billboard import read_songs

STRUMS = 600
PENALTY = 0.0003
VOICINGS = [(0, 7), (0, 7, 12), (0, 7, 12), (0, 4, 7), (0, 3, 7), (0, 7, 12, 16), (0, 7, 12, 15)]
Row = tuple[Floats, float, float]  # features, the share that is a power chord, weight


def rows(chords: Sequence[Chord], chroma: Floats, power: bool | None = None) -> Iterator[Row]:
    """`power` is said of the whole piece; without it, the chords' names say."""
    for members, features in root_features(chords, chroma):
        lengths = np.array([chords[at].length for at in members])
        named = np.average([":5" in chords[at].chord for at in members], weights=lengths)
        yield features, named if power is None else power, min(lengths.sum() / 10, 1)


def strummed(rng: np.random.Generator) -> Row:
    """One chord on strings of any brightness, clean or overdriven, at times over a bass."""
    time, root = np.arange(CHROMA_RATE) / CHROMA_RATE, int(rng.integers(38, 58))
    voicing, decay = VOICINGS[rng.integers(len(VOICINGS))], rng.uniform(0.4, 0.85)

    def string(pitch: int, time: np.ndarray) -> np.ndarray:
        partials = 440 * 2 ** ((pitch - 69) / 12) * np.arange(1, 9)[:, None]
        return decay ** np.arange(8) @ np.sin(2 * np.pi * (partials * time + rng.random((8, 1))))

    again = time % rng.choice([0.2, 0.3, 1])
    strings = np.exp(-2 * again) * sum(string(root + step, again) for step in voicing)
    guitar = np.tanh(np.exp(rng.uniform(-3, 2)) * strings)
    mix = guitar / guitar.std() + rng.choice([0, 0, 1]) * string(root - 12, time)
    mix += rng.normal(0, rng.uniform(0, 0.7), len(mix))
    chroma = chroma_of(pitch_spectra(chroma_spectra().feed(mix.astype(np.float32))))
    ((_, features),) = root_features([Chord(0, 0.6, Key(root % 12).tonic_name)], chroma)
    return features, float(all(step % 12 in (0, 7) for step in voicing)), 1.0


def fit(examples: Sequence[Row]) -> dict[str, np.ndarray]:
    """Logistic regression."""
    features, truth, weights = map(np.array, zip(*examples, strict=True))
    features, weights = np.column_stack([features, np.ones(len(truth))]), weights / weights.sum()

    def loss(w: np.ndarray) -> tuple[float, np.ndarray]:
        logits = features @ w
        slope = features.T @ (weights * (special.expit(logits) - truth))
        surprise = weights @ (np.logaddexp(0, logits) - truth * logits)
        return surprise + PENALTY * w @ w, slope + 2 * PENALTY * w

    best = optimize.minimize(loss, np.zeros(features.shape[1]), jac=True, method="L-BFGS-B").x
    return {"weights": best[:-1].astype(np.float32), "bias": np.array(best[-1], np.float32)}


def played_rows(sound: Sound, genre: str) -> Iterator[Row]:
    return rows(recognise(sound, Rhythm()), sound.chroma, genres.GENRES[genre].harmony == "riff")


def main() -> None:
    args = fitting.arguments(__doc__, steps=0).parse_args()
    rng = np.random.default_rng(args.seed)
    examples = [strummed(rng) for _ in range(STRUMS)]
    for song in read_songs(args.data / "billboard-train"):
        examples += rows(song.chords, song.chroma)
    for take in genres.takes(args.cache):
        examples += played_rows(take.rendering.sound, take.genre)
    fitting.save_model("power-chords", fit(examples))


if __name__ == "__main__":
    main()
