"""Puts a Player on the D-Bus session bus, for media keys and `playerctl`."""

import asyncio
import logging
import os
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from hookline.player.playback.player import Player
from hookline.player.playback.state import Event

BUS_NAME = "org.mpris.MediaPlayer2.hookline"
OBJECT_PATH = "/org/mpris/MediaPlayer2"

log = logging.getLogger(__name__)


def bus_address() -> str | None:
    """Return the session bus's address. There is none over SSH, or on other systems."""
    if sys.platform != "linux":
        return None
    if address := os.environ.get("DBUS_SESSION_BUS_ADDRESS"):
        return address
    runtime = os.environ.get("XDG_RUNTIME_DIR")
    return f"unix:path={runtime}/bus" if runtime and Path(runtime, "bus").exists() else None


class Mpris:
    """Serves on a thread of its own until `close`. A bus that fails is only logged."""

    def __init__(
        self,
        address: str,
        player: Player,
        on_quit: Callable[[], object],
        on_open: Callable[[Path], object],
    ) -> None:
        self._player = player
        self._loop = asyncio.new_event_loop()
        self._task = self._loop.create_task(self._serve(address, on_quit, on_open))
        self._thread = threading.Thread(target=self._run, name="mpris", daemon=True)
        self._thread.start()

    def close(self) -> None:
        with suppress(RuntimeError):  # the loop has closed already
            self._loop.call_soon_threadsafe(self._task.cancel)
        self._thread.join(timeout=2)

    def _run(self) -> None:
        try:
            self._loop.run_until_complete(self._task)
        except asyncio.CancelledError:
            pass
        except Exception as error:
            log.warning("MPRIS is off: %r", error)
        finally:
            self._loop.close()

    async def _serve(
        self, address: str, on_quit: Callable[[], object], on_open: Callable[[Path], object]
    ) -> None:
        from dbus_fast import NameFlag, RequestNameReply
        from dbus_fast.aio import MessageBus

        from hookline.player.remote.mpris_interfaces import CHANGING, MprisPlayer, MprisRoot

        controls = MprisPlayer(self._player, on_open)
        announced = {name: getattr(controls, name) for name in CHANGING}

        def announce(event: Event) -> None:
            now = {name: getattr(controls, name) for name in CHANGING}
            changed = {name: value for name, value in now.items() if value != announced[name]}
            announced.update(changed)
            if changed:
                controls.emit_properties_changed(changed)
            # A preview starts mid-song, and a repeat starts again: both surprise a client's clock.
            if event.kind in ("seeked", "track") and self._player.state.track:
                controls.Seeked()

        def hand_over(event: Event) -> None:
            with suppress(RuntimeError):
                self._loop.call_soon_threadsafe(announce, event)

        bus = await MessageBus(address).connect()
        unsubscribe = self._player.subscribe(hand_over)
        try:
            bus.export(OBJECT_PATH, MprisRoot(on_quit))
            bus.export(OBJECT_PATH, controls)
            if await bus.request_name(BUS_NAME, NameFlag.DO_NOT_QUEUE) == RequestNameReply.EXISTS:
                await bus.request_name(f"{BUS_NAME}.instance{os.getpid()}", NameFlag.DO_NOT_QUEUE)
            await asyncio.shield(bus.wait_for_disconnect())
        finally:
            unsubscribe()
            bus.disconnect()
            with suppress(Exception):
                await bus.wait_for_disconnect()
