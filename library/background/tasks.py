"""What goes to a worker, what comes back, and what listeners are told. Light to import."""

from concurrent.futures import Future
from dataclasses import dataclass
from pathlib import Path
from typing import Protocol

from hookline.analysis.result import Analysis, Methods

PROGRAM = "hookline.library.background.worker_process"  # the module that a worker process runs


@dataclass(frozen=True, slots=True)
class Task:
    path: Path
    methods: Methods
    start: float = 0.0
    end: float | None = None
    duration: float = 0.0  # as the library knows it; sets how long the work may take
    urgent: bool = False  # someone is listening to it, so it may take more than one core
    known: bytes | None = None  # the fingerprint of a sound that needs no analysis


@dataclass(frozen=True, slots=True)
class Heard:
    fingerprint: bytes
    analysis: Analysis | None  # None if the sound is the known one


@dataclass(frozen=True, slots=True)
class Failure:
    """The fault lies with this track."""

    reason: str
    crashed: bool = False  # the worker died or hung, which might not happen twice
    details: str = ""  # for the log


@dataclass(frozen=True, slots=True)
class Unable:
    """No track can be analysed by these methods, so none is to blame."""

    reason: str


Reply = Heard | Failure | Unable


class Runner(Protocol):
    """Somewhere that tasks run: this machine's workers, or a cluster."""

    @property
    def capacity(self) -> int:
        """How many tasks it should be given at once."""

    def submit(self, task: Task) -> Future[Reply]: ...

    def cancel(self, future: Future[Reply]) -> None: ...

    def rest(self) -> None:
        """There is nothing to do for now: give back what memory can be given back."""

    def close(self) -> None: ...


@dataclass(frozen=True, slots=True)
class Outcome:
    """A track's analysis is in the library now, or has failed."""

    track_id: int
    error: str | None = None
    confirmed: bool = False  # it sounds as before, so it kept its analysis


@dataclass(frozen=True, slots=True)
class Progress:
    done: int = 0
    total: int = 0
    seconds_left: float | None = None  # None until there is a pace to go by
    problem: str | None = None  # why all analysis has stopped, such as a missing method

    @property
    def busy(self) -> bool:
        return self.done < self.total and self.problem is None
