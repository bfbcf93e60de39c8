"""M3U and M3U8, with VLC's lines for start and stop times."""

from collections.abc import Sequence
from pathlib import Path

from hookline.library.files.playlists.item import Item, Listed, check_count, read_time_option

_OPTION = "#EXTVLCOPT:"


def parse(text: str) -> list[Listed]:
    """Raises ValueError, which names the line."""
    listed: list[Listed] = []
    times: dict[str, float] = {}
    for number, line in enumerate(map(str.strip, text.split("\n")), 1):
        if line.upper().startswith(_OPTION):
            try:
                read_time_option(line[len(_OPTION) :], times)
            except ValueError as error:
                raise ValueError(f"line {number}: {error}") from None
        elif line and not line.startswith("#"):
            listed.append(Listed(line, **times))
            check_count(len(listed))
            times = {}
    return listed


def render(items: Sequence[Item], folder: Path) -> str:
    lines = ["#EXTM3U"]
    for item in items:
        lines.append(f"#EXTINF:{round(item.seconds)},{item.caption}")
        lines += [_OPTION + option for option in item.time_options]
        lines.append(item.as_line(folder))
    return "\n".join(lines) + "\n"
