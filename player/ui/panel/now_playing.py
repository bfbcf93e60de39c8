"""The panel's widget: it lays out the lines, follows the player and takes clicks."""

from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from rich.text import Text
from textual import events

from hookline.analysis.formats.lyrics import Lyrics, find_lyrics
from hookline.analysis.formats.text import printable
from hookline.analysis.result import Analysis
from hookline.library.track import Track
from hookline.player.drawing.clock import clock
from hookline.player.drawing.song_map import SongMap
from hookline.player.playback.state import State
from hookline.player.ui.panel import captions
from hookline.player.ui.panel.cover import can_show_pictures, cover_lines, load_cover
from hookline.player.ui.panel.song_lines import SongLines, sung_words
from hookline.player.ui.widgets.columns import fit, spread
from hookline.player.ui.widgets.part import Part

if TYPE_CHECKING:
    from PIL.Image import Image

# What each line under the rule shows, by the least height of the terminal.
LAYOUTS = {
    36: ("title", "album", "outline", "outline", "outline", "map", "", "chords", "place"),
    16: ("title", "outline", "map", "chords", "place"),
    0: ("title", "map"),
}
COVER_FROM = 80  # cells of width


class NowPlaying(Part):
    DEFAULT_CSS = "NowPlaying { height: 6; margin-bottom: 1; }"

    def __init__(self) -> None:
        super().__init__()
        self._track: Track | None = None
        self._lyrics: Lyrics | None = None
        self._picture: Image | None = None
        self._cover: list[Text] = []
        self._song: SongLines | None = None
        self._rows: tuple[str, ...] = ()
        self._parts: list[Text] = []  # the lines as last drawn, without the cover
        self._heading: tuple[object, dict[str, Text]] = (None, {})

    def tick(self) -> None:
        state = self.hookline.player.state
        if (state.track and state.track.id) != (self._track and self._track.id):
            self._take_up(state.track)
        self._arrange()
        width = max(0, self.size.width - self._left - 1)
        lines, outline = self._song_lines(state, width)
        lines |= self._heading_lines(state, width)
        rising = iter(outline)
        parts = [
            lines["rule"],
            *(
                next(rising, _BLANK) if row == "outline" else lines.get(row, _BLANK)
                for row in self._rows
            ),
        ]
        if len(self._parts) != len(parts):
            self._parts, self.lines = [Text()] * len(parts), [Text()] * len(parts)
            self.refresh()
        self.show(
            *(
                self.lines[y] if part is self._parts[y] else self._beside_cover(y, part)
                for y, part in enumerate(parts)
            )
        )
        self._parts = parts

    def on_click(self, event: events.Click) -> None:
        player, cell = self.hookline.player, event.x - self._left
        row = self._rows[event.y - 1] if 0 < event.y <= len(self._rows) else ""
        state, song = player.state, self._song
        if not state.track or cell < 0:
            return
        if row == "title":
            player.toggle_pause()
        elif row == "map" and song and (section := song.layout.section_at(cell)):
            player.seek(section.start)
        elif row in ("map", "outline"):
            width = self.size.width - self._left - 1
            player.seek((song.layout if song else _bare_map(state, width)).time_at(cell))
        elif row == "chords" and song and song.lane:
            player.seek(song.lane.time_at(cell) or 0.0)

    def on_mouse_scroll_up(self) -> None:
        self.hookline.perform("volume_up")

    def on_mouse_scroll_down(self) -> None:
        self.hookline.perform("volume_down")

    @property
    def _left(self) -> int:
        return 2 * len(self._cover) + 3 if self._cover else 1

    def _beside_cover(self, y: int, part: Text) -> Text:
        if y == 0:
            return part
        return Text.assemble(" ", *((self._cover[y - 1], "  ") if self._cover else ()), part)

    def _arrange(self) -> None:
        rows = next(rows for least, rows in LAYOUTS.items() if self.app.size.height >= least)
        picture = self._picture if self.size.width >= COVER_FROM and len(rows) > 2 else None
        if self.changed(rows, id(picture)):
            self._rows, self._parts, self._song = rows, [], None
            self._cover = cover_lines(picture, len(rows)) if picture else []
            self._heading = (None, {})
            self.styles.height = len(rows) + 1

    def _take_up(self, track: Track | None) -> None:
        """The cover stays until the next is known, so that an album's doesn't blink."""
        self._track, self._lyrics = track, None
        app = self.hookline
        if track and app.options.lyrics:
            app.in_background(partial(find_lyrics, track.path), partial(self._set_lyrics, track))
        if track and app.options.cover_art and can_show_pictures(app):
            app.in_background(partial(load_cover, track.path), partial(self._set_picture, track))
        else:
            self._picture = None

    def _set_lyrics(self, track: Track, lyrics: Lyrics | None) -> None:
        if track is self._track and lyrics:
            # The file's times count from its own start, where a cue sheet's track starts later.
            self._lyrics = Lyrics(
                tuple(replace(line, start=line.start - track.start) for line in lyrics.lines)
            )

    def _set_picture(self, track: Track, picture: "Image | None") -> None:
        if track is self._track:
            self._picture, self._drawn = picture, None

    def _heading_lines(self, state: State, width: int) -> dict[str, Text]:
        track, facts = state.track, captions.facts(state.analysis)
        modes = captions.modes(state, self.hookline.notation)
        time = f"{clock(state.position)} / {clock(state.duration)}"
        inputs = (track, state.status, facts, time, modes)
        if inputs == self._heading[0]:
            return self._heading[1]
        quiet, rule = self.ink("quiet"), self.ink("rule")
        flags = Text.assemble((f" {' · '.join(modes)} " if modes else "", self.ink("accent")))
        flags.truncate(max(0, self.size.width - 2), overflow="ellipsis")
        dashes = "─" * (self.size.width - flags.cell_len - 1)
        lines = {"rule": Text.assemble((dashes, rule), flags, ("─", rule))}
        if track:
            album = " · ".join(str(part) for part in (track.album, track.year) if part)
            title = Text.assemble(
                (f"{captions.SYMBOLS[state.status]} ", self.ink("accent")),
                (printable(track.title), "bold"),
                f" · {printable(track.artist)}" if track.artist else "",
            )
            if "album" in self._rows:
                lines["album"] = spread(
                    Text(f"  {printable(album)}", quiet), Text(facts, quiet), width
                )
            beside = f"  {facts}" if facts and "album" not in self._rows and width >= 60 else ""
            lines["title"] = spread(title, Text.assemble((beside, quiet), f"  {time}"), width)
        else:
            waiting = state.status == "waiting"
            lines["title"] = Text(
                "… Waiting for analysis" if waiting else "■ Nothing is playing", quiet
            )
        self._heading = (inputs, lines)
        return lines

    def _song_lines(self, state: State, width: int) -> tuple[dict[str, Text], list[Text]]:
        """By the row's name, and the outline's rows from the top."""
        if not state.track or not state.analysis:
            self._song = None
            return self._unanalysed(state, width), []
        if not self._song or self._song.analysis is not state.analysis:
            self._song = SongLines(state.analysis, width, self.ink("quiet"), self.ink("accent"))
        song = self._song
        lines = {
            "map": song.map(state),
            "chords": song.chords(state, self.hookline.notation),
            "place": song.place(state, self._lyrics),
        }
        if state.output_error:
            lines["place"] = fit(state.output_error, width, style=self.ink("error", "bold"))
        rows = self._rows.count("outline")
        return lines, song.outline(state, rows) if rows else []

    def _unanalysed(self, state: State, width: int) -> dict[str, Text]:
        quiet = self.ink("quiet")
        lines = {}
        if state.track:
            lines["map"] = _bare_map(state, width).text(state.position)
            lines["map"].style = quiet
            reason = state.track.error or self.hookline.analyser.progress.problem
            why = f"Not analysed: {reason}" if reason else "Analysing: the map and chords follow"
            lines["chords"] = fit(why, width, style=quiet)
        if self._lyrics:
            sung = self._lyrics.index_at(state.position)
            lines["place"] = sung_words(self._lyrics, sung, width, quiet)
        if state.output_error:
            lines["place"] = fit(state.output_error, width, style=self.ink("error", "bold"))
        return lines


_BLANK = Text()


def _bare_map(state: State, width: int) -> SongMap:
    return SongMap(Analysis(state.duration), width)
