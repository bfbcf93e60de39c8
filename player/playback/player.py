"""The one object that the screen, `ctl` and MPRIS all drive."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

from hookline.analysis.result import Analysis, Span
from hookline.library.track import Track
from hookline.player.playback.cues import Cue
from hookline.player.playback.outputs import Output
from hookline.player.playback.state import Event, Options, State


class Player:
    """Every method may be called from any thread, and returns without waiting for sound.

    Tracks may be given as ids, which `track_of` resolves only when they are needed. Both
    look-ups are called from any thread.
    """

    def __init__(
        self,
        output: Output,
        analysis_of: Callable[[Track], Analysis | None],
        track_of: Callable[[int], Track | None] = lambda _: None,
        options: Options | None = None,
    ) -> None: ...

    @property
    def state(self) -> State:
        return State()

    def subscribe(self, listener: Callable[[Event], object]) -> Callable[[], None]:
        """Listeners run on the player's thread and must not block. Returns the way to stop."""
        raise NotImplementedError

    def close(self) -> None: ...
    def analysis_changed(self, track_id: int | None = None, error: str | None = None) -> None:
        """An analysis arrived, was corrected or (with `error`) failed. None: any may have."""

    def upcoming(self, limit: int = 50) -> list[Track]:
        """The playing track and those that follow it: the order in which to analyse."""
        raise NotImplementedError

    def save(self) -> dict[str, Any]:
        """The queue, the place in it, the volume and the modes, as JSON values."""
        raise NotImplementedError

    def restore(self, saved: Mapping[str, Any]) -> None:
        """Come back, paused, to what `save` gave."""

    def pause(self) -> None: ...
    def resume(self) -> None: ...
    def toggle_pause(self) -> None: ...
    def stop(self) -> None: ...
    def seek(self, position: float) -> None: ...
    def seek_by(self, seconds: float) -> None: ...
    def play_from(self, position: float) -> None:
        """Seek and play, after the count-in if that is on."""

    def next_track(self) -> None:
        """Also skips a preview, and ends an audition."""

    def previous_track(self) -> None: ...
    def next_chorus(self) -> None: ...
    def previous_chorus(self) -> None: ...
    def next_section(self) -> None: ...
    def previous_section(self) -> None: ...
    def toggle_loop(self) -> None:
        """Loop the present section, or end the loop."""

    def set_loop(self, span: Span | None) -> None: ...
    def set_options(self, **changes: Any) -> None:
        """Change fields of Options, as in `set_options(speed=0.8)`."""

    def change_volume(self, steps: int) -> None:
        """Add to the volume, which runs from 0 to 100."""

    def play(self, tracks: Iterable[Track | int], index: int | None = None) -> None:
        """Replace the queue and play it from `index`, or else from the top."""

    def play_index(self, index: int) -> None: ...
    def enqueue(self, tracks: Iterable[Track | int]) -> None: ...
    def play_next(self, tracks: Iterable[Track | int]) -> None: ...
    def move(self, index: int, to: int) -> None: ...
    def remove(self, indexes: Iterable[int]) -> None: ...
    def clear(self) -> None: ...
    def play_previews(
        self,
        tracks: Sequence[Track | int],
        cut: Callable[[int, Track, Analysis], Cue | None],
        index: int = 0,
    ) -> None:
        """Play `cut(index, track, analysis)` of each. Those not yet analysed get a later turn."""

    def audition(self, track: Track, cut: Callable[[Track, Analysis], Cue | None]) -> None:
        """Play one excerpt, as soon as the track is analysed, then return to what was playing."""

    def stay(self) -> None:
        """Let the preview or audition run on to the end of its song."""

    def end_previews(self) -> None:
        """Leave the audition, or else the previews, for what was on before."""
