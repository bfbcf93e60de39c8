"""The real program, in a pseudo-terminal that the test makes answer as one with pictures."""

import re
import sys

import numpy as np
import pytest
from PIL import Image

from tests import audio
from tests.waiting import until

if sys.platform != "linux":
    pytest.skip("terminals are tested on Linux", allow_module_level=True)

from benchmarks.programs import InTerminal

WITH_PIXELS = """
import fcntl, os, struct, sys, termios
from hookline.cli.main import main
fcntl.ioctl(0, termios.TIOCSWINSZ, struct.pack("4H", 24, 80, 800, 480))
os.environ["TERM"] = sys.argv.pop(1)
sys.exit(main())
"""
SIXEL = b'\x1bP0;1q"1;1;96;96'


@pytest.fixture
def playing_in(home, tmp_path, monkeypatch):
    for name in ("NO_COLOR", "TMUX", "STY", "ZELLIJ", "COLUMNS", "LINES"):
        monkeypatch.delenv(name, raising=False)
    song = audio.write(tmp_path / "album" / "song.flac", np.tile(audio.clicks(8), (16, 1)))
    Image.linear_gradient("L").save(song.with_name("cover.png"))
    return lambda terminal: InTerminal(
        home, song, "--output", "null", program=(sys.executable, "-c", WITH_PIXELS, terminal)
    )


def test_an_answer_among_keys_is_no_key_and_the_beats_do_not_repaint_the_picture(playing_in):
    with playing_in("xterm-256color") as run:
        until(lambda: run.shows("\x1b[c") and run.status().get("analysed"))
        volume = run.status()["volume"]
        run.press("-\x1b[?64;1;2;4;6;9;15;16;17;18;")  # as a key, its ? would open the help
        until(lambda: run.status()["volume"] == volume - 5)
        run.press("21;22;28c-")
        until(lambda: run.shows("\x1b[?1;1;0S") and run.status()["volume"] == volume - 10)
        run.press("\x1b[?1;0;16S")
        until(lambda: re.search(re.escape(SIXEL) + rb"(#\d+;[\d;]+){16}#\d+[!-~]", run.written))
        assert b"esc closes" not in run.written

        def pictures_in_a_second():
            before, then = run.written.count(SIXEL), run.status()["position"]
            until(lambda: run.status()["position"] > then + 1.2)
            return run.written.count(SIXEL) - before

        until(lambda: pictures_in_a_second() == 0)


def test_kitty_gets_its_picture_unasked_and_loses_it_under_a_dialog(playing_in):
    with playing_in("xterm-kitty") as run:
        until(lambda: run.shows("\x1b_Ga=T"))
        run.press("?")
        until(lambda: run.written.rfind(b"\x1b_Ga=d") > run.written.rfind(b"\x1b_Ga=T"))
        run.press("q")
        until(lambda: run.written.rfind(b"\x1b_Ga=d") < run.written.rfind(b"\x1b_Ga=T"))
        assert b"\x1b[c" not in run.written
