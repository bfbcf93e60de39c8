"""Listening with the screen on, through each real output: delay, CPU use and dropouts."""

import os
import random
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from contextlib import ExitStack
from itertools import accumulate
from pathlib import Path
from statistics import median

import numpy as np
import psutil

from benchmarks.programs import until
from benchmarks.recorded_player import OUTPUTS, RecordedPlayer
from benchmarks.recorder import Recorder
from benchmarks.table import Measurement, at_most, figure
from hookline.analysis import analyse
from hookline.analysis.result import Analysis, Methods, Section
from hookline.analysis.thumbnails import LENGTH
from hookline.audio.decoding import RATE, decode
from hookline.audio.encoding import write_audio
from hookline.common.text import counted
from hookline.library.files.layout import find_layout
from hookline.library.library import Library
from hookline.library.store.jobs import Request
from hookline.player.previews.export import plan
from hookline.player.previews.lists import select
from hookline.player.previews.orders import in_order
from hookline.player.previews.reel import Reel

SETTLING = 3.0  # seconds for a view to load, and the first scan to pass
SECTION = 2  # seconds: verses and choruses of noise take turns
PROBE = 64  # frames of noise are enough to know a place by
# A virtual machine may stop as a whole, and no buffer short enough for the latency covers that.
WATCH = """import time
end = time.time() + {}
while (then := time.time()) < end:
    time.sleep(0.01)
    if time.time() - then > 0.06: print("stall")"""


def key_to_sound(presses: int = 20) -> list[Measurement]:
    """From `c` going into the terminal until the chorus's first sample is due at the output."""
    rows, rng = [], random.Random(0)
    with tempfile.TemporaryDirectory() as folder:
        home = Path(folder)
        song, choruses = _song_of_noise(home, presses)
        for output in OUTPUTS:
            pressed = []
            with RecordedPlayer(home, output, song) as player:
                _settle(player)
                for _ in choruses:
                    pressed.append(time.monotonic())
                    player.press("c")
                    time.sleep(rng.uniform(0.4, 0.5))
                recording = player.quit()
            heard = map(Recorder(recording.blocks).time_of, choruses)
            delays = [1000 * ((at or np.inf) - key) for key, at in zip(pressed, heard, strict=True)]
            slowest = figure(max(delays), "ms")
            if recording.dropouts:
                slowest += f", with a buffer grown by {len(recording.dropouts)} dropouts"
            rows += [
                at_most(f"key press to new sound, {output}: median", 100, median(delays), "ms"),
                Measurement(f"key press to new sound, {output}: slowest of {presses}", "", slowest),
            ]
    return rows


def share_of_a_core(song: Path, seconds: float = 10.0) -> list[Measurement]:
    """In a terminal of 120 by 40, from a chorus on."""
    rows = []
    for output in OUTPUTS:
        with (
            tempfile.TemporaryDirectory() as folder,
            RecordedPlayer(Path(folder), output, song) as player,
        ):
            process = psutil.Process(player.process.pid)
            for keys, view in (("c", "Library"), ("3", "Song")):
                _settle(player, keys)
                process.cpu_percent()
                time.sleep(seconds)
                what = f"playing with the {view} view on, {output}: share of a core"
                rows.append(at_most(what, 8, process.cpu_percent(), "%"))
            player.quit()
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
            reel = Reel(in_order(library, select(library, ""), "tempo"), LENGTH)
            cues, _ = plan(library, reel, beatmatch=True)
        joins = accumulate((cue.end or 0.0) - cue.start for cue in cues)
        matched = sum(
            bool(c.warp) for c, at in zip(cues[1:], joins, strict=False) if at < 60 * minutes
        )
        if not matched:
            raise RuntimeError("none of these songs' first joins can be beat-matched")
        words = ("--beatmatch", "--order", "tempo", "--restart")
        for output in OUTPUTS:
            with RecordedPlayer(home, output, *words, command="previews") as player:
                _settle(player)
                process, began = psutil.Process(player.process.pid), time.monotonic()
                process.cpu_percent()
                time.sleep(60 * minutes)
                share, recording = process.cpu_percent(), player.quit()
            what = f"a beat-matched mix, {counted(matched, 'join')} in {minutes:g} min, {output}"
            rows += [
                at_most(f"{what}: dropouts", 0, sum(at > began for at in recording.dropouts), ""),
                at_most(f"{what}: share of a core", 15, share, "%"),
            ]
    return rows


