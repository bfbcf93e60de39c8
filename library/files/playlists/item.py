"""A line of a playlist file, on its way in or out."""

import re
from pathlib import Path
from typing import NamedTuple

from hookline.common.text_files import parse_number

MAX_ENTRIES = 200_000

# VLC's options, which M3U and XSPF both carry.
_TIME_OPTION = re.compile(r"\s*:?(start|stop)-time\s*=(.*)", re.IGNORECASE)

# VLC reads every line as a URL; and a first "[" or "<" looks like another format.
_URL_SYNTAX = re.compile(r"[#?]|%\w\w|^[^/]*:|^[\[<]")


class Listed(NamedTuple):
    """As read. Times count from the start of the file."""

    location: str
    start: float | None = None
    end: float | None = None


class Item(NamedTuple):
    """To be written. Texts are single harmless lines; times count from the start of the file."""

    path: Path  # relative where the file lies in the playlist's folder or below
    title: str
    artist: str
    album: str
    seconds: float
    start: float | None
    end: float | None

    @property
    def caption(self) -> str:
        return f"{self.artist} - {self.title}" if self.artist else self.title

    @property
    def time_options(self) -> list[str]:
        times = {"start": self.start, "stop": self.end}
        return [f"{name}-time={time:.3f}" for name, time in times.items() if time is not None]

    def as_line(self, folder: Path) -> str:
        """The plain path, which every player reads, or a URL where a line would mangle it."""
        text = str(self.path)
        like_url = _URL_SYNTAX.search(text.removeprefix(self.path.drive))
        if text.isprintable() and text == text.strip() and not like_url:
            return text
        return (folder / self.path).as_uri()


def check_count(count: int) -> None:
    if count > MAX_ENTRIES:
        raise ValueError(f"it is too long: the limit is {MAX_ENTRIES:,} entries")


def read_time_option(option: str, times: dict[str, float]) -> None:
    """Notes a start or stop time as "start" or "end". Raises ValueError for a wrong one."""
    if found := _TIME_OPTION.fullmatch(option):
        if (seconds := parse_number(found[2])) < 0:
            raise ValueError(f"{found[1]}-time is negative")
        if seconds:  # to VLC, 0 means none
            times["start" if found[1].lower() == "start" else "end"] = seconds
        elif found[1].lower() == "start":
            times["start"] = 0.0
