"""Where the sound goes."""

from hookline.player.playback.outputs.base import Output

__all__ = ["Output", "open_output"]


def open_output(name: str) -> Output:
    """From `auto`, `vlc`, `miniaudio`, `null` or `wav:FILE`. No device is touched until play."""
    raise NotImplementedError
