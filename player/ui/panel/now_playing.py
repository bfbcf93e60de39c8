"""The panel's widget: it lays out the lines, follows the player and takes clicks."""

from functools import partial

from rich.text import Text
from textual import events
from textual.app import ComposeResult

from hookline.analysis.lyrics.text import Lyrics
from hookline.library.files.lyrics import find_lyrics
from hookline.library.store.track import Track
from hookline.player.playback.state import State
from hookline.player.ui.panel.cover import Cover
from hookline.player.ui.panel.memo import Memo
from hookline.player.ui.panel.song_lines import SongLines
from hookline.player.ui.panel.track_lines import TrackLines
from hookline.player.ui.shell import Shell
from hookline.player.ui.widgets.lines import Lines
from hookline.player.ui.widgets.track_columns import marks

# What each line under the rule shows, by the least height of the terminal.
LAYOUTS = {
    36: ("title", "album", "outline", "outline", "outline", "map", "", "chords", "place"),
    16: ("title", "outline", "map", "chords", "place"),
    0: ("title", "map"),
}
COVER_FROM = 80  # cells of width
_BLANK = Text()


class NowPlaying(Lines):
    """It draws the rule itself. The cover is a widget apart, which a beat never repaints."""

    DEFAULT_CSS = """
    NowPlaying { height: 6; layout: horizontal; }
    NowPlaying > Lines { width: 1fr; margin: 1 1 0 1; }
    NowPlaying > Cover { margin: 1 2 0 1; }
    """

    def __init__(self, shell: Shell) -> None:
        super().__init__()
        self.hookline = shell
        self._track: Track | None = None
        self._lyrics = Lyrics()
        self._art, self._beside = Cover(), Lines()
        self._rows: tuple[str, ...] = ()
        self._plain = TrackLines(0, self.ink)
        self._song: SongLines | None = None
        self._keep = Memo()

    def compose(self) -> ComposeResult:
        yield from (self._art, self._beside)

    def tick(self) -> None:
        state = self.hookline.player.state
        if (state.track and state.track.id) != (self._track and self._track.id):
            self._take_up(state.track)
        self._arrange()
        lines, outline = self._draw(state)
        parts = (
            outline.pop(0) if row == "outline" and outline else lines.get(row, _BLANK)
            for row in self._rows
        )
        self._beside.show(*parts)
        self.show(self._plain.rule(state, self.hookline.notations.of(state.track), self.size.width))

    def on_click(self, event: events.Click) -> None:
        player, cell = self.hookline.player, event.screen_x - self._beside.region.x
        y = event.screen_y - self._beside.region.y
        row = self._rows[y] if 0 <= y < len(self._rows) else ""
        state, song = player.state, self._song
        if not state.track or cell < 0:
            return
        if row == "title":
            player.toggle_pause()
        elif row == "map" and song and (section := song.layout.section_at(cell)):
            player.seek(section.entry)
        elif row in ("map", "outline"):
            player.seek((song.layout if song else self._plain.bare_layout(state)).time_at(cell))
        elif row == "chords" and song and song.lane:
            player.seek(song.lane.time_at(cell) or 0.0)

    def on_mouse_scroll_up(self) -> None:
        self.hookline.perform("volume_up")

    def on_mouse_scroll_down(self) -> None:
        self.hookline.perform("volume_down")

    def _arrange(self) -> None:
        rows = next(rows for least, rows in LAYOUTS.items() if self.app.size.height >= least)
        if not self.hookline.chord_lane:
            rows = tuple(row for row in rows if row not in ("chords", ""))
        roomy = self.size.width >= COVER_FROM and len(rows) > 2
        self._art.offer(self._track.path if self._track else None, len(rows) * roomy)
        if self.changed(rows, self._art.cells):
            width = max(0, self.size.width - self._art.cells - 2)
            self._plain = TrackLines(width, self.ink, self.hookline.options.camelot)
            self._rows, self._song, self._keep = rows, None, Memo()
            self.styles.height, self._beside.styles.height = len(rows) + 1, len(rows)

    def _draw(self, state: State) -> tuple[dict[str, Text], list[Text]]:
        """Return the lines by their rows' names, and those of the outline from the top."""
        plain, outline = self._plain, []
        track = state.track and self._as_stored(state.track)
        lines = {
            "title": plain.title(
                state, marks(track) if track else "", with_facts="album" not in self._rows
            ),
            "album": plain.album(state),
        }
        if not self._song or self._song.analysis is not state.analysis:
            quiet, accent = self.ink("quiet"), self.ink("accent")
            self._song = (
                SongLines(state.analysis, plain.width, quiet, accent) if state.analysis else None
            )
        if song := self._song:
            outline = list(song.outline(state, self._rows.count("outline")))
            lines["map"] = song.map(state, arrow="outline" not in self._rows)
            if "chords" in self._rows:
                lines["chords"] = song.chords(state, self.hookline.notations.of(state.track))
            lines["place"] = song.place(state, self._lyrics)
        elif track:
            lines["map"] = plain.bare_map(state)
            row = "chords" if "chords" in self._rows else "place"
            lines[row] = plain.remark(self._why_no_map(track), "quiet")
            if self._lyrics.timed:
                lines["place"] = plain.lyrics(state, self._lyrics)
        if state.output_error and not self.hookline.is_telling(state.output_error):
            lines["place"] = plain.remark(state.output_error, "error")
        return lines, outline

    def _as_stored(self, track: Track) -> Track:
        shell = self.hookline
        inputs = (track.id, shell.revision)
        return self._keep("stored", inputs, lambda: shell.library.tracks.get(track.id)) or track

    def _why_no_map(self, track: Track) -> str:
        reason = track.error or self.hookline.analyser.progress.problem
        return f"Not analysed: {reason}" if reason else "Analysing: the map and chords will follow"

    def _take_up(self, track: Track | None) -> None:
        self._track, self._lyrics = track, Lyrics()
        shell = self.hookline
        if track and shell.options.lyrics:
            find = partial(find_lyrics, track.path, track.start, track.end)
            shell.in_background(find, partial(self._set_lyrics, track))

    def _set_lyrics(self, track: Track, lyrics: Lyrics) -> None:
        if track is self._track:
            self._lyrics = lyrics
