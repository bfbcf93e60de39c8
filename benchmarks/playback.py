"""The real player on a private sound server, through each output: delay, CPU use and dropouts."""

import os
import random
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from itertools import accumulate, cycle
from pathlib import Path
from statistics import median
from unittest.mock import patch

import numpy as np
import psutil

from benchmarks.made_up_library import build
from benchmarks.programs import Command, InTerminal, until
from benchmarks.sound_server import Recording, breaks_in, private_server
from benchmarks.table import Measurement, at_most, figure
from hookline.analysis import analyse
from hookline.analysis.result import Analysis, Methods, Section
from hookline.analysis.thumbnails import LENGTH
from hookline.audio.decoding import RATE, decode
from hookline.audio.encoding import write_audio
from hookline.audio.samples import Floats
from hookline.common.text import counted
from hookline.library.files.layout import find_layout
from hookline.library.library import Library
from hookline.library.store.jobs import Request
from hookline.player.playback.device.process import DEVICE_PROGRAM as DEVICE
from hookline.player.previews.orders import in_order
from hookline.player.previews.plan import joined, plan
from hookline.player.previews.reel import Reel
from hookline.player.previews.selection import select

OUTPUTS = ("miniaudio", "vlc")
DEVICE_PROGRAM: Command = (sys.executable, "-m", "hookline.cli")
SETTLING = 3.0  # seconds for a view to load, and the first scan to pass
SECTION = 2  # seconds: verses and choruses of noise take turns
PROBE = 64  # frames of noise are enough to know a place by; of silence, to know a dropout by
# A call through PyDLL keeps the interpreter's lock.
HOLDING_THE_LOCK = """import ctypes, sys, threading, time
def hold():
    while True:
        time.sleep(0.75)
        ctypes.PyDLL(None).usleep(250_000)
threading.Thread(target=hold, daemon=True).start()
from hookline.cli.main import main
sys.exit(main())"""
# A virtual machine may stop as a whole, and no buffer short enough for the latency covers that.
WATCH = """import time
end = time.time() + {}
while (then := time.time()) < end:
    time.sleep(0.01)
    if time.time() - then > 0.04: print("stall")"""


@contextmanager
def playing(
    home: Path, outputs: Sequence[str], *words: str | Path, program: Command = DEVICE_PROGRAM
) -> Iterator[dict[str, tuple[InTerminal, Recording]]]:
    """A player for each output, with a sink of its own."""
    with private_server() as server, ExitStack() as stack:
        players = {}
        for output in outputs:
            server.add_sink(output)
            recording = stack.enter_context(server.recording(output, 5))
            with patch.dict(os.environ, PULSE_SINK=output):
                player = InTerminal(home, *words, "--output", output, program=program)
            players[output] = stack.enter_context(player), recording
        yield players


def key_to_sound(presses: int = 20, starts: int = 5) -> list[Measurement]:
    """Time `c` in the terminal, and the command, until the sink plays the sound."""
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        home = Path(folder)
        song, choruses = song_of_noise(home, presses)
        for output in OUTPUTS:
            delays = key_delays(home, output, song, choruses)
            first = median(first_sound(home, output, song) for _ in range(starts))
            what = f"key press to new sound, {output}"
            rows += [
                at_most(f"{what}: median", 78, median(delays), "ms"),
                Measurement(f"{what}: slowest of {presses}", "", figure(max(delays), "ms")),
                Measurement(f"command to first sound, {output}: median", "", figure(first, "ms")),
            ]
    return rows


