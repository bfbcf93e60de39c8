"""What the Song view's two sets of actions have in common: the song that is on show."""

from hookline.analysis.result import Analysis, Span
from hookline.common.errors import UsageError
from hookline.library.store.track import Track
from hookline.player.drawing.diagrams import Instrument
from hookline.player.ui.shell import Shell
from hookline.player.ui.song.chart_pane import ChartPane
from hookline.player.ui.view import View


class SongPage(View):
    def __init__(self, shell: Shell, name: str) -> None:
        super().__init__(shell, name)
        self.pane = ChartPane()
        self.track: Track | None = None
        self.analysis: Analysis | None = None
        self.instrument: Instrument | None = "guitar"

    @property
    def chosen(self) -> Span | None:
        """The bars that are selected."""
        bars = self.pane.selection
        return Span(bars[0].start, bars[-1].end) if bars else None

    @property
    def is_playing(self) -> bool:
        """Whether the song on show is the one in the player."""
        playing = self.player.state.track
        return bool(self.track and playing and self.track.id == playing.id)

    def song(self) -> tuple[Track, Analysis]:
        if not self.track:
            raise UsageError("Nothing is playing")
        if not self.analysis:
            raise UsageError(f"{self.track.title} has no analysis yet")
        return self.track, self.analysis
