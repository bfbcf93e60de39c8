import pytest

from hookline.analysis.result import Analysis
from hookline.player.playback.state import Options, State


@pytest.mark.parametrize(
    ("status", "position", "speed", "wait"),
    [
        ("playing", 0.75, 1, 0.25),
        ("playing", 0.75, 0.5, 0.5),
        ("playing", 1.0, 1, 0.5),
        ("playing", 1.5, 1, None),
        ("paused", 0.75, 1, None),
    ],
)
def test_the_wait_for_the_next_beat_is_in_listening_time(status, position, speed, wait):
    analysis = Analysis(2.0, beats=(0.5, 1.0, 1.5))
    state = State(status, None, analysis, position, options=Options(speed=speed))
    assert state.until_next_beat == wait
