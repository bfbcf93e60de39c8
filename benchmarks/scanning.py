"""How fast `hookline scan` takes in new files, and passes over unchanged ones.

    python -m benchmarks.scanning [--files 100000] [--folder DIR]

The files are tagged MP3, FLAC, Opus and M4A, each with its own audio key, and are in the
system's cache. The long ones last 25 s, past which a longer file costs a scan no more. The
others are short, so that 100,000 fit in 2 GB. Times are of the command, start-up included.
"""

import argparse
import os
import sys
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.programs import cost_of, peak_megabytes
from benchmarks.table import Row, at_least, at_most, figure, markdown
from hookline.analysis.decoding import RATE
from hookline.analysis.encoding import write_audio
from hookline.library.scanning.layout import find_layout

SUFFIXES = (".mp3", ".flac", ".mp3", ".m4a", ".mp3", ".opus")  # by album; half are MP3
ALBUM = 10  # tracks
LONG, SHORT = 25.0, 0.3  # seconds
HOOKLINE_THEN_STATUS = (
    "from hookline.cli.main import main; main(); print(open('/proc/self/status').read())"
)


def measure(files: int = 100_000, folder: Path | None = None) -> list[Row]:
    rows, costs = [], []
    for count, seconds in ((files // 50, LONG), (files // 10, SHORT), (files, SHORT)):
        with tempfile.TemporaryDirectory(dir=folder) as scratch:
            music, home = Path(scratch) / "music", Path(scratch) / "home"
            make_library(music, count, seconds)
            os.sync()  # or the database would wait behind these files on their way to the disk
            first, memory = _scan(music, home, f"{count:,} new")
            again, _ = _scan(music, home, "nothing new")
        costs.append(
            {"time, new": (first, "s"), "time, unchanged": (again, "s"), "memory": (memory, "MB")}
        )
        what = f"scanning {count:,} new {'long' if seconds == LONG else 'short'} files"
        rows.append(at_least(what, 1000, count / first, "a second"))
        if count == files:
            rows.append(at_most(f"scanning {count:,} unchanged files", 5, again, "s"))
    for what, (before, unit) in costs[1].items():
        title = f"growth of a scan from {files // 10:,} files ({figure(before, unit)}): {what}"
        rows.append(at_most(title, 10, costs[2][what][0] / before, "×"))
    return rows


def make_library(folder: Path, count: int, seconds: float) -> None:
    folder.mkdir(parents=True)
    templates = {suffix: _template(folder / f"a{suffix}", seconds) for suffix in set(SUFFIXES)}
    for number in range(count):
        album, place = divmod(number, ALBUM)
        suffix = SUFFIXES[album % len(SUFFIXES)]
        data, end = templates[suffix]
        data = data[: end - 8] + number.to_bytes(8) + data[end:]
        for mark, value in ((b"T", number), (b"L", album), (b"R", album // 4)):
            data = data.replace(mark * 8, b"%08d" % value)
        path = folder / f"Artist {album // 4}" / f"Album {album}" / f"{place + 1:02} Song{suffix}"
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(data)


def _template(path: Path, seconds: float) -> tuple[bytes, int]:
    """A file's bytes, and where its sound ends."""
    noise = np.random.default_rng(0).uniform(-1e-3, 1e-3, (round(seconds * RATE), 2))
    tags = {"title": "Song TTTTTTTT", "album": "Album LLLLLLLL", "artist": "Artist RRRRRRRR"}
    write_audio(path, [noise.astype(np.float32)], tags={**tags, "date": "2005", "track": "3/10"})
    data = path.read_bytes()
    with path.open("rb") as file:
        layout = find_layout(file, len(data))
    assert layout
    path.unlink()
    return data, layout.end


def _scan(music: Path, home: Path, expected: str) -> tuple[float, float]:
    """Seconds, and peak memory in MB."""
    cost = cost_of([sys.executable, "-c", HOOKLINE_THEN_STATUS, "scan", music], home)
    if not (said := cost.output.splitlines()[0]).endswith(expected):
        raise RuntimeError(f"the scan said {said!r}, not {expected!r}")
    return cost.wall, peak_megabytes(cost.output)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--files", type=int, default=100_000)
    parser.add_argument("--folder", type=Path, help="where the files are made")
    print(markdown(measure(**vars(parser.parse_args()))))
