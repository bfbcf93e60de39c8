"""The order in which tracks are analysed, and how far along that is."""

import time
from collections import OrderedDict, deque
from collections.abc import Callable, Iterable, Sequence

from hookline.library.background.tasks import Progress

PACE_SPAN = 100  # the latest results, from which the time left is reckoned


class Backlog:
    """Track ids: those with no analysis, then the stale."""

    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self._clock = clock
        self._new: OrderedDict[int, None] = OrderedDict()
        self._stale: OrderedDict[int, None] = OrderedDict()
        self._put_off: set[int] = set()
        self._unfinished: dict[int, bool] = {}  # waiting or taken: whether it is stale
        self._done = 0
        self._finish_times: deque[float] = deque(maxlen=PACE_SPAN)

    def __contains__(self, track_id: int) -> bool:
        return track_id in self._unfinished

    def __len__(self) -> int:
        return len(self._unfinished)

    def add(self, ids: Iterable[int], *, stale: bool = False) -> None:
        for track_id in ids:
            if not self._unfinished:  # a new round of work has its own count and pace
                self._done = 0
                self._finish_times = deque([self._clock()], PACE_SPAN)
            if track_id not in self._unfinished:
                self._unfinished[track_id] = stale
                self._line(track_id)[track_id] = None

    def lacks_analysis(self, track_id: int) -> bool:
        return self._unfinished.get(track_id) is False

    def put_first(self, ids: Sequence[int]) -> None:
        """Stale tracks stay last: their old result serves meanwhile."""
        for track_id in reversed(ids):
            if track_id in self._new:
                self._new.move_to_end(track_id, last=False)

    def take(self) -> int | None:
        """The next waiting track. Hand it back to `finish`, `give_back` or `put_off`."""
        line = self._new or self._stale
        return line.popitem(last=False)[0] if line else None

    def take_out_of_turn(self, track_id: int) -> None:
        self._new.pop(track_id, None)
        self._stale.pop(track_id, None)
        self._put_off.discard(track_id)

    def give_back(self, track_id: int) -> None:
        line = self._line(track_id)
        line[track_id] = None
        line.move_to_end(track_id, last=False)

    def put_off(self, track_id: int) -> None:
        self._put_off.add(track_id)

    def try_again(self) -> None:
        """Line up what was put off, behind its kind."""
        for track_id in sorted(self._put_off):
            self._line(track_id)[track_id] = None
        self._put_off.clear()

    def finish(self, track_id: int) -> None:
        self.take_out_of_turn(track_id)
        del self._unfinished[track_id]
        self._done += 1
        self._finish_times.append(self._clock())

    @property
    def progress(self) -> Progress:
        times, left = self._finish_times, len(self._unfinished)
        pace = (times[-1] - times[0]) / (len(times) - 1) if len(times) > 1 else None
        return Progress(self._done, self._done + left, None if pace is None else pace * left)

    def _line(self, track_id: int) -> OrderedDict[int, None]:
        return self._stale if self._unfinished[track_id] else self._new
