"""What stands above an open album: its cover, name, artist, year and length."""

from collections.abc import Sequence
from pathlib import Path

from rich.text import Text

from hookline.common.text import counted, printable
from hookline.library.store.albums import Album
from hookline.library.store.track import Track
from hookline.player.drawing.clock import rough_length
from hookline.player.ui.panel.cover import Cover
from hookline.player.ui.widgets.columns import fit
from hookline.player.ui.widgets.lines import Lines

_COVER_ROWS = {44: 10, 30: 6, 22: 4, 0: 0}  # by the least height of the terminal


class AlbumHeading(Lines):
    DEFAULT_CSS = """
    AlbumHeading { display: none; layout: horizontal; padding: 0 1 0 2; }
    AlbumHeading > Lines { width: 1fr; height: 100%; }
    """

    def __init__(self) -> None:
        super().__init__()
        self._album: Album | None = None
        self._genre = ""
        self._pictured: Path | None = None  # the file whose cover is wanted
        self._art, self._beside = Cover(keeps_place=True), Lines()

    def load(self, album: Album | None, tracks: Sequence[Track] = ()) -> None:
        if album and not self.children:  # no sooner, to keep the start quick
            self.mount(self._art, self._beside)
        self._album, self.display = album, album is not None
        genres = {track.genre for track in tracks}
        self._genre = genres.pop() if len(genres) == 1 else ""
        self._pictured = next((track.path for track in tracks if track.status != "missing"), None)

    def tick(self) -> None:
        if not self._album:
            return
        height = self.app.size.height
        self._art.offer(self._pictured, next(n for h, n in _COVER_ROWS.items() if height >= h))
        if self.changed(self._album, self._genre, rows := self._art.rows):
            words = self._words(self._album)
            if rows:
                words = [Text()] * ((rows - len(words)) // 2) + words
            else:
                words = [Text(" · ").join(filter(None, words[:2])), words[2]]
            self.styles.height = max(rows, len(words))
            self._beside.show(*(fit(line, self.size.width - self._art.cells) for line in words))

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
