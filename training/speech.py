"""Trains assets/models/speech.npz on synthetic talk, against music, rap and singing."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import soxr
import torch
from scipy import ndimage, signal
from torch import Tensor, nn
from torch.nn import functional

from hookline.analysis.features import speech as twin
from hookline.analysis.features.mel import mel_of
from hookline.analysis.stages import MONO_RATE, Floats
from hookline.audio.decoding import RATE, decode
from training import fitting, rwc, singers, unmusical
from training.layers import residual_stack
from training.lines import GAME_MUSIC
from training.mixing import one_of

WIDTH, BATCH = 16, 32
SCENES, SCENE = 3600, 12 * MONO_RATE
# Decibels beside the voice: music under talk, and a band or bare drums under rap.
QUIET_BED, LOUD_BAND, BEAT = (-30, -12), (-7, 6), (-14, 3)


class SpeechNetwork(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.first = nn.Linear(twin.CUES, WIDTH)
        self.blocks = residual_stack(WIDTH, twin.DILATIONS, dropout=0.1)
        self.last = nn.Linear(WIDTH, 1)

    def forward(self, x: Tensor) -> Tensor:
        return self.last(self.blocks(self.first(x)))[..., 0].float()


@dataclass(frozen=True)
class Sources:
    """Mono samples at MONO_RATE."""

    talk: list[Floats]
    singing: list[Floats]
    music: list[Floats]
    others: list[Floats]  # solo instruments and noises


def sources(data: Path, cache: Path) -> Sources:
    def cached(name: str, make: Callable[[np.random.Generator], Iterable[Floats]]) -> list[Floats]:
        if not (path := cache / f"speech-{name}.npz").exists():
            sounds = make(np.random.default_rng(0))
            np.savez(path, *((x / np.abs(x).max()).astype(np.float16) for x in sounds))
        return list(np.load(path).values())

    def singing(rng: np.random.Generator) -> Iterator[Floats]:
        talks = [singers.vocoded(x[: 12 * MONO_RATE].astype(np.float32)) for x in talk[::3]]
        yield from (singers.sung(one_of(talks, rng), rng, rap=0).samples for _ in range(120))
        yield from (singers.vocalised(rng) for _ in range(12))

    def music(rng: np.random.Generator) -> Iterator[Floats]:
        for rendering in rwc.renderings(data / "rwc", cache):
            yield _stretch(rendering.samples, rng, 20 * MONO_RATE)
        for path in sorted((data / "recordings").glob("*.opus")):
            yield from (_decoded(path, start) for start in range(20, 100, 20))
        for folder in GAME_MUSIC:
            paths = sorted(Path("/usr/share", folder).glob("*.ogg"))
            yield from (x for path in paths if len(x := _decoded(path, 0)) > SCENE)

    def others(rng: np.random.Generator) -> Iterator[Floats]:
        for make, count in ((singers.played, 30), (unmusical.noise, 8), (unmusical.drone, 4)):
            yield from (make(rng) for _ in range(count))

    talk = cached("talk", singers.readings)
    return Sources(talk, cached("singing", singing), cached("music", music), cached("rest", others))


def _decoded(path: Path, start: float) -> Floats:
    stereo = np.concatenate([np.zeros((1, 2), np.float32), *decode(path, start, start + 20)])
    return soxr.resample(stereo.mean(1), RATE, MONO_RATE)


def _stretch(samples: Floats, rng: np.random.Generator, length: int = SCENE) -> Floats:
    return np.take(samples, rng.integers(len(samples)) + np.arange(length), mode="wrap")


def _excerpt(choices: list[Floats], rng: np.random.Generator) -> Floats:
    """Return a scene's worth, of unit power, as if from a larger or a smaller throat."""
    speed = np.exp(rng.uniform(-0.25, 0.2))
    samples = _stretch(one_of(choices, rng), rng, round(speed * SCENE) + 9).astype(np.float32)
    samples = soxr.resample(samples, speed * MONO_RATE, MONO_RATE, "QQ")[:SCENE]
    return samples / (samples.std() + 1e-4)


