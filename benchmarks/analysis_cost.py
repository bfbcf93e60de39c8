"""What the default analysis costs: beside its peers, on two workers, and in memory."""

import subprocess
import sys
import tempfile
from collections.abc import Sequence
from contextlib import closing
from functools import cache
from importlib.util import find_spec
from itertools import cycle
from pathlib import Path
from statistics import median

import psutil

from benchmarks.programs import HOOKLINE, Cost, cost_of, peak_megabytes
from benchmarks.table import Measurement, at_least, at_most, figure
from hookline.analysis.result import Methods
from hookline.audio.decoding import probe
from hookline.library.background.tasks import Heard, Task
from hookline.library.background.worker import Worker

FFMPEG = ["ffmpeg", "-nostdin", "-v", "error"]
PEERS = str(Path(__file__).with_name("peers.py"))


def against_ffmpeg(songs: Sequence[Path], runs: int) -> list[Measurement]:
    """Also two workers against one, since the run with one serves both. Medians of the runs."""
    found = []
    for _ in range(runs):
        ffmpeg = sum(cost_of([*FFMPEG, "-i", song, "-vn", "-f", "null", "-"]).cpu for song in songs)
        one, two = _analyze(songs, 1), _analyze(songs, 2)
        found.append((one.cpu, one.cpu / ffmpeg, one.wall / two.wall, two.cpu / one.cpu))
    cpu, over_ffmpeg, speed_up, crowding = map(median, zip(*found, strict=True))
    minutes = _minutes(songs)
    what = f"`analyze` on {len(songs)} songs ({minutes:.0f} min), start-up included: CPU time"
    return [
        Measurement(what, "", f"{figure(cpu, 's')}; {figure(cpu / minutes, 's')} an audio minute"),
        at_most("the same over that of ffmpeg only decoding them", 2.5, over_ffmpeg, "×"),
        at_least("`analyze`: speed with two workers over one", 1.8, speed_up, "×"),
        Measurement("`analyze`: CPU time with two workers over one", "", figure(crowding, "×")),
    ]


def against_peers(
    songs: Sequence[Path], peer_python: Path | None, subset: int
) -> list[Measurement]:
    """Each peer and Hookline get the same songs: the slow peers a few, spread over the list."""
    few = dict.fromkeys(songs[(2 * i + 1) * len(songs) // (2 * subset)] for i in range(subset))
    ours, rows = cache(lambda given: _analyze(given, 1).cpu), []
    for peer, name, floor, python, given in (
        ("chordino", "Chordino's chords", 1, peer_python, tuple(songs)),
        ("madmom", "madmom's beats", 15, find_spec("madmom") and sys.executable, tuple(few)),
        ("msaf", "MSAF's sections", None, peer_python, tuple(few)),
    ):
        what = f"{name} alone over our whole analysis, on {len(given)} songs: CPU time"
        if not python:
            rows.append(Measurement(what, "", "not measured: the peer is not installed"))
            continue
        command = [str(python), "-P", PEERS, peer]
        if peer == "msaf":  # its first run compiles librosa's functions, which users pay once
            with tempfile.TemporaryDirectory() as folder:
                cost_of([*command, join(given[:1], 60, Path(folder, f"short{given[0].suffix}"))])
        theirs = cost_of([*command, *given]).cpu
        ratio = theirs / ours(given)
        what += f" ({figure(theirs, 's')} over {figure(ours(given), 's')})"
        rows.append(
            at_least(what, floor, ratio, "×")
            if floor
            else Measurement(what, "", figure(ratio, "×"))
        )
    return rows


def memory(songs: Sequence[Path], hours: float = 2.0) -> list[Measurement]:
    """The mix is the MP3 songs end to end, so its cost compares with theirs."""
    mp3s = [song for song in songs if song.suffix == ".mp3"]
    alike = [song for song in mp3s if probe(song).rate == probe(mp3s[0]).rate]
    longest = max(songs, key=lambda song: probe(song).duration)
    with tempfile.TemporaryDirectory() as folder:
        mix = join(alike, hours * 3600, Path(folder, "mix.mp3"))
        mix_cpu, mix_peak = _in_a_worker([mix])
    song_cpu, _ = _in_a_worker(alike)
    return [
        at_most("a worker's memory on the longest song", 300, _in_a_worker([longest])[1], "MB"),
        at_most(f"a worker's memory on {hours:g} hours", 800, mix_peak, "MB"),
        at_most(f"CPU time a minute, {hours:g} hours over songs", 1.5, mix_cpu / song_cpu, "×"),
    ]


def join(songs: Sequence[Path], seconds: float, target: Path) -> Path:
    """The songs again and again, cut to length, without encoding them anew."""
    lines, total = [], 0.0
    for song in cycle(songs):
        if total > seconds + 10:
            break
        lines.append("file '" + str(song.resolve()).replace("'", r"'\''") + "'")
        total += probe(song).duration
    listing = target.with_suffix(".txt")
    listing.write_text("\n".join(lines))
    source = ["-f", "concat", "-safe", "0", "-i", str(listing)]
    subprocess.run([*FFMPEG, *source, "-t", str(seconds), "-vn", "-c", "copy", target], check=True)
    return target


def _analyze(songs: Sequence[Path], jobs: int) -> Cost:
    with tempfile.TemporaryDirectory() as home:
        cost_of([HOOKLINE, "scan", *songs], Path(home))
        return cost_of([HOOKLINE, "analyze", "--jobs", str(jobs)], Path(home))


def _in_a_worker(files: Sequence[Path]) -> tuple[float, float]:
    """CPU seconds an audio minute after start-up, and the worker's peak memory in MB."""
    others = set(psutil.Process().children())
    with closing(Worker()) as worker:
        worker.prepare(Methods())
        (process,) = set(psutil.Process().children()) - others
        before = sum(process.cpu_times()[:2])
        for file in files:
            reply = worker.run(Task(file, Methods(), duration=probe(file).duration))
            if not isinstance(reply, Heard):
                raise RuntimeError(reply.reason)
        cpu = sum(process.cpu_times()[:2]) - before
        peak = peak_megabytes(Path(f"/proc/{process.pid}/status").read_text())
    return cpu / _minutes(files), peak


def _minutes(files: Sequence[Path]) -> float:
    return sum(probe(file).duration for file in files) / 60
