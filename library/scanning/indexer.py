"""Reads new and changed files, and stores them a few at a time.

The order matters. Changed files first give up the tracks whose audio has left them; new files
then claim the tracks that moved; only what nobody claimed passes to new audio under its name.
So tracks keep their places in playlists even when two files swap names.
"""

import os
import time
from collections.abc import Callable, Iterator, Sequence
from itertools import chain
from pathlib import Path
from threading import Event

from hookline.common.errors import AudioError, UnreadableError
from hookline.library.files.file_types import may_be_audio, unplayable_kind
from hookline.library.scanning.changes import FileChanges
from hookline.library.scanning.file_tracks import FileTrack, TrackReader
from hookline.library.scanning.report import ScanReport
from hookline.library.scanning.row_writer import Batch, RowWriter
from hookline.library.scanning.walker import FoundFile
from hookline.library.store.database import Database, batched

Progress = Callable[[int, int | None], None]  # files done, and their total once it is known

# Files are read with no lock held. Short batches fill the screen early and let others write.
BATCH_FILES = 200
BATCH_SECONDS = 0.3
STEP_FILES = 100  # written at once, so that their albums are worked out once


def index_files(
    database: Database,
    files: FileChanges,
    roots: list[Path],
    report: ScanReport,
    progress: Progress | None,
    stop: Event | None,
    *,
    named: bool,
) -> None:
    rows, reader = RowWriter(report), TrackReader(roots, report.problems)
    done, total = 0, len(files.changed) + len(files.new)

    def batches(queue: Sequence[FoundFile]) -> Iterator[Batch]:
        nonlocal done
        batch: Batch = []
        deadline = time.monotonic() + BATCH_SECONDS
        for found in queue:
            if stop and stop.is_set():
                break
            if (parts := _read(reader, found, report, named, database)) is not None:
                batch.append((found, parts))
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
    for step in () if stop and stop.is_set() else (rows.adopt, rows.replace):
        database.in_turns(batched(replaced, STEP_FILES), step)


def _read(
    reader: TrackReader, found: FoundFile, report: ScanReport, named: bool, database: Database
) -> list[FileTrack] | None:
    """None if the file can't be read now, so that the next scan tries it again."""
    path = Path(os.fsdecode(found.path))
    try:
        if database.owns(path):
            raise AudioError(f"{path} is part of Hookline's library, not audio")
        if kind := unplayable_kind(path):
            report.leave_out(path, f"is {kind}, a format that Hookline doesn't play")
            return []
        return reader.read(found) if named or may_be_audio(path) else []
    except AudioError as error:
        report.problems.append(str(error))
        return None if isinstance(error, UnreadableError) else []
    except OSError as error:
        report.leave_out(path, error)
        return None
