"""The sound device, in a process of its own, where nothing that the player does can hold it up.

`device` and `process` are the player's side. The rest runs in the child, which imports no more
than numpy and the sound libraries.
"""

from hookline.player.playback.device.device import Chunk, Device
from hookline.player.playback.device.process import check_outputs, open_device

__all__ = ["Chunk", "Device", "check_outputs", "open_device"]
