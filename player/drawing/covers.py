"""Cover art as square pictures: for the screen, and to embed in clips and mixes."""

import io
import warnings
from collections.abc import Iterable
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING

from hookline.library.files.covers import cover_art

if TYPE_CHECKING:
    from PIL.Image import Image

_ON_SCREEN = 96  # pixels a side; no terminal shows more
_EMBEDDED = 600  # sharp on a phone, and small enough for any car stereo
_MOST_PIXELS = 50_000_000
_MOST_SEARCHED = 50  # tracks of a mix in which to look for four covers
_FORMATS = ("JPEG", "PNG", "WEBP", "GIF", "BMP")


def load_cover(audio: Path, side: int = _ON_SCREEN) -> "Image | None":
    """None if there is no picture, or it is damaged or absurdly large."""
    data = cover_art(audio)
    if not data:
        return None
    from PIL import Image, ImageOps

    try:
        with warnings.catch_warnings(action="ignore"):
            picture = Image.open(io.BytesIO(data), formats=_FORMATS)
            picture.draft("RGB", (side, side))
            if picture.width * picture.height > _MOST_PIXELS:
                return None
            return ImageOps.fit(picture.convert("RGB"), (side, side), Image.Resampling.BOX)
    except (OSError, ValueError, SyntaxError, Image.DecompressionBombError):
        return None


def cover_jpeg(tracks: Iterable[Path]) -> bytes | None:
    """The tracks' one cover, or a mosaic of the first four that differ."""
    covers: list[Image] = []
    for path in islice(tracks, _MOST_SEARCHED):
        if len(covers) < 4 and (cover := load_cover(path, _EMBEDDED)) and cover not in covers:
            covers.append(cover)
    if not covers:
        return None
    picture, half = covers[0].copy(), _EMBEDDED // 2
    if len(covers) > 1:
        # Clockwise, so that two covers make a chequerboard.
        for tile, corner in enumerate([(0, 0), (half, 0), (half, half), (0, half)]):
            picture.paste(covers[tile % len(covers)].reduce(2), corner)
    picture.save(file := io.BytesIO(), "JPEG", quality=90)
    return file.getvalue()
