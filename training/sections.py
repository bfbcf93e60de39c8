"""Trains assets/models/sections.npz. Needs harmony.npz, key.npz and inflection.npz.

Six networks are trained, each without another share of the songs; their predictions for those
calibrate the confidence. One network is then distilled from the six, and saved.
"""

from collections.abc import Sequence
from copy import deepcopy
from itertools import pairwise

import numpy as np
import torch
from scipy import ndimage, optimize
from torch import Tensor
from torch.nn import functional

from hookline.analysis.result import LABELS, Section
from hookline.analysis.sections.neural import decoding
from hookline.analysis.sections.neural.network import section_logits
from hookline.analysis.weights import Weights
from training import fitting
from training.billboard import BillboardSong, read_songs
from training.section_examples import CHORUS, AnnotatedGrid, annotated_grids, example
from training.section_network import SectionNetwork

FOLDS = 6


def loss_of(network: SectionNetwork, batch: Sequence[Tensor]) -> Tensor:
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


def draw(songs: Sequence[list[AnnotatedGrid]], rng: np.random.Generator) -> list[Tensor]:
    grids = songs[int(rng.integers(len(songs)))]
    return fitting.batched([example(grids[rng.choice([0, 0, 1, 1, -1])], rng)])


def train(
    songs: Sequence[list[AnnotatedGrid]], steps: int, rng: np.random.Generator
) -> SectionNetwork:
    half_bars, pairs, *_ = draw(songs, rng)
    network = SectionNetwork(half_bars.shape[-1], pairs.shape[-1])
    fitting.fit(network, lambda: loss_of(network, draw(songs, rng)), steps, rate=2e-3, decay=0.15)
    return network


def distilled(
    teachers: Sequence[SectionNetwork],
    songs: Sequence[list[AnnotatedGrid]],
    steps: int,
    rng: np.random.Generator,
) -> SectionNetwork:
    """One network that gives the mean logits of the teachers."""
    student = deepcopy(teachers[0])

    def batch_loss() -> Tensor:
        # The teachers know these songs, and agree on them. Only on stranger ones do they differ
        # as they will on new music, so half are given the traits of a second song.
        half_bars, pairs, *_ = draw(songs, rng)
        if rng.random() < 0.5:
            other = draw(songs, rng)[0]
            other = other[:, torch.arange(half_bars.shape[1]) % other.shape[1]]
            taken = torch.rand(half_bars.shape[-1]) * rng.uniform(0, 0.9)
            half_bars = half_bars + taken * (other - half_bars.mean(1, keepdim=True))
        with torch.no_grad():
            asked = rng.choice(len(teachers), len(teachers) // 2, replace=False)
            answers = [teachers[index](half_bars, pairs) for index in asked]
            aim, aim_same = (torch.stack(column).mean(0) for column in zip(*answers, strict=True))
        out, same = student.eval()(half_bars, pairs)  # no dropout: the teachers have none now
        binary, squared = functional.binary_cross_entropy_with_logits, functional.mse_loss
        return (
            functional.cross_entropy(out[0, :, :-2], aim[0, :, :-2].softmax(1))
            + 6 * binary(out[..., -2], aim[..., -2].sigmoid())
            + 1.5 * binary(same, aim_same.sigmoid())
            + 0.02 * squared(out[..., -2], aim[..., -2])
            + 0.03 * squared(out[..., -1].mean(), aim[..., -1].mean())
        )

    fitting.fit(student, batch_loss, steps, rate=1e-3, decay=0.05)
    return student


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


def calibration(found: Sequence[list[Section]], songs: Sequence[BillboardSong]) -> np.ndarray:
    posteriors = np.array([section.confidence for sections in found for section in sections])
    right = np.array(
        [song.agrees_with(s) for sections, song in zip(found, songs, strict=True) for s in sections]
    )

    def surprise(line: np.ndarray) -> float:
        sure = decoding.confidence(posteriors, line)
        return float(-np.log(np.where(right, sure, 1 - sure)).mean())

    return optimize.minimize(surprise, [1.0, 0.0]).x.astype(np.float32)


def save(
    student: SectionNetwork,
    teachers: Sequence[SectionNetwork],
    songs: Sequence[BillboardSong],
    annotated: Sequence[AnnotatedGrid],
) -> None:
    """`annotated` are the songs on the grid that analysis finds."""
    model, found, judged = priors(annotated), [], []
    for fold, teacher in enumerate(teachers):
        twin = {key: array.astype(np.float32) for key, array in fitting.weights_of(teacher).items()}
        for song, grid in zip(songs[fold::FOLDS], annotated[fold::FOLDS], strict=True):
            found.append(decoding.decode(section_logits(twin, grid.half_bars, grid.edges), model))
            judged.append(song)
    model["calibration"] = calibration(found, judged)
    fitting.save_model("sections", model | fitting.weights_of(student))
    rng = np.random.default_rng(0)
    shapes = (20, student.half_bars.in_features), (20, 20, student.pairs.in_features)
    fitting.save_reference("sections", student, *(rng.normal(0, 0.3, shape) for shape in shapes))


def main() -> None:
    args = fitting.arguments(__doc__, steps=6000).parse_args()
    songs = read_songs(args.data / "billboard-train")
    annotated = annotated_grids(songs)
    teachers = [
        train(
            fitting.outside_fold(annotated, fold, FOLDS),
            args.steps,
            fitting.seeded(args.seed + fold),
        )
        for fold in range(FOLDS)
    ]
    student = distilled(teachers, annotated, args.steps, fitting.seeded(args.seed))
    save(student, teachers, songs, [grids[0] for grids in annotated])


if __name__ == "__main__":
    main()
