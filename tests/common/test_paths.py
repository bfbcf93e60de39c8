import socket
from pathlib import Path, PureWindowsPath
from types import SimpleNamespace

import pytest

from hookline.common import paths
from hookline.common.paths import dropped_path, file_url_path, unescaped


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


@pytest.mark.parametrize("text", [r"C:\Al's Music", '"C:\\Al\'s Music"', r"& 'C:\Al''s Music'"])
def test_on_windows_backslashes_stay(monkeypatch, text):
    monkeypatch.setattr(paths, "sys", SimpleNamespace(platform="win32"))
    assert str(dropped_path(text)) == r"C:\Al's Music"


@pytest.mark.parametrize("path", [r"\\nas\music\Café #1.mp3", r"D:\My Music\a.mp3"])
def test_the_urls_that_we_write_on_windows_are_read_back(path):
    url = PureWindowsPath(path).as_uri()
    assert PureWindowsPath(unescaped(file_url_path(url))) == PureWindowsPath(path)


def test_a_url_that_names_this_machine_is_local():
    assert file_url_path(f"file://{socket.gethostname()}/m/a.mp3") == "/m/a.mp3"
