"""The device's own arithmetic, on a manual clock, and the watch's rules on a stand-in server."""

import os
from dataclasses import dataclass
from types import SimpleNamespace

import numpy as np
import pytest

from hookline.audio.samples import RATE
from hookline.player.playback.device import Chunk
from hookline.player.playback.device.sink_watch import SinkWatch
from tests import audio
from tests.manual_device import ManualDevice
from tests.player.playback.rig import assert_same, frames, pcm

SOUND = audio.warble(2).astype(np.float32)


@dataclass
class Second:
    value: float

    def later(self, seconds):
        return Second(self.value + seconds)


def chunks(start, end):
    return [Chunk(SOUND[frames(start) : frames(end)], Second(start))]


@pytest.mark.parametrize("mixed_to", [0.6, 0.3])
def test_a_splice_that_comes_late_leaves_out_what_was_played_meanwhile(mixed_to):
    device = ManualDevice()
    device.cut(chunks(0, 1), False)
    device.resume()
    device.advance(0.2)
    point, frame = device.next_up()
    device.advance(0.2)
    device.splice(chunks(point.value, mixed_to), False, frame)
    device.extend(chunks(mixed_to, 2), True)
    assert device.next_up()[0].value == pytest.approx(0.4)
    device.advance(1.6)
    assert_same(device.samples, pcm(SOUND))
    assert (device.heard().value, device.played_out()) == (pytest.approx(2), True)


def test_a_splice_just_after_a_cut_lets_the_old_sound_fade_out():
    spliced, plain = ManualDevice(), ManualDevice()
    for device in (spliced, plain):
        device.cut(chunks(0, 1), False)
        device.resume()
        device.advance(0.1)
        device.cut(chunks(1, 2), True)
    spliced.splice(chunks(1, 2), True, spliced.next_up()[1])
    assert_same(spliced.advance(0.5), plain.advance(0.5))
    assert spliced.heard() == plain.heard() == Second(1 + (frames(0.5) - 220) / RATE)


def server_with(active, **ports):
    """The server has one sink, on which this process plays. `ports` says which are available."""
    ports = {
        name: SimpleNamespace(name=f"analog-output-{name}", description=name, available=available)
        for name, available in ports.items()
    }
    sink = SimpleNamespace(index=1, name="card", state="running")
    sink.port_list, sink.port_active = list(ports.values()), ports[active]
    stream = SimpleNamespace(sink=1, sink_usec=0, buffer_usec=0)
    stream.proplist = {"application.process.id": str(os.getpid())}
    return SimpleNamespace(sink_list=lambda: [sink], sink_input_list=lambda: [stream])


WORN = server_with("headphones", headphones="yes", speaker="no")
ALOUD = server_with("speaker", headphones="no", speaker="unknown")
CHOSEN = server_with("speaker", headphones="yes", speaker="unknown")


@pytest.mark.parametrize(
    ("before", "after", "loss"),
    [
        (WORN, ALOUD, "The sound device headphones has gone, so the music paused."),
        (ALOUD, WORN, None),
        (WORN, CHOSEN, None),
    ],
    ids=["pulled out", "plugged in", "changed in the mixer"],
)
def test_a_change_of_port_pauses_only_when_headphones_were_pulled_out(before, after, loss):
    watch = SinkWatch(lambda: 0.0)
    watch.look(before)
    watch.look(after)
    assert watch.loss == loss
