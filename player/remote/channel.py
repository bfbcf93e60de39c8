"""Where players listen, and the calling end. Light to import: a hotkey waits for it.

Each player has a Unix socket in a folder that only its user can enter. A call is one line of JSON
each way.
"""

import json
import os
import socket
import stat
import zlib
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from hookline.common.errors import HooklineError

SUFFIX = ".sock"
LONGEST_FOLDER = 85  # bytes: a socket's whole path must fit in 104 on macOS and 108 on Linux
PATIENCE = 10.0  # seconds


class RemoteError(HooklineError):
    """No player can be reached, or it refuses."""


def socket_folder(home: Path) -> Path:
    """Depends on the home alone, since a hotkey runs in another environment than the player."""
    if not (hasattr(socket, "AF_UNIX") and hasattr(os, "getuid")):
        raise RemoteError("remote control needs Unix sockets, which this system lacks")
    folder = os.fsencode(home.resolve() / "players")
    if len(folder) <= LONGEST_FOLDER:
        return Path(os.fsdecode(folder))
    return Path(f"/tmp/hookline-{os.getuid()}-{zlib.crc32(folder):08x}")


def check_private(folder: Path) -> None:
    found = folder.lstat()
    if not stat.S_ISDIR(found.st_mode) or found.st_uid != os.getuid() or found.st_mode & 0o077:
        raise RemoteError(f"{folder} is not a folder of yours alone; remove it and start again")


def connect(path: Path) -> socket.socket | None:
    """None if the socket's player has ended."""
    connection = socket.socket(socket.AF_UNIX)
    connection.settimeout(PATIENCE)
    try:
        connection.connect(os.fspath(path))
    except OSError as error:
        connection.close()
        if isinstance(error, ConnectionRefusedError | FileNotFoundError):
            return None
        raise
    return connection


def call(
    home: Path, command: str, value: str | None = None, tell: Callable[[str], object] = print
) -> dict[str, Any]:
    """Ask the player that last began to play, and return its status afterwards."""
    for path in _sockets(socket_folder(home)):
        try:
            if connection := connect(path):
                with connection, connection.makefile("rb") as incoming:
                    connection.sendall(encode({"command": command, "value": value}))
                    reply = json.loads(incoming.readline())
                if "error" in reply:
                    raise RemoteError(reply["error"])
                if notice := reply.get("notice"):
                    tell(notice)
                return dict(reply["status"])
        except (OSError, ValueError) as error:
            raise RemoteError("the player does not answer; is it suspended?") from error
    raise RemoteError("no player is running; start one with `hookline`")


def encode(message: dict[str, Any]) -> bytes:
    return json.dumps(message).encode() + b"\n"


def _sockets(folder: Path) -> list[Path]:
    touched = {}
    with suppress(FileNotFoundError):
        check_private(folder)
        for path in folder.glob(f"*{SUFFIX}"):
            with suppress(FileNotFoundError):
                touched[path] = path.stat().st_mtime_ns
    return sorted(touched, key=touched.__getitem__, reverse=True)
