import pytest
from PIL import Image

from hookline.player.drawing import covers
from hookline.player.drawing.covers import load_cover
from tests.library.music import noise_file


@pytest.fixture
def song(tmp_path):
    return noise_file(tmp_path / "song.wav")


@pytest.mark.parametrize("mode", ["RGB", "RGBA", "P", "L"])
def test_a_large_cover_is_cut_to_its_middle_square_and_shrunk(song, mode):
    picture = Image.new("L", (2600, 1300))
    picture.paste(255, (650, 0, 1950, 650))
    picture.convert(mode).save(song.with_name("cover.png"), compress_level=1)
    cover = load_cover(song, 2)
    assert (cover.mode, cover.convert("L").tobytes()) == ("RGB", bytes([255, 255, 0, 0]))


@pytest.mark.parametrize(
    ("name", "options", "shown"),
    [("a.jpg", {}, True), ("a.jpg", {"progressive": True}, False), ("a.png", {}, False)],
)
def test_a_huge_cover_is_decoded_small_or_passed_over(song, name, options, shown):
    Image.new("L", (4200, 4200)).save(song.with_name(name), **options)
    assert (load_cover(song, 96) is not None) == shown


def test_a_cover_for_which_there_is_no_memory_is_passed_over(song, monkeypatch):
    def exhausted(_):
        raise MemoryError

    monkeypatch.setattr(covers, "cover_art", exhausted)
    assert load_cover(song, 96) is None
