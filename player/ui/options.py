"""What the settings say about the screen. Imports no Textual."""

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

from hookline.player.ui.keymap import Keymap

THEMES = ("dark", "light", "terminal")


@dataclass(frozen=True)
class ScreenOptions:
    keymap: Keymap = field(default_factory=Keymap)
    theme: str = "dark"  # one of THEMES
    cover_art: bool = True
    lyrics: bool = True
    chord_lane: bool = True
    preview_length: float | None = 15.0  # seconds; None is the whole chorus
    keep_playlist: str = "Kept"  # where the `keep` action puts tracks
    view: str | None = None  # the view to open on; None is the one that was last in sight
    add_folder: Callable[[Path], object] = lambda _: None  # must not wait for the scan
