"""Where in the library the view is."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from hookline.library.library import Library
from hookline.library.query.browse import Kind
from hookline.library.query.results import Results
from hookline.library.query.search import search

Pane = Literal["track"] | Kind
PANES: tuple[Pane, ...] = ("track", "artist", "album", "genre", "folder", "playlist")


@dataclass
class Place:
    """A list of tracks, or of the shelves of one kind, and how the user left it."""

    pane: Pane = "track"
    title: str = ""  # of an opened shelf, or of tracks that another view handed over
    query: str = ""  # what that shelf holds
    within: Sequence[int] | None = None
    playlist: str | None = None
    typed: str = ""
    order: str | None = None  # such as "bpm-"
    cursor: int = 0

    @property
    def full_query(self) -> str:
        """What was typed comes last, where a half-typed term is forgiven."""
        return f"{self.query} {self.typed}" if self.query else self.typed

    def tracks(self, library: Library, *, partial: bool = False) -> Results:
        """The typed text is searched apart, so that an OR in it can't reach beyond the shelf."""
        if not self.query or not self.typed.strip():
            text = self.query or self.typed
            return search(library, text, sort=self.order, partial=partial, within=self.within)
        found = search(library, self.typed, partial=partial)
        results = search(library, self.query, sort=self.order, within=found.id_array)
        results.hint = found.hint
        return results
