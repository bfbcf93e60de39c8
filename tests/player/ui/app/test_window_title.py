from pathlib import Path

from hookline.library.store.track import Track
from hookline.player.ui.window_title import WindowTitle


def test_the_title_is_saved_set_once_as_plain_text_and_given_back(monkeypatch):
    monkeypatch.setenv("TERM", "xterm-256color")
    written = []
    title = WindowTitle(written.append)
    for track in (None, *[Track(1, Path(), "Bell\x07", "Band")] * 2):
        title.show(track)
    title.restore()
    assert written == [
        "\x1b[22;2t\x1b]2;Hookline\x07",
        "\x1b]2;Bell\ufffd · Band\x07",
        "\x1b]2;\x07\x1b[23;2t",
    ]


def test_a_console_without_a_title_is_left_alone(monkeypatch):
    monkeypatch.setenv("TERM", "linux")
    written = []
    title = WindowTitle(written.append)
    title.show(None)
    title.restore()
    assert written == []
