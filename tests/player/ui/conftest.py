import pytest

from tests.player.ui.harness import SONGS, running, write_songs


@pytest.fixture(scope="session")
def usual_songs(tmp_path_factory):
    """All tests share these files, so none may change them."""
    return write_songs(tmp_path_factory.mktemp("shared") / "music", SONGS)


@pytest.fixture
def open_app(home, tmp_path, request, monkeypatch):
    """`async with open_app(size=(80, 24), theme="light") as ui`.

    `songs` takes Songs to make in place of the usual four; `files` takes {path: analysis}.
    """
    monkeypatch.delenv("NO_COLOR", raising=False)
    monkeypatch.setenv("COLORTERM", "truecolor")
    monkeypatch.setattr("hookline.player.ui.shell.NOTICE_SECONDS", 3600)  # no test races a notice

    def opened(songs=None, files=None, **settings):
        if files is None:
            made = (
                request.getfixturevalue("usual_songs")
                if songs is None
                else write_songs(tmp_path / "music", songs)
            )
            files = {path: song.analysis for path, song in made.items()}
        return running(home, files, **settings)

    return opened
