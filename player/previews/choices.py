"""What a user can choose about previews. Light to import, for the command's help."""

from hookline.analysis.result import ALL_LABELS
from hookline.common.errors import UsageError

PREVIEW_ORDERS = {
    "listed": "As listed",
    "shuffled": "Shuffled",
    "tempo": "By tempo, slowest first",
    "smooth": "Smooth changes of key and tempo",
}
PARTS = (*ALL_LABELS, "lift", "key-change")
ALL_TRACKS = "All tracks"  # the title of previews that no query narrows
CLIP_FORMATS = ("mp3", "flac", "opus", "m4a", "wav", "m4r")
SHORTEST_PREVIEW = 3.0  # seconds
WHOLE_SECTION = 3600.0  # a length that no section reaches, so the preview runs to the section's end


def read_length(text: str) -> float:
    """Read seconds, or "chorus", as a person types them."""
    typed = text.strip().lower()
    if typed in ("chorus", "whole"):
        return WHOLE_SECTION
    try:
        seconds = float(typed.removesuffix("s").replace(",", "."))
    except ValueError:
        seconds = 0
    if not seconds >= SHORTEST_PREVIEW:
        raise UsageError(
            f"{text!r} is no length; give seconds from {SHORTEST_PREVIEW:g} up, or 'chorus'"
        )
    return min(seconds, WHOLE_SECTION)
