"""The real player in a terminal: how long a user waits."""

import tempfile
import time
from collections.abc import Sequence
from pathlib import Path
from statistics import median

from benchmarks.analysis_cost import join
from benchmarks.programs import HOOKLINE, InTerminal, cost_of, until
from benchmarks.table import Row, at_most, figure

ON_SCREEN = "Library"
SILENTLY = ("--output", "null")
REPEATS = 15


def first_chorus(songs: Sequence[Path], tries: int = 3) -> list[Row]:
    """From a cold start, with the other songs waiting for analysis too."""
    waits = []
    for song in sorted(songs, key=lambda song: -song.stat().st_size)[:tries]:
        with tempfile.TemporaryDirectory() as folder:
            home = Path(folder)
            cost_of([HOOKLINE, "scan", *songs], home)
            waits.append(_wait_for_chorus(home, join([song], 240, home / f"new{song.suffix}")))
    sound, key, launch = (max(column) for column in zip(*waits, strict=True))
    what = f"`c` on an unseen four-minute track, slowest of {len(waits)}"
    return [
        at_most(f"{what}: from its first sound to the chorus", 3, sound, "s"),
        Row(f"{what}: from the key, pressed on the first screen", "", figure(key, "s")),
        Row(f"{what}: from the command", "", figure(launch, "s")),
    ]


def quick_commands(song: Path) -> list[Row]:
    """Beside a player that is playing."""
    rows = []
    with tempfile.TemporaryDirectory() as folder, InTerminal(Path(folder), *SILENTLY, song) as run:
        until(lambda: run.shows(ON_SCREEN) and run.status().get("analysed"))
        for words in ("--help", "ctl status"):
            walls = [cost_of([HOOKLINE, *words.split()], run.home).wall for _ in range(REPEATS)]
            rows.append(at_most(f"`hookline {words}`, median", 150, 1000 * median(walls), "ms"))
    return rows


def _wait_for_chorus(home: Path, track: Path) -> tuple[float, float, float]:
    """Seconds until the jump lands: from the first sound, from the key, and from the launch."""
    launched = time.monotonic()
    with InTerminal(home, *SILENTLY, track) as player:
        position = until(lambda: player.status().get("position"))
        sounded = time.monotonic() - position
        until(lambda: player.shows(ON_SCREEN))
        player.press("c")
        pressed = time.monotonic()
        until(lambda: player.status().get("position", 0) > time.monotonic() - sounded + 1)
        landed = time.monotonic()
    return landed - sounded, landed - pressed, landed - launched
