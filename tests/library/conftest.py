import pytest

from hookline.library.library import Library


@pytest.fixture
def library(home):
    with Library.open(home / "library.db") as opened:
        yield opened


@pytest.fixture
def music(tmp_path):
    folder = tmp_path.resolve() / "music"
    folder.mkdir()
    return folder
