"""Brings a database up to this release's version, after copying it."""

import sqlite3
from collections.abc import Callable
from contextlib import closing
from itertools import count
from pathlib import Path

from sqlite_utils import Database

from hookline.common.errors import LibraryError
from hookline.library.store import index, schema

APPLICATION_ID = int.from_bytes(b"Hook")


def _create(db: Database) -> None:
    for statement in schema.TABLES:
        db.execute(statement)
    index.create_tables(db)
    db.execute(f"PRAGMA application_id = {APPLICATION_ID}")


# Step n takes version n to n + 1. All steps share one transaction: none may commit.
MIGRATIONS: list[Callable[[Database], None]] = [_create]


def stored_version(db: Database, path: Path) -> int:
    """0 for a new file. Refuses one that this release must not write to."""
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


def migrate(db: Database, path: Path) -> None:
    """Call with the write lock held, so that two programs starting at once migrate once."""
    version = stored_version(db, path)
    if 0 < version < len(MIGRATIONS):
        _copy(path, version)
    for step in MIGRATIONS[version:]:
        step(db)
    db.execute(f"PRAGMA user_version = {len(MIGRATIONS)}")


def _copy(path: Path, version: int) -> None:
    """By SQLite's backup interface: a plain copy would lack what is still in the log."""
    suffixes = (f".v{version}.bak" if n == 1 else f".v{version}-{n}.bak" for n in count(1))
    target = next(p for p in (path.with_name(path.name + s) for s in suffixes) if not p.exists())
    partial = path.with_name(path.name + ".copying")
    partial.unlink(missing_ok=True)
    try:
        with closing(sqlite3.connect(path)) as source, closing(sqlite3.connect(partial)) as copy:
            source.backup(copy)
        partial.rename(target)
    finally:
        partial.unlink(missing_ok=True)
