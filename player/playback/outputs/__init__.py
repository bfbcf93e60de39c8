"""Where the sound goes. Each sound library is imported only when its output is used."""

from functools import partial
from pathlib import Path

from hookline.common.errors import UsageError
from hookline.player.playback.outputs.base import Output, OutputError, silence
from hookline.player.playback.outputs.sound_server import WatchedOutput

__all__ = ["Output", "OutputError", "check_outputs", "open_output"]

# In the order that `auto` tries them. miniaudio follows the device's clock; libVLC keeps its own,
# and pads or drops sound where the two part.
_DEVICE_OUTPUTS = ("miniaudio", "vlc")


def open_output(name: str) -> Output:
    """From `auto`, `vlc`, `miniaudio`, `null` or `wav:FILE`. No device is touched until play."""
    if name == "auto":
        from hookline.player.playback.outputs.auto import AutoOutput

        return WatchedOutput(AutoOutput([partial(_device_output, n) for n in _DEVICE_OUTPUTS]))
    if name in _DEVICE_OUTPUTS:
        return WatchedOutput(_device_output(name))
    if name == "null":
        from hookline.player.playback.outputs.null import NullOutput

        return NullOutput()
    if name.startswith("wav:") and name != "wav:":
        from hookline.player.playback.outputs.wav import WavOutput

        return WavOutput(Path(name.removeprefix("wav:")).expanduser())
    raise UsageError(f"{name!r} is not an output; choose auto, vlc, miniaudio, null or wav:FILE")


def check_outputs() -> list[tuple[str, bool, str]]:
    """Play a moment of silence on each real output: its name, whether it worked, and a detail."""
    rows = []
    for name in _DEVICE_OUTPUTS:
        try:
            output = _device_output(name)
            try:
                output.start(lambda frames, _: silence(frames))
            finally:
                output.stop()
                output.close()
        except OutputError as error:
            rows.append((name, False, str(error)))
        else:
            rows.append((name, True, "opens a sound device"))
    return rows


def _device_output(name: str) -> Output:
    if name == "vlc":
        from hookline.player.playback.outputs.vlc import VlcOutput

        return VlcOutput()
    from hookline.player.playback.outputs.miniaudio import MiniaudioOutput

    return MiniaudioOutput()
