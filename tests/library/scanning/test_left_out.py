"""Nothing that looks like music is passed over without a word, nor with a thousand."""

import shutil
import sys
from unittest.mock import Mock

import pytest

from hookline.library.scanning import unfinished
from tests import audio
from tests.library.music import noise_file


@pytest.mark.parametrize("name", ["memo.3g2", "memo"])
def test_an_mp4_file_of_any_brand_is_indexed(library, music, name):
    path = audio.write(music / name, audio.tone(0.2), "m4a")
    path.write_bytes(path.read_bytes().replace(b"ftypM4A ", b"ftypkddi"))
    (music / "photo").write_bytes(b"\0\0\0\x18ftypheic" + bytes(100))
    report = library.scanner.scan([music])
    assert (report.summary(), report.problems) == ("1 track: 1 new", [])


def test_music_that_cannot_be_played_is_named_once(library, music):
    (music / "tune.mod").write_bytes(b"Tune".ljust(1080, b"\0") + b"M.K.")
    (music / "go.mod").write_text("module tune")
    for number in range(5):
        (music / f"{number}.MID").write_bytes(b"MThd\0\0\0\6")
    assert library.scanner.scan([music]).problems == [
        f"{music}/0.MID is MIDI, a format that Hookline doesn't play (and 4 more in {music})",
        f"{music}/tune.mod is a tracker module, a format that Hookline doesn't play",
    ]
    assert library.scanner.scan().problems == []


def test_the_content_says_whether_a_file_is_copy_protected(library, music):
    plain = audio.write(music / "plain.m4p", audio.tone(0.2), "m4a").read_bytes()
    (music / "bought.m4p").write_bytes(plain.replace(b"mp4a", b"drms"))
    assert library.scanner.scan([music]).problems == [
        f"{music}/bought.m4p is copy-protected audio, a format that Hookline doesn't play"
    ]
    assert [track.path.name for track in library.tracks.all()] == ["plain.m4p"]


def test_a_link_to_a_song_that_is_gone_is_named(library, music):
    (music / "a.mp3").symlink_to(music / "gone.mp3")
    (problem,) = library.scanner.scan([music]).problems
    assert problem == f"{music}/a.mp3 is a link to a file that isn't there"


@pytest.mark.parametrize("while_reading", [False, True])
def test_a_folder_that_vanishes_in_mid_scan_gets_one_line(library, music, while_reading):
    for number in range(40):
        noise_file(music / "stick" / f"album {number // 4}" / f"{number}.wav", number, 0.01)

    def pull_out(_done, total):
        if (total is not None) == while_reading:
            shutil.rmtree(music / "stick", ignore_errors=True)

    (problem,) = library.scanner.scan([music], pull_out).problems
    assert " vanished during the scan (and " in problem
    assert problem.endswith(f" more in {music}/stick)")


def test_a_file_that_grows_during_the_scan_is_not_called_damaged(library, music, monkeypatch):
    path = audio.write(music / "song.m4a", audio.warble(2))
    whole = path.read_bytes()
    path.write_bytes(whole[:5000])
    monkeypatch.setattr(unfinished, "COPY_PAUSE", 1)
    monkeypatch.setattr(unfinished, "time", Mock(time=lambda: path.stat().st_mtime))
    unfinished.time.sleep = lambda _: path.write_bytes(whole)
    report = library.scanner.scan([music])
    assert (report.failed, "still being written" in report.problems[0]) == (False, True)
    assert library.scanner.scan().summary() == "1 track: 1 new"


@pytest.mark.skipif(sys.platform != "linux", reason="needs leases")
def test_a_file_is_called_damaged_only_once_its_writer_has_closed_it(library, music):
    with (music / "song.m4a").open("wb"):
        assert not library.scanner.scan([music]).failed
    assert library.scanner.scan().problems == [f"{music}/song.m4a is empty"]
