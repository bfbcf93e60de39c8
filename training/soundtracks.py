"""Excerpts of the game music in Debian: real sound, with beats that madmom model-labels."""

import subprocess
import tempfile
import zipfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import soxr

from hookline.analysis.beats.neural import with_bars
from hookline.analysis.stages import MONO_RATE, Rhythm
from hookline.audio.decoding import RATE, decode, probe
from training import teacher
from training.rendering import Rendering

PACKAGES = (
    "colobot-common-sounds", "drascula-music", "extremetuxracer-data", "frozen-bubble-data",
    "gunroar-data", "hedgewars-data", "lincity-ng-data", "mu-cade-data", "neverball-common",
    "nexuiz-music", "noiz2sa-data", "parsec47-data", "planetblupi-music-ogg", "rrootage-data",
    "singularity-music", "starfighter-data", "supertux-data", "supertuxkart-data", "titanion-data",
    "torus-trooper-data", "tumiki-fighters-data", "warmux-data", "xmoto-data",
)  # fmt: skip
EXCERPT = 50  # seconds, from the middle of each track
TOGETHER = 10  # excerpts that the teacher hears at once
SURE = 0.3  # the teacher's mean probability of its beats, below which it guesses


def excerpts(cache: Path) -> Iterator[Rendering]:
    for package in PACKAGES:
        labelled = cache / "debian" / package
        if not labelled.exists():
            with tempfile.TemporaryDirectory() as folder:
                label(_unpacked(package, Path(folder)), labelled)
        yield from map(Rendering, sorted(labelled.glob("*.npz")))


def trusted_rhythm(excerpt: Rendering) -> Rhythm | None:
    """The teacher's beats, if it is sure of them and they keep one tempo from end to end.

    Its bar lines are less often right, so the harmony has a say in them.
    """
    beats, gaps = excerpt.beats, np.diff(excerpt.beats)
    if len(beats) < 2 or beats[-1] - beats[0] < EXCERPT - 4:
        return None
    other, downbeat = np.load(excerpt.path)["heard"][np.round(beats * teacher.FPS).astype(int)].T
    if (
        np.mean(other + downbeat) < SURE
        or np.mean(np.abs(gaps / np.median(gaps) - 1) > 0.12) > 0.04
    ):
        return None
    rhythm = with_bars(excerpt.sound, beats, np.log((downbeat + 1e-3) / (other + 1e-3)))
    return rhythm if rhythm.metre in (3, 4) else None


def _unpacked(package: str, folder: Path) -> Path:
    subprocess.run(["apt-get", "download", package], cwd=folder, check=True)
    subprocess.run(["dpkg-deb", "--extract", next(folder.glob("*.deb")), folder], check=True)
    for archive in list(folder.rglob("*.pk3")):
        zipfile.ZipFile(archive).extractall(folder)
    return folder


def label(music: Path, out: Path) -> None:
    """Saves an excerpt of each track in a folder. `out` appears only when it is whole."""
    files = [path for path in sorted(music.rglob("*.ogg")) if not path.is_symlink()]
    tracks = [
        (path, start) for path in files if (start := (probe(path).duration - EXCERPT) / 2) > 1
    ]
    draft = out.with_suffix(".draft")
    draft.mkdir(parents=True, exist_ok=True)
    for first in range(0, len(tracks), TOGETHER):
        batch = tracks[first : first + TOGETHER]
        stereo = [np.concatenate([*decode(path, at, at + EXCERPT + 1)]) for path, at in batch]
        clips = [samples[: EXCERPT * RATE].mean(1) for samples in stereo]
        for (path, _), clip, heard in zip(batch, clips, teacher.activations(clips), strict=True):
            samples = soxr.resample(clip, RATE, MONO_RATE)
            loud = (samples * (30000 / (np.abs(samples).max() + 1e-9))).astype(np.int16)
            beats, places = teacher.beats(heard).T
            np.savez(draft / path.stem, samples=loud, beats=beats, places=places, heard=heard)
    draft.rename(out)
