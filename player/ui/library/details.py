"""Everything known about one track, with its cover."""

from itertools import zip_longest
from typing import TYPE_CHECKING

from rich.text import Text
from textual.widgets import Static

from hookline.analysis.labels import whole_choruses
from hookline.analysis.result import Analysis
from hookline.common.text import printable
from hookline.library.store.track import TRACK_FIELDS, Track
from hookline.player.drawing.clock import clock
from hookline.player.drawing.song_map import song_map
from hookline.player.ui.panel.captions import facts
from hookline.player.ui.panel.cover import cover_lines
from hookline.player.ui.view import View
from hookline.player.ui.widgets.columns import fit
from hookline.player.ui.widgets.dialogs import Page
from hookline.player.ui.widgets.lines import ink

if TYPE_CHECKING:
    from PIL.Image import Image

NAME_ROOM = 10
_LISTENING = ("rating", "mark", "plays", "skips", "last_played", "added")


def details_page(view: View, track: Track, picture: "Image | None") -> Page:
    analysis = view.library.analyses.get(track.id)

    def lay_out(width: int) -> list[Text]:
        rows = min(width // 5, view.app.size.height - 6, 24)
        cover = cover_lines(picture, rows) if picture and rows > 3 else []
        left = 2 * rows + 2 if cover else 0
        words = []
        for name, value in _fields(track, analysis).items():
            room = max(1, width - left - NAME_ROOM)
            for line in Text(printable(value)).wrap(view.app.console, room) if value else ():
                words.append(fit(name, NAME_ROOM, style=ink(view, "quiet")) + line)
                name = ""
        lines = [fit(a, left) + b for a, b in zip_longest(cover, words, fillvalue=Text())]
        return [*lines, Text(), song_map(analysis, width)] if analysis else lines

    width = max(1, min(130, view.app.size.width) - 5)  # less the border, padding and scroll bar
    return Page("Track", Static(Text("\n").join(lay_out(width))))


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
