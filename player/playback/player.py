"""The one object that the screen, `ctl` and MPRIS all drive."""

from collections.abc import Callable

from hookline.analysis.result import Analysis
from hookline.library.store.track import Track
from hookline.player.playback.controls.jumps import Jumps
from hookline.player.playback.controls.saving import Saving
from hookline.player.playback.engine import Engine
from hookline.player.playback.events import Listener
from hookline.player.playback.lookups import Lookups
from hookline.player.playback.outputs import Output
from hookline.player.playback.session import Session
from hookline.player.playback.state import Options, State


class Player(Jumps, Saving):
    """Every method may be called from any thread, and returns without waiting for sound.

    The controls are in `controls/`: transport, jumps, queueing, previewing and saving. Tracks
    may be given as ids, which `track_of` resolves only when they are needed. Both look-ups are
    called from any thread.
    """

    def __init__(
        self,
        output: Output,
        analysis_of: Callable[[Track], Analysis | None],
        track_of: Callable[[int], Track | None] = lambda _: None,
        options: Options | None = None,
    ) -> None:
        self._session = Session(output, Lookups(analysis_of, track_of), options or Options())
        self._session.on_first_analysis = lambda: self._leave_skipped_part(on_bar=True)
        self._engine = Engine(self._session, self._ran_out)

    @property
    def state(self) -> State:
        with self._session.look() as session:
            return session.snapshot()

    def subscribe(self, listener: Listener) -> Callable[[], None]:
        """Listeners run on the player's thread and must not block. Returns the way to stop."""
        return self._session.events.subscribe(listener)

    def analysis_changed(self, track_id: int | None = None, error: str | None = None) -> None:
        """An analysis arrived, was corrected or (with `error`) failed. None: any may have."""
        # No lock is taken: the caller may hold the very one that the look-ups need.
        self._session.analysed.append((track_id, error))
        self._session.wake()

    def close(self) -> None:
        """Fade out, and let go of the output. `state` and `save` still answer."""
        self.pause()
        self._engine.close()
