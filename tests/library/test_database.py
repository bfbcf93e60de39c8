import os
import sqlite3
import threading
from contextlib import closing

import pytest

from hookline.cli.main import main
from hookline.common.errors import LibraryError
from hookline.library.library import Library
from hookline.library.store import database, migrations
from tests.library.shelf import add_track


def alter(path, sql):
    with closing(sqlite3.connect(path, isolation_level=None)) as connection:
        return connection.execute(sql).fetchall()


@pytest.fixture
def path(library):
    add_track(library, title="Kept")
    library.close()
    return library.database.path


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda path: alter(path, "PRAGMA user_version = 99"), "newer release"),
        (lambda path: alter(path, "PRAGMA application_id = 0"), "not a Hookline library"),
        (lambda path: path.write_bytes(b"words" * 999), "is damaged"),
        (lambda path: path.write_bytes(path.read_bytes().replace(b"Kept", b"K\xffpt")), "damaged"),
        (
            lambda path: path.write_bytes(path.read_bytes().replace(b"TABLE", b"T\xffBLE")),
            "damaged",
        ),
        (lambda path: path.write_bytes(path.read_bytes().replace(b"genre", b"gxnre")), "damaged"),
        (lambda path: os.truncate(path, 6000), "is damaged"),
        (lambda path: path.write_bytes(path.read_bytes()[:4096].ljust(1 << 18, b"x")), "damaged"),
    ],
)
def test_a_database_that_cannot_be_used_is_explained_and_left_alone(path, spoil, message):
    spoil(path)
    before = path.read_bytes()
    with pytest.raises(LibraryError, match=message), Library.open(path) as library:
        library.tracks.all()
    assert path.read_bytes() == before


def test_a_full_disk_is_explained_and_what_was_saved_stays(library):
    library.state.set("queue", [1])
    with library.database.read() as db:
        db.execute(
            "PRAGMA max_page_count = 1"
        ).fetchall()  # which SQLite raises to the present size
    with pytest.raises(LibraryError, match="the disk is full"):
        library.state.set("queue", list(range(100_000)))
    assert (library.state.get("queue"), library.database.check()) == ([1], [])


def test_a_database_that_cannot_be_written_is_explained(library):
    with library.database.read() as db:
        db.execute("PRAGMA query_only = ON")
    with pytest.raises(LibraryError, match="read-only"):
        library.state.set("volume", 1)


@pytest.mark.skipif(os.name != "posix" or os.geteuid() == 0, reason="needs permissions that bind")
def test_a_read_only_home_is_explained(path):
    path.parent.chmod(0o555)
    try:
        for where in (path, path.parent / "new" / "library.db"):
            with pytest.raises(LibraryError, match="read-only"):
                Library.open(where)
    finally:
        path.parent.chmod(0o755)


@pytest.fixture
def other_writer(library, monkeypatch):
    monkeypatch.setattr(database, "SILENCE", 0.01)
    other = sqlite3.connect(library.database.path, isolation_level=None, check_same_thread=False)
    other.execute("BEGIN IMMEDIATE")
    yield other
    other.close()


def test_a_command_says_that_it_waits_for_the_lock_and_then_goes_on(
    library, other_writer, monkeypatch
):
    said = []
    monkeypatch.setattr(
        "hookline.cli.context.Context.say",
        lambda _, text: (said.append(text), other_writer.rollback()),
    )
    assert main(["playlist", "save", "Quick", "bpm>120"]) == 0
    assert (said[0], library.playlists.get("Quick").query) == (database.WAITING, "bpm>120")


def test_a_program_that_quits_stops_waiting(library, other_writer, monkeypatch):
    monkeypatch.setattr(database, "TURN", 0.02)
    library.database.report = lambda _: library.database.stop_waiting()
    with pytest.raises(LibraryError, match="held by another program"):
        library.state.set("queue", [])


def test_a_long_write_lets_another_in_between_its_turns(library, monkeypatch):
    monkeypatch.setattr(database, "TURN", 0)
    other = threading.Thread(target=library.state.set, args=["other", True])

    def until_the_other_has_written():
        yield
        other.start()
        for _ in range(1000):
            if library.state.get("other"):
                return
            yield

    steps = library.database.in_turns(until_the_other_has_written(), lambda db, _: None)
    other.join()
    assert len(steps) < 1000


def test_a_migration_runs_once_after_a_copy_that_includes_the_log(library, monkeypatch):
    add_track(library, title="Only in the log")
    steps = [
        *migrations.MIGRATIONS,
        lambda db: db.execute("UPDATE tracks SET title = title || '!'"),
    ]
    monkeypatch.setattr(migrations, "MIGRATIONS", steps)
    for _ in range(2):
        with Library.open(library.database.path) as migrated:
            assert migrated.tracks.all()[0].title == "Only in the log!"
    (copy,) = library.database.path.parent.glob("*.bak")
    assert alter(copy, "SELECT title FROM tracks") == [("Only in the log",)]
    assert alter(copy, "PRAGMA user_version") == [(len(steps) - 1,)]


def test_a_migration_that_fails_changes_nothing(path, monkeypatch):
    def fail(db):
        db.execute("DELETE FROM tracks")
        db.execute("ALTER TABLE nothing ADD COLUMN x")

    with monkeypatch.context() as patch:
        patch.setattr(migrations, "MIGRATIONS", [*migrations.MIGRATIONS, fail])
        with pytest.raises(LibraryError, match="can't be opened"):
            Library.open(path)
    with Library.open(path) as library:
        assert [track.title for track in library.tracks.all()] == ["Kept"]


def test_a_program_that_is_open_while_a_newer_release_migrates_is_told_so(library):
    alter(library.database.path, "ALTER TABLE state RENAME TO later")
    alter(library.database.path, "PRAGMA user_version = 99")
    with pytest.raises(LibraryError, match="newer release"):
        library.state.get("queue")
