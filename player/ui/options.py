"""What the settings say about the screen. Imports no Textual."""

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

from hookline.library.store.track import TRACK_FIELDS
from hookline.player.ui.keymap import Keymap

THEMES = ("dark", "light", "terminal")
COLUMN_NAMES = (
    *(field.query for field in TRACK_FIELDS.values() if field.heading),
    *("time", "key", "bpm", "chorus", "form"),
)


@dataclass(frozen=True)
class ScreenOptions:
    keymap: Keymap = field(default_factory=Keymap)
    theme: str = "dark"  # one of THEMES
    cover_art: bool = True
    lyrics: bool = True
    chord_lane: bool = True
    columns: tuple[str, ...] = ()  # of COLUMN_NAMES; with none, they follow the width
    camelot: bool = False  # keys as 8A
    preview_length: float | None = 15.0  # seconds; None is the whole chorus
    keep_playlist: str = "Kept"  # where the `keep` action puts tracks
    view: str | None = None  # the view to open on; None is the one that was last in sight
    add_folder: Callable[[Path], object] = lambda _: None  # must not wait for the scan
