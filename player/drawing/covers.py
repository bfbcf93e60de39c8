"""Cover art as square pictures: for the screen, and to embed in clips and mixes."""

import io
import threading
import warnings
from collections.abc import Iterable
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING

from hookline.library.files.covers import cover_art

if TYPE_CHECKING:
    from PIL.Image import Image

_EMBEDDED = 600  # pixels a side: sharp on a phone, and small enough for any car stereo
_SAMPLED = 1200  # pixels a side that are picked from a larger picture, and then averaged
_MOST_MEMORY = 64 << 20  # bytes for decoding one picture
_MOST_SEARCHED = 50  # tracks of a mix in which to look for four covers
_FORMATS = ("JPEG", "PNG", "WEBP", "GIF", "BMP")
_one_at_a_time = threading.Lock()  # each track that is skipped to asks for its cover


def load_cover(audio: Path, side: int) -> "Image | None":
    """Return None if there is no picture, or it is damaged or would take too much memory."""
    try:
        with _one_at_a_time:
            data = cover_art(audio)
            return _square(data, side) if data else None
    except MemoryError:
        return None


def _square(data: bytes, side: int) -> "Image | None":
    from PIL import Image, ImageOps

    try:
        with warnings.catch_warnings(action="ignore"):
            picture = Image.open(io.BytesIO(data), formats=_FORMATS)
            # A progressive JPEG keeps all its coefficients, at whatever size it is decoded.
            needed = 6 * picture.width * picture.height * ("progressive" in picture.info)
            picture.draft("RGB", (side, side))
            needed += (16 if picture.format == "WEBP" else 4) * picture.width * picture.height
            if needed > _MOST_MEMORY:
                return None
            # Any other way of shrinking would first copy the whole picture.
            sampled = min(*picture.size, _SAMPLED)
            square = ImageOps.fit(picture, (sampled, sampled), Image.Resampling.NEAREST)
            return square.convert("RGB").resize((side, side), Image.Resampling.BOX)
    except (OSError, ValueError, SyntaxError, Image.DecompressionBombError):
        return None


def cover_jpeg(tracks: Iterable[Path]) -> bytes | None:
    """Return the tracks' one cover, or a mosaic of the first four that differ."""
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
