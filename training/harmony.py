"""Trains assets/models/harmony.npz: chords, bass, bar lines and phrases from chroma."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import mir_eval
import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from hookline.analysis.features import harmony as twin
from hookline.analysis.features.harmony import COARSE, NONE, QUALITIES
from hookline.analysis.result import Chord
from hookline.analysis.stages import CHROMA_HOP, CHROMA_LAG, Floats
from training import chord_studies, fitting, unmusical
from training.billboard import BillboardSong, read_songs
from training.layers import CircularConv, residual_stack
from training.rendering import Rendering, chroma_of_samples

WIDTH, PULSE_WIDTH = 24, 48
CROP, BATCH = 320, 8  # 30 s, so that the key holds on a clip
STUDIES = 0.12  # share of the examples
UNKNOWN = -100


class HarmonyNetwork(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.first = CircularConv(8, WIDTH)
        self.early = residual_stack(WIDTH, twin.EARLY, mix=CircularConv)
        self.slow = residual_stack(WIDTH, twin.SLOW, dropout=0.15, mix=CircularConv)
        self.late = residual_stack(WIDTH, twin.LATE, dropout=0.05, mix=CircularConv)
        self.to_pulse = nn.Linear(2 * WIDTH + 8, PULSE_WIDTH)
        self.pulse = residual_stack(PULSE_WIDTH, twin.PULSE, taps=5, dropout=0.1)
        self.from_slow, self.from_pulse = nn.Linear(WIDTH, WIDTH), nn.Linear(PULSE_WIDTH, WIDTH)
        self.chords, self.bass = nn.Linear(WIDTH, len(QUALITIES)), nn.Linear(WIDTH, 1)
        self.keys, self.events = nn.Linear(WIDTH, 2), nn.Linear(2 * WIDTH + PULSE_WIDTH, 7)

    def forward(self, x: Tensor) -> Tensor:
        early = self.early(self.first(x))
        slow = self.slow(early.unflatten(1, (-1, COARSE)).mean(2))
        pulse = self.pulse(self.to_pulse(torch.cat([early.mean(2), early.amax(2), x.mean(2)], 2)))
        late = early + self.from_slow(slow).repeat_interleave(COARSE, 1)
        late = self.late(late + self.from_pulse(pulse)[:, :, None])
        outputs = [
            self.chords(late).flatten(2),
            self.events(torch.cat([late.mean(2), late.amax(2), pulse], 2)),
            self.bass(late)[..., 0],
            self.keys(slow).flatten(2).repeat_interleave(COARSE, 1),
        ]
        return torch.cat(outputs, 2).float()


@dataclass(frozen=True)
class LabelledChroma:
    """One row a chroma frame; events are in frames."""

    root: Floats
    chords: np.ndarray  # (frames, NONE + 1): the classes that would count as right
    classes: np.ndarray  # (frames, 2): bass note and key
    timed: Floats  # 1 where the bar lines are known
    events: list[np.ndarray]  # chord changes, phrases, bars, half_bars


@cache
def accepted(name: str) -> tuple[np.ndarray, int]:
    """The chord's classes, and its bass. A power chord may be major or minor."""
    classes = np.zeros(NONE + 1, bool)
    if name in ("N", "X"):
        classes[NONE if name == "N" else slice(None)] = True
        return classes, UNKNOWN
    root, _, bass = mir_eval.chord.encode(name)
    notes = mir_eval.chord.encode(name.partition("/")[0])[1]
    shapes = np.array([mir_eval.chord.QUALITIES[quality] for quality in QUALITIES])
    tests = [np.arange(12), np.arange(9), np.array([3, 4, 6, 7]), np.array([3, 4])]
    fits = [(shapes[:, test] == notes[test]).all(1) for test in tests]
    fit = next((fit for fit in fits if fit.any()), np.ones(len(QUALITIES), bool))
    if not notes[3:6].any():
        fit = np.arange(len(QUALITIES)) < 6
    classes[root * len(QUALITIES) :][: len(QUALITIES)] = fit
    return classes, (root + bass) % 12


def _frame(seconds: np.ndarray | list[float]) -> np.ndarray:
    return (np.asarray(seconds) - CHROMA_LAG) / CHROMA_HOP - 0.5


def _span(start: float, end: float) -> slice:
    return slice(*np.maximum(np.ceil(_frame([start, end])), 0).astype(int))


def _blank(chroma: Floats) -> LabelledChroma:
    frames = len(chroma)
    return LabelledChroma(
        twin.root_chroma(chroma),
        np.tile(accepted("N")[0], (frames, 1)),
        np.full((frames, 2), UNKNOWN),
        np.ones(frames, np.float32),
        [np.zeros(0)] * 4,
    )


def _label_chords(track: LabelledChroma, chords: Sequence[Chord]) -> np.ndarray:
    """Returns the frames at which they change."""
    for chord in chords:
        span = _span(chord.start, chord.end)
        track.chords[span], track.classes[span, 0] = accepted(chord.chord)
    return np.flatnonzero((track.chords[1:] != track.chords[:-1]).any(1)) + 0.5


