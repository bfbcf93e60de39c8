"""The first output that works."""

from collections.abc import Callable, Sequence

from hookline.player.playback.outputs.base import NO_DEVICE, Output, OutputError, Pull


class AutoOutput(Output):
    """Chooses when play begins, so that loading a sound library never delays the screen."""

    name = "auto"

    def __init__(self, openers: Sequence[Callable[[], Output]]) -> None:
        self._openers = openers
        self._opened: dict[int, Output] = {}
        self._chosen: Output | None = None

    def start(self, pull: Pull) -> None:
        for index, opener in enumerate(self._openers):
            try:
                output = self._opened[index] = self._opened.get(index) or opener()
                output.start(pull)
            except OutputError:
                continue
            self._chosen, self.name = output, output.name
            return
        raise OutputError(NO_DEVICE)

    def check(self) -> None:
        self.dropouts = sum(output.dropouts for output in self._opened.values())
        if self._chosen:
            self._chosen.check()

    def drain(self) -> None:
        if self._chosen:
            self._chosen.drain()

    def stop(self) -> None:
        if self._chosen:
            self._chosen.stop()
        self._chosen = None

    def close(self) -> None:
        for output in self._opened.values():
            output.close()
