"""Prints the whole table of speed and memory, measured side by side in one run.

    python -m benchmarks.speed SONGS --peers peers/bin/python

It needs Linux, ffmpeg and a quiet machine. peers.py says how to install the peers.
"""

import argparse
import os
import platform
import sys
import time
from collections.abc import Callable
from pathlib import Path

from benchmarks import analysis_cost, library_scale, playback, scanning, waiting_times
from benchmarks.table import Row, markdown
from hookline.analysis.threads import SINGLE_THREADED

AUDIO = (".mp3", ".ogg", ".flac", ".m4a", ".opus", ".wav")


def main() -> int:
    parser = argparse.ArgumentParser(description="Measure speed and memory against their floors.")
    parser.add_argument("songs", type=Path, help="a folder of songs, some of them MP3")
    parser.add_argument("--peers", type=Path, metavar="PYTHON", help="has Chordino and MSAF")
    parser.add_argument("--subset", type=int, default=3, help="how many songs the peers get")
    parser.add_argument("--only", nargs="+", choices=SECTIONS, help="default: all but dropouts")
    args = parser.parse_args()
    args.songs = sorted(path for path in args.songs.iterdir() if path.suffix in AUDIO)
    rows: list[Row] = []
    for name in args.only or [name for name in SECTIONS if name != "dropouts"]:
        began = time.monotonic()
        try:
            rows += SECTIONS[name](args)
        except Exception as error:  # the other sections took minutes, and still count
            rows.append(Row(name, "", f"failed: {error!r}", False))
        print(f"{name}: {time.monotonic() - began:.0f} s", file=sys.stderr)
    print(markdown(rows))
    machine = f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores"
    print(f"\n{machine}, Python {platform.python_version()}.")
    return int(any(row.holds is not None and not row.holds for row in rows))


SECTIONS: dict[str, Callable[[argparse.Namespace], list[Row]]] = {
    "analysis": lambda args: analysis_cost.against_ffmpeg(args.songs),
    "peers": lambda args: analysis_cost.against_peers(args.songs, args.peers, args.subset),
    "memory": lambda args: analysis_cost.memory(args.songs),
    "chorus": lambda args: waiting_times.first_chorus(args.songs),
    "playing": lambda args: waiting_times.playing(args.songs),
    "playback": lambda args: playback.measure(seconds=10, jumps=20),
    "library": lambda args: library_scale.measure(),
    "scanning": lambda args: scanning.measure(),
    "dropouts": lambda args: playback.measure(seconds=600),  # for each of the two real outputs
}

if __name__ == "__main__":
    os.environ.update(SINGLE_THREADED)
    sys.exit(main())
