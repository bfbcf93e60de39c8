"""Previews on a Player."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import overload

from hookline.analysis.result import TALK_AND_MIX, Analysis
from hookline.library.store.track import Track
from hookline.player.playback.programme.cues import Cue
from hookline.player.previews.excerpts import Pick, preview_cue


@dataclass(frozen=True, eq=False)
class Reel(Sequence[int]):
    """A reel is a list of previews. To the Player it is a sequence of track ids."""

    picks: Sequence[Pick]
    length: float | None  # seconds, for picks that have none; None is the whole chorus
    title: str = ""
    songs_only: bool = False  # so it passes over what turns out to be talk or a mix, once analysed

    def __len__(self) -> int:
        return len(self.picks)

    @overload
    def __getitem__(self, index: int) -> int: ...
    @overload
    def __getitem__(self, index: slice) -> list[int]: ...
    def __getitem__(self, index: int | slice) -> int | list[int]:
        if isinstance(index, slice):
            return [pick.track_id for pick in self.picks[index]]
        return self.picks[index].track_id

    def passes_over(self, analysis: Analysis) -> bool:
        return self.songs_only and analysis.kind in TALK_AND_MIX

    def cut(self, index: int, track: Track, analysis: Analysis) -> Cue | None:
        if self.passes_over(analysis):
            return None
        return preview_cue(self.picks[index], track, analysis, self.length)
