"""What stands above an open album: its cover, name, artist, year and length."""

from collections.abc import Sequence
from functools import partial
from itertools import zip_longest
from pathlib import Path
from typing import TYPE_CHECKING

from rich.text import Text

from hookline.common.text import counted, printable
from hookline.library.store.albums import Album
from hookline.library.store.track import Track
from hookline.player.drawing.clock import rough_length
from hookline.player.drawing.covers import load_cover
from hookline.player.ui.panel.cover import can_show_pictures, cover_lines
from hookline.player.ui.widgets.columns import fit
from hookline.player.ui.widgets.lines import LiveLines

if TYPE_CHECKING:
    from PIL.Image import Image

_COVER_ROWS = {44: 10, 30: 6, 22: 4, 0: 0}  # by the least height of the terminal


class AlbumHeading(LiveLines):
    DEFAULT_CSS = "AlbumHeading { display: none; }"

    def __init__(self) -> None:
        super().__init__()
        self._album: Album | None = None
        self._genre = ""
        self._pictured: Path | None = None  # the file whose cover is wanted
        self._picture: Image | None = None

    def load(self, album: Album | None, tracks: Sequence[Track] = ()) -> None:
        self._album, self.display = album, album is not None
        genres = {track.genre for track in tracks}
        self._genre = genres.pop() if len(genres) == 1 else ""
        path = next((track.path for track in tracks if track.status != "missing"), None)
        if path != self._pictured:
            self._pictured, self._picture = path, None
            if path and self._shows_covers:
                self.hookline.in_background(partial(load_cover, path), partial(self._found, path))

    def tick(self) -> None:
        """The cover's place is kept from the start, so that the list doesn't jump when it comes."""
        height = self.app.size.height if self._shows_covers else 0
        rows = next(rows for least, rows in _COVER_ROWS.items() if height >= least)
        if self._album and self.changed(self._album, self._genre, rows, id(self._picture)):
            words = self._words(self._album)
            if rows:
                blank = [Text("░" * 2 * rows, self.ink("rule"))] * rows
                cover = cover_lines(self._picture, rows) if self._picture else blank
                words = [Text()] * ((rows - len(words)) // 2) + words
                words = [
                    Text.assemble(a, "  ", b) for a, b in zip_longest(cover, words, fillvalue="")
                ]
            else:
                words = [Text(" · ").join(filter(None, words[:2])), words[2]]
            self.styles.height = len(words)
            self.show(*(fit(Text.assemble("  ", line), self.size.width - 1) for line in words))

    @property
    def _shows_covers(self) -> bool:
        return self.hookline.options.cover_art and can_show_pictures(self.app)

    def _words(self, album: Album) -> list[Text]:
        facts = (
            str(album.year or ""),
            printable(self._genre),
            counted(album.discs, "disc") if album.discs > 1 else "",
            counted(album.size, "track"),
            rough_length(album.duration),
        )
        return [
            Text.assemble((printable(album.name), "bold")),
            Text(printable(album.artist)),
            Text.assemble((" · ".join(filter(None, facts)), self.ink("quiet"))),
        ]

    def _found(self, path: Path, picture: "Image | None") -> None:
        if path == self._pictured:
            self._picture = picture
