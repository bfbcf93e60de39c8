"""Everything known about one track, with its cover."""

from rich.table import Column, Table
from rich.text import Text
from textual.widget import Widget
from textual.widgets import Static

from hookline.analysis.labels import whole_choruses
from hookline.analysis.result import Analysis
from hookline.common.text import printable
from hookline.library.store.track import TRACK_FIELDS, Track
from hookline.player.drawing.clock import clock
from hookline.player.drawing.song_map import SongMap
from hookline.player.ui.panel.captions import facts
from hookline.player.ui.panel.cover import Cover
from hookline.player.ui.view import View
from hookline.player.ui.widgets.dialogs import Page
from hookline.player.ui.widgets.lines import ink

_COVER_ROWS = 12  # or as many as the words take
_LISTENING = ("rating", "mark", "plays", "skips", "last_played", "added")


class TrackMap(Widget):
    DEFAULT_CSS = "TrackMap { height: 1; margin-top: 1; }"

    def __init__(self, analysis: Analysis) -> None:
        super().__init__()
        self._analysis = analysis

    def render(self) -> Text:
        return SongMap(self._analysis, self.size.width).text()


def details_page(view: View, track: Track) -> Page:
    analysis, screen = view.library.analyses.get(track.id), view.app.size
    table = Table.grid(Column(style=ink(view, "quiet")), Column(overflow="fold"), padding=(0, 2))
    for name, value in _fields(track, analysis).items():
        if value:
            table.add_row(name, Text(printable(value)))
    cover, words = Cover(), Static(table)
    rows = min(screen.width // 5, screen.height - 6, max(table.row_count, _COVER_ROWS))
    # A real picture is drawn whole or not at all, so it doesn't scroll.
    cover.styles.dock, words.styles.min_height = "left", max(rows, 0)
    cover.offer(track.path, rows)
    return Page("Track", cover, words, *([TrackMap(analysis)] if analysis else ()))


def _fields(track: Track, analysis: Analysis | None) -> dict[str, object]:
    loudness = analysis.loudness if analysis else None
    return {
        "Title": track.title,
        "Artist": track.artist,
        "Album": " · ".join(filter(None, (track.album, track.album_artist))),
        "Disc": track.disc,
        "Track": track.position,
        "Year": track.year,
        "Genre": track.genre,
        "Composer": track.composer,
        "Comment": track.comment,
        "Length": clock(track.duration),
        "Music": facts(analysis, camelot=True),
        "Choruses": analysis
        and (", ".join(clock(c.start) for c in whole_choruses(analysis.sections)) or "none"),
        "Loudness": loudness and f"{loudness.integrated:.1f} LUFS",
        **{field.heading: field.show(track) for field in map(TRACK_FIELDS.__getitem__, _LISTENING)},
        "Status": f"{track.status}: {track.error}" if track.error else track.status,
        "File": track.path,
    }
