"""The real player in a terminal: how long a user waits."""

import tempfile
import time
from collections.abc import Sequence
from pathlib import Path
from statistics import median

from benchmarks.analysis_cost import join
from benchmarks.programs import HOOKLINE, InTerminal, cost_of, until
from benchmarks.table import Measurement, at_most, figure

ON_SCREEN = "Library"
SILENTLY = ("--output", "null")
REPEATS = 15


def first_chorus(songs: Sequence[Path], tries: int = 3) -> list[Measurement]:
    """Times `c` from a cold start and in an open player, while other songs await analysis."""
    waits = []
    for song in sorted(songs, key=lambda song: -song.stat().st_size)[:tries]:
        with tempfile.TemporaryDirectory() as folder:
            track = join([song], 240, Path(folder, f"unseen{song.suffix}"))
            cold, warm = Path(folder, "cold"), Path(folder, "warm")
            cost_of([HOOKLINE, "scan", *songs], cold)
            for files in (songs, [track]):  # the background worker comes to it last
                cost_of([HOOKLINE, "scan", *files], warm)
            waits.append((*_cold_wait(cold, track), _warm_wait(warm, songs[0])))
    sound, launch, opened = (max(column) for column in zip(*waits, strict=True))
    what = f"`c` on an unseen four-minute track, slowest of {len(waits)}"
    return [
        at_most(f"{what}: from a cold start's first sound to the chorus", 1, sound, "s"),
        Measurement(f"{what}: from the command", "", figure(launch, "s")),
        at_most(f"{what}: with the player already open", 0.7, opened, "s"),
    ]


def quick_commands(song: Path) -> list[Measurement]:
    """Beside a player that is playing."""
    rows = []
    with tempfile.TemporaryDirectory() as folder, InTerminal(Path(folder), *SILENTLY, song) as run:
        until(lambda: run.shows(ON_SCREEN) and run.status().get("analysed"))
        for words in ("--help", "ctl status"):
            walls = [cost_of([HOOKLINE, *words.split()], run.home).wall for _ in range(REPEATS)]
            rows.append(at_most(f"`hookline {words}`, median", 150, 1000 * median(walls), "ms"))
    return rows


def _cold_wait(home: Path, track: Path) -> tuple[float, float]:
    """Seconds until the jump lands: from the first sound, and from the launch."""
    launched = time.monotonic()
    with InTerminal(home, *SILENTLY, track) as player:
        position = until(lambda: player.status().get("position"))
        sounded = time.monotonic() - position
        until(lambda: player.shows(ON_SCREEN))
        landed = _chorus_reached(player, sounded)
    return landed - sounded, landed - launched


def _warm_wait(home: Path, first: Path) -> float:
    """Seconds from choosing the track in the Library view until the jump lands."""
    with InTerminal(home, *SILENTLY, first) as player:
        until(lambda: player.shows(ON_SCREEN) and player.status().get("analysed"))
        for keys in ("/", "path:unseen", "\r"):
            player.press(keys)
            time.sleep(0.2)  # for the screen to follow
        chosen = time.monotonic()
        player.press("\r")
        until(lambda: "unseen" in player.status()["path"], 0.01)
        if player.status()["analysed"]:
            raise RuntimeError("the track was analysed before it was chosen; give more songs")
        return _chorus_reached(player, chosen) - chosen


def _chorus_reached(player: InTerminal, began: float) -> float:
    player.press("c")
    until(lambda: player.status().get("position", 0) > time.monotonic() - began + 1)
    return time.monotonic()
