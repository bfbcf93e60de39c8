"""What the player has told its user. Imports no Textual, and any thread may add to it."""

from collections import deque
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

    def add(self, text: str, *, warning: bool = False) -> None:
        self._latest = notice = Notice(printable(text), warning)
        self.history.append(notice)
        if warning:
            self._warning = notice

    def dismiss(self) -> None:
        self._latest = self._warning = None

    def showing(self) -> tuple[Notice, ...]:
        """The latest, and before it a warning that it would otherwise have cut short."""
        both = dict.fromkeys((self._warning, self._latest))
        return tuple(notice for notice in both if notice and not notice.expired)
