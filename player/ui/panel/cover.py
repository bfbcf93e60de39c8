"""Cover art: a real picture where the terminal can show one, or else a mosaic of half blocks."""

from functools import partial
from itertools import count
from pathlib import Path
from typing import NamedTuple

from rich.color import Color
from rich.segment import ControlType, Segment
from rich.style import Style
from rich.text import Text
from textual.geometry import Region
from textual.strip import Strip

from hookline.player.drawing import graphics
from hookline.player.drawing.covers import load_cover
from hookline.player.ui.shell import shell_of
from hookline.player.ui.widgets.lines import Lines

LEAST_MOSAIC = 8  # rows; in fewer, nobody would know the cover
_numbers = count(1)


class CoverRequest(NamedTuple):
    audio: Path | None
    rows: int
    protocol: str | None
    colours: int
    cell: tuple[int, int]  # in pixels


class Cover(Lines):
    """It is twice as many cells wide as high. It is painted only when it or the layout changes."""

    DEFAULT_CSS = "Cover { display: none; margin-right: 2; }"

    def __init__(self, *, keeps_place: bool = False) -> None:
        """One that `keeps_place` shades its cells while it has no picture, so nothing jumps."""
        super().__init__()
        self.rows = 0  # that it takes at present
        self._keeps_place, self._number = keeps_place, next(_numbers)
        self._request: CoverRequest | None = None
        self._codes = ""  # that draw the real picture

    @property
    def cells(self) -> int:
        """It takes this much of the width, with its margin."""
        return 2 * self.rows + 2 if self.rows else 0

    def offer(self, audio: Path | None, rows: int) -> None:
        """Show that file's cover in so many rows, if that is worth it. A repeat costs nothing.

        The old cover stays until the new one is known, so that an album's doesn't blink.
        """
        shell, console = shell_of(self), self.app.console
        cell = graphics.cell_pixels() if shell.graphics.protocol else (0, 0)
        protocol = shell.graphics.protocol if all(cell) else None
        legible = protocol or (
            rows >= LEAST_MOSAIC and console.color_system in ("256", "truecolor")
        )
        if not (shell.options.cover_art and legible and rows > 1) or self.app.no_color:
            rows = 0
        before = self._request
        self._request = request = CoverRequest(audio, rows, protocol, shell.graphics.colours, cell)
        if request != before:
            if self._keeps_place or not audio or rows != self.rows:
                self._take(request, None)
            if audio and rows:
                shell.in_background(partial(self._draw, request), partial(self._take, request))

    def on_mount(self) -> None:
        self.app.screen_change_signal.subscribe(self, lambda _: self._erase())

    def on_hide(self) -> None:
        self._erase()

    on_unmount = on_hide

    def render_lines(self, crop: Region) -> list[Strip]:
        """The picture's codes follow the last blank line, since blanks would wipe it out."""
        strips = super().render_lines(crop)
        if self._codes and self.screen.is_active and crop.bottom_right == self.size:
            back = f"\x1b[{self.size.width}D\x1b[{self.size.height - 1}A"
            codes = Segment(f"\x1b7{back}{self._codes}\x1b8", control=[(ControlType.HOME,)])
            strips[-1] = Strip([*strips[-1], codes], crop.width)
        return strips

    def _draw(self, request: CoverRequest) -> list[Text] | str | None:
        """Return a mosaic's lines or a real picture's codes. This runs in a thread."""
        audio, rows, protocol, colours, (width, height) = request
        # A sixel picture that ended within a band of six would reach into the next line.
        side = rows * min(2 * width, height) // 6 * 6 if protocol else 2 * rows
        if not (picture := audio and load_cover(audio, side)):
            return None
        if protocol == "kitty":
            return graphics.kitty(picture, self._number)
        return graphics.sixel(picture, colours) if protocol else _mosaic(picture.tobytes(), side)

    def _take(self, request: CoverRequest, drawn: list[Text] | str | None) -> None:
        if request != self._request or drawn == self._codes:
            return
        self._erase()
        self.rows = rows = request.rows if drawn or self._keeps_place else 0
        self._codes = drawn if isinstance(drawn, str) else ""
        shade = [Text("░" * 2 * rows, self.ink("rule"))] * rows
        self.show(*(() if isinstance(drawn, str) else drawn or shade))
        self.styles.width, self.styles.height, self.display = 2 * rows, rows, bool(rows)

    def _erase(self) -> None:
        """Take the picture off the screen. It comes back if it is still in sight."""
        if self._codes:
            if shell_of(self).graphics.protocol == "kitty":
                shell_of(self).send(graphics.kitty_erasure(self._number))
            self.refresh()


def _mosaic(rgb: bytes, side: int) -> list[Text]:
    """A cell shows two square pixels, one above the other."""
    pixels = [Color.from_rgb(*rgb[at : at + 3]) for at in range(0, len(rgb), 3)]
    return [
        Text.assemble(
            *(
                ("▀", Style(color=pixels[y * side + x], bgcolor=pixels[(y + 1) * side + x]))
                for x in range(side)
            )
        )
        for y in range(0, side, 2)
    ]
