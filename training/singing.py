"""Trains assets/models/singing.npz on synthetic singers over bands, mixed as spectrograms."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import torch
from scipy import ndimage, signal
from torch import Tensor, nn
from torch.nn import functional

from hookline.analysis.features import singing as twin
from hookline.analysis.features.mel import BANDS, FPS
from hookline.analysis.stages import MONO_RATE, Floats
from training import fitting, mixing, rwc, singers, unmusical
from training.layers import residual_stack

LOCAL_WIDTH, WIDTH = 40, 80
BATCH = 12
TAKES, VOCALISES, TUNES = 460, 24, 180
BREATH = FPS  # frames; a shorter gap is part of the line


class SingingNetwork(nn.Module):
    def __init__(self, outputs: int = 1 + twin.VOICE_BANDS) -> None:
        super().__init__()
        self.first = nn.Linear(twin.PATCH * twin.POOL * 2, LOCAL_WIDTH)
        self.places = nn.Parameter(torch.zeros(twin.PATCHES, LOCAL_WIDTH))
        self.local = residual_stack(LOCAL_WIDTH, twin.LOCAL)
        self.merge = nn.Linear(twin.PATCHES * LOCAL_WIDTH, WIDTH)
        self.wide = residual_stack(WIDTH, twin.WIDE, dropout=0.1)
        self.last = nn.Linear(WIDTH, outputs)

    def forward(self, x: Tensor) -> Tensor:
        size = twin.POOL * 2
        patches = x.transpose(2, 3).flatten(2).unfold(2, twin.PATCH * size, twin.STRIDE * size)
        first = self.first(patches)
        local = self.local((first + self.places.to(first.dtype)).relu()).relu()
        return self.last(self.wide(self.merge(local.flatten(2)))).float()


@dataclass(frozen=True)
class Stems:
    """Mel spectrograms of power."""

    bands: list[Floats]
    voices: list[Floats]
    leads: list[Floats]  # instruments that play a singer's tune
    noises: list[Floats]


def takes(rng: np.random.Generator) -> Iterable[Floats]:
    talks = list(singers.talks(rng))
    yield from (singers.sung(talks[take % len(talks)], rng).samples for take in range(TAKES))
    yield from (singers.vocalised(rng) for _ in range(VOCALISES))


def stems(data: Path, cache: Path, voices: list[Floats]) -> Stems:
    def bands(rng: np.random.Generator) -> Iterable[Floats]:
        for rendering in rwc.renderings(data / "rwc", cache):
            yield rendering.samples
            if rendering.path.name[4] in "PRG":  # popular music, also through an overdriven amp
                yield _overdriven(rendering.samples[: 25 * MONO_RATE], rng)

    return Stems(
        mixing.cached(cache / "singing-bands.npz", bands),
        voices,
        mixing.cached(
            cache / "singing-leads.npz", lambda rng: (singers.played(rng) for _ in range(TUNES))
        ),
        mixing.cached(
            cache / "singing-noises.npz",
            lambda rng: (f(rng) for f in [unmusical.noise, unmusical.drone] * 5),
        ),
    )


def _overdriven(samples: Floats, rng: np.random.Generator) -> Floats:
    thin = signal.lfilter([1, -rng.uniform(0.5, 0.97)], 1, samples)
    clipped = np.tanh(thin * rng.uniform(1, 12) / thin.std())
    cabinet = signal.lfilter(*signal.butter(2, rng.uniform(2500, 7000), fs=MONO_RATE), clipped)
    return (cabinet + rng.uniform(0.3, 1.5) * samples / samples.std()).astype(np.float32)


def example(stems: Stems, rng: np.random.Generator) -> list[np.ndarray]:
    """The network's input; whether each row is in a sung line; the voice's envelope."""
    band = backing(stems, rng)
    level = rng.normal(0.5, 4) + rng.choice([0, 15], p=[0.95, 0.05])
    voice = mixing.excerpt(mixing.one_of(stems.voices, rng), level, rng, 0.6)[0]
    voice *= rng.random() < 0.66
    line = bridged(voice[:, mixing.MIDDLE].mean(1) > 0.01)
    mix = band + mixing.produced(voice, rng)
    x = twin.inputs(mixing.mastered(mix, rng))
    return [x, line[2 :: twin.POOL].astype(np.float32), envelope_of(voice, mix)]


def backing(stems: Stems, rng: np.random.Generator) -> Floats:
    """A band, at times with a second one, noise, or instruments that play a tune."""

    def stem(choices: list[Floats], decibels: float) -> Floats:
        return mixing.excerpt(mixing.one_of(choices, rng), decibels, rng)[0]

    band = stem(stems.bands, 0)
    for choices, share in ((stems.bands, 0.3), (stems.noises, 0.15)):
        if rng.random() < share:
            band += stem(choices, rng.uniform(-14, 0))
    for _ in range(rng.choice(3, p=[0.65, 0.27, 0.08])):
        band += mixing.in_a_room(mixing.doubled(stem(stems.leads, rng.uniform(-6, 10)), rng), rng)
    return mixing.in_a_room(mixing.swept(band, rng), rng)


def bridged(sounding: np.ndarray) -> np.ndarray:
    return ndimage.minimum_filter1d(ndimage.maximum_filter1d(sounding, BREATH), BREATH)


def envelope_of(voice: Floats, mix: Floats) -> Floats:
    steady = ndimage.uniform_filter1d(_coarse(mix), twin.STEADY // twin.POOL, 0) + 1e-6
    return np.sqrt(np.sqrt(_coarse(voice) / steady))


def _coarse(power: Floats) -> Floats:
    return power.reshape(-1, twin.POOL, BANDS).mean(1).reshape(-1, twin.VOICE_BANDS, 4).mean(2)


def loss_of(network: SingingNetwork, x: Tensor, line: Tensor, envelope: Tensor) -> Tensor:
    out = network(x)
    heard = functional.binary_cross_entropy_with_logits(out[..., 0], 0.01 + 0.98 * line)
    return heard + 6 * functional.mse_loss(out[..., 1:], envelope)


def main() -> None:
    args = fitting.arguments(__doc__, steps=12000).parse_args()
    rng, network = fitting.seeded(args.seed), SingingNetwork()
    sources = stems(args.data, args.cache, mixing.cached(args.cache / "singing-voices.npz", takes))

    def batch_loss() -> Tensor:
        return loss_of(network, *fitting.batched([example(sources, rng) for _ in range(BATCH)]))

    fitting.fit(network, batch_loss, args.steps)
    fitting.save_model("singing", fitting.weights_of(network))
    fitting.save_reference("singing", network, rng.normal(size=(24, twin.POOL, BANDS, 2)))


if __name__ == "__main__":
    main()
