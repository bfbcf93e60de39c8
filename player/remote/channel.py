"""Where players listen, and the calling end. Light to import: a hotkey waits for it.

Each player has a Unix socket in a folder that only its user can enter. A call is one line of JSON,
and so is each reply.
"""

import json
import os
import socket
import stat
import zlib
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from hookline.common.errors import HooklineError, UsageError

SUFFIX = ".sock"
LONGEST_FOLDER = 85  # bytes: a socket's whole path must fit in 104 on macOS and 108 on Linux
CALL_PATIENCE = 10.0  # seconds
_GLANCE = 3.0  # seconds for a player to say whether it is playing
_SLOW = ("play", "add", "queue")  # they take as long as their tracks need


class RemoteError(HooklineError):
    """No player can be reached, or it refuses."""


class NoPlayerError(RemoteError):
    """None is running, or none answers."""


class CtlReply(NamedTuple):
    status: dict[str, Any]  # as it is after the command
    notices: list[str]
    problems: list[str]  # a line for each input that failed


def socket_folder(home: Path) -> Path:
    """The folder depends on the home alone, since a hotkey runs in another environment."""
    if not (hasattr(socket, "AF_UNIX") and hasattr(os, "getuid")):
        raise NoPlayerError("remote control needs Unix sockets, which this system lacks")
    folder = os.fsencode(home.resolve() / "players")
    if len(folder) <= LONGEST_FOLDER:
        return Path(os.fsdecode(folder))
    return Path(f"/tmp/hookline-{os.getuid()}-{zlib.crc32(folder):08x}")


def check_private(folder: Path) -> None:
    found = folder.lstat()
    if not stat.S_ISDIR(found.st_mode) or found.st_uid != os.getuid() or found.st_mode & 0o077:
        raise RemoteError(f"{folder} is not a folder of yours alone; remove it and start again")


def connect(path: Path) -> socket.socket | None:
    """Return None if the socket's player has ended."""
    connection = socket.socket(socket.AF_UNIX)
    connection.settimeout(CALL_PATIENCE)
    try:
        connection.connect(os.fspath(path))
    except OSError as error:
        connection.close()
        if isinstance(error, ConnectionRefusedError | FileNotFoundError):
            return None
        raise
    return connection


def ask(home: Path, command: str, value: Any = None) -> CtlReply:
    for reply in replies(home, command, value):
        return reply
    raise RemoteError("the player ended before it had answered")


def replies(
    home: Path, command: str, value: Any = None, follow: bool = False
) -> Iterator[CtlReply]:
    """Asks the player that is playing. With `follow`, it goes on replying while it plays."""
    request = {"command": command, "value": value, "follow": follow}
    return _exchange(_playing(home), request, None if command in _SLOW or follow else CALL_PATIENCE)


def encode(message: dict[str, Any]) -> bytes:
    return json.dumps(message).encode() + b"\n"


def _playing(home: Path) -> Path:
    """Returns the socket of the player that is playing, or else of the one that played last.

    Each is asked first, since a suspended one would carry out a real command when it woke.
    """
    idle, why_none = [], "no player is running; start one with `hookline`"
    for path in _sockets(socket_folder(home)):
        try:
            for reply in _exchange(path, {"command": "status"}, _GLANCE):
                if reply.status["status"] in ("playing", "waiting"):
                    return path
                idle.append(path)
        except RemoteError as error:
            why_none = str(error)
    if not idle:
        raise NoPlayerError(why_none)
    return idle[0]


def _exchange(path: Path, request: dict[str, Any], patience: float | None) -> Iterator[CtlReply]:
    """Yields nothing if the player has ended."""
    try:
        if not (connection := connect(path)):
            return
        with connection, connection.makefile("rb") as incoming:
            connection.settimeout(patience)
            connection.sendall(encode(request))
            for reply in map(json.loads, incoming):
                if "error" in reply:
                    raise (UsageError if reply.get("usage") else RemoteError)(reply["error"])
                yield CtlReply(reply["status"], reply.get("notices", []), reply.get("problems", []))
    except ConnectionError:
        return
    except (OSError, ValueError) as error:
        raise RemoteError("the player does not answer; is it suspended?") from error


def _sockets(folder: Path) -> list[Path]:
    """List the sockets, with the one that was touched last first."""
    touched = {}
    with suppress(FileNotFoundError):
        check_private(folder)
        for path in folder.glob(f"*{SUFFIX}"):
            with suppress(FileNotFoundError):
                touched[path] = path.stat().st_mtime_ns
    return sorted(touched, key=touched.__getitem__, reverse=True)
