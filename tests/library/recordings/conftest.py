import pytest

from tests import audio
from tests.library.music import noise_file
from tests.library.recordings.keepsakes import TAGS, at, hear_all, song, use


@pytest.fixture
def mp3(library, music):
    """Makes a file that was analysed, rated, played, corrected and listed; and one that stays."""
    noise_file(music / "other.wav")
    path = audio.write(music / "a.mp3", song(), **TAGS)
    library.scanner.scan([music])
    hear_all(library)
    use(library, at(library, path))
    return path
