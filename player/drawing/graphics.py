"""Real pictures in a terminal: whether it can show them, and the codes that draw them.

textual-image asks the terminal on import, and reads the answers itself. Where none came, it held
up the start by 0.4 s, or took the first three keys of "/queen". Here nothing waits for an answer.
Its sixel encoder is private, and the sixel package is under the GPL.
"""

import base64
import io
import os
import re
import struct
import sys
from collections.abc import Callable
from typing import TYPE_CHECKING, Literal

import numpy as np

if TYPE_CHECKING:
    from PIL.Image import Image

_ASK_ATTRIBUTES, _ASK_COLOURS = "\x1b[c", "\x1b[?1;1;0S"
_SIXEL_ATTRIBUTE = 4
_KITTY_TERMINALS = ("xterm-kitty", "xterm-ghostty")
_KITTY_CHUNK = 4096  # the most that one message may carry
_RUN = re.compile(rb"(.)\1{3,}")


class TerminalGraphics:
    """It holds what the terminal has said of itself so far."""

    def __init__(self, write: Callable[[str], object]) -> None:
        self.protocol: Literal["sixel", "kitty"] | None = None
        self.colours = 256  # that a sixel picture may have
        self._write = write

    def ask(self) -> None:
        # A multiplexer answers for itself, whatever the terminal round it can do.
        name = os.environ.get("TERM", "")
        if name.startswith(("tmux", "screen")) or {"TMUX", "STY", "ZELLIJ"} & os.environ.keys():
            return
        if all(cell_pixels()):
            if name in _KITTY_TERMINALS:
                self.protocol = "kitty"
            else:
                self._write(_ASK_ATTRIBUTES)

    def hear(self, numbers: list[int], ending: str) -> None:
        """Take in one of the terminal's reports, such as CSI ? 62 ; 4 c."""
        match ending, numbers:
            case "c", [_, *attributes] if _SIXEL_ATTRIBUTE in attributes:
                self.protocol = "sixel"
                self._write(_ASK_COLOURS)
            case "S", [1, 0, colours] if colours > 1:
                self.colours = min(colours, 256)


def cell_pixels() -> tuple[int, int]:
    """Return a cell's width and height, or zeros where the terminal doesn't tell."""
    if sys.platform == "win32" or not os.isatty(0):
        return 0, 0
    import fcntl
    import termios

    rows, columns, width, height = struct.unpack("4H", fcntl.ioctl(0, termios.TIOCGWINSZ, bytes(8)))
    return width // (columns or 1), height // (rows or 1)


def sixel(picture: "Image", colours: int) -> str:
    """Draw at the cursor, in bands six pixels high, one colour after another."""
    from PIL.Image import Dither

    reduced = picture.quantize(palette=picture.quantize(colours), dither=Dither.FLOYDSTEINBERG)
    percents = np.reshape(reduced.getpalette() or [], (-1, 3))[:colours] * 100 // 255
    palette = "".join(f"#{n};2;{r};{g};{b}" for n, (r, g, b) in enumerate(percents))
    pixels, bands = np.asarray(reduced), []
    for top in range(0, picture.height, 6):
        band = pixels[top : top + 6]
        dots = np.full((colours, picture.width), ord("?"), np.uint8)
        for bit, row in enumerate(band):
            dots[row, np.arange(picture.width)] += 1 << bit
        bands.append(b"$".join(b"#%d" % n + _packed(dots[n].tobytes()) for n in np.unique(band)))
    return (
        f'\x1bP0;1q"1;1;{picture.width};{picture.height}{palette}{b"-".join(bands).decode()}\x1b\\'
    )


def _packed(dots: bytes) -> bytes:
    return _RUN.sub(lambda run: b"!%d%b" % (len(run[0]), run[1]), dots.rstrip(b"?"))


def kitty(picture: "Image", number: int) -> str:
    """Draw at the cursor, in place of any earlier picture with that number."""
    picture.save(file := io.BytesIO(), "PNG")
    data = base64.b64encode(file.getvalue()).decode()
    return "".join(
        f"\x1b_G{'' if at else f'a=T,f=100,C=1,i={number},'}q=2,"
        f"m={at + _KITTY_CHUNK < len(data):d};{data[at : at + _KITTY_CHUNK]}\x1b\\"
        for at in range(0, len(data), _KITTY_CHUNK)
    )


def kitty_erasure(number: int) -> str:
    """Text that is written over a sixel picture erases it, but leaves one of kitty's."""
    return f"\x1b_Ga=d,d=I,i={number},q=2\x1b\\"
