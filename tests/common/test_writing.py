import errno
import os

import pytest

from hookline.common.errors import FileError, TargetExistsError
from hookline.common.safe_write import new_file, write_file
from tests.library.music import noise_file


def test_a_file_is_replaced_only_when_asked(tmp_path):
    write_file(tmp_path / "a", "first")
    with pytest.raises(TargetExistsError):
        write_file(tmp_path / "a", "second")
    assert (tmp_path / "a").read_text() == "first"
    write_file(tmp_path / "a", "third", overwrite=True)
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("a", "third")]


def test_not_even_force_puts_text_in_the_place_of_music(tmp_path):
    sound = noise_file(tmp_path / "a.wav").read_bytes()
    with pytest.raises(FileError, match="not a text file"):
        write_file(tmp_path / "a.wav", "text", overwrite=True)
    assert (tmp_path / "a.wav").read_bytes() == sound
    (tmp_path / "wide").write_text("old", "utf-16")
    write_file(tmp_path / "wide", "new", overwrite=True)
    assert (tmp_path / "wide").read_text() == "new"


def test_a_file_that_appears_during_the_writing_is_kept(tmp_path):
    with pytest.raises(TargetExistsError), new_file(tmp_path / "a") as draft:
        draft.write_text("ours")
        (tmp_path / "a").write_text("theirs")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["theirs"]


def test_a_full_disk_leaves_the_old_file_and_no_draft(tmp_path):
    write_file(tmp_path / "a", "old")
    with pytest.raises(FileError, match="no space"), new_file(tmp_path / "a", overwrite=True) as d:
        d.write_text("half")
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_writing_works_where_there_are_no_hard_links(tmp_path, monkeypatch):
    def refuse(*_):
        raise PermissionError

    monkeypatch.setattr(os, "link", refuse)
    write_file(tmp_path / "a", "text")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["text"]
