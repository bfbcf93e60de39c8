"""A request that can't be met yet. There is at most one: a newer takes the place of an older."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

from hookline.analysis.result import Analysis
from hookline.library.store.track import Track
from hookline.player.playback.cues import Cue

Goal = Literal["next chorus", "previous chorus", "next section", "previous section", "loop"]
AuditionCutter = Callable[[Track, Analysis], Cue | None]


@dataclass(frozen=True, slots=True)
class BarJump:
    """Waits for the bar line `at`. What follows it is mixed under `serial`."""

    at: float
    to: float
    serial: int


@dataclass(frozen=True, slots=True)
class AwaitedJump:
    """Waits for the playing track's analysis."""

    goal: Goal


@dataclass(frozen=True, slots=True)
class AwaitedAudition:
    """Waits for that track's analysis, whatever plays meanwhile."""

    track: Track
    cut: AuditionCutter


Pending = BarJump | AwaitedJump | AwaitedAudition
