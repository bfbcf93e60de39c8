"""Trains assets/models/lines.npz: the singing detector, taught where lines begin and end.

Synthetic singers give exact times. The transcripts of real recordings give only a stretch that
holds the moment, so the network is asked for one peak anywhere in it.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import torch
from scipy import ndimage
from torch import Tensor
from torch.nn import functional

from hookline.analysis.engine import file_features
from hookline.analysis.features import singing as twin
from hookline.analysis.features.mel import BANDS, FPS, mel_of
from hookline.analysis.result import Span
from hookline.analysis.sound import Sound
from hookline.analysis.stages import Floats
from hookline.analysis.weights import load_weights
from training import fitting, mixing, singers, singing
from training.tables import read_rows

INSIDE, START, END = range(3)  # the columns of the marks, and the network's first outputs
UNKNOWN = -1
BATCH, REAL = 16, 3  # examples, and how many of them are recordings
TAKES = 600
EXACT = 0.06  # seconds either side of a synthetic line's start
# Debian's instrumental music, since a rendered band lacks much that can pass for a voice.
GAME_MUSIC = (
    "games/etr/music", "games/frozen-bubble/snd", "games/neverball/bgm", "games/singularity/music",
    "games/xmoto/Textures/Musics", "scummvm/drascula/audio", "starfighter/music",
)  # fmt: skip


@dataclass(frozen=True)
class Marked:
    power: Floats
    marks: np.ndarray  # (frames, 3) of 0, 1 or UNKNOWN; a run of 1 holds one start, or one end


def _frames(start: float, end: float) -> slice:
    return slice(max(0, round(start * FPS)), max(0, round(end * FPS)))


def synthetic_singers(cache: Path) -> list[Marked]:
    if not (path := cache / "lines-voices.npz").exists():
        rng = np.random.default_rng(0)
        talks = list(singers.talks(rng))
        takes = (singers.sung(talks[n % len(talks)], rng, singers.phrased) for n in range(TAKES))
        pairs = ((mel := mel_of(take.samples), _exact(take.lines, len(mel))) for take in takes)
        np.savez(path, *map(np.stack, zip(*pairs, strict=True)))
    mels, marks = np.load(path).values()
    return list(map(Marked, map(mixing.power_of, mels), marks))


def _exact(lines: list[Span], count: int) -> np.ndarray:
    marks = np.zeros((count, 3), np.int8)
    for line in lines:
        marks[_frames(line.start, line.end), INSIDE] = 1
        marks[_frames(line.start - EXACT, line.start + EXACT), START] = 1
        marks[_frames(line.end - 2 * EXACT, line.end + 2 * EXACT), END] = 1
    return marks


def _sound_of(path: Path) -> tuple[Sound, float]:
    features = file_features(path)
    return features.sound(features.start, features.end), features.start


def game_music() -> Iterator[Floats]:
    for folder in GAME_MUSIC:
        if not (paths := sorted(Path("/usr/share", folder).glob("*.ogg"))):
            raise SystemExit(f"/usr/share/{folder} holds no music; the card names the packages")
        for sound, _ in map(_sound_of, paths):
            if sound.duration > 30 and not sound.singing:
                assert sound.mel is not None
                yield mixing.power_of(sound.mel)


def recordings(folder: Path) -> Iterator[Marked]:
    for path in sorted(folder.glob("*.opus")):
        sound, start = _sound_of(path)
        assert sound.mel is not None
        rows = read_rows(path.with_suffix(".words.tsv"))
        words = [(Span(float(row[0]) - start, float(row[1]) - start), row[-1]) for row in rows]
        logits = twin.detect_singing(sound.mel).logits.repeat(twin.POOL)[: len(sound.mel)]
        yield Marked(mixing.power_of(sound.mel), _transcribed(words, logits < -2))


def _transcribed(words: list[tuple[Span, str]], unheard: np.ndarray) -> np.ndarray:
    """A transcript's word ends about on time, but takes in any rest or held note before it.

    A capital opens a line. A gap proves no silence, so the detector must hear none there too.
    """
    marks = np.full((len(unheard), 3), UNKNOWN, np.int8)
    near = np.zeros(len(unheard), bool)
    for span, _ in words:
        near[_frames(span.end - 0.5, span.end + 0.5)] = True
    marks[ndimage.minimum_filter1d(unheard, FPS // 2) & ~near] = 0
    before, written = Span(-9, -9), "."
    for span, word in words:
        gap, capital = span.start - before.end, word[0].isupper()
        ambiguous = word.split("'")[0] == "I"
        marks[_frames(max(span.start, span.end - 0.15), span.end - 0.03), INSIDE] = 1
        if (capital and not ambiguous) or (gap > 0.6 and (capital or not written[-1].isalpha())):
            marks[_frames(span.start - (0.4 if gap > 0.2 else 0.12), span.end - 0.06), START] = 1
            marks[_frames(before.end - 0.25, min(span.end - 0.1, before.end + 4)), END] = 1
        elif not capital and written[-1].isalpha() and gap < 0.1 and span.length < 0.8:
            marks[_frames(span.start, span.end - 0.03)] = 1, 0, 0
        before, written = span, word
    return marks


def synthetic_example(
    stems: singing.Stems, voices: list[Marked], rng: np.random.Generator
) -> list[np.ndarray]:
    """The network's input, the marks of its rows, and the voice's envelope."""
    take, level = mixing.one_of(voices, rng), rng.normal(1, 4) + rng.choice([0, 12], p=[0.9, 0.1])
    voice, rows = mixing.excerpt(take.power, level, rng, 0.7)
    sings = rng.random() < 0.85
    mix = singing.backing(stems, rng) + mixing.produced(voice * sings, rng)
    x = twin.inputs(mixing.mastered(mix, rng))
    return [x, take.marks[rows[2 :: twin.POOL]] * sings, singing.envelope_of(voice * sings, mix)]


def real_example(
    stems: singing.Stems, songs: list[Marked], rng: np.random.Generator
) -> list[np.ndarray]:
    """Under a second band, so that the few singers are not known by their own."""
    song = mixing.one_of(songs, rng)
    mix, rows = mixing.excerpt(song.power, rng.uniform(0, 14), rng)
    mix = mixing.in_a_room(mix, rng) + singing.backing(stems, rng)
    marks = song.marks[rows[2 :: twin.POOL]]
    envelope = np.full((len(marks), twin.VOICE_BANDS), np.nan, np.float32)
    return [twin.inputs(mixing.mastered(mix, rng)), marks, envelope]


def loss_of(network: singing.SingingNetwork, x: Tensor, marks: Tensor, envelope: Tensor) -> Tensor:
    out = network(x)
    inside, known = marks[..., INSIDE].clamp(0) * 0.98 + 0.01, marks[..., INSIDE] != UNKNOWN
    loss = functional.binary_cross_entropy_with_logits(out[..., INSIDE], inside, known.float())
    loss += 2 * _peak_loss(out[..., START], marks[..., START])
    loss += _peak_loss(out[..., END], marks[..., END])
    # Hearing the voice through the band is the same skill, with far more to learn from.
    heard = (out[..., END + 1 :] - envelope.nan_to_num()) * envelope.isfinite()
    return loss + 4 * heard.square().mean()


def _peak_loss(logits: Tensor, marks: Tensor) -> Tensor:
    """No peak where the marks are 0, and in each whole run of 1 a peak at any place."""
    ones = marks == 1
    runs = (ones & ~functional.pad(ones, (1, -1))).cumsum(1) * ones
    members = runs[:, None] == torch.arange(1, int(runs.max()) + 2)[:, None]
    whole = members.any(2) & ~members[..., 0] & ~members[..., -1]
    found = logits[:, None].masked_fill(~members, -1e4).logsumexp(2)
    # The second term keeps a run to one peak.
    spare = (functional.softplus(logits)[:, None] * members).sum(2) - functional.softplus(found)
    missed = (functional.softplus(-found) + spare.clamp(0)) * whole
    return (missed.sum() + (functional.softplus(logits) * (marks == 0)).sum()) / logits.numel()


def pupil() -> singing.SingingNetwork:
    """The singing detector, with two more outputs."""
    weights = {key: torch.tensor(array) for key, array in load_weights("singing").items()}
    for key, rare in (("last.weight", 0.0), ("last.bias", -4.0)):
        old = weights[key]
        weights[key] = torch.cat([old[:1], torch.full_like(old[:2], rare), old[1:]])
    network = singing.SingingNetwork(END + 1 + twin.VOICE_BANDS)
    network.load_state_dict(weights)
    return network


def main() -> None:
    args = fitting.arguments(__doc__, steps=16000).parse_args()
    rng, network = fitting.seeded(args.seed), pupil()
    stems = singing.stems(args.data, args.cache, [])
    stems = replace(stems, bands=stems.bands + 6 * list(game_music()))
    voices, songs = synthetic_singers(args.cache), list(recordings(args.data / "recordings"))

    def batch_loss() -> Tensor:
        examples = [synthetic_example(stems, voices, rng) for _ in range(BATCH - REAL)]
        examples += [real_example(stems, songs, rng) for _ in range(REAL)]
        return loss_of(network, *fitting.batched(examples))

    fitting.fit(network, batch_loss, args.steps)
    network.last.weight.data = network.last.weight.data[: END + 1]
    network.last.bias.data = network.last.bias.data[: END + 1]
    fitting.save_model("lines", fitting.weights_of(network))
    fitting.save_reference("lines", network, rng.normal(size=(24, twin.POOL, BANDS, 2)))


if __name__ == "__main__":
    main()
