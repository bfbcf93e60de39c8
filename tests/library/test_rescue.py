import os
import random
import shutil
from contextlib import suppress

import pytest

from hookline.cli.main import main
from hookline.common.errors import LibraryError
from hookline.library.backup.document import Backup
from hookline.library.backup.restore import read_backup
from hookline.library.backup.snapshot import back_up
from hookline.library.store.track import Entry
from tests.library.shelf import add_track, backup_of, relabel, text_of

PAGE = 4096


@pytest.fixture
def saved(library):
    with library.database.write():
        tracks = [add_track(library, title=f"Song {number}") for number in range(150)]
        for track in tracks:
            library.corrections.add(track.id, relabel(0, "chorus"))
            library.listening.rate([track.id], track.id % 6)
            library.listening.record(track.id, skipped=track.id % 2)
        library.playlists.save("All", map(Entry, tracks))
        library.playlists.save_query("Quick", "bpm>120")
    return backup_of(library)


@pytest.fixture
def path(library, saved):
    library.close()
    return library.database.path


def test_what_is_still_in_the_log_is_saved_too(library, saved, tmp_path):
    (copy := tmp_path / "a #?%").mkdir()
    for name in ("library.db", "library.db-wal"):
        shutil.copy(library.database.path.with_name(name), copy)
    assert back_up(copy / "library.db") == (saved, True)


def test_a_backup_needs_no_room_beside_the_database(library, saved, tmp_path, monkeypatch, capsys):
    resource = pytest.importorskip("resource")
    for name in ("library.db", "library.db-wal"):
        shutil.copy(library.database.path.with_name(name), tmp_path)
    monkeypatch.setenv("HOOKLINE_HOME", str(tmp_path))
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (0, limits[1]))
    try:
        statuses = main(["playlist"]), main(["backup"])
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    out, err = capsys.readouterr()
    assert (statuses, "the disk is full" in err, out) == ((1, 0), True, text_of(saved))


def test_a_damaged_page_costs_only_its_own_corrections(path, saved, tmp_path, capsys):
    data = bytearray(path.read_bytes())
    pages = [at for at in range(0, len(data), PAGE) if data.count(b"relabel", at, at + PAGE) > 20]
    lost = data.count(b"relabel", pages[1], pages[1] + PAGE)
    data[pages[1] : pages[1] + PAGE] = bytes(PAGE)
    path.write_bytes(data)
    assert main(["backup", str(tmp_path / "saved.json")]) == 1
    assert "the backup lacks part" in capsys.readouterr().err
    rescued = read_backup(tmp_path / "saved.json")
    assert (len(rescued.corrections), rescued.playlists) == (150 - lost, saved.playlists)
    assert rescued.listening == saved.listening
    assert path.read_bytes() == data


def test_a_database_that_is_cut_off_gives_what_is_left(path):
    os.truncate(path, path.stat().st_size - 2 * PAGE)
    assert len(back_up(path)[0].corrections) > 75


def test_any_damage_gives_a_backup_that_restores_or_a_message(path):
    intact, rng, rescued = path.read_bytes(), random.Random(0), 0
    for _ in range(20):
        data = bytearray(intact)
        for at in rng.sample(range(0, len(data), 64), 8):
            data[at : at + 64] = rng.randbytes(64)
        path.write_bytes(data)
        backup = None
        with suppress(LibraryError):
            backup = back_up(path)[0]
        if backup:
            rescued += len(Backup.from_text(text_of(backup)).corrections) > 100
    assert rescued >= 10


def test_a_database_of_a_newer_release_is_not_guessed_at(library, capsys):
    with library.database.write() as db:
        db.execute("PRAGMA user_version = 99")
    assert main(["backup"]) == 1
    out, err = capsys.readouterr()
    assert (out, "newer release" in err) == ("", True)
