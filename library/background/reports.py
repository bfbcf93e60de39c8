"""What background analysis tells its listeners."""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Outcome:
    """A track's analysis is in the library now, or has failed."""

    track_id: int
    error: str | None = None


@dataclass(frozen=True, slots=True)
class Progress:
    done: int = 0
    total: int = 0
    seconds_left: float | None = None  # None until there is a pace to go by
    problem: str | None = None  # why all analysis has stopped, such as a missing method

    @property
    def busy(self) -> bool:
        return self.done < self.total and self.problem is None
