"""What the Song view's parts share: the song that is on show, and the chart's cursor."""

from dataclasses import dataclass, field

from hookline.analysis.lyrics.text import Lyrics
from hookline.analysis.result import Analysis, Span
from hookline.common.errors import UsageError
from hookline.library.store.track import Track
from hookline.player.drawing.diagrams import Instrument
from hookline.player.ui.song.chart_pane import ChartPane


@dataclass
class ShownSong:
    pane: ChartPane = field(default_factory=ChartPane)
    track: Track | None = None
    analysis: Analysis | None = None
    instrument: Instrument | None = "guitar"
    lyrics: Lyrics = field(default_factory=Lyrics)
    wants_words: bool = False  # in place of the chart, for the songs that have some

    @property
    def shows_words(self) -> bool:
        return self.wants_words and bool(self.lyrics)

    @property
    def chosen(self) -> Span | None:
        """The bars that are selected."""
        bars = self.pane.selection
        return Span(bars[0].start, bars[-1].end) if bars else None

    def is_of(self, track: Track | None) -> bool:
        return bool(self.track and track and self.track.id == track.id)

    def needed_track(self) -> Track:
        if not self.track:
            raise UsageError("Nothing is playing")
        return self.track

    def analysed(self) -> tuple[Track, Analysis]:
        track = self.needed_track()
        if not self.analysis:
            raise UsageError(f"{track.title} has no analysis yet")
        return track, self.analysis