def key_delays(
    home: Path,
    output: str,
    song: Path,
    choruses: Sequence[Floats],
    program: Command = DEVICE_PROGRAM,
) -> list[float]:
    """Milliseconds until each chorus's first sample."""
    pressed, rng = [], random.Random(0)
    with playing(home, [output], song, program=program) as players:
        player, recording = players[output]
        _settle(player)
        for _ in choruses:
            pressed.append(time.monotonic())
            player.press("c")
            time.sleep(rng.uniform(0.4, 0.5))
    sound = _rounded(recording.sound())
    frames = (sound.find(_rounded(chorus)) // 2 for chorus in choruses)
    heard = (recording.time_of(frame) if frame >= 0 else np.inf for frame in frames)
    return [1000 * (at - key) for key, at in zip(pressed, heard, strict=True)]


def first_sound(home: Path, output: str, song: Path, program: Command = DEVICE_PROGRAM) -> float:
    """Milliseconds from the command."""
    with playing(home, [output], song, program=program) as players:
        began, recording = time.monotonic(), players[output][1]
        until(lambda: recording.blocks[-1][1].any())
    return 1000 * (recording.time_of(np.flatnonzero(recording.sound())[0]) - began)


def share_of_a_core(song: Path, seconds: float = 10.0) -> list[Measurement]:
    """The player runs in a terminal of 120 by 40, from a chorus on."""
    rows = []
    for output in OUTPUTS:
        with tempfile.TemporaryDirectory() as home, playing(Path(home), [output], song) as players:
            player = players[output][0]
            for keys, view in (("c", "Library"), ("3", "Song")):
                _settle(player, keys)
                what = f"playing with the {view} view on, {output}: share of a core"
                rows.append(at_most(what, 8, _share_over(player, seconds), "%"))
    return rows


def beatmatched_mix(songs: Sequence[Path], minutes: float) -> list[Measurement]:
    """Previews by tempo, so that most joins are matched, with the Previews view on."""
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        home = Path(folder)
        with Library.open(home / "library.db") as library:
            library.scanner.refresh(songs)
            for track in (library.tracks.at(song)[0] for song in songs):
                job = library.jobs.job(track.id, Request(Methods()))
                assert job
                library.jobs.store(job, analyse(track.path))
            reel = Reel(in_order(library, select(library, "").picks, "tempo"), LENGTH)
            cues = joined(plan(library, reel, lambda _: None).previews, beatmatch=True)
        joins = accumulate((cue.end or 0.0) - cue.start for cue in cues)
        matched = sum(
            bool(c.warp) for c, at in zip(cues[1:], joins, strict=False) if at < 60 * minutes
        )
        if not matched:
            raise RuntimeError("none of these songs' first joins can be beat-matched")
        words = ("previews", "--beatmatch", "--order", "tempo", "--restart")
        for output in OUTPUTS:
            with playing(home, [output], *words) as players:
                player, recording = players[output]
                _settle(player)
                began, share = time.monotonic(), _share_over(player, 60 * minutes)
            sounding = np.flatnonzero(recording.sound(began))
            what = f"a beat-matched mix, {counted(matched, 'join')} in {minutes:g} min, {output}"
            rows += [
                at_most(f"{what}: dropouts", 0, int(np.sum(np.diff(sounding) > PROBE)), ""),
                at_most(f"{what}: share of a core", 15, share, "%"),
            ]
    return rows


def dropouts_with_the_lock_held(minutes: float) -> list[Measurement]:
    """A thread of the player's keeps the interpreter's lock for 250 ms of every second."""
    program = (sys.executable, "-c", HOLDING_THE_LOCK)
    with tempfile.TemporaryDirectory() as folder:
        home = Path(folder)
        with playing(home, OUTPUTS, _tone(home, minutes), program=program) as players:
            return _breaks(players, minutes, "with the lock held for 250 ms a second", time.sleep)


def dropouts_under_load(songs: Sequence[Path], minutes: float, tracks: int) -> list[Measurement]:
    """Both outputs play at once, each in a player whose own workers could load every core.

    Both players are searched without a pause, and scan the library again every ten seconds.
    """
    cores = os.cpu_count() or 2
    with tempfile.TemporaryDirectory() as folder, ExitStack() as stack:
        home = Path(folder)
        build(home / "library.db", tracks)
        (home / "settings.toml").write_text(f"[analysis]\nworkers = {cores}")
        library = stack.enter_context(Library.open(home / "library.db"))
        mp3 = max((song for song in songs if song.suffix == ".mp3"), key=os.path.getsize)
        copies = [Path(shutil.copyfile(mp3, home / f"{n}.mp3")) for n in range(6 * cores)]
        _make_new(library, copies)
        players = stack.enter_context(playing(home, OUTPUTS, _tone(home, minutes)))
        # Adding a folder that the library has scans it again.
        search = ("/", *"loveni", *"\x7f" * 6, "\x1b", "", "")
        keys = cycle(("madd a folder\r", "", f"\x15{home / 'music'}\r", "", "", *search * 3))

        def work(seconds: float) -> None:
            _make_new(library, [c for c in copies if library.tracks.at(c)[0].status != "pending"])
            for key in (next(keys) for _ in range(5)):
                for player, _ in players.values():
                    player.press(key)
                time.sleep(seconds / 5)

        what = f"while every core analyses, and {tracks:,} tracks are scanned and searched"
        return _breaks(players, minutes, what, work)


def _breaks(
    players: dict[str, tuple[InTerminal, Recording]],
    minutes: float,
    what: str,
    spend: Callable[[float], object],
) -> list[Measurement]:
    """Listens to the tone at each sink, while `spend` passes a second at a time."""
    until(lambda: all(p.shows("Library") and r.blocks[-1][1].any() for p, r in players.values()))
    began = time.monotonic()
    psutil.cpu_percent()
    watch = [sys.executable, "-c", WATCH.format(60 * minutes)]
    with subprocess.Popen(watch, stdout=subprocess.PIPE) as watcher:
        while time.monotonic() < began + 60 * minutes:
            spend(1)
        stalls = watcher.communicate()[0].count(b"stall")
    load = figure(psutil.cpu_percent(), "%")
    rows = [
        at_most(f"dropouts in {minutes:g} min {what}, {output}", 0, breaks_in(r.sound(began)), "")
        for output, (_, r) in players.items()
    ]
    meanwhile = "meanwhile: the cores' load; stalls of over 30 ms in an idle process"
    return [*rows, Measurement(meanwhile, "", f"{load}; {stalls}")]


def _share_over(player: InTerminal, seconds: float) -> float:
    """The percentage of a core that the player and its device use."""
    process = psutil.Process(player.process.pid)
    family = [process, *(child for child in process.children() if DEVICE in child.cmdline())]
    before = sum(sum(member.cpu_times()[:2]) for member in family)
    time.sleep(seconds)
    return 100 * (sum(sum(member.cpu_times()[:2]) for member in family) - before) / seconds


def _settle(player: InTerminal, keys: str = "") -> None:
    until(lambda: player.shows("Library") and player.status().get("analysed"))
    player.press(keys)
    time.sleep(SETTLING)


def _rounded(samples: Floats) -> bytes:
    return np.rint(samples * 32768).astype(np.int16).tobytes()


def _tone(home: Path, minutes: float) -> Path:
    """An MP3 that outlasts the minutes and any start-up."""
    second = 0.3 * np.sin(2 * np.pi * 1000 * np.arange(RATE) / RATE)
    seconds = round(60 * minutes) + 120
    write_audio(song := home / "tone.mp3", [np.stack([second] * 2, 1, dtype=np.float32)] * seconds)
    _decree(home, song, Analysis(seconds, sections=(Section(0, seconds, "verse", "A"),)))
    return song


def _decree(home: Path, song: Path, analysis: Analysis) -> None:
    with Library.open(home / "library.db") as library:
        library.scanner.refresh([song])
        job = library.jobs.job(library.tracks.at(song)[0].id, Request(Methods()))
        assert job
        library.jobs.store(job, analysis)


def song_of_noise(home: Path, choruses: int) -> tuple[Path, list[Floats]]:
    """An MP3 in the library, analysed by decree, and how each of its choruses begins."""
    intro = 120  # seconds: longer than any start-up
    starts = range(intro, intro + 2 * SECTION * choruses, SECTION)
    sections = [Section(0, intro, "intro", "A")] + [
        Section(start, start + SECTION, "verse" if n % 2 else "chorus", "BC"[n % 2])
        for n, start in enumerate(starts)
    ]
    noise = np.random.default_rng(0).uniform(-0.2, 0.2, (starts.stop * RATE, 2))
    write_audio(song := home / "noise.mp3", [noise.astype(np.float32)])
    _decree(home, song, Analysis(starts.stop, sections=tuple(sections)))
    openings = (next(decode(song, start, start + PROBE / RATE)) for start in starts[::2])
    return song, [opening[:, 0] for opening in openings]


def _make_new(library: Library, files: Sequence[Path]) -> None:
    """Other bytes at the end of a file's sound make it a recording that needs analysis."""
    for path in files:
        with path.open("rb+") as file:
            layout = find_layout(file, path.stat().st_size)
            assert layout
            file.seek(layout.end - 8)
            file.write(os.urandom(8))
    library.scanner.refresh(files)
