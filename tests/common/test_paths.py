import os
import socket
from pathlib import Path, PureWindowsPath

import pytest

from hookline.common.paths import dropped_path, file_url_path


@pytest.mark.parametrize(
    "text",
    [
        "/m/Al's Music (2)",
        r"/m/Al\'s\ Music\ \(2\) ",  # macOS's Terminal
        r"'/m/Al'\''s Music (2)' ",  # GNOME's
        '"/m/Al\'s Music (2)"',
        "file:///m/Al's%20Music%20(2)",
    ],
)
def test_a_dropped_path_loses_its_quotes_and_backslashes(text):
    assert dropped_path(text) == Path("/m/Al's Music (2)")


def test_a_name_that_really_has_a_backslash_keeps_it(tmp_path):
    (tmp_path / "AC\\DC").mkdir()
    assert dropped_path(f"{tmp_path}/AC\\DC") == tmp_path / "AC\\DC"


@pytest.mark.parametrize("text", [r"C:\Al's Music", '"C:\\Al\'s Music"'])
def test_on_windows_backslashes_part_folders(monkeypatch, text):
    with monkeypatch.context() as patch:
        patch.setattr(os, "sep", "\\")
        dropped = dropped_path(text)
    assert str(dropped) == "C:/Al's Music"


@pytest.mark.parametrize(
    ("url", "path"),
    [
        ("FILE://localhost/m/caf%C3%A9%20%23.mp3", "/m/café #.mp3"),
        ("file:/m/caf%E9.mp3", "/m/caf\udce9.mp3"),
        ("file:///m/No. #1 [live]?", "/m/No. #1 [live]?"),
        ("file://D:/a.mp3", "D:/a.mp3"),
        ("file:///D|/a.mp3", "D:/a.mp3"),
        ("file://[broken/a.mp3", None),
        ("https://example.org/a.mp3", None),
        ("/m/file:a.mp3", None),
    ],
)
def test_a_file_url_gives_its_path(url, path):
    assert file_url_path(url) == path


@pytest.mark.parametrize("path", [r"\\nas\music\Café #1.mp3", r"D:\My Music\a.mp3"])
def test_the_urls_that_we_write_on_windows_are_read_back(path):
    url = PureWindowsPath(path).as_uri()
    assert PureWindowsPath(file_url_path(url)) == PureWindowsPath(path)


def test_a_url_that_names_this_machine_is_local():
    assert file_url_path(f"file://{socket.gethostname()}/m/a.mp3") == "/m/a.mp3"
