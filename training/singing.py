"""Trains assets/models/singing.npz on synthetic singers over bands, mixed as spectrograms."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import torch
from scipy import ndimage, signal
from torch import Tensor, nn
from torch.nn import functional

from hookline.analysis.features import singing as twin
from hookline.analysis.features.mel import BANDS, FPS, band_edges, mel_of
from hookline.analysis.stages import MONO_RATE, Floats
from training import fitting, rwc, singers, unmusical
from training.layers import residual_stack

LOCAL_WIDTH, WIDTH = 40, 80
CROP, BATCH = 384, 12  # frames; examples
TAKES, VOCALISES, TUNES = 460, 24, 180
BREATH = FPS  # frames; a shorter gap is part of the line
CENTRES = band_edges()[1:-1]
MIDDLE = (CENTRES > 250) & (CENTRES < 4000)  # where a voice must be heard over the band


class SingingNetwork(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.first = nn.Linear(twin.PATCH * twin.POOL * 2, LOCAL_WIDTH)
        self.places = nn.Parameter(torch.zeros(twin.PATCHES, LOCAL_WIDTH))
        self.local = residual_stack(LOCAL_WIDTH, twin.LOCAL)
        self.merge = nn.Linear(twin.PATCHES * LOCAL_WIDTH, WIDTH)
        self.wide = residual_stack(WIDTH, twin.WIDE, dropout=0.1)
        self.last = nn.Linear(WIDTH, 1 + twin.VOICE_BANDS)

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


def stems(data: Path, cache: Path) -> Stems:
    def cached(name: str, make: Callable[[np.random.Generator], Iterable[Floats]]) -> list[Floats]:
        if not (path := cache / f"singing-{name}.npz").exists():
            np.savez(path, *(mel_of(samples) for samples in make(np.random.default_rng(0))))
        return [mel**2 / (mel**2).mean() for mel in np.load(path).values()]

    def voices(rng: np.random.Generator) -> Iterable[Floats]:
        talks = list(singers.talks(rng))
        yield from (singers.sung(talks[take % len(talks)], rng) for take in range(TAKES))
        yield from (singers.vocalised(rng) for _ in range(VOCALISES))

    def bands(rng: np.random.Generator) -> Iterable[Floats]:
        for rendering in rwc.renderings(data / "rwc", cache):
            yield rendering.samples
            if rendering.path.name[4] in "PRG":  # popular music, also through an overdriven amp
                yield _overdriven(rendering.samples[: 25 * MONO_RATE], rng)

    return Stems(
        cached("bands", bands),
        cached("voices", voices),
        cached("leads", lambda rng: (singers.played(rng) for _ in range(TUNES))),
        cached("noises", lambda rng: (f(rng) for f in [unmusical.noise, unmusical.drone] * 5)),
    )


def _overdriven(samples: Floats, rng: np.random.Generator) -> Floats:
    thin = signal.lfilter([1, -rng.uniform(0.5, 0.97)], 1, samples)
    clipped = np.tanh(thin * rng.uniform(1, 12) / thin.std())
    cabinet = signal.lfilter(*signal.butter(2, rng.uniform(2500, 7000), fs=MONO_RATE), clipped)
    return (cabinet + rng.uniform(0.3, 1.5) * samples / samples.std()).astype(np.float32)


def example(stems: Stems, rng: np.random.Generator) -> list[np.ndarray]:
    """The network's input; whether each row is in a sung line; the voice's envelope."""

    def stem(choices: list[Floats], decibels: float, slowest: float = 0.8) -> Floats:
        whole = choices[rng.integers(len(choices))]
        power = _equalised(_crop(whole, rng, slowest), rng, 0.6)
        loud = np.quantile(power[::4, MIDDLE].mean(1), 0.8)
        return power * np.float32(10 ** (decibels / 10) / (loud + 0.1 * whole[::16, MIDDLE].mean()))

    band = stem(stems.bands, 0)
    for choices, share in ((stems.bands, 0.3), (stems.noises, 0.15)):
        if rng.random() < share:
            band += stem(choices, rng.uniform(-14, 0))
    for _ in range(rng.choice(3, p=[0.65, 0.27, 0.08])):
        band += _in_a_room(_doubled(stem(stems.leads, rng.uniform(-6, 10)), rng), rng)
    band = _in_a_room(_swept(band, rng), rng)
    voice = stem(stems.voices, rng.normal(0.5, 4) + rng.choice([0, 15], p=[0.95, 0.05]), 0.6)
    voice *= rng.random() < 0.66
    sounding = voice[:, MIDDLE].mean(1) > 0.01
    line = ndimage.minimum_filter1d(ndimage.maximum_filter1d(sounding, BREATH), BREATH)
    produced = _doubled(_squashed(voice, rng), rng)
    for _ in range(rng.choice(3, p=[0.1, 0.6, 0.3])):
        produced = _in_a_room(produced, rng)
    mix = band + produced
    steady = ndimage.uniform_filter1d(_coarse(mix), twin.STEADY // twin.POOL, 0) + 1e-6
    envelope = np.sqrt(np.sqrt(_coarse(voice) / steady))
    return [twin.inputs(_mastered(mix, rng)), line[2 :: twin.POOL].astype(np.float32), envelope]


def _coarse(power: Floats) -> Floats:
    return power.reshape(-1, twin.POOL, BANDS).mean(1).reshape(-1, twin.VOICE_BANDS, 4).mean(2)


def _crop(power: Floats, rng: np.random.Generator, slowest: float) -> Floats:
    speed = min(rng.uniform(slowest, 1.25), (len(power) - 2) / CROP)
    rows = (rng.uniform(0, len(power) - speed * CROP - 1) + speed * np.arange(CROP)).astype(int)
    return _transposed(power[rows], rng.uniform(-2.5, 2.5) * rng.integers(2))


def _transposed(power: Floats, semitones: float) -> Floats:
    return power[:, np.abs(CENTRES[:, None] * 2 ** (-semitones / 12) - CENTRES).argmin(1)]


def _equalised(power: Floats, rng: np.random.Generator, spread: float) -> Floats:
    gains = np.interp(np.arange(BANDS), np.linspace(0, BANDS, 8), rng.normal(0, spread, 8))
    return power * np.exp(gains, dtype=np.float32)


def _squashed(power: Floats, rng: np.random.Generator) -> Floats:
    """At times with its formants levelled, as saturation and multiband compression do."""
    if rng.random() < 0.6:
        return power
    formants = ndimage.uniform_filter(power, (3, 7)).clip(0) + 0.01 * power.mean() + 1e-12
    flat = power / formants ** np.float32(rng.uniform(0.1, 0.45))
    return flat * ((power.mean(0) + 1e-9) / (flat.mean(0) + 1e-9))


def _doubled(power: Floats, rng: np.random.Generator) -> Floats:
    """At times with a second take, a harmony or an echo."""
    for _ in range(rng.choice(4, p=[0.5, 0.25, 0.15, 0.1])):
        other = _transposed(np.roll(power, rng.integers(-3, 4), 0), rng.choice([0, 0.5, 3, 4, -5]))
        power = power + rng.uniform(0.1, 0.9) * other * _grain(rng)
    if rng.random() < 0.3:
        delay = int(rng.integers(5, 25))
        power = power + rng.uniform(0.01, 0.15) * np.pad(power[:-delay], ((delay, 0), (0, 0)))
    return power.astype(np.float32)


def _swept(power: Floats, rng: np.random.Generator) -> Floats:
    """At times with a filter that opens and closes, a phaser, or pumping under a kick drum."""
    phase = rng.uniform(0, 1) + np.arange(CROP, dtype=np.float32)[:, None] / rng.uniform(12, 40)
    if rng.random() < 0.15:
        cutoff = 38 + 18 * np.sin(phase * rng.uniform(0.2, 5))
        power = power * (0.02 + 1 / (1 + np.exp((np.arange(BANDS) - cutoff) / 3)))
    if rng.random() < 0.12:
        ripple = np.arange(BANDS) / rng.uniform(1.2, 4) + 3 * np.sin(phase * rng.uniform(0.2, 4))
        power = power * np.exp(rng.uniform(0.5, 1.5) * np.sin(ripple))
    if rng.random() < 0.1:
        power = power * np.minimum(0.05 + 2 * (phase % 1), 1)
    return power.astype(np.float32)


def _in_a_room(power: Floats, rng: np.random.Generator) -> Floats:
    decay = rng.uniform(0.7, 0.94)
    forward, backward = np.array([[0, 1 - decay], [1, -decay]], np.float32)
    tail = signal.lfilter(forward, backward, power, axis=0)
    return power + np.float32(rng.uniform(0, 0.75) ** 2) * tail * _grain(rng)


def _mastered(power: Floats, rng: np.random.Generator) -> Floats:
    """Magnitudes, with the flicker of sounds that interfere, compression, and at times no top."""
    power = power * _grain(rng) ** np.float32(rng.uniform(0, 0.5))
    power += power.mean(0) * np.float32(rng.uniform(0, 0.4) ** 2) * _grain(rng)
    level = signal.lfilter([0.2], [1, -0.8], power.mean(1)) + 0.05 * power.mean()
    power /= (level ** rng.uniform(0, 0.7)).astype(np.float32)[:, None]
    if rng.random() < 0.1:
        power[:, rng.integers(48, BANDS) :] *= 1e-4
    return np.sqrt(_equalised(power, rng, 1.0))


_GRAIN = np.exp(
    np.linspace(0.9, 0.35, BANDS)  # narrow bands flicker most
    * ndimage.uniform_filter(np.random.default_rng(0).normal(0, 2, (50 * CROP, BANDS)), 2),
    dtype=np.float32,
)


def _grain(rng: np.random.Generator) -> Floats:
    """(CROP, BANDS) random factors round 1."""
    return _GRAIN[(first := rng.integers(len(_GRAIN) - CROP)) : first + CROP]


def loss_of(network: SingingNetwork, x: Tensor, line: Tensor, envelope: Tensor) -> Tensor:
    out = network(x)
    heard = functional.binary_cross_entropy_with_logits(out[..., 0], 0.01 + 0.98 * line)
    return heard + 6 * functional.mse_loss(out[..., 1:], envelope)


def main() -> None:
    args = fitting.arguments(__doc__, steps=12000).parse_args()
    rng, sources, network = (
        fitting.seeded(args.seed),
        stems(args.data, args.cache),
        SingingNetwork(),
    )

    def batch_loss() -> Tensor:
        return loss_of(network, *fitting.batched([example(sources, rng) for _ in range(BATCH)]))

    fitting.fit(network, batch_loss, args.steps)
    fitting.save_model("singing", fitting.weights_of(network))
    fitting.save_reference("singing", network, rng.normal(size=(24, twin.POOL, BANDS, 2)))


if __name__ == "__main__":
    main()
