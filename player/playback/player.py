"""The one object that the screen, `ctl` and MPRIS all drive."""

from collections.abc import Callable, Iterable
from typing import Any

from hookline.analysis.result import Analysis
from hookline.library.store.track import Track
from hookline.player.playback.controls.jumps import JumpControls
from hookline.player.playback.controls.previews import PreviewControls
from hookline.player.playback.controls.queue import QueueControls
from hookline.player.playback.controls.transport import Transport
from hookline.player.playback.device import Device
from hookline.player.playback.engine import Engine
from hookline.player.playback.lookups import AlbumSource, Lookups
from hookline.player.playback.pending import AwaitedJump
from hookline.player.playback.playhead import Playhead
from hookline.player.playback.queue import Queue
from hookline.player.playback.state import Options, State
from hookline.player.playback.transactions import Transactions


class Player:
    """Every method may be called from any thread, and returns without waiting for sound.

    Tracks may be given as ids, which `track_of` resolves only when they are needed. A look-up
    runs on the thread that needs it, and holds up no other.
    """

    def __init__(
        self,
        device: Device,
        analysis_of: Callable[[Track], Analysis | None],
        track_of: Callable[[int], Track | None] = lambda _: None,
        options: Options | None = None,
        albums: AlbumSource | None = None,
    ) -> None:
        self._lookups = Lookups(analysis_of, track_of, albums)
        self._playhead = playhead = Playhead(device, self._lookups, options or Options())
        self._transport = transport = Transport(playhead)
        self._jumps = jumps = JumpControls(playhead, transport)
        self._previews = previews = PreviewControls(playhead)
        self._queue = queue = QueueControls(playhead, transport, previews)
        transactions = Transactions(playhead, previews, queue)
        self._transact, self._control = transactions.run, transactions.control
        control = transactions.control

        self.pause = control(transport.pause)
        self.resume = control(transport.resume)
        self.toggle_pause = control(transport.toggle_pause)
        self.stop = control(transport.stop)
        self.seek = control(transport.seek)
        self.seek_by = control(transport.seek_by)
        self.play_from = control(transport.play_from)
        self.set_options = control(transport.set_options)
        self.change_volume = control(transport.change_volume)
        self.transpose = control(playhead.programme.transpose)

        self.next_chorus = control(lambda: jumps.go_to("next chorus"))
        self.previous_chorus = control(lambda: jumps.go_to("previous chorus"))
        self.next_section = control(lambda: jumps.go_to("next section"))
        self.previous_section = control(lambda: jumps.go_to("previous section"))
        self.toggle_loop = control(jumps.toggle_loop)
        self.set_loop = control(jumps.set_loop)

        self.play_index = control(queue.play_index)
        self.enqueue = control(queue.enqueue)
        self.play_next = control(queue.play_next)
        self.move = control(queue.move)
        self.remove = control(queue.remove)
        self.clear = control(queue.clear)
        self.bring_back_queue = control(queue.bring_back_queue)
        self.next_track = control(queue.next_track)
        self.previous_track = control(queue.previous_track)
        self.restore = control(queue.restore)

        self.play_previews = control(previews.play_previews)
        self.replace_previews = control(previews.replace_previews)
        self.audition = control(previews.audition)
        self.stay = control(previews.stay)
        self.play_whole = control(previews.play_whole)
        self.end_previews = control(previews.end_previews)

        self._engine = Engine(playhead, transactions, self._meet_pending, queue.ran_out)
        self.subscribe = self._engine.subscribe

    @property
    def state(self) -> State:
        return self._transact(self._playhead.snapshot)

    def play(
        self, tracks: Iterable[Track | int], index: int | None = None, start: float | None = None
    ) -> None:
        """Replace the queue and play it from `index`, or else from the top; from second `start`."""
        queue = Queue(self._lookups.resolve).added(tracks)
        key = index if index is not None and 0 <= index < len(queue) else None
        if (options := self.state.options).album_shuffle:
            queue = queue.shuffled_by_album(key, self._lookups.albums_of(queue.ids()))
        elif options.shuffle:
            queue = queue.shuffled(key)
        self._control(self._queue.play)(queue, key, start)

    def shuffle_albums(self, on: bool = True) -> None:
        """Play whole albums in random order, beginning with the present one. Reads the library."""
        programme = self._playhead.programme
        if on:
            albums = self._lookups.albums_of(self._transact(lambda: programme.queue).ids())
            self._control(programme.shuffle_albums)(albums)
        else:
            self.set_options(shuffle=False)

    def upcoming(self, limit: int = 50) -> list[int]:
        """Ids of the playing track and those that follow it: the order in which to analyse."""
        return self._transact(lambda: self._queue.upcoming(limit))

    def save(self) -> dict[str, Any]:
        return self._transact(self._queue.save)

    def analysis_changed(self, track_id: int | None = None, error: str | None = None) -> None:
        """An analysis arrived, was corrected or (with `error`) failed. None: any row may have."""
        playhead = self._playhead

        def expire() -> Track | None:
            """The playing track, if it has played whole so far for want of an analysis."""
            self._lookups.expire(track_id, error)
            item, jumping = playhead.item, isinstance(playhead.programme.pending, AwaitedJump)
            return (
                item.track if item and not (jumping or self._lookups.cached(item.track)) else None
            )

        def take_in(unanalysed: Track | None) -> None:
            self._meet_pending()
            if playhead.item and playhead.item.track == unanalysed:
                self._transport.leave_skipped_part(on_bar=True)

        self._control(take_in)(self._transact(expire))

    def close(self) -> None:
        """Fade out, and let go of the output. `state` and `save` still answer."""
        self.pause()
        self._engine.close()

    def _meet_pending(self) -> None:
        if item := self._playhead.item:
            # Loaded here, so that `state` and a seek never have to.
            self._lookups.analysis(self._lookups.track(item.track))
        self._jumps.meet_pending()
        self._previews.meet_pending()
