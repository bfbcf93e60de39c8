"""The one object through which the rest of the program reaches the library."""

from pathlib import Path
from typing import Self

from hookline.library.analyses import Analyses
from hookline.library.corrections import Corrections
from hookline.library.database import Database
from hookline.library.folders import Folders
from hookline.library.jobs import Jobs
from hookline.library.playlists import Playlists
from hookline.library.scanning.scanner import Scanner
from hookline.library.state import State
from hookline.library.tracks import Tracks


class Library:
    """Any thread may use it, and any number of processes may open the same file."""

    def __init__(self, database: Database) -> None:
        self.database = database
        self.tracks = Tracks(database)
        self.folders = Folders(database)
        self.scanner = Scanner(database, self.folders)
        self.analyses = Analyses(database)
        self.jobs = Jobs(database, self.scanner)
        self.corrections = Corrections(database)
        self.playlists = Playlists(database, self.tracks)
        self.state = State(database)

    @classmethod
    def open(cls, path: Path) -> Self:
        """Opens the database file, making or migrating it as needed. Raises LibraryError."""
        return cls(Database(path))

    def close(self) -> None:
        self.database.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
