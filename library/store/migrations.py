"""Brings a database up to this release's version, after copying it."""

import glob
import json
import os
import sqlite3
import threading
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import fields
from itertools import count
from pathlib import Path

from hookline.analysis.corrections.edits import upgraded_step
from hookline.common.errors import LibraryError
from hookline.common.paths import PRIVATE
from hookline.library.store import schema
from hookline.library.store.track import TRACK_FIELDS, Track

APPLICATION_ID = int.from_bytes(b"Hook")
_COLUMN_TYPES = {"text": "TEXT", "choice": "TEXT", "decimal": "REAL", "time": "REAL"}


def _version_1(db: sqlite3.Connection) -> None:
    for statement in schema.VERSION_1:
        db.execute(statement)
    db.execute(f"PRAGMA application_id = {APPLICATION_ID}")


def _version_2(db: sqlite3.Connection) -> None:
    _add_track_columns(db, 2)
    for statement in schema.VERSION_2:
        db.execute(statement)


def _version_3(db: sqlite3.Connection) -> None:
    _add_track_columns(db, 3)
    for statement in schema.VERSION_3:
        db.execute(statement)
    old = db.execute("SELECT id, edits FROM corrections WHERE instr(edits, 'chorus-start')")
    for row, edits in old.fetchall():
        with suppress(ValueError):  # a damaged correction is named when it is used
            step = json.dumps(upgraded_step(json.loads(edits)))
            db.execute("UPDATE corrections SET edits = ? WHERE id = ?", [step, row])


def _add_track_columns(db: sqlite3.Connection, version: int) -> None:
    for field in fields(Track):
        if (declared := TRACK_FIELDS.get(field.name)) and declared.since == version:
            kind = _COLUMN_TYPES.get(declared.kind, "INTEGER")
            default = "" if field.default is None else f"NOT NULL DEFAULT {field.default!r}"
            db.execute(f"ALTER TABLE tracks ADD COLUMN {field.name} {kind} {default}")


# Step n takes version n to n + 1. All steps share one transaction: none may commit, or take long.
MIGRATIONS: list[Callable[[sqlite3.Connection], None]] = [_version_1, _version_2, _version_3]


def stored_version(db: sqlite3.Connection, path: Path) -> int:
    """Returns 0 for a new file, and refuses one that this release must not write to."""
    version, application, tables = db.execute(
        "SELECT user_version, application_id, (SELECT count(*) FROM sqlite_master)"
        " FROM pragma_user_version, pragma_application_id"
    ).fetchone()
    if version > len(MIGRATIONS):
        raise LibraryError(
            f"{path} was written by a newer release of Hookline (format {version}; this one "
            f"reads up to {len(MIGRATIONS)}) and is left as it is. Upgrade Hookline to open it."
        )
    if tables and (application != APPLICATION_ID or version < 1):
        raise LibraryError(f"{path} is not a Hookline library and is left as it is. Move it away.")
    return int(version)


def migrate(db: sqlite3.Connection, path: Path, copy: Path) -> None:
    """Call with the write lock held, so that two programs starting at once migrate once."""
    version = stored_version(db, path)
    if 0 < version < len(MIGRATIONS) and copy.exists():
        names = (f"{path.name}.v{version}{f'-{n}' * (n > 1)}.bak" for n in count(1))
        copy.rename(next(p for p in map(path.with_name, names) if not p.exists()))
    for step in MIGRATIONS[version:]:
        step(db)
    db.execute(f"PRAGMA user_version = {len(MIGRATIONS)}")


@contextmanager
def copied(path: Path, version: int) -> Iterator[Path]:
    """Makes a copy for `migrate` to keep, before the lock is taken. A new file gets none."""
    partial = path.with_name(f"{path.name}.copying-{os.getpid()}-{threading.get_ident()}")
    try:
        if version:  # by SQLite's backup interface: a plain copy would lack what is in the log
            partial.touch(PRIVATE)
            with closing(sqlite3.connect(path)) as old, closing(sqlite3.connect(partial)) as copy:
                copy.execute("PRAGMA journal_mode = OFF")  # another program may clear it away
                old.backup(copy)
        yield partial
    finally:
        partial.unlink(missing_ok=True)


def clear_drafts(path: Path) -> None:
    """Killed migrations leave their copies. Once the library is up to date, none is needed."""
    for draft in path.parent.glob(f"{glob.escape(path.name)}.copying-*"):
        with suppress(OSError):
            draft.unlink()
