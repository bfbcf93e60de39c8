"""Plays the mixed stream through libVLC. Its own seeking and clock are too coarse to use."""

import sys
from ctypes import CFUNCTYPE, POINTER, c_char_p, c_int, c_int64, c_size_t, c_uint, c_void_p, cast
from typing import Any

from hookline.audio.samples import RATE
from hookline.player.playback.device.outputs.base import (
    APP_ICON,
    APP_NAME,
    NO_DEVICE,
    Output,
    OutputError,
    Pull,
)
from hookline.player.playback.device.outputs.vlc_feed import VLC_BLOCK, Feed

_ARGUMENTS = ("--quiet", "--no-video", "--no-auto-preparse", "--no-audio-time-stretch")
# libVLC resamples to catch up with a slow device, which bends the pitch by a quarter of a semitone.
_NO_RESAMPLING = "--audio-resampler=none"
_MEDIA_OPTIONS = (
    ":imem-cat=1",  # audio
    ":imem-channels=2",
    f":imem-samplerate={RATE}",
    ":imem-codec=f32" + sys.byteorder[0],
)
# The callbacks of libVLC's memory input, which takes blocks of any size. Its readers of files
# and streams pass on nothing under 50 ms.
_Get = CFUNCTYPE(
    c_int, c_void_p, c_void_p, *map(POINTER, (c_int64, c_int64, c_uint, c_size_t, c_char_p))
)
_Release = CFUNCTYPE(None, c_void_p, c_void_p, c_size_t, c_void_p)
_MARGIN = 0.04  # seconds by which a block is handed over before the sink needs it
_WIRELESS = 0.25  # seconds of delay in a device that libVLC finds slow, where no server tells them


class VlcOutput(Output):
    name = "vlc"
    audible = True

    def __init__(self) -> None:
        self._arguments = [*_ARGUMENTS, _NO_RESAMPLING]
        self._slow = False
        self._instance: Any = None
        self._player: Any = None
        self._feed: Feed | None = None
        # libVLC holds only pointers to the callbacks, so they are kept here.
        self._on_log: Any = None
        self._callbacks = {"get": _Get(self._get), "release": _Release(lambda *_: None)}
        self._lent = b""  # the block that libVLC is copying

    def load(self) -> None:
        if self._instance:
            return
        self._vlc, self._instance = _load(self._arguments)
        self._instance.set_user_agent(APP_NAME, APP_NAME)
        self._instance.set_app_id(APP_NAME.lower(), "", APP_ICON)
        self._on_log = self._vlc.CallbackDecorators.LogCb(self._log)
        self._instance.log_set(self._on_log, None)

    def start(self, pull: Pull) -> None:
        self.load()
        feed = self._feed = Feed(pull, self._margin)
        self.latency = feed.margin + 2 * VLC_BLOCK / RATE
        self._player = self._instance.media_player_new()
        self._player.set_role(self._vlc.MediaPlayerRole.Music)
        media = self._instance.media_new_location("imem://")
        for name, callback in self._callbacks.items():
            media.add_option(f":imem-{name}={cast(callback, c_void_p).value}")
        for option in _MEDIA_OPTIONS:
            media.add_option(option)
        self._player.set_media(media)
        media.release()
        if self._player.play() == 0 and feed.wait_for_device() and not self._ended():
            return
        self.stop()
        if not (feed.other_rate and _NO_RESAMPLING in self._arguments):
            raise OutputError(NO_DEVICE)
        self._arguments.remove(_NO_RESAMPLING)
        self.close()
        self.start(pull)

    def check(self) -> None:
        if not (feed := self._feed):
            return
        if feed.no_device or self._ended():
            raise OutputError("libVLC has lost the sound device. Connect one and try again.")
        self._slow = self._slow or feed.late
        feed.margin, feed.lag = self._margin, self.lag
        if feed.lost:
            self.stop()
            self.start(feed.pull)

    def stop(self) -> None:
        if self._feed:
            self._feed.stop()
        if self._player:
            self._player.stop()
            self._player.release()
        self._player = self._feed = None

    def close(self) -> None:
        if self._instance:
            self._instance.log_unset()
            self._instance.release()
        self._instance = None

    @property
    def _margin(self) -> float:
        """libVLC drops a block that it gets too late to pass through the device's own delay."""
        if self.sink_delay is None:
            return _MARGIN + _WIRELESS * self._slow
        return _MARGIN + 2 * self.sink_delay  # a sink fills in bursts, to twice its mean

    def _ended(self) -> bool:
        return self._player.get_state() in (self._vlc.State.Ended, self._vlc.State.Error)

    def _log(self, _data: Any, _level: int, _context: Any, text: bytes, _arguments: Any) -> None:
        if feed := self._feed:
            feed.hear(text)

    def _get(
        self, _data: Any, _cookie: Any, dts: Any, pts: Any, _flags: Any, size: Any, buffer: Any
    ) -> int:
        """Anything but 0 ends the stream."""
        if not (feed := self._feed):
            return 1
        dts[0], pts[0] = feed.stamps
        buffer[0] = self._lent = feed.read()
        size[0] = len(self._lent)
        return int(not self._lent)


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
