"""A one-line text field that acts on each key as it arrives, and paths as people type them."""

import asyncio
import os
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import ClassVar

from textual import events
from textual.binding import Binding, BindingType
from textual.geometry import Size
from textual.reactive import Reactive
from textual.suggester import Suggester
from textual.widgets import Input

from hookline.common.errors import UsageError
from hookline.common.paths import dropped_path

_LONGEST_TEXT = 4096  # characters; a paste may be any size


class TextField(Input, inherit_bindings=False):
    """`edited()` follows every change. Enter is left to the widget that holds the field."""

    BINDINGS: ClassVar[list[BindingType]] = [
        replace(binding, priority=True)
        for binding in Binding.make_bindings(Input.BINDINGS)
        if binding.key != "enter"
    ]
    virtual_size = Reactive(Size(0, 0))  # Input's own lays the whole screen out at each letter

    def __init__(self, placeholder: str = "", edited: Callable[[], None] = lambda: None) -> None:
        self._edited = edited
        super().__init__(
            placeholder=placeholder, compact=True, select_on_focus=False, max_length=_LONGEST_TEXT
        )
        self.cursor_blink = False

    def take(self, event: events.Key | events.Paste) -> bool:
        """Insert what was typed or pasted. Return False for a key that is no text."""
        if isinstance(event, events.Paste):
            text = "".join(event.text.splitlines()[:1])
        else:
            text = event.character or "" if event.is_printable else ""
        if text:
            self.replace(text, *self.selection)
        return bool(text)

    def watch_value(self) -> None:
        if self.is_mounted:
            self._edited()


class PathSuggester(Suggester):
    """It suggests the first file or folder whose name begins with what was typed."""

    def __init__(self) -> None:
        super().__init__(use_cache=False, case_sensitive=True)

    async def get_suggestion(self, value: str) -> str | None:
        return await asyncio.to_thread(self._first, value)  # a network drive may be slow

    def _first(self, text: str) -> str | None:
        above, start = os.path.split(text)
        try:
            folder = typed_path(above or ".")
            names = [path.name for path in folder.iterdir() if path.name.startswith(start)]
        except (OSError, UsageError):
            return None
        shown = (name for name in names if name.isprintable() and (start or name[0] != "."))
        name = min(shown, default=None)
        return name and text + name[len(start) :] + os.sep * (folder / name).is_dir()


def typed_path(text: str) -> Path:
    if not text.strip(" '\"") or "\0" in text:
        raise UsageError("type the name of a file or folder")
    return dropped_path(text)
