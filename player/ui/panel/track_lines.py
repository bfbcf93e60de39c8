"""The panel's lines that need no analysis."""

from collections.abc import Callable
from functools import partial

from rich.style import Style
from rich.text import Text

from hookline.analysis.lyrics.text import Lyrics
from hookline.analysis.notation import Notation
from hookline.analysis.result import Analysis
from hookline.common.text import printable
from hookline.player.drawing.clock import clock
from hookline.player.drawing.song_map import SongMap
from hookline.player.playback.state import State
from hookline.player.ui.panel import captions
from hookline.player.ui.panel.memo import Memo
from hookline.player.ui.widgets.columns import fit, spread
from hookline.player.ui.widgets.lines import Role

TITLE_ROOM = 30  # cells; the key and tempo give way to a title with less


class TrackLines:
    """One of these serves one width and theme, and remakes a line only if it would look new."""

    def __init__(self, width: int, ink: Callable[[Role], Style], camelot: bool = False) -> None:
        self.width, self._ink, self._keep = width, ink, Memo()
        self._facts = partial(captions.facts, camelot=camelot)

    def rule(self, state: State, notation: Notation, width: int) -> Text:
        """Draw a rule across the screen, with the modes that are on at its right end."""
        modes = " · ".join(captions.modes(state, notation))

        def draw() -> Text:
            flags = Text(f" {modes} " if modes else "", self._ink("accent"))
            flags.truncate(max(1, width - 2), overflow="ellipsis")
            rule = self._ink("rule")
            return Text.assemble(("─" * (width - flags.cell_len - 1), rule), flags, ("─", rule))

        return self._keep("rule", modes, draw)

    def title(self, state: State, marks: str, *, with_facts: bool) -> Text:
        track, facts = (
            state.track,
            self._facts(state.analysis, state.position) if with_facts else "",
        )
        time = f"  {clock(state.position)} / {clock(state.duration)}"

        def draw() -> Text:
            if not track:
                return Text(f"{captions.SYMBOLS['stopped']} Nothing is playing", self._ink("quiet"))
            title = Text.assemble(
                (f"{captions.SYMBOLS[state.status]} ", self._ink("accent")),
                (printable(track.title), "bold"),
                (f" {marks}" if marks else "", self._ink("accent")),
                f" · {printable(track.artist)}" if track.artist else "",
            )
            room = self.width - len(time) - min(title.cell_len, TITLE_ROOM) - 2
            shown = facts
            while len(shown) > max(0, room):
                shown = shown.rpartition(" · ")[0]
            right = Text.assemble((f"  {shown}" if shown else "", self._ink("quiet")), time)
            return spread(title, right, self.width)

        return self._keep("title", (track, marks, state.status, facts, time), draw)

    def album(self, state: State) -> Text:
        track, facts = state.track, self._facts(state.analysis, state.position)

        def draw() -> Text:
            parts = (track.album, track.year) if track else ()
            album = printable(" · ".join(str(part) for part in parts if part))
            line = spread(Text(f"  {album}"), Text(f"  {facts}"), self.width)
            line.style = self._ink("quiet")
            return line

        return self._keep("album", (track, facts), draw)

    def bare_layout(self, state: State) -> SongMap:
        return SongMap(Analysis(state.duration), self.width)

    def bare_map(self, state: State) -> Text:
        """Draw only the playhead, on a plain line."""
        layout = self.bare_layout(state)
        return self._keep(
            "map",
            layout.cell_at(state.position),
            lambda: Text(layout.text(state.position).plain, self._ink("quiet")),
        )

    def remark(self, text: str, role: Role) -> Text:
        return self._keep(role, text, lambda: fit(text, self.width, style=self._ink(role)))

    def lyrics(self, state: State, lyrics: Lyrics) -> Text:
        index = lyrics.index_at(state.position)
        return self._keep(
            "lyrics",
            (lyrics, index),
            lambda: sung_words(lyrics, index, self.width, self._ink("quiet")),
        )


def sung_words(lyrics: Lyrics, index: int, width: int, quiet: Style) -> Text:
    """Show the present line, and after it the next, quieter."""
    now = lyrics.lines[index].text if index >= 0 else ""
    following = lyrics.lines[index + 1].text if index + 1 < len(lyrics.lines) else ""
    return fit(Text.assemble("♪ ", (now, "italic"), "  " * bool(now), (following, quiet)), width)
