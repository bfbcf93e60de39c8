"""MIDI in, audio with known beats out, by FluidSynth. Renderings are cached."""

import subprocess
import tempfile
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

import mido
import numpy as np
import soxr

from hookline.analysis.features.chroma import CHROMA_RATE, chroma_of, chroma_spectra, pitch_spectra
from hookline.analysis.sound import Sound
from hookline.analysis.stages import MONO_RATE, Floats, Seconds

SOUND_FONTS = [Path("/usr/share/sounds/sf2", name) for name in ("FluidR3_GM.sf2", "TimGM6mb.sf2")]
DRUMS = 9
Event = tuple[float, mido.Message]  # seconds


@dataclass(frozen=True)
class MidiScore:
    events: list[Event]
    beats: Seconds
    places: np.ndarray  # in the bar, from 1
    duration: float


@dataclass(frozen=True)
class Rendering:
    path: Path

    @property
    def samples(self) -> Floats:
        """Mono at MONO_RATE."""
        return np.load(self.path)["samples"].astype(np.float32) / 32768

    @property
    def sound(self) -> Sound:
        samples = self.samples
        return Sound(len(samples) / MONO_RATE, chroma_of_samples(samples))

    @property
    def beats(self) -> Seconds:
        return np.load(self.path)["beats"]

    @property
    def places(self) -> np.ndarray:
        return np.load(self.path)["places"]


def chroma_of_samples(samples: Floats) -> Floats:
    """The samples are mono, at MONO_RATE."""
    spectra = chroma_spectra().feed(soxr.resample(samples, MONO_RATE, CHROMA_RATE), last=True)
    return chroma_of(pitch_spectra(spectra))


def note(channel: int, pitch: int, start: float, length: float, velocity: float) -> list[Event]:
    on = mido.Message("note_on", channel=channel, note=int(pitch), velocity=int(velocity))
    return [(start, on), (start + length, on.copy(velocity=0))]


def program(channel: int, choices: Sequence[int], rng: np.random.Generator) -> Event:
    return 0.0, mido.Message("program_change", channel=channel, program=int(rng.choice(choices)))


def timed_events(path: Path) -> list[Event]:
    now, events = 0.0, []
    for message in mido.MidiFile(path, clip=True):
        now += message.time
        if not message.is_meta:
            events.append((now, message))
    return events


def rendered(path: Path, compose: Callable[[], MidiScore | None], font: int) -> Rendering | None:
    """The rendering cached at `path`, made first if need be. None where there is no score."""
    if not path.exists():
        if (score := compose()) is None:
            return None
        samples = _synthesise(score, SOUND_FONTS[font % len(SOUND_FONTS)])
        path.parent.mkdir(parents=True, exist_ok=True)
        loud = (samples * (30000 / (np.abs(samples).max() + 1))).astype(np.int16)
        np.savez(path, samples=loud, beats=score.beats, places=score.places)
    return Rendering(path)


def _synthesise(score: MidiScore, font: Path) -> np.ndarray:
    track, last = mido.MidiTrack(), 0
    for time, message in sorted(score.events, key=lambda event: event[0]):
        tick = max(0, round(time * 1000))
        track.append(message.copy(time=tick - last, skip_checks=True))
        last = tick
    with tempfile.TemporaryDirectory() as folder:
        midi = Path(folder, "score.mid")
        mido.MidiFile(ticks_per_beat=500, tracks=[track]).save(midi)  # a tick is 1 ms
        # Rooms are added to the spectrogram in training, at a fraction of the cost.
        options = ["-R0", "-C0", "-g0.3", f"-r{MONO_RATE}", "-osynth.polyphony=48"]
        options += ["-osynth.dynamic-sample-loading=1", "-Traw", "-F-"]
        command = ["fluidsynth", "-niq", *options, str(font), str(midi)]
        with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as synth:
            assert synth.stdout
            stereo = np.frombuffer(synth.stdout.read(4 * int(score.duration * MONO_RATE)), np.int16)
            synth.kill()  # it would render a held note for ever
    return stereo.reshape(-1, 2).mean(1)