def song_track(song: BillboardSong) -> LabelledChroma:
    track = _blank(song.chroma)
    changes = _label_chords(track, song.chords)
    keys = {tonic: song.key_on(tonic) for tonic in {phrase.tonic for phrase in song.phrases}}
    for phrase in song.phrases:
        span = _span(phrase.start, phrase.end)
        track.timed[span] = bool(phrase.bars)
        if phrase.bars:
            track.classes[span, 1] = 2 * phrase.tonic + keys[phrase.tonic].minor
    times, places, _ = song.beats()
    phrases = [phrase.start for phrase in song.phrases]
    track.events[:] = changes, _frame(phrases), _frame(times[places == 0]), _frame(song.half_bars())
    return track


def unmusical_track(samples: Floats) -> LabelledChroma:
    return _blank(chroma_of_samples(samples))


def study_track(played: Rendering, chords: Sequence[Chord]) -> LabelledChroma:
    track, beats = unmusical_track(played.samples), _frame(played.beats)
    track.events[:] = _label_chords(track, chords), beats[::16], beats[::4], beats[::2]
    return track


def example(
    track: LabelledChroma, other: LabelledChroma, rng: np.random.Generator
) -> list[np.ndarray]:
    """A crop at another tempo, with a trace of another song over it."""
    speed = np.exp(rng.uniform(-0.2, 0.2))
    first = rng.uniform(-40, len(track.root) - 2 * CROP * speed + 40)
    at = np.clip(first + speed * np.arange(2 * CROP), 0, len(track.root) - 1.001)
    before, share = at.astype(int), (at % 1).astype(np.float32)[:, None, None]
    root = track.root[before] * (1 - share) + track.root[before + 1] * share
    stray = np.roll(other.root[rng.integers(len(other.root) - len(at)) :][: len(at)][::-1], 1, 1)
    root = np.sqrt(root**2 + np.float32(max(0, rng.uniform(-0.25, 0.25))) * stray**2 * root.any())
    root *= np.exp(rng.normal(0, 0.08, 2)).astype(np.float32)
    profile = (track.root if rng.random() < 0.7 else root).mean(0)
    middle = np.round((at[::2] + at[1::2]) / 2).astype(int)

    def bumps(events: np.ndarray, frames: np.ndarray, width: float) -> np.ndarray:
        events = events[(events > at[0] - 9) & (events < at[-1] + 9)]
        away = np.abs(frames[:, None] - events).min(1, initial=99) / speed
        return np.exp(-0.5 * (away / width) ** 2).astype(np.float32)

    changes, phrases, bars, half_bars = track.events
    events = [bumps(changes, at[::2] - speed / 2, 1.5)]
    events += [bumps(phrases, at[::2], 3), *bumps(bars, at, 1.3).reshape(-1, 2).T]
    events += [*bumps(half_bars, at, 1.3).reshape(-1, 2).T]
    targets = [track.chords[middle], track.classes[middle], np.stack(events, 1)]
    return [twin.paired(root, profile), *targets, track.timed[middle]]


def loss_of(out: Tensor, chords: Tensor, classes: Tensor, events: Tensor, timed: Tensor) -> Tensor:
    found, happened, bass, keys = out.split([NONE + 1, 6, 12, 24], 2)
    loss = (found.logsumexp(2) - found.masked_fill(~chords, -1e4).logsumexp(2)).mean()
    for logits, truth, weight in ((bass, classes[..., 0], 0.3), (keys, classes[..., 1], 0.4)):
        loss += weight * functional.cross_entropy(logits.flatten(0, 1), truth.flatten())
    missed = functional.binary_cross_entropy_with_logits(happened, events, reduction="none")
    return loss + (missed * timed[..., None] @ torch.tensor([1, 1.5, 1, 1, 1, 1.0])).mean()


def main() -> None:
    args = fitting.arguments(__doc__, steps=7000).parse_args()
    rng = fitting.seeded(args.seed)
    songs = read_songs(args.data / "billboard-train")
    tracks = [song_track(song) for song in songs]
    sounds = [unmusical.speech] * 8 + [unmusical.noise] * 3
    tracks += [unmusical_track(sound(rng)) for sound in sounds]
    studies = [study_track(*study) for study in chord_studies.studies(args.cache)]
    network = HarmonyNetwork()

    def draw() -> list[np.ndarray]:
        source = studies if rng.random() < STUDIES else tracks
        return example(source[rng.integers(len(source))], tracks[rng.integers(len(tracks))], rng)

    def batch_loss() -> Tensor:
        x, *truth = fitting.batched([draw() for _ in range(BATCH)])
        out = network(x)
        with torch.autocast("cpu", enabled=False):
            return loss_of(out, *truth)

    fitting.fit(network, batch_loss, args.steps, rate=5e-3)
    fitting.save_model("harmony", fitting.weights_of(network))
    fitting.save_reference("harmony", network, rng.normal(size=(48, 12, 8)))


if __name__ == "__main__":
    main()
