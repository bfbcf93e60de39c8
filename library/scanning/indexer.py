"""Reads new and changed files, and stores them a few at a time.

The order matters. Changed files first give up the tracks whose audio has left them; new files
then claim the tracks that moved; only a row that nobody claimed passes to new audio under its name.
So tracks keep their places in playlists even when two files swap names.
"""

import os
import time
from collections.abc import Callable, Iterator, Sequence
from itertools import chain
from pathlib import Path

from hookline.library.scanning.changes import FileChanges
from hookline.library.scanning.file_tracks import Reading
from hookline.library.scanning.readers import Readers
from hookline.library.scanning.report import ScanReport
from hookline.library.scanning.row_writer import Batch, RowWriter
from hookline.library.scanning.unfinished import is_being_written
from hookline.library.scanning.walker import FoundFile
from hookline.library.store.database import Database, batched

ScanProgress = Callable[[int, int | None], None]  # files done, and their total once it is known

# Files are read with no lock held. Short batches fill the screen early and let others write.
BATCH_FILES = 1000
BATCH_SECONDS = 0.3
STEP_FILES = 250  # written at once, so that their albums are worked out once


def index_files(
    database: Database,
    files: FileChanges,
    readers: Readers,
    report: ScanReport,
    progress: ScanProgress | None,
) -> None:
    rows, own_name = RowWriter(report), os.fsencode(database.path.name)
    done, total = 0, len(files.changed) + len(files.new)

    def is_ours(found: FoundFile) -> bool:
        if own_name in found.path and database.owns(path := Path(os.fsdecode(found.path))):
            report.problems.append(f"{path} is part of Hookline's library, not audio")
            return True
        return False

    def batches(queue: Sequence[FoundFile]) -> Iterator[Batch]:
        nonlocal done
        batch: Batch = []
        queue = [found for found in queue if not is_ours(found)]
        deadline = time.monotonic() + BATCH_SECONDS
        for reading, found in zip(readers.read(queue), queue, strict=False):
            if reading.problems and is_being_written(found):
                report.pass_over(found.path, "is still being written; the next scan will read it")
                reading = Reading(None)
            report.problems += reading.problems
            if reading.fault:
                report.leave_out(found.path, reading.fault)
            if kind := reading.unplayable:
                report.pass_over(found.path, f"is {kind}, a format that Hookline doesn't play")
            if reading.tracks is not None:
                batch.append((found, reading.tracks))
            done += 1
            if len(batch) >= BATCH_FILES or time.monotonic() > deadline:
                yield batch
                batch, deadline = [], time.monotonic() + BATCH_SECONDS
            if progress:
                progress(done, total)
        if batch:
            yield batch

    replaced: Batch = []
    for batch in batches(files.changed):
        replaced += chain(*database.in_turns(batched(batch, STEP_FILES), rows.update))
    for batch in batches(files.new):
        database.in_turns(batched(batch, STEP_FILES), rows.add)
    for step in () if readers.stopped() else (rows.adopt, rows.replace):
        database.in_turns(batched(replaced, STEP_FILES), step)