def _talk(found: Sources, rng: np.random.Generator) -> Floats:
    """Return talk with a person's hesitations, and at times a second speaker who breaks in."""
    turns = np.repeat(rng.random(12) < rng.choice([0, 0, 0.1, 0.3]), SCENE // 12)
    turns = ndimage.uniform_filter1d(turns.astype(np.float32), 800)
    other = _excerpt(found.talk, rng) * rng.choice([0, rng.uniform(0.3, 1.5)])
    voice = _excerpt(found.talk, rng) * (1 - rng.choice([1, 1, 0.3]) * turns) + other * turns
    return voice / (voice.std() + 1e-4)


def _drums(rng: np.random.Generator) -> Floats:
    """Return a drum machine's loop, which may be all that a rapper has."""
    step = round(MONO_RATE * 15 / rng.uniform(70, 150))
    time, noise = np.arange(4 * step) / MONO_RATE, rng.normal(size=4 * step + 1)
    kick = np.sin(2 * np.pi * rng.uniform(45, 80) * (time + 0.03 * (1 - np.exp(-40 * time))))
    drums = ((kick, 12, 8, 0.15), (noise[1:] / 3, 25, 8, 0.05), (np.diff(noise) / 12, 70, 2, 0.2))
    bar = np.zeros(20 * step)
    for number, (sound, decay, every, extra) in enumerate(drums):
        hit = sound * np.exp(-decay * rng.uniform(0.4, 2) * time) * rng.uniform(0.3, 1.5)
        for place in range(16):
            if (place - 4 * number) % every == 0 or rng.random() < extra:
                bar[place * step :][: len(hit)] += hit
    return _stretch(bar[: 16 * step] / bar.std(), rng).astype(np.float32)


def _staccato(rng: np.random.Generator) -> Floats:
    """Return short notes on one instrument, which come and go as syllables do."""
    samples, at, pitch = np.zeros(SCENE + MONO_RATE), 0, rng.uniform(45, 80)
    step, decay = rng.uniform(0.08, 0.3), rng.uniform(5, 30)
    partials = rng.random(10) / np.arange(1, 11) ** rng.uniform(0.3, 2)
    time = np.arange(round(4 * MONO_RATE / decay)) / MONO_RATE
    cycle = partials @ np.sin(np.outer(np.arange(1, 11), np.arange(2048) * 2 * np.pi / 2048))
    while at < SCENE:
        pitch = np.clip(pitch + rng.integers(-5, 6), 40, 82)
        for interval in rng.choice(12, rng.choice([1, 1, 2, 3]), replace=False):
            phase = (2048 * 440 * 2 ** ((pitch + interval - 72) / 12) * time).astype(int) % 2048
            samples[at:][: len(time)] += cycle[phase] * np.exp(rng.normal(0, 0.4) - decay * time)
        at += round(step * MONO_RATE * rng.choice([1, 1, 1, 2, 2, 5]) * rng.uniform(0.9, 1.1))
    return (samples[:SCENE] / samples.std()).astype(np.float32)


def _chopped(music: Floats, rng: np.random.Generator) -> Floats:
    """Return music that stops and starts, as in stabs or through a gate."""
    gate = np.exp(rng.normal(0, 1.5, rng.integers(40, 120)).clip(max=1))
    return music * np.interp(np.linspace(0, len(gate), SCENE), range(len(gate)), gate).astype("f4")


def _in_a_room(samples: Floats, rng: np.random.Generator) -> Floats:
    if rng.random() < 0.4:
        return samples
    length = round(MONO_RATE * rng.uniform(0.15, 1.2))
    tail = rng.normal(size=length) * np.exp(-7 * np.arange(length) / length)
    tail *= rng.uniform(0.1, 1) ** 1.5 / np.linalg.norm(tail)
    return samples + signal.oaconvolve(samples, tail.astype(np.float32))[: len(samples)]


def _part(found: Sources, rng: np.random.Generator, talking: bool) -> Floats:
    def band(decibels: tuple[int, int], drums: bool = False) -> Floats:
        backing = _drums(rng) if drums else _excerpt(found.music, rng)
        return backing * np.float32(10 ** (rng.uniform(*decibels) / 20))

    if talking:
        return _in_a_room(_talk(found, rng), rng) + (band(QUIET_BED) if rng.random() < 0.35 else 0)
    kinds = {"music": 0.28, "rap": 0.22, "singing": 0.27, "staccato": 0.13, "other": 0.1}
    kind = rng.choice(list(kinds), p=list(kinds.values()))
    if kind == "rap":
        drums = rng.random() < 0.4
        return _in_a_room(_talk(found, rng), rng) + band(BEAT if drums else LOUD_BAND, drums)
    if kind == "staccato":
        notes = _staccato(rng) if rng.random() < 0.6 else _chopped(band((0, 0)), rng)
        return _in_a_room(notes, rng)
    if kind == "singing":
        voice = _in_a_room(_excerpt(found.singing, rng), rng)
        return voice + (band((-25, 0)) if rng.random() < 0.3 else 0)
    if kind == "music":
        return band((0, 0), drums=rng.random() < 0.15)
    return _in_a_room(_excerpt(found.others, rng), rng)


def scene(found: Sources, rng: np.random.Generator) -> list[np.ndarray]:
    """Return the network's input, and whether each row is talk. Some scenes change midway."""
    talking = bool(rng.random() < 0.4)
    samples, cut = _part(found, rng, talking), SCENE
    if rng.random() < 0.25:
        cut = int(rng.integers(SCENE // 6, SCENE * 5 // 6))
        samples[cut:] = _part(found, rng, not talking)[cut:] * np.exp(rng.normal(0, 0.8))
        pause = int(rng.choice([0, 0.3, 1]) * MONO_RATE)  # it belongs to the talk
        samples[slice(cut - pause, cut) if talking else slice(cut, cut + pause)] = 0
    hiss = signal.lfilter([1], [1, -rng.choice([0, 0.9, 0.99])], rng.normal(size=SCENE))
    hiss += rng.choice([0, 0, 0, 2]) * hiss.std() * np.sin(np.arange(SCENE) * 360 / MONO_RATE)
    samples = samples + hiss * (10 ** (rng.uniform(-60, -12) / 20) / hiss.std())
    bands = mel_of(samples.astype(np.float32))[: SCENE * 50 // MONO_RATE]
    x = twin.cues(_broadcast(bands, rng))
    return [x, ((np.arange(len(x)) < cut * twin.FPS / MONO_RATE) == talking).astype(np.float32)]


def _broadcast(bands: Floats, rng: np.random.Generator) -> Floats:
    """Return a spectrogram through a compressor, an equaliser and at times a telephone."""
    level = signal.lfilter([0.3], [1, -0.7], np.square(bands).mean(1))
    bands = bands / (level + 0.02 * level.mean())[:, None] ** rng.choice([0, 0, 0.15, 0.3])
    gains = np.exp(np.interp(np.arange(64), np.linspace(0, 63, 7), rng.normal(0, 0.6, 7)))
    if rng.random() < 0.2:
        gains[: rng.integers(10)] *= 0.05
        gains[rng.integers(42, 64) :] *= 0.01
    return (bands * gains).astype(np.float32)


def main() -> None:
    args = fitting.arguments(__doc__, steps=4000).parse_args()
    rng, network = fitting.seeded(args.seed), SpeechNetwork()
    found = sources(args.data, args.cache)
    x, talking = fitting.batched([scene(found, rng) for _ in range(SCENES)])

    def batch_loss() -> Tensor:
        chosen = torch.randint(len(x), (BATCH,))
        # Each cue is off by a little, for real rooms and throats differ from these.
        heard = x[chosen] + 0.15 * torch.randn(BATCH, 1, twin.CUES)
        truth = 0.01 + 0.98 * talking[chosen]
        return functional.binary_cross_entropy_with_logits(network(heard), truth)

    fitting.fit(network, batch_loss, args.steps)
    fitting.save_model("speech", fitting.weights_of(network))
    fitting.save_reference("speech", network, rng.normal(size=(48, twin.CUES)))


if __name__ == "__main__":
    main()
