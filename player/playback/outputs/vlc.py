"""Plays the mixed stream through libVLC. Its own seeking and clock are too coarse to use."""

import ctypes
import sys
from collections.abc import Callable, Sequence
from typing import Any

from hookline.analysis.decoding import RATE
from hookline.player.playback.outputs.base import (
    NO_DEVICE,
    Output,
    OutputError,
    Pull,
    take_short_turns,
)
from hookline.player.playback.outputs.quiet import silence_sound_libraries
from hookline.player.playback.outputs.vlc_feed import BLOCK, Feed

_ARGUMENTS = ("--quiet", "--no-video", "--no-auto-preparse", "--no-audio-time-stretch")
_MEDIA_OPTIONS = (
    ":demux=rawaud",
    ":rawaud-channels=2",
    f":rawaud-samplerate={RATE}",
    ":rawaud-fourcc=s16" + sys.byteorder[0],
    ":prefetch-buffer-size=16",
    ":prefetch-read-size=4096",
)
_ENDLESS = 2**40  # bytes: 72 days
# Seconds. A slow device, such as a wireless one, or a busy machine makes the margin grow.
_FIRST_MARGIN, _MARGIN_STEP, _WIDEST_MARGIN = 0.05, 0.04, 0.5
_SETTLING = 0.3  # seconds for a wider margin to show


class VlcOutput(Output):
    name = "vlc"

    def __init__(
        self, arguments: Sequence[str] = (), prepare: Callable[[Any], object] | None = None
    ) -> None:
        """`arguments` go to libVLC. `prepare` gets its media player, to set audio callbacks."""
        silence_sound_libraries()
        self._vlc, self._instance = _load([*_ARGUMENTS, *arguments])
        self._prepare = prepare
        self._margin, self._widened = _FIRST_MARGIN, 0.0
        self._player: Any = None
        self._feed: Feed | None = None
        self._pull: Pull | None = None
        # libVLC holds only pointers to the callbacks, so they are kept here.
        kinds = self._vlc.CallbackDecorators
        self._on_log = kinds.LogCb(self._log)
        self._on_open = kinds.MediaOpenCb(_open)
        self._on_read = kinds.MediaReadCb(self._read)
        self._on_seek = kinds.MediaSeekCb(lambda _opaque, _offset: 0)
        self._instance.log_set(self._on_log, None)

    def start(self, pull: Pull) -> None:
        take_short_turns()
        self._pull, self._feed = pull, Feed(pull, self._margin)
        self.latency = self._margin + 2 * BLOCK / RATE
        self._player = self._instance.media_player_new()
        if self._prepare:
            self._prepare(self._player)
        media = self._instance.media_new_callbacks(
            self._on_open, self._on_read, self._on_seek, None, None
        )
        for option in _MEDIA_OPTIONS:
            media.add_option(option)
        self._player.set_media(media)
        media.release()
        if self._player.play() != 0 or not self._feed.wait_for_device() or self._ended():
            self.stop()
            raise OutputError(NO_DEVICE)

    def check(self) -> None:
        feed = self._feed
        if not (feed and self._pull):
            return
        if feed.no_device or self._ended():
            raise OutputError("libVLC has lost the sound device. Connect one and try again.")
        if feed.late and (feed.lost or self.now() - self._widened > _SETTLING):
            self.dropouts += 1
            self._widened = self.now()
            feed.margin = self._margin = min(self._margin + _MARGIN_STEP, _WIDEST_MARGIN)
        feed.late = False
        if feed.lost:
            self.stop()
            self.start(self._pull)

    def stop(self) -> None:
        if self._feed:
            self._feed.stop()
        if self._player:
            self._player.stop()
            self._player.release()
        self._player = self._feed = None

    def close(self) -> None:
        self._instance.log_unset()
        self._instance.release()

    def _ended(self) -> bool:
        return self._player.get_state() in (self._vlc.State.Ended, self._vlc.State.Error)

    def _log(self, _data: Any, _level: int, _context: Any, text: bytes, _arguments: Any) -> None:
        if feed := self._feed:
            feed.hear(text)

    def _read(self, _opaque: Any, buffer: Any, size: int) -> int:
        feed = self._feed
        return feed.read(ctypes.addressof(buffer.contents), size) if feed else 0


def _open(_opaque: Any, _data: Any, size: Any) -> int:
    size[0] = _ENDLESS
    return 0


def _load(arguments: list[str]) -> tuple[Any, Any]:
    # python-vlc reports a missing library in many ways, exiting among them.
    try:
        import vlc

        version = vlc.libvlc_get_version().decode().split()[0]
        instance = vlc.Instance(arguments) if version.startswith("3.") else None
    except (ImportError, OSError, NameError, NotImplementedError, SystemExit) as error:
        raise OutputError(
            "libVLC is not installed (on Debian: libvlc5 and vlc-plugin-base). "
            "Install it, or use --output miniaudio."
        ) from error
    if instance is None:
        raise OutputError(
            f"libVLC {version} can't be used: version 3 and its plug-ins are needed. "
            "Use --output miniaudio."
        )
    return vlc, instance
