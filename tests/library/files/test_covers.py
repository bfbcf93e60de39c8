from hookline.library.files.covers import cover_art
from tests import audio
from tests.library.music import id3, noise_file, without_id3


def test_the_picture_in_the_tags_comes_before_one_in_the_folder(music):
    path = audio.write(music / "a.mp3", audio.tone(0.2))
    (music / "Folder.JPG").write_bytes(b"folder")
    (music / "back.jpg").write_bytes(b"back")
    assert cover_art(path) == b"folder"
    picture = b"\x89PNG" + bytes(range(256)) * 20_000
    path.write_bytes(id3(APIC=b"image/png\0\3\0" + picture) + without_id3(path.read_bytes()))
    assert cover_art(path) == picture


def test_a_disc_takes_its_albums_cover_and_a_stray_song_has_none(music):
    (music / "scan.png").write_bytes(b"album")
    assert cover_art(noise_file(music / "CD1" / "a.wav")) == b"album"
    assert cover_art(noise_file(music / "Singles" / "a.wav")) is None
    assert cover_art(music / "gone" / "a.wav") is None


def test_each_mix_in_a_folder_shows_its_own_picture(music):
    for name in ("Mix 1", "Mix 10", "Mix 1 Live", "Mix 2"):
        noise_file(music / f"{name}.wav", seconds=0.01)
    for name in ("Mix 1", "Mix 10", "Mix 1 Live"):
        (music / f"{name} Cover.png").write_text(name)
        (music / f"{name} Back.png").write_text("back")
    covers = [cover_art(path) for path in sorted(music.glob("*.wav"))]
    assert covers == [b"Mix 1 Live", b"Mix 1", b"Mix 10", None]
