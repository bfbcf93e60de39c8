"""What an export is made from."""

from dataclasses import dataclass, field
from pathlib import Path

from hookline.analysis.lyrics.text import Lyrics
from hookline.analysis.notation import Notation
from hookline.analysis.result import Analysis

MOST_KEYS = 3  # that a heading lists in their order


@dataclass(frozen=True, slots=True)
class AnalysedSong:
    analysis: Analysis
    path: Path
    title: str
    artist: str = ""
    album: str = ""
    start: float = 0.0  # where it begins in its file, if it is one track of a cue sheet
    # Charts use these two.
    notation: Notation = field(default_factory=Notation)
    lyrics: Lyrics = field(default_factory=Lyrics)
    end: float | None = None  # where it ends in its file, if another track follows it there

    @property
    def heading(self) -> str:
        return " · ".join(filter(None, (self.title, self.artist)))


def facts(analysis: Analysis, position: float | None = None) -> list[str]:
    """List the track's key, tempo and metre ("E major", "92 BPM", "4/4"), in all or at a moment."""
    if analysis.songs and position is None:
        return [f"a mix of {len(analysis.songs)} songs"]
    key = _keys(analysis) if position is None else analysis.key_at(position)
    tempo = analysis.tempo if position is None else analysis.tempo_at(position)
    return [fact for fact in (key, tempo and f"{tempo:.0f} BPM", analysis.time_signature) if fact]


def _keys(analysis: Analysis) -> str:
    if len(analysis.keys) > MOST_KEYS:
        return f"{analysis.key} and {len(analysis.key_changes)} key changes"
    return " → ".join(span.key for span in analysis.keys)
