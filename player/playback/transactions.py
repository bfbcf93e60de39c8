"""The playback lock. Nothing slow happens under it, so no thread waits for another's disk."""

import threading
from collections.abc import Callable
from typing import ParamSpec, TypeVar

from hookline.player.playback.lookups import CacheMissError
from hookline.player.playback.playhead import Playhead

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


class Transactions:
    """A change that needs a row of the library is rolled back, and run again once it is loaded.

    So the attributes of the `owners` must be immutable values, and a change must touch no others.
    """

    def __init__(self, playhead: Playhead, *owners: object) -> None:
        self._playhead, self._lookups = playhead, playhead.lookups
        programme = playhead.programme
        self._owners = (playhead, playhead.counter, programme, programme.leveller, *owners)
        self._lock = threading.Lock()
        self.edited = threading.Event()  # wakes the player's thread

    def run(self, change: Callable[[], Result]) -> Result:
        """The playhead first catches up with the sound; then time stands still."""
        began, loaded = self._lookups.now(), None
        while True:
            with self._lock:
                self._lookups.begin(began, loaded)
                self._playhead.catch_up()
                checkpoint = [vars(owner).copy() for owner in self._owners]
                try:
                    result = change()
                except CacheMissError as error:
                    miss = error
                    for owner, attributes in zip(self._owners, checkpoint, strict=True):
                        vars(owner).update(attributes)
                else:
                    self._playhead.apply()
                    return result
            loaded = self._lookups.load(miss)

    def control(self, change: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
        """`change` as a transaction, after which the sound follows."""

        def controlled(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Result:
            def edit() -> Result:
                self._playhead.revise()
                return change(*args, **kwargs)

            result = self.run(edit)
            self.edited.set()
            return result

        return controlled
