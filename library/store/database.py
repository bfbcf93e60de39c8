"""Connections and transactions: one connection a thread, and SQLite's faults put plainly."""

import errno
import glob
import os
import re
import sqlite3
import threading
import time
import weakref
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, suppress
from itertools import chain, islice
from pathlib import Path
from typing import Any, TypeVar

from hookline.common.errors import LibraryError
from hookline.common.paths import PRIVATE, make_private
from hookline.library.store import migrations

OLDEST_SQLITE = (3, 32)  # for iif()
LOCK_PATIENCE = 120.0  # seconds to wait for another writer; ours take a fraction of one
SILENCE = 1.0  # seconds of that wait before the user is told
TURN = 0.25  # seconds for which a long job holds the lock at a time
_POLL = 0.005  # seconds. SQLite's own wait slows to 0.1 s, and would miss the gaps between turns
LOG_LIMIT = 16 << 20  # bytes: otherwise the log stays as large as it ever grew
_ROWS_AT_ONCE = 25
# One JSON parameter holds any number of values; SQLite limits how many "?" a statement has.
AMONG = "IN (SELECT value FROM json_each(?))"
WAITING = "waiting for another program, which is writing to the library"

T = TypeVar("T")
R = TypeVar("R")
Report = Callable[[str], None]

# Without these, Python searches for an adapter at each such value, and binds it 2.5 times slower.
for _kind in (type(None), bytes, bool):
    sqlite3.register_adapter(_kind, lambda value: value)


class _KeptConnection:
    """Closes a connection when its thread ends. Left alone, it would wait for the collector."""

    def __init__(self, db: sqlite3.Connection) -> None:
        self.db = db
        weakref.finalize(self, db.close).atexit = False


