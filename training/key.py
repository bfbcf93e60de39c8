"""Trains assets/models/key.npz, on whole songs, clips of them and our band. Needs harmony.npz."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import optimize

from hookline.analysis.chords.key import profile
from hookline.analysis.keys import Key
from hookline.analysis.layers import log_softmax
from hookline.analysis.sound import Sound
from hookline.analysis.stages import CHROMA_HOP, Floats
from training import fitting, genres
from training.billboard import BillboardSong, read_songs

CLIPS = 4
CLIP = round(30 / CHROMA_HOP)
PENALTY = 0.001
MINOR_WEIGHT = 8.0  # one Billboard song in six is minor, but half or more of newer music
BAND_WEIGHT = 3.0  # Billboard has few riffs and loops
SONG_WEIGHT = 2.0  # of a whole song, against a clip


@dataclass(frozen=True)
class KeyExample:
    profile: Floats
    key: Key
    weight: float


def example(sound: Sound, key: Key, weight: float) -> KeyExample:
    return KeyExample(profile(sound), key, weight)


def masked(chroma: Floats, songs: Sequence[BillboardSong], rng: np.random.Generator) -> Sound:
    """Under notes that fit no key, as of rap, cymbals or distortion. The harmony network knows
    these songs by heart, and would otherwise be surer of their chords than it ever is in use.
    """
    other = songs[int(rng.integers(len(songs)))].chroma[::-1]
    other = np.resize(other[len(other) // 4 :], chroma.shape).reshape(-1, 2, 12)
    turns = rng.integers(12, size=len(other) // 8 + 1).repeat(8)[: len(other), None, None]
    stray = np.take_along_axis(other, (np.arange(12) + turns) % 12, 2).reshape(chroma.shape)
    return Sound(len(chroma) * CHROMA_HOP, chroma + np.float32(rng.uniform(0, 1) ** 2) * stray)


def song_examples(
    song: BillboardSong, songs: Sequence[BillboardSong], rng: np.random.Generator
) -> Iterator[KeyExample]:
    weight = MINOR_WEIGHT if song.key.minor else 1.0
    if np.mean([phrase.tonic == song.key.tonic for phrase in song.phrases]) > 0.5:
        yield example(song.sound, song.key, SONG_WEIGHT * weight)
    for first in np.linspace(0, len(song.chroma) - CLIP, CLIPS).astype(int):
        middle = (first + CLIP / 2) * CHROMA_HOP
        tonic = next((p for p in song.phrases if p.end > middle), song.phrases[-1]).tonic
        clip = masked(song.chroma[first : first + CLIP], songs, rng)
        yield example(clip, song.key_on(tonic), weight)


def fit(examples: Sequence[KeyExample], penalty: float = PENALTY) -> Floats:
    """Multinomial logistic regression over the 24 keys."""
    rows = np.concatenate([example.profile for example in examples])
    keys = np.array([2 * example.key.tonic + example.key.minor for example in examples])
    shares = np.array([example.weight for example in examples])
    shares /= shares.sum()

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
    rng, songs = np.random.default_rng(args.seed), read_songs(args.data / "billboard-train")
    examples = [found for song in songs for found in song_examples(song, songs, rng)]
    for take in genres.takes(args.cache):
        clip = masked(take.rendering.sound.chroma, songs, rng)
        examples.append(example(clip, take.key, BAND_WEIGHT))
    fitting.save_model("key", {"weights": fit(examples)})


if __name__ == "__main__":
    main()
