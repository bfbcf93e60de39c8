import signal
from contextlib import contextmanager

import pytest


@pytest.mark.skipif(not hasattr(signal, "SIGTSTP"), reason="no job control")
async def test_the_job_stops_with_the_terminal_given_back_and_the_music_paused(
    open_app, monkeypatch
):
    steps = []

    @contextmanager
    def lend_terminal():
        steps.append("lent")
        yield
        steps.append("taken")

    def signal_group(group, number):
        steps.append((group, number, signal.getsignal(number), ui.state.status))

    async with open_app() as ui:
        monkeypatch.setattr(type(ui.app._driver), "can_suspend", True)
        monkeypatch.setattr(ui.app, "suspend", lend_terminal)
        monkeypatch.setattr("os.killpg", signal_group)
        await ui.press("enter", "/", "ctrl+z")
        assert steps == ["lent", (0, signal.SIGTSTP, signal.SIG_DFL, "paused"), "taken"]
        assert ui.state.status == "playing"


async def test_where_nothing_can_be_suspended_the_music_plays_on(open_app):
    async with open_app() as ui:
        await ui.press("enter", "ctrl+z")
        assert (ui.notices, ui.state.status) == (
            ["Programs can't be suspended on this system"],
            "playing",
        )