class Database:
    """Readers never wait, and writers queue, across threads and processes."""

    def __init__(self, path: Path, report: Report | None = None) -> None:
        self.path = path
        # It hears why something takes long, on the thread that waits, and "" when a wait is over.
        self.report: Report = report or (lambda _: None)
        self._impatient = threading.Event()
        self._thread = threading.local()
        try:
            self._open()
        except LibraryError:
            self.close()
            raise

    def read(self) -> AbstractContextManager[sqlite3.Connection]:
        """All statements inside see the same moment. Don't start a write inside."""
        return self._transaction(lambda connection: connection.execute("BEGIN"))

    def write(self, *, durable: bool = False) -> AbstractContextManager[sqlite3.Connection]:
        """A write is all or nothing. `durable` waits for the disk, for the user's own work."""
        return self._transaction(lambda connection: self._lock(connection, durable))

    def rows(self, sql: str, *values: object) -> list[Any]:
        with self.read() as db:
            return db.execute(sql, values).fetchall()

    def column(self, sql: str, *values: object) -> list[Any]:
        """Returns the values of a query that selects one column."""
        with self.read() as db:
            return [value for (value,) in db.execute(sql, values)]

    def in_turns(
        self,
        items: Iterable[T],
        step: Callable[[sqlite3.Connection, T], R],
        *,
        durable: bool = False,
    ) -> list[R]:
        """Does a long write, and lets other writers in between. Each step is all or nothing."""
        rest, results = iter(items), []
        for turn, first in enumerate(rest):
            if turn:
                time.sleep(3 * _POLL)
            with self.write(durable=durable) as db:
                deadline = time.monotonic() + TURN
                for item in chain([first], rest):
                    results.append(step(db, item))
                    if time.monotonic() > deadline:
                        break
        return results

    def use_more_memory(self) -> None:
        """Speeds up this thread's long writes. Call it outside a transaction."""
        self._connection().execute("PRAGMA cache_size = -32768")  # kilobytes
        self._connection().execute("PRAGMA temp_store = MEMORY")  # for each statement's journal

    def stop_waiting(self) -> None:
        """From now on a write that finds the lock taken for long raises LibraryError."""
        self._impatient.set()

    def check(self) -> list[str]:
        """Lists what SQLite finds wrong with the file."""
        with self.read() as db:
            faults = [row[0] for row in db.execute("PRAGMA integrity_check") if row[0] != "ok"]
            orphans = {row[0] for row in db.execute("PRAGMA foreign_key_check")}
        return faults + [f"{table} refers to rows that are gone" for table in sorted(orphans)]

    def owns(self, path: Path) -> bool:
        """Tells our own files, which must not be opened: closing one drops this process's locks."""
        return path.name.startswith(self.path.name) and os.path.realpath(path) in {
            os.path.realpath(self.path) + suffix for suffix in ("", "-wal", "-shm")
        }

    def close(self) -> None:
        """Closes this thread's connection. Those of other threads close when the threads end."""
        if kept := self._thread.__dict__.pop("kept", None):
            kept.db.close()

    def _open(self) -> None:
        if sqlite3.sqlite_version_info < OLDEST_SQLITE:
            raise LibraryError(
                f"this Python has SQLite {sqlite3.sqlite_version}, and Hookline needs "
                f"{'.'.join(map(str, OLDEST_SQLITE))} or newer; install it with a newer Python"
            )
        with self._explained():
            self.path.parent.mkdir(parents=True, exist_ok=True)
            if not self.path.exists():  # SQLite gives its log the same mode
                self.path.touch(PRIVATE)
            self._make_private()
            version = migrations.stored_version(self._connection(), self.path)
            self._when_free(self._connection(), "PRAGMA journal_mode = WAL")
            if version < len(migrations.MIGRATIONS):
                with (
                    migrations.copied(self.path, version) as copy,
                    self.write(durable=True) as db,
                    self._explained(),
                ):
                    migrations.migrate(db, self.path, copy)
            migrations.clear_drafts(self.path)

    def _make_private(self) -> None:
        """Earlier releases let anyone read the library, its log and its copies."""
        for path in {self.path, self.path.resolve()}:
            for file in path.parent.glob(f"{glob.escape(path.name)}*"):
                make_private(file)

    @contextmanager
    def _transaction(
        self, begin: Callable[[sqlite3.Connection], object]
    ) -> Iterator[sqlite3.Connection]:
        try:
            db = self._connection()
            if db.in_transaction:
                yield db
                return
            try:
                begin(db)
                yield db
                db.commit()
            finally:
                db.rollback()
        except sqlite3.Error as error:
            with suppress(sqlite3.Error, UnicodeError):  # a newer release may have migrated it
                migrations.stored_version(self._connection(), self.path)
            if cause := _cause(error, self.path):
                raise LibraryError(f"{self.path} {cause}") from error
            raise

    @contextmanager
    def _explained(self) -> Iterator[None]:
        """While the library is being opened, any fault is put down to the file or its folder."""
        try:
            yield
        except UnicodeDecodeError as error:  # SQLite's complaint quotes the damaged bytes
            raise LibraryError(f"{self.path} {_DAMAGED}") from error
        except (OSError, sqlite3.Error) as error:
            cause = _cause(error, self.path) or f"can't be opened: {error}."
            raise LibraryError(f"{self.path} {cause}") from error

    def _connection(self) -> sqlite3.Connection:
        if not hasattr(self._thread, "kept"):
            # Not through sqlite-utils: loading it takes 38 ms, which a scan can't spare beside MPD.
            db = sqlite3.connect(
                self.path, timeout=LOCK_PATIENCE, isolation_level=None, check_same_thread=False
            )
            kept = _KeptConnection(db)
            db.execute("PRAGMA foreign_keys = ON")
            db.execute("PRAGMA secure_delete = OFF").fetchall()  # or dropping a table rewrites it
            db.execute("PRAGMA fullfsync = ON")  # macOS's plain fsync stops at the drive's cache
            db.execute(f"PRAGMA journal_size_limit = {LOG_LIMIT}").fetchall()
            # A checkpoint waits for the disk twice, and SQLite would make one every 4 MB.
            db.execute(f"PRAGMA wal_autocheckpoint = {LOG_LIMIT // 4096}").fetchall()
            self._thread.kept = kept
        return self._thread.kept.db

    def _lock(self, connection: sqlite3.Connection, durable: bool) -> None:
        connection.execute(f"PRAGMA synchronous = {'FULL' if durable else 'NORMAL'}")
        # IMMEDIATE: a transaction that reads first fails at once if another wrote meanwhile.
        self._when_free(connection, "BEGIN IMMEDIATE")

    def _when_free(self, connection: sqlite3.Connection, statement: str) -> None:
        """Waits for the lock here, not in SQLite, where neither a word nor Ctrl-C gets through."""
        started, told = time.monotonic(), False
        connection.execute("PRAGMA busy_timeout = 0").fetchall()
        try:
            while True:
                try:
                    connection.execute(statement).fetchall()
                    return
                except sqlite3.OperationalError as error:
                    waited = time.monotonic() - started
                    patience = 2 * TURN if self._impatient.is_set() else LOCK_PATIENCE
                    if _code(error) != sqlite3.SQLITE_BUSY or waited > patience:
                        raise
                if waited > SILENCE and not told:
                    told = True
                    self.report(WAITING)
                time.sleep(_POLL)
        finally:
            connection.execute(f"PRAGMA busy_timeout = {round(1000 * LOCK_PATIENCE)}").fetchall()
            if told:
                self.report("")


