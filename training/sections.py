"""Trains assets/models/sections.npz. Needs harmony.npz, key.npz and voice.npz.

Each network of the ensemble leaves out another share of the songs. Its predictions for those
calibrate the confidence.
"""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from scipy import ndimage, optimize
from torch import Tensor
from torch.nn import functional

from hookline.analysis.result import LABELS, Section
from hookline.analysis.sections.neural import decoding
from hookline.analysis.sections.neural.network import ensemble_logits
from hookline.analysis.weights import Weights, members
from training import fitting
from training.billboard import Song, read_songs
from training.section_examples import CHORUS, AnnotatedGrid, annotated_grids, example
from training.section_network import Network

FOLDS = 6


def loss_of(network: Network, batch: Sequence[Tensor]) -> Tensor:
    half_bars, pairs, labels, starts, groups = batch
    out, same = network(half_bars, pairs)
    binary = functional.binary_cross_entropy_with_logits
    has_chorus = (labels == CHORUS).any().float()
    return (
        functional.cross_entropy(out[0, :, :-2], labels[0], label_smoothing=0.03)
        + 6 * binary(out[..., -2], starts)
        + 1.5 * binary(same[0], (groups == groups.T).float())
        + 0.15 * binary(out[..., -1].mean(), has_chorus)
    )


def train(songs: Sequence[list[AnnotatedGrid]], steps: int, rng: np.random.Generator) -> Network:
    def draw() -> list[Tensor]:
        grids = songs[int(rng.integers(len(songs)))]
        return fitting.batched([example(grids[rng.choice([0, 0, 1, 1, -1])], rng)])

    half_bars, pairs, *_ = draw()
    network = Network(half_bars.shape[-1], pairs.shape[-1])
    fitting.fit(network, lambda: loss_of(network, draw()), steps, rate=2e-3, decay=0.15)
    return network


def priors(annotated: Sequence[AnnotatedGrid]) -> Weights:
    """Log probabilities of each label after each other, and of each label's length in half bars."""
    order = np.full((len(LABELS) + 1,) * 2, 2.0)
    lengths = np.zeros((len(LABELS), decoding.LONGEST))
    for grid in annotated:
        firsts = np.flatnonzero(np.diff(grid.sections, prepend=-1))
        labels = grid.labels[firsts]
        for before, after in pairwise([-1, *labels, -1]):
            order[before, after] += 1
        half_bars = np.minimum(np.diff(firsts, append=len(grid.labels)), decoding.LONGEST)
        np.add.at(lengths, (labels, half_bars - 1), 1)
    lengths += ndimage.gaussian_filter1d(lengths, 3) + 0.02 * lengths.sum(0) + 0.2
    return {
        "order": np.log(order / order.sum(1, keepdims=True)).astype(np.float32),
        "lengths": np.log(lengths / lengths.sum(1, keepdims=True)).astype(np.float32),
        "calibration": np.array([1, 0], np.float32),
    }


def calibration(found: Sequence[list[Section]], songs: Sequence[Song]) -> np.ndarray:
    posteriors = np.array([section.confidence for sections in found for section in sections])
    right = np.array(
        [song.agrees_with(s) for sections, song in zip(found, songs, strict=True) for s in sections]
    )

    def surprise(line: np.ndarray) -> float:
        sure = decoding.confidence(posteriors, line)
        return float(-np.log(np.where(right, sure, 1 - sure)).mean())

    return optimize.minimize(surprise, [1.0, 0.0]).x.astype(np.float32)


def save(
    networks: Sequence[Network], songs: Sequence[Song], annotated: Sequence[AnnotatedGrid]
) -> None:
    """`annotated` are the songs on the grid that analysis finds."""
    model = priors(annotated) | fitting.ensemble_weights(networks)
    twins = members({key: array.astype(np.float32) for key, array in model.items()})
    found: list[list[Section]] = []
    judged: list[Song] = []
    for fold, twin in enumerate(twins):
        for grid in annotated[fold::FOLDS]:
            found.append(
                decoding.decode(ensemble_logits([twin], grid.half_bars, grid.edges), model)
            )
        judged += songs[fold::FOLDS]
    fitting.save_model("sections", model | {"calibration": calibration(found, judged)})
    first, rng = networks[0], np.random.default_rng(0)
    shapes = (20, first.half_bars.in_features), (20, 20, first.pairs.in_features)
    fitting.save_reference("sections", first, *(rng.normal(0, 0.3, shape) for shape in shapes))


def main() -> None:
    args = fitting.arguments(__doc__, steps=6000).parse_args()
    songs = read_songs(args.data / "billboard-train")
    annotated = annotated_grids(songs)
    networks = [
        train(
            fitting.outside_fold(annotated, fold, FOLDS),
            args.steps,
            fitting.seeded(args.seed + fold),
        )
        for fold in range(FOLDS)
    ]
    save(networks, songs, [grids[0] for grids in annotated])


if __name__ == "__main__":
    main()
