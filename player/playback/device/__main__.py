"""The program that the device's process runs: an output's name and commands in, reports out."""

import os
from contextlib import suppress

from hookline.common.processes import parent
from hookline.player.playback.device.driver import Driver
from hookline.player.playback.device.outputs import outputs_for
from hookline.player.playback.device.outputs.base import OutputError
from hookline.player.playback.device.sink_watch import client_library

_PATIENCE = 0.5  # seconds for the fade to be heard; a suspended sink would never take it


def serve() -> None:
    player = parent()
    (name,) = next(player.messages)
    outputs = outputs_for(name)
    if outputs[0].audible:
        client_library()  # now, since loading it would hold up the first sound's pulls
    with suppress(OutputError):  # `start` raises it again
        outputs[0].load()
    driver = Driver(outputs)
    driver.start(player.send)
    for command in player.messages:
        driver.obey(command)
    driver.close(_PATIENCE)


if __name__ == "__main__":
    try:
        serve()
    finally:
        os._exit(0)  # a sound library that calls into a dying interpreter crashes
