"""Trains assets/models/hsmm.npz: the labelling BLSTM, and priors on section order and length."""

from collections.abc import Sequence

import numpy as np
import torch
from scipy.ndimage import gaussian_filter1d
from torch import Tensor, nn
from torch.nn import functional

from hookline.analysis.features.classic.grid import FIXED_BEAT, Array, Indices
from hookline.analysis.result import Section
from hookline.analysis.sections.hsmm import LONGEST, MODEL, STATES
from hookline.analysis.sections.hsmm.network import network_inputs
from hookline.analysis.stages import Floats
from training import fitting
from training.billboard import BillboardSong, read_songs

CELLS = 64
BATCH = 12
HELD_OUT = 10  # the network never sees every tenth song, on which the HSMM's weights are chosen
FRAMES = (0.63, 0.71, 0.79, 0.88)  # seconds: each song is framed at four tempos
START_WEIGHT = 4.0  # starts are rare, so their loss is small beside the labels'
UNKNOWN = -100


class Blstm(nn.Module):
    def __init__(self, inputs: int) -> None:
        super().__init__()
        self.lstm = nn.LSTM(inputs, CELLS, batch_first=True, bidirectional=True)
        self.labels = nn.Linear(2 * CELLS, len(STATES) + 1)  # the last: a section starts

    def forward(self, x: Tensor) -> Tensor:
        # Whole inputs drop out for a whole song, or the network learns songs by their chords.
        hidden, _ = self.lstm(functional.dropout1d(x.mT, 0.3, self.training).mT)
        return self.labels(functional.dropout(hidden, 0.3, self.training))


def sounding(song: BillboardSong) -> list[Section]:
    return [section for section in song.sections if section.label in STATES]


def example(song: BillboardSong, frame: float) -> tuple[Floats, Indices, Floats]:
    inputs, times = network_inputs(song.sound, frame)
    labels = np.full(len(times), UNKNOWN)
    for section in sounding(song):
        labels[(times >= section.start) & (times < section.end)] = STATES.index(section.label)
    away = np.abs(times[:, None] - [section.start for section in song.sections]).min(1)
    return inputs, labels, np.exp(-0.5 * (away / frame) ** 2).astype(np.float32)


def train_network(songs: Sequence[BillboardSong], steps: int, rng: np.random.Generator) -> Blstm:
    examples = [example(song, frame) for song in songs for frame in FRAMES]
    examples.sort(key=lambda pair: len(pair[1]))
    network = Blstm(examples[0][0].shape[1])
    optimiser = torch.optim.AdamW(network.parameters(), weight_decay=0.4)
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimiser, 8e-3, total_steps=steps)
    for _ in range(steps):
        # Songs of much the same length, cut to the shortest: padding would mislead the LSTM.
        near = rng.integers(len(examples) - 2 * BATCH) + rng.permutation(2 * BATCH)[:BATCH]
        length = len(examples[near.min()][1])
        x, labels, starts = fitting.batched([[p[:length] for p in examples[at]] for at in near])
        out = network(x)
        loss = functional.cross_entropy(out[..., :-1].flatten(0, 1), labels.flatten())
        loss += START_WEIGHT * functional.binary_cross_entropy_with_logits(out[..., -1], starts)
        optimiser.zero_grad()
        loss.backward()
        nn.utils.clip_grad_norm_(network.parameters(), 1.0)
        optimiser.step()
        schedule.step()
    return network.eval()


def order_counts(songs: Sequence[BillboardSong]) -> dict[str, Array]:
    """How often each label opens, follows another and closes, and its share of the time."""
    initial, final, time = np.full((3, len(STATES)), 0.5)
    transitions = np.full((len(STATES), len(STATES)), 0.5)
    for song in songs:
        labels = [STATES.index(section.label) for section in sounding(song)]
        initial[labels[0]] += 1
        final[labels[-1]] += 1
        np.add.at(transitions, (labels[:-1], labels[1:]), 1)
        np.add.at(time, labels, [section.length for section in sounding(song)])
    unigram = time / time.sum()
    return {"initial": initial, "transitions": transitions, "final": final, "unigram": unigram}


def duration_shares(songs: Sequence[BillboardSong]) -> dict[str, Array]:
    """Returns the share of each length up to LONGEST, in annotated beats and in fixed cells."""
    beats, cells = [], []
    for song in songs:
        times = song.beats()[0] + 0.01
        for section in sounding(song):
            beats.append(int(((times >= section.start) & (times < section.end)).sum()))
            cells.append(round(section.length / FIXED_BEAT))

    def shares(lengths: list[int], exact: float) -> Array:
        counts = np.bincount(lengths, minlength=LONGEST + 1)[1:].astype(float)
        counts = (exact * counts + (1 - exact) * gaussian_filter1d(counts, 2))[:LONGEST] + 1
        return counts / counts.sum()

    # A beat tracker gains or drops a beat now and then, so half the mass is spread.
    return {"durations_in_beats": shares(beats, 0.5), "durations_on_grid": shares(cells, 0)}


def main() -> None:
    args = fitting.arguments(__doc__, steps=800).parse_args()
    rng = fitting.seeded(args.seed)
    songs = read_songs(args.data / "billboard-train")
    fitted = [song for index, song in enumerate(songs) if index % HELD_OUT]
    network = train_network(fitted, args.steps, rng)
    priors = order_counts(songs) | duration_shares(songs)
    priors = {name: array.astype(np.float32) for name, array in priors.items()}
    fitting.save_model(MODEL, fitting.weights_of(network) | priors)
    fitting.save_reference(MODEL, network, rng.normal(size=(40, network.lstm.input_size)))


if __name__ == "__main__":
    main()
