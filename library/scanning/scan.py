"""One scan: it finds the new and changed files, reads them, and stores them a few at a time."""

import os
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing
from functools import cache
from itertools import chain
from pathlib import Path
from threading import Event

from hookline.library.scanning.carrying import carry_over
from hookline.library.scanning.changes import FileChanges
from hookline.library.scanning.file_tracks import FileTrack, Reading, TrackReader
from hookline.library.scanning.readers import Readers
from hookline.library.scanning.report import ScanProgress, ScanReport
from hookline.library.scanning.row_writer import Batch, RowWriter
from hookline.library.scanning.unfinished import is_being_written
from hookline.library.scanning.walker import FoundFile, listing_of, look_at, walk
from hookline.library.store import tracks
from hookline.library.store.database import Database, batched
from hookline.library.store.folders import Folders

# Files are read with no lock held. Short batches fill the screen early and let others write.
_BATCH_FILES = 1000
_BATCH_SECONDS = 0.3
_STEP_FILES = 250  # written at once, so that their albums are worked out once


class Scan:
    """Give it folders and files to take in, and then call `carry_over`."""

    def __init__(
        self, database: Database, progress: ScanProgress | None = None, stop: Event | None = None
    ) -> None:
        self.report = ScanReport()
        self._database = database
        self._progress = progress or (lambda done, total: None)
        self._stopped = (stop or Event()).is_set
        with database.read() as db:
            self._last_id = tracks.last_id(db)

    def take_folders(self, roots: Sequence[Path]) -> None:
        changes = FileChanges.under(self._database, roots)
        with self._readers(named=False) as readers:
            for number, found in enumerate(walk(filter(os.path.isdir, roots), self.report)):
                changes.compare(found)
                if self._stopped():
                    return
                if number % 500 == 0:
                    readers.expect(len(changes.changed) + len(changes.new))
                    self._progress(number, None)
            self._store(changes, readers)

    def take_files(self, files: Iterable[Path | bytes], *, named: bool) -> None:
        """Files that the user has `named` are reported if they can't be played."""
        paths = list(dict.fromkeys(map(os.fsencode, files)))
        changes = FileChanges.at(self._database, paths, with_skipped=not named)
        listed = cache(listing_of)
        for path in paths:
            try:
                if found := look_at(path, listed):
                    changes.compare(found)
                    continue
                fault = "is a pipe, a device or a folder, not an audio file"
            except FileNotFoundError:
                fault = "does not exist"
            except OSError as error:
                fault = f"can't be read: {error.strerror}"
            if named:
                self.report.problems.append(f"{os.fsdecode(path)} {fault}")
        with self._readers(named=named) as readers:
            self._store(changes, readers)

    def carry_over(self) -> None:
        carry_over(self._database, self.report, self._last_id, self._progress, self._stopped)

    def _readers(self, *, named: bool) -> closing[Readers]:
        return closing(Readers(TrackReader(Folders(self._database).all(), named), self._stopped))

    def _store(self, changes: FileChanges, readers: Readers) -> None:
        """The order keeps tracks in their playlists' places even when two files swap names.

        Changed files first give up the tracks whose audio has left them. New files then claim the
        tracks that moved. Only a row that nobody claimed passes to new audio under its name.
        """
        self.report.returned += changes.settle()
        rows, in_turns = RowWriter(self.report), self._database.in_turns
        total = len(changes.changed) + len(changes.new)
        replaced: Batch = []
        for batch in self._read(readers, changes.changed, 0, total):
            replaced += chain(*in_turns(batched(batch, _STEP_FILES), rows.update))
        for batch in self._read(readers, changes.new, len(changes.changed), total):
            in_turns(batched(batch, _STEP_FILES), rows.add)
        for step in () if self._stopped() else (rows.adopt, rows.replace):
            in_turns(batched(replaced, _STEP_FILES), step)
        self.report.sum_up()

    def _read(
        self, readers: Readers, files: Sequence[FoundFile], done: int, total: int
    ) -> Iterator[Batch]:
        name = os.fsencode(self._database.path.name)
        files = [f for f in files if name not in f.path or not self._is_the_library(f)]
        batch: Batch = []
        deadline = time.monotonic() + _BATCH_SECONDS
        for reading, found in zip(readers.read(files), files, strict=False):
            if (parts := self._reported(found, reading)) is not None:
                batch.append((found, parts))
            if len(batch) >= _BATCH_FILES or time.monotonic() > deadline:
                yield batch
                batch, deadline = [], time.monotonic() + _BATCH_SECONDS
            self._progress(done := done + 1, total)
        yield batch

    def _reported(self, found: FoundFile, reading: Reading) -> list[FileTrack] | None:
        """Reports the reading's faults. Returns its tracks, or None if the next scan must try."""
        if reading.problems and is_being_written(found):
            self.report.pass_over(found.path, "is still being written; the next scan will read it")
            return None
        self.report.problems += reading.problems
        if reading.fault:
            self.report.leave_out(found.path, reading.fault)
        if kind := reading.unplayable:
            self.report.pass_over(found.path, f"is {kind}, a format that Hookline doesn't play")
        return reading.tracks

    def _is_the_library(self, found: FoundFile) -> bool:
        if ours := self._database.owns(path := Path(os.fsdecode(found.path))):
            self.report.problems.append(f"{path} is part of Hookline's library, not audio")
        return ours
