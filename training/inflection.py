"""Trains assets/models/inflection.npz.

Passages are ranked against others of the same song, which tells the networks nothing of the
song's own sound. Each network leaves out one fold of the songs, so that the section networks
can learn from activations as uncertain as those of a new song.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from hookline.analysis.features import inflection as twin
from hookline.analysis.features.harmony import frame_times, root_chroma
from hookline.analysis.stages import Floats
from training import fitting
from training.billboard import BillboardSong, read_songs
from training.layers import CircularConv, residual_stack

WIDTH = 16
CROP, CROPS, SONGS = 64, 8, 6
CHORUS, VERSE, OTHER, PLAYED = range(4)
EMPHASIS = np.array([1, 1, 0.5, 1.3])
FOLDS = 3


class InflectionNetwork(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.first = CircularConv(16, WIDTH)
        self.notes = residual_stack(WIDTH, twin.NOTES, mix=CircularConv)
        self.widen, self.narrow = nn.Linear(WIDTH, 2 * WIDTH), nn.Linear(4 * WIDTH, 2 * WIDTH)
        self.phrases = residual_stack(2 * WIDTH, twin.PHRASES, dropout=0.1)
        self.last = nn.Linear(2 * WIDTH, 2)

    def forward(self, x: Tensor) -> Tensor:
        pairs = x.view(len(x), -1, 2, 12, 8).transpose(2, 3).flatten(3)
        notes = self.widen(self.notes(self.first(pairs))).relu()
        pooled = torch.cat([notes.mean(2), notes.amax(2)], 2).unflatten(1, (-1, 2)).mean(2)
        return self.last(self.phrases(self.narrow(pooled))).float()


@dataclass(frozen=True)
class SongCrops:
    root: Floats
    starts: list[np.ndarray]  # for each kind of passage, the first frames of its crops


def crops_of(song: BillboardSong) -> SongCrops:
    middles = frame_times(np.arange(len(song.chroma) - CROP) + CROP // 2)
    phrases = np.searchsorted([phrase.start for phrase in song.phrases], middles) - 1
    sections = np.searchsorted([section.start for section in song.sections], middles) - 1
    sung = np.array([phrase.sung for phrase in song.phrases])[phrases]
    labels = np.array([section.label for section in song.sections])[sections]
    kinds = [
        sung & (labels == "chorus"),
        sung & (labels == "verse"),
        sung & np.isin(labels, ["bridge", "pre-chorus"]),
        ~sung & np.isin(labels, ["instrumental", "intro", "outro"]),
    ]
    return SongCrops(root_chroma(song.chroma), [np.flatnonzero(kind) for kind in kinds])


def example(song: SongCrops, rng: np.random.Generator) -> list[np.ndarray]:
    """Crops of one song, and their kinds."""
    shares = EMPHASIS * [len(starts) ** 0.4 for starts in song.starts]
    kinds = rng.choice(len(shares), CROPS, p=shares / shares.sum())
    starts = np.array([rng.choice(song.starts[kind]) for kind in kinds])
    root = song.root[starts[:, None] + np.arange(CROP)]
    return [twin.inputs(root * np.exp(rng.normal(0, 0.08, 2)).astype(np.float32)), kinds]


def loss_of(network: InflectionNetwork, x: Tensor, kinds: Tensor) -> Tensor:
    sung, chorus = network(x.flatten(0, 1)).mean(1).view(*kinds.shape, 2).unbind(2)

    def ranking(scores: Tensor, higher: Tensor, lower: Tensor) -> Tensor:
        pairs = higher[:, :, None] & lower[:, None]
        misses = functional.softplus(scores[:, None] - scores[:, :, None])
        return (misses * pairs).sum() / (pairs.sum() + 1)

    return (
        ranking(sung, kinds != PLAYED, kinds == PLAYED)
        + 0.35 * ranking(chorus, kinds == CHORUS, kinds == VERSE)
        + 0.7 * functional.binary_cross_entropy_with_logits(sung, (kinds != PLAYED).float())
    )


def train(songs: Sequence[SongCrops], steps: int, rng: np.random.Generator) -> InflectionNetwork:
    songs = [x for x in songs if len(x.starts[PLAYED]) and any(map(len, x.starts[:PLAYED]))]
    network = InflectionNetwork()

    def batch_loss() -> Tensor:
        examples = [example(songs[pick], rng) for pick in rng.integers(len(songs), size=SONGS)]
        return loss_of(network, *fitting.batched(examples))

    fitting.fit(network, batch_loss, steps, rate=5e-3, decay=0.1)
    return network


def main() -> None:
    args = fitting.arguments(__doc__, steps=7000).parse_args()
    songs = [crops_of(song) for song in read_songs(args.data / "billboard-train")]
    networks = [
        train(
            fitting.outside_fold(songs, fold, FOLDS), args.steps, fitting.seeded(args.seed + fold)
        )
        for fold in range(FOLDS)
    ]
    fitting.save_model("inflection", fitting.ensemble_weights(networks))
    example_input = fitting.seeded(args.seed).normal(size=(12, twin.POOL, 12, 8))
    fitting.save_reference("inflection", networks[0], example_input)


if __name__ == "__main__":
    main()
