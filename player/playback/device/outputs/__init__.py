"""Where the sound goes. Each sound library is imported only when its output is used."""

import os
from pathlib import Path

from hookline.common.errors import UsageError
from hookline.player.playback.device.outputs.base import Output
from hookline.player.playback.device.outputs.null import NullOutput
from hookline.player.playback.device.outputs.wav import WavOutput, reserve

# `auto` tries them in this order. miniaudio follows the device's clock; libVLC keeps its own,
# and pads or drops sound where the two part.
AUDIBLE = ("miniaudio", "vlc")


def check_name(name: str) -> None:
    """Raises at once what the device's process could tell only when the music starts."""
    if path := _recording(name):
        reserve(path)
    elif name not in ("auto", *AUDIBLE, "null"):
        choices = "auto, vlc, miniaudio, null or wav:FILE"
        raise UsageError(f"{name!r} is not an output; choose {choices}")


def outputs_for(name: str) -> list[Output]:
    """Returns those to try, in order. None touches a device until it is started."""
    if name == "auto":
        return [output for each in AUDIBLE for output in outputs_for(each)]
    if name == "miniaudio":
        from hookline.player.playback.device.outputs.miniaudio import MiniaudioOutput

        return [MiniaudioOutput()]
    if name == "vlc":
        from hookline.player.playback.device.outputs.vlc import VlcOutput

        return [VlcOutput()]
    return [WavOutput(path) if (path := _recording(name)) else NullOutput()]


def _recording(name: str) -> Path | None:
    kind, _, path = name.partition(":")
    return Path(os.path.expanduser(path)) if kind == "wav" and path else None  # noqa: PTH111
