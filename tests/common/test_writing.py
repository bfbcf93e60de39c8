import errno
import os
import subprocess
import sys

import pytest

from hookline.cli.main import main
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


WRITER = """
import pathlib, sys
from hookline.common.safe_write import new_file
with new_file(pathlib.Path(sys.argv[1])) as draft:
    print(draft.name, flush=True)
    sys.stdin.read()
"""


def start_writing(path):
    """A process that is in the middle of writing, and the name of its draft."""
    call = [sys.executable, "-c", WRITER, path]
    process = subprocess.Popen(call, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)
    return process, process.stdout.readline().strip()


def test_the_draft_of_a_killed_writer_is_cleared_and_that_of_a_live_one_is_not(tmp_path):
    (killed, _), (busy, draft) = start_writing(tmp_path / "a.mp3"), start_writing(tmp_path / "b")
    with killed, busy:
        killed.kill()
        killed.wait()
        write_file(tmp_path / "c", "text")
        assert {path.name for path in tmp_path.iterdir()} == {draft, "c"}
    assert {path.name for path in tmp_path.iterdir()} == {"b", "c"}


def test_another_machines_draft_is_cleared_only_when_it_is_old(tmp_path):
    recent = ".hookline-0123456789ab-00000000-99999999.mp3"
    (tmp_path / recent).touch()
    for old in (".hookline-ba9876543210.mp3", ".hookline-notes.txt"):
        (tmp_path / old).touch()
        os.utime(tmp_path / old, (0, 0))
    write_file(tmp_path / "a", "text")
    assert {path.name for path in tmp_path.iterdir()} == {recent, ".hookline-notes.txt", "a"}


def test_a_scan_clears_the_draft_of_a_killed_writer(tmp_path):
    killed, draft = start_writing(tmp_path / "mix.wav")
    with killed:
        killed.kill()
    noise_file(tmp_path / draft)
    song = noise_file(tmp_path / "song.wav")
    assert main(["scan", str(tmp_path)]) == 0
    assert list(tmp_path.iterdir()) == [song]
