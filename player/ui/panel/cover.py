"""Cover art in half blocks, two square pixels to a cell, which any colour terminal can show."""

from typing import TYPE_CHECKING

from rich.color import Color
from rich.style import Style
from rich.text import Text
from textual.app import App

if TYPE_CHECKING:
    from PIL.Image import Image


def can_show_pictures(app: App[None]) -> bool:
    return not app.no_color and app.console.color_system in ("256", "truecolor")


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
