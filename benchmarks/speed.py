"""Prints the whole table of speed and memory, measured side by side in one run.

    python -m benchmarks.speed SONGS --peers peers/bin/python [--only PART...]

It needs Linux, ffmpeg, libVLC, PulseAudio and a quiet machine. peers.py is about the peers.
Each part's rows also go to standard error as it ends. The exit status is 1 if a floor is missed.
"""

import argparse
import os
import platform
import sys
import time
import traceback
from collections.abc import Callable
from pathlib import Path

from benchmarks import analysis_cost, features, latency, library_scale, playback, scanning
from benchmarks.table import Measurement, markdown
from hookline.common.threads import SINGLE_THREADED

AUDIO = (".mp3", ".ogg", ".flac", ".m4a", ".opus", ".wav")
PARTS: dict[str, Callable[[argparse.Namespace], list[Measurement]]] = {
    "analysis": lambda args: analysis_cost.against_ffmpeg(args.songs, args.runs),
    "peers": lambda args: analysis_cost.against_peers(args.songs, args.peers, args.subset),
    "memory": lambda args: analysis_cost.memory(args.songs),
    "chorus": lambda args: latency.first_chorus(args.songs),
    "key": lambda args: playback.key_to_sound(),
    "library": lambda args: library_scale.measure((args.tracks // 10, args.tracks)),
    "scanning": lambda args: scanning.measure(args.tracks),
    "playing": lambda args: playback.share_of_a_core(max(args.songs, key=os.path.getsize)),
    "beatmatch": lambda args: playback.beatmatched_mix(args.songs, min(1.5, args.minutes)),
    "lock": lambda args: playback.dropouts_with_the_lock_held(args.minutes / 2),
    "dropouts": lambda args: playback.dropouts_under_load(args.songs, args.minutes, args.tracks),
    "commands": lambda args: latency.quick_commands(args.songs[0]),
    "features": lambda args: features.measure(args.songs, args.rows, args.scale, args.keep),
}


def main() -> int:
    args = _arguments()
    rows: list[Measurement] = []
    for name in args.only:
        began = time.monotonic()
        try:
            found = PARTS[name](args)
        except Exception as error:  # the other parts took minutes, and still count
            traceback.print_exc()
            found = [Measurement(name, "", f"failed with {type(error).__name__}", False)]
        print(f"{name}: {time.monotonic() - began:.0f} s\n{markdown(found)}\n", file=sys.stderr)
        rows += found
    print(markdown(rows))
    machine = f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores"
    print(f"\n{machine}, Python {platform.python_version()}.")
    return int(any(row.holds is not None and not row.holds for row in rows))


def _arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description="Measure speed and memory against their floors.")
    add = parser.add_argument
    add("songs", type=Path, help="a folder of songs, some of them MP3")
    add("--only", nargs="+", choices=PARTS, default=list(PARTS), help="default: all parts")
    add("--peers", type=Path, metavar="PYTHON", help="an interpreter that has Chordino and MSAF")
    add("--subset", type=int, default=3, help="how many songs madmom and MSAF get (default: 3)")
    add("--runs", type=int, default=3, help="of the analysis part (default: 3)")
    add("--tracks", type=int, default=100_000, help="in the large library (default: 100000)")
    add("--minutes", type=float, default=10, help="of listening for dropouts (default: 10)")
    add("--rows", nargs="+", default=(), metavar="WORD", help="only the features with such a name")
    add("--scale", type=float, default=1, help="of the features' inputs, such as 0.1 (default: 1)")
    add(
        "--keep", type=Path, metavar="FOLDER", help="keep the features' inputs there, for next time"
    )
    args = parser.parse_args()
    args.songs = sorted(path for path in args.songs.glob("*") if path.suffix in AUDIO)
    if not any(song.suffix == ".mp3" for song in args.songs):
        parser.error("the folder of songs holds no MP3 file")
    return args


if __name__ == "__main__":
    os.environ.update(SINGLE_THREADED)
    sys.exit(main())
