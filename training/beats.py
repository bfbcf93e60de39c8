"""Trains assets/models/beats.npz: beats and downbeats, from rendered MIDI and game music."""

from dataclasses import dataclass

import numpy as np
import torch
from scipy import signal
from torch import Tensor, nn
from torch.nn import functional

from hookline.analysis.beats import network as twin
from hookline.analysis.features.mel import BANDS, FPS, mel_of
from hookline.analysis.stages import Floats
from training import accompaniments, fitting, genres, rwc, soundtracks, unmusical
from training.billboard import read_songs
from training.layers import DilatedConv1d, residual_stack
from training.rendering import Rendering

WIDTH = 48
CROP, BATCH = 768, 4
PERIODS = (14.3, 70)  # frames; a change of speed keeps the beat within 43 to 210 BPM
GENRE_TAKES = 20
REAL, BEATLESS = 0.27, 0.04  # shares of the examples
SHORT_BARS = 0.15  # share of the examples from which the end of one bar is cut
HELD_OUT = 10  # one soundtrack in so many is left for checks
SHARES = {"RWC_P": 3.0, "RWC_C": 0.6, "RWC_G": 1.5}  # weight of a second, against 1 for the rest


class BeatNetwork(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.narrow = DilatedConv1d(2 * BANDS // twin.NARROW, 16)
        self.wide = nn.Linear(16 * twin.NARROW // twin.WIDE, 32)
        self.merge, self.last = nn.Linear(32 * twin.WIDE, WIDTH), nn.Linear(WIDTH, 2)
        self.blocks = residual_stack(WIDTH, twin.DILATIONS, taps=5, dropout=0.1)

    def forward(self, x: Tensor) -> Tensor:
        narrow = self.narrow(x.reshape(*x.shape[:2], twin.NARROW, -1)).relu()
        wide = self.wide(narrow.reshape(*x.shape[:2], twin.WIDE, -1)).relu()
        return self.last(self.blocks(self.merge(wide.flatten(2)))).float()


@dataclass(frozen=True)
class BeatClip:
    mel: Floats
    beats: np.ndarray  # frames
    downbeats: np.ndarray


def clip_of(source: Rendering) -> BeatClip:
    beats = source.beats * FPS
    return BeatClip(mel_of(source.samples), beats, beats[source.places == 1])


def with_short_bar(clip: BeatClip, rng: np.random.Generator) -> BeatClip:
    """Less the last beat or two of one bar, so that the network doesn't just count on."""
    line = int(np.searchsorted(clip.beats, rng.choice(clip.downbeats[1:])))
    ends = clip.beats[[max(0, line - rng.choice([1, 2, 2])), line]]
    first, end = np.maximum(ends.astype(int) - 2, 0)  # an onset shows before its beat
    events = [
        np.append(x[x < first], x[x >= end] - (end - first)) for x in (clip.beats, clip.downbeats)
    ]
    return BeatClip(np.concatenate([clip.mel[:first], clip.mel[end:]]), *events)


def crop(clip: BeatClip, rng: np.random.Generator) -> BeatClip:
    """At another tempo, which drifts, and at another pitch."""
    speed = np.exp(rng.uniform(-0.2, 0.2))
    if len(clip.beats):
        period = np.median(np.diff(clip.beats))
        speed = np.clip(np.clip(speed, period / PERIODS[1], period / PERIODS[0]), 0.7, 1.25)
    drift = rng.choice([0, 0.04]) * np.sin(
        np.linspace(rng.uniform(0, 12), rng.uniform(0, 12), CROP)
    )
    at = np.cumsum(speed * (1 + drift))
    at += rng.uniform(0, max(0, len(clip.mel) - at[-1] - 2))
    before = np.minimum(at.astype(int), len(clip.mel) - 2)
    share = np.clip(2 * (at % 1) - 0.5, 0, 1).astype(np.float32)[:, None]  # keeps onsets sharp
    mel = clip.mel[before] * (1 - share) + clip.mel[before + 1] * share
    mel = mel[:, np.clip(np.arange(BANDS) + rng.integers(-2, 3), 0, BANDS - 1)]
    events = [np.interp(x, at, np.arange(CROP), -9, -9) for x in (clip.beats, clip.downbeats)]
    return BeatClip(mel / (mel.mean() + 1e-9), *(x[x >= 0] for x in events))


def produced(mel: Floats, voice: Floats, rng: np.random.Generator) -> Floats:
    """Adds what a record has and a rendering lacks: a voice, a room, noise and compression, and
    at times an old record's narrow band, or a mix in which some bands are buried.
    """
    power = mel**2 + (voice * max(0, rng.uniform(-0.3, 1.0))) ** 2
    decay = rng.uniform(0.75, 0.96)
    room = signal.lfilter([0, 1 - decay], [1, -decay], power, axis=0).astype(np.float32)
    wash = room * rng.uniform(0, 0.8) ** 2 + power.mean(0) * rng.uniform(0, 0.4) ** 2
    grain = np.linspace(0.9, 0.3, BANDS, dtype=np.float32)  # narrow bands flicker most
    power += wash * np.exp(grain * rng.standard_normal(power.shape, np.float32))
    level = signal.lfilter([0.3], [1, -0.7], power.mean(1)) + 0.05 * power.mean()
    mel = np.sqrt(power) / (level ** rng.uniform(0, 0.3)).astype(np.float32)[:, None]
    tilt = np.interp(np.arange(BANDS), np.linspace(0, BANDS, 6), rng.normal(0, 0.7, 6))
    if rng.random() < 0.15:
        low, high, bands = rng.integers(8), rng.integers(42, BANDS), np.arange(BANDS)
        tilt -= 0.7 * np.maximum(np.maximum(low - bands, bands - high), 0)
    if rng.random() < 0.25:
        first = rng.integers(-8, BANDS)
        buried = slice(max(first, 0), first + rng.integers(9, 20))
        mel[:, buried] = 0.3 * mel[:, buried] + 0.7 * mel[::-1, buried]
    if rng.random() < 0.25:  # a dense, limited master, whose onsets hardly stand out
        mel = mel ** rng.uniform(0.5, 0.9)
    return (mel * np.exp(tilt)).astype(np.float32)


def targets(clip: BeatClip) -> np.ndarray:
    frames = np.arange(CROP)[:, None]
    away = [np.abs(frames - x).min(1, initial=9) for x in (clip.beats, clip.downbeats)]
    return np.clip(1.8 - np.stack(away, 1), 0, 1).astype(np.float32)


def main() -> None:
    parser = fitting.arguments(__doc__, steps=36000)
    parser.add_argument("--without-rwc", action="store_true", help="use only the freer data")
    args = parser.parse_args()
    rng = fitting.seeded(args.seed)
    sources = [*accompaniments.renderings(read_songs(args.data / "billboard-train"), args.cache)]
    sources += [take.rendering for take in genres.takes(args.cache, range(GENRE_TAKES))]
    if not args.without_rwc:
        sources += rwc.renderings(args.data / "rwc", args.cache)
    music = [clip_of(source) for source in sources]
    excerpts = fitting.outside_fold([*soundtracks.excerpts(args.cache)], 0, HELD_OUT)
    real = [
        BeatClip(mel_of(excerpt.samples), rhythm.beats * FPS, rhythm.downbeats * FPS)
        for excerpt in excerpts
        if (rhythm := soundtracks.trusted_rhythm(excerpt))
    ]
    print(f"{len(music)} renderings, and {len(real)} of {len(excerpts)} soundtracks")
    shares = np.array([SHARES.get(source.path.name[:5], 1.0) for source in sources])
    shares *= [len(clip.mel) ** 0.5 for clip in music]
    sounds = [unmusical.speech] * 24 + [unmusical.noise] * 4 + [unmusical.drone] * 12
    beatless = [BeatClip(mel_of(sound(rng)), np.zeros(0), np.zeros(0)) for sound in sounds]
    network = BeatNetwork()

    def any_of(clips: list[BeatClip]) -> BeatClip:
        return crop(clips[rng.integers(len(clips))], rng)

    def example() -> tuple[Floats, np.ndarray]:
        is_real = rng.random() < REAL
        chosen = rng.choice(len(music), p=shares / shares.sum())
        clip = real[rng.integers(len(real))] if is_real else music[chosen]
        if rng.random() < SHORT_BARS and len(clip.downbeats) > 4:
            clip = with_short_bar(clip, rng)
        clip = any_of(beatless) if rng.random() < BEATLESS else crop(clip, rng)
        mel = clip.mel
        if rng.random() < (0.6 if is_real else 0.85):
            voice = any_of(beatless).mel if rng.random() < 0.6 else 0.7 * any_of(music).mel[::-1]
            mel = produced(mel, voice, rng)
        return twin.inputs(mel), targets(clip)

    def batch_loss() -> Tensor:
        x, truth = fitting.batched([example() for _ in range(BATCH)])
        return functional.binary_cross_entropy_with_logits(
            network(x), truth, pos_weight=torch.tensor(2.0)
        )

    fitting.fit(network, batch_loss, args.steps)
    fitting.save_model("beats", fitting.weights_of(network))
    fitting.save_reference("beats", network, rng.normal(size=(140, BANDS, 2)))


if __name__ == "__main__":
    main()
