"""What an export is made from."""

from dataclasses import dataclass, field
from pathlib import Path

from hookline.analysis.lyrics.text import Lyrics
from hookline.analysis.notation import Notation
from hookline.analysis.result import Analysis


@dataclass(frozen=True, slots=True)
class AnalysedSong:
    analysis: Analysis
    path: Path
    title: str
    artist: str = ""
    album: str = ""
    start: float = 0.0  # where it begins in its file, if it is one track of a cue sheet
    # For charts:
    notation: Notation = field(default_factory=Notation)
    lyrics: Lyrics = field(default_factory=Lyrics)
    end: float | None = None  # in its file, if another track follows it there

    @property
    def heading(self) -> str:
        return " · ".join(filter(None, (self.title, self.artist)))


def facts(analysis: Analysis) -> list[str]:
    """Such as "E major", "92 BPM" and "4/4": those that the track has."""
    tempo = analysis.tempo and f"{analysis.tempo:.0f} BPM"
    return [fact for fact in (analysis.key, tempo, analysis.time_signature) if fact]
