"""Cover art in half blocks, two square pixels to a cell, which any colour terminal can show."""

import io
import warnings
from pathlib import Path
from typing import TYPE_CHECKING

from rich.color import Color
from rich.style import Style
from rich.text import Text
from textual.app import App

from hookline.library.files.covers import cover_art

if TYPE_CHECKING:
    from PIL.Image import Image

KEPT_SIZE = (96, 96)  # pixels; no screen shows more
MOST_PIXELS = 50_000_000
_FORMATS = ("JPEG", "PNG", "WEBP", "GIF", "BMP")


def can_show_pictures(app: App[None]) -> bool:
    return not app.no_color and app.console.color_system in ("256", "truecolor")


def load_cover(audio: Path) -> "Image | None":
    """A small square. None if there is no picture, or it is damaged or absurdly large."""
    data = cover_art(audio)
    if not data:
        return None
    from PIL import Image, ImageOps

    try:
        with warnings.catch_warnings(action="ignore"):
            picture = Image.open(io.BytesIO(data), formats=_FORMATS)
            picture.draft("RGB", KEPT_SIZE)
            if picture.width * picture.height > MOST_PIXELS:
                return None
            return ImageOps.fit(picture.convert("RGB"), KEPT_SIZE, Image.Resampling.BOX)
    except (OSError, ValueError, SyntaxError, Image.DecompressionBombError):
        return None


def cover_lines(picture: "Image", rows: int) -> list[Text]:
    """`rows` lines, twice as many cells wide."""
    side = 2 * rows
    data = picture.resize((side, side)).tobytes()
    pixels = [Color.from_rgb(*data[at : at + 3]) for at in range(0, len(data), 3)]
    return [
        Text.assemble(
            *(
                ("▀", Style(color=pixels[y * side + x], bgcolor=pixels[(y + 1) * side + x]))
                for x in range(side)
            )
        )
        for y in range(0, side, 2)
    ]
