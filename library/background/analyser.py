"""Keeps the library analysed: the playing track first, then the queue, then the rest."""

from collections.abc import Callable, Iterable

from hookline.library.background.reports import Outcome, Progress


class Analyser:
    """Every method returns at once, and may be called from any thread."""

    def start(self) -> None:
        """Begin on every track that needs it, and go on as tracks are added."""

    def analyse_now(self, track_id: int) -> None:
        """For the playing track: it waits behind no other job. Nothing happens if it is done."""

    def put_first(self, track_ids: Iterable[int]) -> None:
        """Move these, in this order, ahead of all but the playing track."""

    def refresh(self) -> None:
        """Look again for tracks that need analysis, as after a scan."""

    def subscribe(self, listener: Callable[[Outcome], None]) -> None:
        """The listener is called on the analyser's thread, and must not block."""

    @property
    def progress(self) -> Progress:
        return Progress()

    def close(self) -> None:
        """End the workers. Every finished result is already stored."""
