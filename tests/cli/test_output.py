"""What commands print survives any encoding, and can't command the terminal."""

import io
import logging
import os
import subprocess
import sys

import pytest

from hookline.cli import process
from hookline.cli.log import LOG_SIZE, start_log
from hookline.cli.main import main
from tests import audio

EVIL = "\x1b]0;title\x07\x1b[2J\x9b31m"


def test_output_that_windows_redirects_in_its_code_page_does_not_crash(tmp_path):
    main(["scan", str(audio.write(tmp_path / "a.flac", audio.tone(0.2), title="Кино café"))])
    environment = os.environ | {"PYTHONIOENCODING": "cp1252:surrogateescape"}
    said = subprocess.check_output([sys.executable, "-m", "hookline.cli", "list"], env=environment)
    assert b"???? caf\xe9" in said


def test_output_in_a_code_page_becomes_utf_8_unless_asked_otherwise(monkeypatch):
    monkeypatch.delenv("PYTHONIOENCODING", raising=False)
    stream = io.TextIOWrapper(io.BytesIO(), "cp1252", "surrogateescape", write_through=True)
    process.make_lenient(stream)
    stream.write("█ Кино")
    assert stream.buffer.getvalue().decode() == "█ Кино"


@pytest.mark.parametrize(
    "command",
    [
        "scan",
        "list",
        "list --paths",
        "list --json",
        "list --csv",
        "backup",
        "inspect {1} --format cue",
        "forget --dry-run {}",
        "stats {} -Z",
    ],
)
def test_a_file_names_escape_codes_never_reach_the_terminal(tmp_path, capsys, monkeypatch, command):
    folder = audio.write(tmp_path / EVIL / f"{EVIL}.wav", audio.tone(0.2)).parent
    main(["scan", str(folder)])
    (folder / f"{EVIL}.mp3").touch()
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    main([word.format(folder, folder / f"{EVIL}.wav") for word in command.split()])
    said = "".join(capsys.readouterr())
    assert not any(code in said for code in ("\x1b]0", "\x07", "\x1b[2J", "\x9b"))


def test_the_log_holds_no_escape_codes(tmp_path):
    stop = start_log(tmp_path / "log")
    logging.getLogger(__name__).warning("a\x1b[2J.mp3 is empty")
    stop()
    assert (tmp_path / "log").read_text().endswith("a\ufffd[2J.mp3 is empty\n")


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no modes")
def test_a_log_that_has_rolled_over_is_still_private(tmp_path):
    stop = start_log(tmp_path / "logs" / "log")
    for _ in range(2):
        logging.getLogger(__name__).warning("a" * (LOG_SIZE * 2 // 3))
    stop()
    modes = {path.name: path.stat().st_mode & 0o777 for path in (tmp_path / "logs").iterdir()}
    assert modes == {"log": 0o600, "log.1": 0o600}