def dropouts(songs: Sequence[Path], minutes: float) -> list[Measurement]:
    """Both outputs play at once, each in a player whose own workers could load every core."""
    cores = os.cpu_count() or 2
    with tempfile.TemporaryDirectory() as folder, ExitStack() as stack:
        home = Path(folder)
        (home / "settings.toml").write_text(f"[analysis]\nworkers = {cores}")
        library = stack.enter_context(Library.open(home / "library.db"))
        mp3 = max((song for song in songs if song.suffix == ".mp3"), key=os.path.getsize)
        copies = [Path(shutil.copyfile(mp3, home / f"{n}.mp3")) for n in range(6 * cores)]
        _make_new(library, copies)
        players = {o: stack.enter_context(RecordedPlayer(home, o, *songs)) for o in OUTPUTS}
        until(lambda: all(player.shows("Library") for player in players.values()))
        began = time.monotonic()
        watch = [sys.executable, "-c", WATCH.format(60 * minutes)]
        psutil.cpu_percent()
        with subprocess.Popen(watch, stdout=subprocess.PIPE) as watcher:
            while time.monotonic() < began + 60 * minutes:
                time.sleep(1)
                done = [c for c in copies if library.tracks.at(c)[0].status != "pending"]
                _make_new(library, done)
            stalls = watcher.communicate()[0].count(b"stall")
        load, ended = psutil.cpu_percent(), time.monotonic()
        recordings = {output: player.quit() for output, player in players.items()}
    rows = []
    for output, recording in recordings.items():
        if recording.blocks[-1][0] < ended - 1:
            raise RuntimeError(f"{output} stopped playing early")
        what = f"dropouts in {minutes:g} min while workers load every core, {output}"
        rows.append(at_most(what, 0, sum(at > began for at in recording.dropouts), ""))
    what = "meanwhile: the cores' load; stalls of over 50 ms in an idle process"
    return [*rows, Measurement(what, "", f"{figure(load, '%')}; {stalls}")]


def _settle(player: RecordedPlayer, keys: str = "") -> None:
    until(lambda: player.shows("Library") and player.status().get("analysed"))
    player.press(keys)
    time.sleep(SETTLING)


def _song_of_noise(home: Path, choruses: int) -> tuple[Path, list[bytes]]:
    """An MP3 in the library, analysed by decree, and how each of its choruses begins."""
    intro = 120  # seconds: longer than any start-up
    starts = range(intro, intro + 2 * SECTION * choruses, SECTION)
    sections = [Section(0, intro, "intro", "A")] + [
        Section(start, start + SECTION, "verse" if n % 2 else "chorus", "BC"[n % 2])
        for n, start in enumerate(starts)
    ]
    noise = np.random.default_rng(0).uniform(-0.2, 0.2, (starts.stop * RATE, 2))
    write_audio(song := home / "noise.mp3", [noise.astype(np.float32)])
    with Library.open(home / "library.db") as library:
        library.scanner.refresh([song])
        job = library.jobs.job(library.tracks.at(song)[0].id, Request(Methods()))
        assert job
        library.jobs.store(job, Analysis(starts.stop, sections=tuple(sections)))
    openings = (next(decode(song, start, start + PROBE / RATE)) for start in starts[::2])
    return song, [np.rint(opening * 32768).astype(np.int16).tobytes() for opening in openings]


def _make_new(library: Library, files: Sequence[Path]) -> None:
    """Other bytes at the end of a file's sound make it a recording that needs analysis."""
    for path in files:
        with path.open("rb+") as file:
            layout = find_layout(file, path.stat().st_size)
            assert layout
            file.seek(layout.end - 8)
            file.write(os.urandom(8))
    library.scanner.refresh(files)
