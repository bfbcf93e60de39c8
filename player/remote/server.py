"""The player's end of `hookline ctl`."""

import json
import logging
import os
import socket
import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import Future
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path
from typing import Any

from hookline.common.errors import HooklineError
from hookline.library.query.tokens import QueryError
from hookline.library.store.track import Track
from hookline.player.navigation import passage_at, span_at
from hookline.player.playback.fetcher import forgotten
from hookline.player.playback.player import Player
from hookline.player.playback.state import Event, State
from hookline.player.remote import channel
from hookline.player.remote.commands import Choice, parse_value

LONGEST_CALL = 256 << 20  # bytes: the paths of a million tracks
WRITE_PATIENCE = 1.0  # seconds for a library that another program is writing to
# Seconds between replies to a follower. An idle player hangs up, so that it can look for another.
FOLLOW_PLAYING, FOLLOW_IDLE = 0.1, 1.0

# Begins to store a change to the playing track, given the state and the command's value.
TrackEdit = Callable[[State, Any], Future[None]]
# Plays the tracks or, given True, queues them. Returns a line for each thing left out.
TakeTracks = Callable[[Choice, bool], list[str]]

log = logging.getLogger(__name__)


class ControlServer:
    """Listens from its making until `close`. Raises RemoteError or OSError if it can't."""

    def __init__(
        self,
        home: Path,
        player: Player,
        on_quit: Callable[[], object],
        edits: Mapping[str, TrackEdit],
        take: TakeTracks,
        tracks_of: Callable[[Sequence[int]], list[Track]],
    ) -> None:
        self._edits, self._take, self._tracks_of = edits, take, tracks_of
        self._callers: dict[threading.Thread, threading.Event] = {}  # set by the player's events
        self._was_playing = player.state.status == "playing"
        self._player = player
        self._on_quit = on_quit
        self._closing = False
        folder = channel.socket_folder(home)
        folder.mkdir(mode=0o700, exist_ok=True)
        channel.check_private(folder)
        _remove_abandoned(folder)
        draft = folder / os.urandom(4).hex()
        self.path = draft.with_suffix(channel.SUFFIX)
        self._socket = socket.socket(socket.AF_UNIX)
        try:
            self._socket.bind(os.fspath(draft))
            draft.chmod(0o600)
            os.utime(draft, None if self._was_playing else (0, 0))
            self._socket.listen()
            draft.rename(self.path)  # only now, or another player might think it abandoned
        except OSError:
            self._socket.close()
            raise
        self._unsubscribe = player.subscribe(self._notice)
        self._thread = threading.Thread(target=self._serve, name="ctl", daemon=True)
        self._thread.start()

    def close(self) -> None:
        self._unsubscribe()
        self._closing = True
        with suppress(OSError):
            if waker := channel.connect(self.path):
                waker.close()
                self._thread.join(channel.CALL_PATIENCE)
            self.path.unlink()
        self._socket.close()
        for thread, changed in self._callers.copy().items():  # `quit` is yet to be answered
            changed.set()
            thread.join(WRITE_PATIENCE)

    def _notice(self, event: Event) -> None:
        """Where no player is playing, `ctl` drives the one whose socket was touched last."""
        for changed in self._callers.copy().values():
            changed.set()
        if event.kind == "status":
            playing = self._player.state.status == "playing"
            if playing or self._was_playing:
                with suppress(OSError):
                    os.utime(self.path)
            self._was_playing = playing

    def _serve(self) -> None:
        """Each caller has a thread, so that a slow one or a follower holds up no hotkey."""
        while not self._closing:
            with suppress(OSError):
                caller = self._socket.accept()[0]
                thread = threading.Thread(target=self._attend, args=(caller,), daemon=True)
                self._callers[thread] = threading.Event()
                thread.start()

    def _attend(self, caller: socket.socket) -> None:
        with suppress(OSError), caller, caller.makefile("rb") as incoming:
            caller.settimeout(channel.CALL_PATIENCE)
            if line := incoming.readline(LONGEST_CALL):
                for reply in self._replies(line):
                    caller.sendall(channel.encode(reply))
        del self._callers[threading.current_thread()]

    def _replies(self, line: bytes) -> Iterator[dict[str, Any]]:
        try:
            request = json.loads(line)
            name = request["command"]
            if request.get("follow"):
                yield from self._follow()
            else:
                yield self._perform(name, parse_value(name, request.get("value")))
        except HooklineError as error:
            yield {"error": str(error), "usage": isinstance(error, QueryError)}
        except Exception as error:
            log.exception("ctl failed on %r", line[:200])
            yield {"error": f"the player could not do that: {error!r}"}

    def _follow(self) -> Iterator[dict[str, Any]]:
        changed = self._callers[threading.current_thread()]
        while not self._closing:
            changed.clear()
            yield {"status": status(state := self._player.state)}
            if state.status == "playing":
                changed.wait(FOLLOW_PLAYING)
            elif not changed.wait(FOLLOW_IDLE):
                return

    def _perform(self, name: str, value: Any) -> dict[str, Any]:
        notices, problems = [], []
        if isinstance(value, Choice):
            problems = self._take(value, name == "add")
        elif name in self._edits:
            notices = self._edit(name, value)
        elif name not in ("status", "queue"):
            self._control(name, value)
        state = self._player.state
        fields = status(state)
        if name == "queue":
            fields["queue"] = _queue(state, self._tracks_of(state.queue))
        return {"status": fields, "notices": notices, "problems": problems}

    def _edit(self, name: str, value: Any) -> list[str]:
        """Returns a notice if the change is not stored yet."""
        if (state := self._player.state).track is None:
            raise channel.RemoteError("nothing is playing")
        try:
            self._edits[name](state, value).result(WRITE_PATIENCE)
        except TimeoutError:
            return ["the library is busy; the player will store the change when it is free"]
        return []

    def _control(self, name: str, value: Any) -> None:
        player, state = self._player, self._player.state
        on_a_track: dict[str, Callable[[], object]] = {
            "chorus": player.next_chorus,
            "previous-chorus": player.previous_chorus,
            "next-section": player.next_section,
            "previous-section": player.previous_section,
            "loop": player.toggle_loop,
            "seek": lambda: (player.seek_by if value.relative else player.seek)(value.value),
        }
        at_any_time: dict[str, Callable[[], object]] = {
            "play": player.resume,
            "pause": player.pause,
            "toggle": player.toggle_pause,
            "stop": player.stop,
            "next": player.next_track,
            "previous": player.previous_track,
            "volume": lambda: player.set_options(volume=value.applied_to(state.options.volume)),
            "speed": lambda: player.set_options(
                speed=value.applied_to(100 * state.options.speed) / 100
            ),
            "mode": lambda: player.set_options(mode=value),
            "repeat": lambda: player.set_options(repeat=value),
            "shuffle": lambda: (
                player.shuffle_albums()
                if value == "albums"
                else player.set_options(shuffle=value == "on", album_shuffle=False)
            ),
            "stop-after": lambda: player.set_options(stop_after=value == "on"),
            "quit": self._on_quit,
        }
        if name in on_a_track and state.track is None:
            raise channel.RemoteError("nothing is playing")
        (on_a_track | at_any_time)[name]()


