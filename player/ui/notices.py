"""What the player has told its user. Imports no Textual, and any thread may add to it."""

from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from time import monotonic

from hookline.common.text import printable

KEPT = 1000
READING_SPEED = 15  # characters a second


@dataclass(frozen=True, slots=True)
class Notice:
    text: str
    warning: bool = False
    time: float = field(default_factory=monotonic)

    @property
    def expired(self) -> bool:
        least = 5 if self.warning else 2
        return monotonic() - self.time > least + min(10, len(self.text) / READING_SPEED)


class Notices:
    def __init__(self) -> None:
        self.history: deque[Notice] = deque(maxlen=KEPT)
        self._latest: Notice | None = None
        self._warning: Notice | None = None
        self._stored: Notice | None = None

    def add(self, text: str, *, warning: bool = False) -> None:
        self._latest = notice = Notice(printable(text), warning)
        self.history.append(notice)
        if warning:
            self._warning = notice

    @contextmanager
    def lasting(self, otherwise: str = "") -> Iterator[None]:
        """What is said inside, or else `otherwise`, tells of a change to stored data.

        No key dismisses that: it may have been one slip in a run of keys.
        """
        before = self._latest
        yield
        if self._latest is before:
            self.add(otherwise)
        self._stored = self._latest

    def dismiss(self, *, every: bool = False) -> None:
        self._latest = self._warning = None
        if every:
            self._stored = None

    def showing(self) -> tuple[Notice, ...]:
        """The latest, and before it those that it would otherwise have cut short."""
        kept = dict.fromkeys((self._warning, self._stored, self._latest))
        return tuple(notice for notice in kept if notice and not notice.expired)
