"""Speed, memory and size at 100,000 analysed tracks, and their growth from 10,000.

python -m benchmarks.library_scale [--sizes 10000 100000] [--keep FOLDER] [--cpu]
"""

import argparse
import os
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path
from statistics import median
from typing import get_args

from benchmarks.made_up_library import build
from benchmarks.player_process import PlayerProcess, open_player
from benchmarks.table import Measurement, at_most, figure, markdown
from hookline.library.library import Library
from hookline.library.query.browse import ShelfKind, browse
from hookline.library.query.search import search, warm_up
from hookline.library.scanning.watcher import LOOK_UP
from hookline.library.statistics.comparison import GROUPINGS
from hookline.library.statistics.report import statistics

SIZES = (10_000, 100_000)
RUNS = 5
# Each is typed letter by letter. Some match nearly everything, and some sort it all.
TYPED = (
    "e",
    "-zzz",
    "the love night",
    "café 東京",
    "artist:an year:1990..2010 -genre:folk",
    "bpm:90..130 key:Am chorus<40",
    "has:bridge form:VCVCBC",
    'chords:"I V vi IV"',
    'chords:"C G Am F"',
    "bpm- year+",
    "rating>=4 -played:-1m.. plays-",
    'lyrics:"the love night" sort:random',
)
STROKES = ("l", "lo", "lov", "lo", "l", "", "e", "el", "e")  # the search box after each key
NARROWING = " form:V chords:I path:a title+"  # it loads the largest columns into memory
FIRST_SCREEN = "first screen"
KEY_STROKE = "slowest of nine search key strokes, from key to screen"
EARLY_STROKE = "the same just after the start, while the player checks every file"
SEARCH = "slowest search while typing twelve queries, with a screen of rows"
BROWSE = "slowest list of artists, albums, genres or folders"
VIEW = "Statistics view, from key to its overview"
STATISTICS = "statistics with all five comparisons, from a library just opened"
MEMORY = "peak memory of the player, after searches and statistics"
DATABASE = "database a track"
FLOORS = {
    FIRST_SCREEN: (1000, "ms"),
    KEY_STROKE: (50, "ms"),
    EARLY_STROKE: (50, "ms"),
    SEARCH: (50, "ms"),
    BROWSE: (1000, "ms"),
    VIEW: (1000, "ms"),
    STATISTICS: (1000, "ms"),
    MEMORY: (250, "MB"),
    DATABASE: (10, "kB"),
}


def measure(
    sizes: Sequence[int] = SIZES, keep: Path | None = None, cpu: bool = False
) -> list[Measurement]:
    """Libraries in `keep` are used again. `cpu` counts CPU time, for a busy machine."""
    with tempfile.TemporaryDirectory() as temporary:
        homes = {size: (keep or Path(temporary)) / str(size) for size in sorted(sizes)}
        for size, home in homes.items():
            if not (home / "library.db").exists():
                build(home / "library.db", size)
        os.sync()
        # The sizes take turns, as the machine's speed drifts.
        runs = [{size: _run(home, size, cpu) for size, home in homes.items()} for _ in range(RUNS)]
    found = {size: {w: median(run[size][w] for run in runs) for w in FLOORS} for size in homes}
    small, large = min(sizes), max(sizes)
    rows = [
        at_most(f"{large:,} tracks: {what}", floor, found[large][what], unit)
        for what, (floor, unit) in FLOORS.items()
    ]
    for what in (FIRST_SCREEN, SEARCH, STATISTICS, MEMORY) if small < large else ():
        before = figure(found[small][what], FLOORS[what][1])
        title = f"growth from {small:,} tracks ({before}): {what.partition(',')[0]}"
        rows.append(at_most(title, large / small, found[large][what] / found[small][what], "×"))
    return rows


def _run(home: Path, size: int, cpu: bool) -> dict[str, float]:
    found = _in_the_player(home, cpu) | _in_this_process(home / "library.db", cpu)
    stored = sum(file.stat().st_size for file in home.glob("library.db*"))
    return found | {DATABASE: stored / size / 1000}


def _in_this_process(path: Path, cpu: bool) -> dict[str, float]:
    clock = time.process_time if cpu else time.perf_counter
    with Library.open(path) as library:
        started = clock()
        statistics(library, by=GROUPINGS)
        counting = clock() - started
        warm_up(library)
        searches = []
        for text in (query[:length] for query in TYPED for length in range(len(query) + 1)):
            started = clock()
            search(library, text, partial=True).rows(0, 50)
            searches.append(clock() - started)
        lists = []
        for kind in get_args(ShelfKind):
            started = clock()
            browse(library, kind)
            lists.append(clock() - started)
    return {SEARCH: 1000 * max(searches), BROWSE: 1000 * max(lists), STATISTICS: 1000 * counting}


def _in_the_player(home: Path, cpu: bool) -> dict[str, float]:
    """Times the real program in a terminal of 200 by 50. A search is done when its count shows."""
    with Library.open(home / "library.db") as library:
        library.state.set("screen", {"view": "library"})
        library.state.set("library", [])  # or it would reopen on the last run's search
        first_title = search(library).rows(0, 1)[0].track.title.split()[-1]
        counts = [f"{len(search(library, text)):,} tracks" for text in STROKES]
        narrowed = f"{len(search(library, STROKES[-1] + NARROWING)):,} tracks"
    with open_player(home, cpu=cpu) as player:
        found = {FIRST_SCREEN: player.wait_for(first_title)}
        player.press("/")
        found[EARLY_STROKE] = _slowest_stroke(player, counts)
        player.press("\x7f")
        player.rest()
        if cpu:  # the scans would count towards every figure
            player.wait_until_idle(LOOK_UP + 2)
        found[KEY_STROKE] = _slowest_stroke(player, counts)
        player.press(f"{NARROWING}\r")
        player.wait_for(narrowed)  # in a large library this takes longer than `rest` waits
        player.rest()
        player.press("5")
        found[VIEW] = player.wait_for("Most typical")
        return found | {MEMORY: player.peak_megabytes()}


def _slowest_stroke(player: PlayerProcess, counts: Sequence[str]) -> float:
    times = []
    for before, text, count in zip(("", *STROKES), STROKES, counts, strict=False):
        time.sleep(0.3)
        player.rest(0)
        player.press(text[-1] if len(text) > len(before) else "\x7f")
        times.append(player.wait_for(count))
    return max(times)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--sizes", type=int, nargs="+", default=SIZES)
    parser.add_argument("--keep", type=Path, help="a folder to keep the libraries in")
    parser.add_argument("--cpu", action="store_true", help="count CPU time, not the clock's")
    arguments = parser.parse_args()
    print(markdown(measure(arguments.sizes, arguments.keep, arguments.cpu)))
