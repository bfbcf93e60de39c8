"""The player's end of `hookline ctl`."""

import json
import logging
import os
import socket
import threading
from collections.abc import Callable, Mapping
from concurrent.futures import Future
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path
from typing import Any

from hookline.common.errors import HooklineError
from hookline.player.playback.player import Player
from hookline.player.playback.programme.navigation import passage_at, span_at
from hookline.player.playback.state import Event, State
from hookline.player.remote import channel
from hookline.player.remote.commands import parse_value

LONGEST_CALL = 4096  # bytes
CALLER_PATIENCE = 2.0  # seconds: a caller that says nothing must not hold up the next
WRITE_PATIENCE = 1.0  # seconds: nor must a library that another program is writing to

# Begins to store a change to the playing track, given the state and the command's value.
TrackEdit = Callable[[State, Any], Future[None]]

log = logging.getLogger(__name__)


class ControlServer:
    """Listens from its making until `close`. Raises RemoteError or OSError if it can't."""

    def __init__(
        self,
        home: Path,
        player: Player,
        on_quit: Callable[[], object],
        edits: Mapping[str, TrackEdit],
    ) -> None:
        self._edits = edits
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
                self._thread.join(channel.PATIENCE)
            self.path.unlink()
        self._socket.close()

    def _notice(self, event: Event) -> None:
        """Of two players, `ctl` drives the one whose socket was touched last."""
        if event.kind == "status" and self._player.state.status == "playing":
            with suppress(OSError):
                os.utime(self.path)

    def _serve(self) -> None:
        while not self._closing:
            with suppress(OSError), self._socket.accept()[0] as caller:
                caller.settimeout(CALLER_PATIENCE)
                with caller.makefile("rb") as incoming:
                    if line := incoming.readline(LONGEST_CALL):
                        caller.sendall(self._answer(line))

    def _answer(self, line: bytes) -> bytes:
        try:
            request = json.loads(line)
            name = request["command"]
            perform = self._edit if name in self._edits else self._control
            notice = perform(name, parse_value(name, request.get("value")))
            return channel.encode({"status": status(self._player.state), "notice": notice})
        except HooklineError as error:
            return channel.encode({"error": str(error)})
        except Exception as error:
            log.exception("ctl failed on %r", line)
            return channel.encode({"error": f"the player could not do that: {error!r}"})

    def _edit(self, name: str, value: Any) -> str | None:
        """Returns a notice if the change is not stored yet."""
        if (state := self._player.state).track is None:
            raise channel.RemoteError("nothing is playing")
        try:
            self._edits[name](state, value).result(WRITE_PATIENCE)
        except TimeoutError:
            return "the library is busy; the player will store the change when it is free"
        return None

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
            "status": lambda: None,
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
    """The object that `hookline ctl status --json` prints."""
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
        "key": analysis.key if analysis else None,
        "tempo": analysis.tempo if analysis else None,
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


def _remove_abandoned(folder: Path) -> None:
    """The sockets of players that were killed."""
    for path in folder.glob(f"*{channel.SUFFIX}"):
        with suppress(OSError):
            if connection := channel.connect(path):
                connection.close()
            else:
                path.unlink()
