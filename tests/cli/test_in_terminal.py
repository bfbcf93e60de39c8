"""The installed program, with its real workers, in a pseudo-terminal."""

import signal
import sys
from contextlib import closing

import numpy as np
import psutil
import pytest

from hookline.analysis.result import Methods
from hookline.cli.main import main
from hookline.cli.session.folders import FIRST_FILES
from hookline.library.background.claims import Claims
from hookline.library.library import Library
from hookline.library.store.jobs import Request
from tests import audio
from tests.waiting import has_ended, until

if sys.platform != "linux":
    pytest.skip("terminals are tested on Linux", allow_module_level=True)

from benchmarks.programs import InTerminal

LEAVE_SCREEN, SHOW_CURSOR = b"\x1b[?1049l", b"\x1b[?25h"


@pytest.fixture(scope="module")
def music(tmp_path_factory):
    folder = tmp_path_factory.mktemp("music")
    audio.write(folder / "00 first.flac", np.tile(audio.clicks(8), (5, 1)))
    for number in range(1, FIRST_FILES + 5):
        audio.write(folder / f"{number:02} - more.wav", audio.tone(0.3, 200 + number))
    return folder


def workers_of(run):
    return [child.pid for child in psutil.Process(run.process.pid).children()]


def assert_left_cleanly(run, workers):
    assert b"Traceback" not in run.written
    assert run.modes() == run.first_modes
    assert all(map(has_ended, workers))
    assert SHOW_CURSOR in run.written[run.written.rfind(b"\x1b[?25l") :]


@pytest.mark.parametrize(
    ("ending", "status"),
    [
        (lambda run: run.press("\x03"), 0),
        (lambda run: run.process.send_signal(signal.SIGTERM), 143),
        (lambda run: main(["ctl", "quit"]), 0),
    ],
    ids=["ctrl-c", "terminate", "ctl quit"],
)
def test_the_player_gives_the_terminal_back_and_leaves_nothing(home, music, ending, status):
    with InTerminal(home, music, "--output", "null") as run:
        workers = until(lambda: run.shows("Library") and workers_of(run))
        ending(run)
        assert run.wait() == status
        assert_left_cleanly(run, workers)
        assert LEAVE_SCREEN in run.written
    assert not list(home.glob("players/*"))


def test_a_folder_plays_at_once_and_a_closed_terminal_loses_nothing(home, music):
    with Library.open(home / "library.db") as library:
        with InTerminal(home, music, "--output", "null") as run:
            until(lambda: run.status().get("status") == "playing")
            main(["ctl", "pause"])
            until(lambda: run.status()["queue_length"] == FIRST_FILES + 5)
            until(lambda: run.shows("Library") and run.status()["analysed"])
            main(["ctl", "seek", "21"])
            main(["ctl", "volume", "35"])
            workers = workers_of(run)
            run.hang_up()
            assert run.wait() == 128 + signal.SIGHUP
            assert all(map(has_ended, workers))
        assert library.state.get("player")["queue"] == [track.id for track in library.tracks.all()]

    with InTerminal(home, "--output", "null") as run:
        status = until(run.status)
        assert (status["status"], status["position"], status["volume"]) == ("paused", 21, 35)
        assert status["analysed"]
        with InTerminal(home, "--output", "null", music / "00 first.flac") as second:
            until(lambda: second.shows("Library") and run.shows("Library"))
            for player in (second, run):
                player.press("q")
                assert player.wait() == 0
    assert not (home / "hookline.log").exists()


def test_a_key_that_is_not_utf_8_does_not_end_the_player(home, music):
    with InTerminal(home, music / "00 first.flac", "--output", "null") as run:
        until(lambda: run.shows("Library") and run.status())
        run.press("\udce9-")
        until(lambda: run.status()["volume"] < 100)
        run.press("q")
        assert run.wait() == 0


def test_ctrl_c_ends_analyze_and_its_workers(home, music):
    main(["scan", str(music)])
    with Library.open(home / "library.db") as library:
        last = library.jobs.job(library.tracks.all()[-1].id, Request(Methods()))
    claims = Claims(home / "claims")
    assert claims.take(last.audio)  # so that the command can't finish before the key comes
    with closing(claims), InTerminal(home, "analyze", "--jobs", "2") as run:
        workers = until(lambda: run.shows("analysing") and workers_of(run))
        run.press("\x03")
        assert run.wait() == 130
        assert_left_cleanly(run, workers)


def test_a_screen_that_fails_names_the_cause_and_logs_the_place(home, music, tmp_path, monkeypatch):
    (tmp_path / "sitecustomize.py").write_text(
        "from textual.widgets import Footer\nFooter.on_resize = lambda _: int('flat')\n"
    )
    monkeypatch.setenv("PYTHONPATH", str(tmp_path), prepend=":")
    with InTerminal(home, music / "00 first.flac", "--output", "null") as run:
        assert run.wait() == 1
        assert b"the screen failed: ValueError: invalid literal for int()" in run.written
        assert_left_cleanly(run, [])
    logged = (home / "hookline.log").read_text(encoding="utf-8")
    assert "sitecustomize.py:2" in "".join(logged.replace("│", "").split())  # long paths wrap