def batched(items: Iterable[T], size: int) -> Iterator[list[T]]:
    rest = iter(items)
    while batch := list(islice(rest, size)):
        yield batch


def marks(count: int) -> str:
    """Returns a list of parameters for SQL, such as "(?,?,?)"."""
    return f"({','.join('?' * count)})"


def insert_rows(db: sqlite3.Connection, into: str, rows: Sequence[Sequence[object]]) -> None:
    """Inserts several rows with each statement, which saves up to a third of the time."""
    for group in batched(rows, _ROWS_AT_ONCE):
        values = ",".join([marks(len(group[0]))] * len(group))
        # To take back a statement that fails, SQLite would first copy every page that it changes.
        db.execute(f"INSERT OR FAIL INTO {into} VALUES {values}", list(chain(*group)))


_FULL = "can't be written: the disk is full. What was saved before is kept; free some space."
_READ_ONLY = (
    "can't be written: it or its folder is read-only. "
    "Change the permissions, or set HOOKLINE_HOME to another folder."
)
_DAMAGED = (
    "is damaged and is left as it is. 'hookline backup FILE' saves what it can of your own work; "
    "then move it away, and run 'hookline restore FILE' and 'hookline scan'."
)
_SQLITE_CAUSES = {
    sqlite3.SQLITE_FULL: _FULL,
    sqlite3.SQLITE_IOERR: "can't be read or written: the disk is full or failing.",
    sqlite3.SQLITE_READONLY: _READ_ONLY,
    sqlite3.SQLITE_PERM: _READ_ONLY,
    sqlite3.SQLITE_CANTOPEN: "can't be opened: it is unreadable or a folder, or the disk is full.",
    sqlite3.SQLITE_CORRUPT: _DAMAGED,
    sqlite3.SQLITE_NOTADB: _DAMAGED,
    sqlite3.SQLITE_BUSY: "is held by another program that doesn't let go. Close it and try again.",
}
_SYSTEM_CAUSES = {errno.ENOSPC: _FULL, errno.EROFS: _READ_ONLY, errno.EACCES: _READ_ONLY}


def _code(error: sqlite3.Error) -> int:
    """Returns the primary result code, which is the low byte of the extended one."""
    return getattr(error, "sqlite_errorcode", 0) & 0xFF


def _cause(error: OSError | sqlite3.Error, path: Path) -> str | None:
    if isinstance(error, OSError):
        return _SYSTEM_CAUSES.get(error.errno or 0)
    if _code(error) == sqlite3.SQLITE_CANTOPEN and not os.access(path.parent, os.W_OK):
        return _READ_ONLY  # even a reader has to make the log's two files
    if str(error).startswith("Could not decode"):  # Python's own error, which has no code
        return _DAMAGED
    if re.match("no such (table|column)|table .* has no column", str(error)):
        return f"({error}) {_DAMAGED}"
    return _SQLITE_CAUSES.get(_code(error))
