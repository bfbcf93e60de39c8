"""Statistics as the text of a file."""

from pathlib import Path

from hookline.common.errors import UsageError
from hookline.library.statistics.tables import to_csv, to_json
from hookline.player.drawing.plots.page import to_html

WRITERS = {"json": to_json, "csv": to_csv, "html": to_html}


def format_of(path: Path) -> str:
    name = path.suffix.lower().removeprefix(".")
    if name not in (*WRITERS, "htm"):
        raise UsageError(f"{path.name}: statistics are saved as .html, .csv or .json")
    return "html" if name == "htm" else name
