"""PLS, which has no place for start and stop times."""

import re
from collections.abc import Sequence
from pathlib import Path

from hookline.library.files.playlists.item import Item, Listed, check_count

_FILE = re.compile(r"file([0-9]{1,9})\s*=\s*(.+)", re.IGNORECASE)


def parse(text: str) -> list[Listed]:
    """Raises ValueError."""
    check_count(text.lower().count("\nfile"))
    files = [found for line in text.split("\n") if (found := _FILE.fullmatch(line.strip()))]
    if not files and "[playlist]" not in text.lower():
        raise ValueError("it has neither [playlist] nor File1=, so it is not a PLS playlist")
    return [Listed(found[2]) for found in sorted(files, key=lambda found: int(found[1]))]


def render(items: Sequence[Item], folder: Path) -> str:
    """Raises ValueError for parts of files."""
    if any(item.time_options for item in items):
        raise ValueError("PLS can't hold start and stop times; use .m3u8 or .xspf")
    lines = ["[playlist]"]
    for number, item in enumerate(items, 1):
        lines.append(f"File{number}={item.as_line(folder)}")
        lines.append(f"Title{number}={item.caption}")
        lines.append(f"Length{number}={round(item.seconds)}")
    return "\n".join([*lines, f"NumberOfEntries={len(items)}", "Version=2", ""])
