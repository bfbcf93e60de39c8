"""The one object through which the rest of the program reaches the library."""

from pathlib import Path
from typing import Self

from hookline.library.scanning.scanner import Scanner
from hookline.library.store.albums import Albums
from hookline.library.store.analyses import Analyses
from hookline.library.store.corrections import Corrections
from hookline.library.store.database import Database, Report
from hookline.library.store.jobs import Jobs
from hookline.library.store.listening import Listening
from hookline.library.store.playlists import Playlists
from hookline.library.store.reindex import bring_up_to_date
from hookline.library.store.state import SavedState
from hookline.library.store.tracks import Tracks
from hookline.library.store.write_queue import WriteQueue


class Library:
    """Any thread may use it, and any number of processes may open the same file."""

    def __init__(self, database: Database) -> None:
        self.database = database
        self.tracks = Tracks(database)
        self.albums = Albums(database)
        self.listening = Listening(database)
        self.scanner = Scanner(database)
        self.folders = self.scanner.folders
        self.analyses = Analyses(database)
        self.jobs = Jobs(database, self.scanner.refresh, self.scanner.carry_over)
        self.corrections = Corrections(database)
        self.playlists = Playlists(database, self.tracks, self._run_query)
        self.state = SavedState(database)
        self.writes = WriteQueue()

    @classmethod
    def open(cls, path: Path, report: Report | None = None) -> Self:
        """Opens the database file, making or migrating it as needed. Raises LibraryError."""
        database = Database(path, report)
        try:
            bring_up_to_date(database)
        except BaseException:
            database.close()
            raise
        return cls(database)

    def close(self) -> None:
        self.database.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _run_query(self, query: str, check: bool) -> list[int]:
        from hookline.library.query.search import saved_ids  # a scan does without numpy

        return saved_ids(self.database, query, check)