def status(state: State) -> dict[str, Any]:
    """Return the object that `hookline ctl status --json` prints."""
    track, analysis, options = state.track, state.analysis, state.options
    position = round(state.position, 3)
    section = passage_at(analysis.sections, position) if analysis else None
    chord = span_at(analysis.chords, position) if analysis else None
    return {
        "status": state.status,
        "path": str(track.path) if track else None,
        "title": track.title if track else None,
        "artist": track.artist if track else None,
        "album": track.album if track else None,
        "rating": state.rating,
        "position": position,
        "duration": round(state.duration, 3),
        "analysed": analysis is not None,
        "section": asdict(section) if section else None,
        "chord": chord.chord if chord else None,
        "key": analysis and (analysis.key_at(position) if analysis.songs else analysis.key),
        "tempo": analysis and analysis.tempo_at(position),
        "loop": {"start": state.loop.start, "end": state.loop.end} if state.loop else None,
        "queue_length": len(state.queue),
        "volume": options.volume,
        "speed": round(100 * options.speed),
        "mode": options.mode,
        "repeat": options.repeat,
        "shuffle": options.shuffle,
        "album_shuffle": options.album_shuffle,
        "stop_after": options.stop_after,
        "output": state.output,
        "output_error": state.output_error,
    }


def _queue(state: State, tracks: Sequence[Track]) -> list[dict[str, Any]]:
    known = {track.id: track for track in tracks}
    return [
        {
            "number": index + 1,
            "present": index == state.index,
            "path": str(track.path),
            "title": track.title,
            "artist": track.artist,
            "album": track.album,
            "duration": round(track.duration, 3),
        }
        for index, track in enumerate(known.get(i) or forgotten(i) for i in state.queue)
    ]


def _remove_abandoned(folder: Path) -> None:
    """Remove the sockets of players that were killed."""
    for path in folder.glob(f"*{channel.SUFFIX}"):
        with suppress(OSError):
            if connection := channel.connect(path):
                connection.close()
            else:
                path.unlink()
