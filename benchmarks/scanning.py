"""How fast `hookline scan` takes in new files, and passes over unchanged ones.

    python -m benchmarks.scanning [--files 100000] [--folder DIR]

The files are tagged MP3, FLAC, Opus and M4A, each with its own audio key. The long ones last
25 s, past which a longer file costs a scan no more. The others are short, so that 100,000 fit in
2 GB. Times are of the command, start-up included, and are medians. Where MPD is installed it
scans the same files, in turns with Hookline, on a socket of its own in a temporary folder.
"""

import argparse
import io
import os
import shutil
import socket
import subprocess
import sys
import tempfile
import time
import zlib
from pathlib import Path
from statistics import median

import numpy as np

from benchmarks.programs import cost_of, environment, peak_megabytes, until
from benchmarks.table import Measurement, at_least, at_most, figure, markdown
from hookline.audio.decoding import RATE
from hookline.audio.encoding import write_audio
from hookline.library.files.layout import find_layout
from hookline.library.files.ogg import pages

SUFFIXES = (".mp3", ".flac", ".mp3", ".m4a", ".mp3", ".opus")  # by album; half are MP3
ALBUM = 10  # tracks
LONG, SHORT = 25.0, 0.3  # seconds
RUNS = 3
NEW, UNCHANGED, MEMORY = "time, new", "time, unchanged", "memory"
UNITS = {NEW: "s", UNCHANGED: "s", MEMORY: "MB"}
HOOKLINE_THEN_STATUS = (
    "from hookline.cli.main import main; main(); print(open('/proc/self/status').read())"
)
REVERSED_BITS = bytes(int(f"{byte:08b}"[::-1], 2) for byte in range(256))
MPD_SETTINGS = """
music_directory "{music}"
db_file "{home}/database"
log_file "{home}/log"
bind_to_address "{home}/socket"
zeroconf_enabled "no"
audio_output {{
    type "null"
    name "none"
}}
"""


def measure(files: int = 100_000, folder: Path | None = None) -> list[Measurement]:
    with tempfile.TemporaryDirectory(dir=folder) as scratch:
        rows = _long_files(Path(scratch), files // 25)
    with tempfile.TemporaryDirectory(dir=folder) as scratch:
        return rows + _short_files(Path(scratch), files // 10, files)


def _long_files(scratch: Path, count: int) -> list[Measurement]:
    make_library(music := scratch / "music", count, LONG)
    cached, uncached = (
        count / median(_scan_twice(music, count, cached=cached)[NEW] for _ in range(RUNS))
        for cached in (True, False)
    )
    return [
        at_least(f"scanning {count:,} new long files", 1000, cached, "a second"),
        Measurement("the same, with none in the system's cache", "", figure(uncached, "a second")),
        _against_mpd(music, count, "long"),
    ]


def _short_files(scratch: Path, few: int, many: int) -> list[Measurement]:
    for count in (few, many):
        make_library(scratch / str(count), count, SHORT)
    # The sizes take turns, as the machine's speed drifts.
    runs = [{n: _scan_twice(scratch / str(n), n) for n in (few, many)} for _ in range(RUNS)]
    small, large = ({w: median(run[n][w] for run in runs) for w in UNITS} for n in (few, many))
    rows = [
        at_least(f"scanning {many:,} new short files", 1000, many / large[NEW], "a second"),
        at_most(f"scanning {many:,} unchanged files", 5, large[UNCHANGED], "s"),
        _against_mpd(scratch / str(few), few, "short"),
    ]
    for what, unit in UNITS.items():
        title = f"growth of a scan from {few:,} files ({figure(small[what], unit)}): {what}"
        rows.append(at_most(title, many / few, large[what] / small[what], "×"))
    return rows


def _against_mpd(music: Path, count: int, kind: str) -> Measurement:
    title = f"scanning {count:,} new {kind} files: speed over that of MPD"
    if not shutil.which("mpd"):
        return Measurement(title, "", "MPD is not installed")
    runs = [(_scan_twice(music, count)[NEW], _mpd_scan(music, count)) for _ in range(RUNS)]
    ours, theirs = map(median, zip(*runs, strict=True))
    return at_least(f"{title} ({figure(theirs, 's')})", 2, theirs / ours, "×")


def _mpd_scan(music: Path, count: int) -> float:
    """Returns the seconds until MPD has written its database. Without one, it scans at once."""
    with tempfile.TemporaryDirectory() as folder, socket.socket(socket.AF_UNIX) as client:
        settings = Path(folder, "mpd.conf")
        settings.write_text(MPD_SETTINGS.format(music=music.resolve(), home=folder))
        command, began = ["mpd", "--no-daemon", str(settings)], time.perf_counter()
        with subprocess.Popen(command, env=environment(None), stderr=subprocess.DEVNULL) as mpd:
            try:
                until(lambda: client.connect_ex(f"{folder}/socket") == 0, 0.005)
                client.recv(4096)  # its greeting

                def ask(question: str) -> str:
                    client.sendall(f"{question}\n".encode())
                    return client.recv(4096).decode()

                until(lambda: "updating_db" not in ask("status"), 0.01)
                seconds = time.perf_counter() - began
                if f"songs: {count}\n" not in (stats := ask("stats")):
                    raise RuntimeError(f"MPD did not find {count} songs: {stats!r}")
                return seconds
            finally:
                mpd.terminate()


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
        path.write_bytes(with_checksums(data) if suffix == ".opus" else data)


def with_checksums(ogg: bytes) -> bytes:
    """MPD refuses pages whose CRC is wrong. Ogg's is zlib's with the bits in the other order."""
    mended = bytearray(ogg)
    for page in pages(io.BytesIO(ogg), 0):
        field = slice(page.offset + 22, page.offset + 26)
        mended[field] = bytes(4)
        reflected = mended[page.offset : page.body + page.length].translate(REVERSED_BITS)
        checksum = zlib.crc32(reflected, 0xFFFFFFFF) ^ 0xFFFFFFFF
        mended[field] = checksum.to_bytes(4).translate(REVERSED_BITS)
    return bytes(mended)


def _template(path: Path, seconds: float) -> tuple[bytes, int]:
    """Returns a file's bytes, and where its sound ends."""
    noise = np.random.default_rng(0).uniform(-1e-3, 1e-3, (round(seconds * RATE), 2))
    tags = {"title": "Song TTTTTTTT", "album": "Album LLLLLLLL", "artist": "Artist RRRRRRRR"}
    write_audio(path, [noise.astype(np.float32)], tags={**tags, "date": "2005", "track": "3/10"})
    data = path.read_bytes()
    with path.open("rb") as file:
        layout = find_layout(file, len(data))
    assert layout
    path.unlink()
    return data, layout.end


def _scan_twice(music: Path, count: int, *, cached: bool = True) -> dict[str, float]:
    os.sync()  # or the database would wait behind these files on their way to the disk
    for path in music.rglob("*.*"):
        with path.open("rb") as file:
            if cached:
                file.read()
            else:
                os.posix_fadvise(file.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)
    with tempfile.TemporaryDirectory(dir=music.parent) as home:
        first, memory = _scan(music, Path(home), f"{count:,} new")
        again, _ = _scan(music, Path(home), "nothing new")
    return {NEW: first, UNCHANGED: again, MEMORY: memory}


def _scan(music: Path, home: Path, expected: str) -> tuple[float, float]:
    """Returns the seconds, and peak memory in MB."""
    cost = cost_of([sys.executable, "-c", HOOKLINE_THEN_STATUS, "scan", music], home)
    if not (said := cost.output.splitlines()[0]).endswith(expected):
        raise RuntimeError(f"the scan said {said!r}, not {expected!r}")
    return cost.wall, peak_megabytes(cost.output)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--files", type=int, default=100_000)
    parser.add_argument("--folder", type=Path, help="where the files are made")
    print(markdown(measure(**vars(parser.parse_args()))))
