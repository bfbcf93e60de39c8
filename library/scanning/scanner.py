"""Decides which files a scan must read, and which tracks have gone or come back."""

import os
from collections.abc import Iterable, Sequence
from contextlib import closing
from functools import cache
from pathlib import Path
from threading import Event

from hookline.common.paths import as_on_disk, real_path
from hookline.common.text import counted
from hookline.library.scanning.carrying import carry_over
from hookline.library.scanning.changes import FileChanges
from hookline.library.scanning.file_tracks import TrackReader
from hookline.library.scanning.indexer import ScanProgress, index_files
from hookline.library.scanning.readers import Readers
from hookline.library.scanning.report import ScanReport
from hookline.library.scanning.walker import FoundFile, listing_of, look_at, walk
from hookline.library.store import tracks
from hookline.library.store.database import Database
from hookline.library.store.folders import Folders


class Scanner:
    """A scan loses nothing: a track whose file is gone is missing, until it has an heir."""

    def __init__(self, database: Database, folders: Folders) -> None:
        self._database = database
        self._folders = folders

    def scan(
        self,
        folders: Sequence[Path] = (),
        progress: ScanProgress | None = None,
        stop: Event | None = None,
    ) -> ScanReport:
        """Adds and indexes the folders (or files); with none, refreshes all that is known."""
        report, roots, files, last_id = ScanReport(), [], [], self._last_id()
        for given in folders:
            path = real_path(given)
            if os.path.isdir(path):  # noqa: PTH112 (Path.is_dir raises where it may not look)
                self._folders.add(path)
                roots.append(path)
            elif self._folders.has_tracks(path):
                roots.append(path)
            else:
                files.append(tracks.canonical(given))
        if respelt := self._respell_folders():
            self._scan(respelt, report, progress, stop, whole=False)
        if not folders:
            roots = self._folders.all()
            self._refresh(self._loose_files(roots), report, named=False)
        self._scan(roots, report, progress, stop, whole=True)
        self._refresh(files, report, named=True)
        if report.added:  # they may be the music of a whole folder that is gone, in a new format
            others = [f for f in self._folders.all() if f not in roots and _is_empty(f)]
            FileChanges.under(self._database, others).settle()
        return self._finished(report, last_id, progress, stop)

    def rescan(
        self,
        folders: Sequence[Path],
        stop: Event | None = None,
        progress: ScanProgress | None = None,
    ) -> ScanReport:
        """Scans folders inside the library's own, in which something has happened."""
        report, last_id = ScanReport(), self._last_id()
        self._scan(folders, report, progress, stop, whole=False)
        return self._finished(report, last_id, progress, stop)

    def refresh(self, paths: Iterable[Path | bytes], *, named: bool = False) -> ScanReport:
        """Indexes single files, or marks them missing. `named` ones are reported if unplayable."""
        report, last_id = ScanReport(), self._last_id()
        self._refresh(paths, report, named=named)
        if report.changed:
            carry_over(self._database, report, last_id)
        return report

    def carry_over(self) -> None:
        """Runs a scan's last step alone: data passes from tracks that are gone to their heirs."""
        carry_over(self._database, ScanReport(), self._last_id())

    def _last_id(self) -> int:
        with self._database.read() as db:
            return tracks.last_id(db)

    def _scan(
        self,
        roots: Sequence[Path],
        report: ScanReport,
        progress: ScanProgress | None,
        stop: Event | None,
        *,
        whole: bool,
    ) -> None:
        changes = FileChanges.under(self._database, roots)
        present = [root for root in roots if os.path.isdir(root)]  # noqa: PTH112
        with self._readers(stop, named=False) as readers:
            for number, found in enumerate(walk(present, report)):
                changes.compare(found)
                if readers.stopped():
                    return
                if number % 500 == 0:
                    readers.expect(len(changes.changed) + len(changes.new))
                    if progress:
                        progress(number, None)
            self._apply(changes, readers, report, progress)
        if whole:
            report.problems += filter(None, map(self._unmounted, roots))

    def _refresh(self, files: Iterable[Path | bytes], report: ScanReport, *, named: bool) -> None:
        paths = list(dict.fromkeys(map(os.fsencode, files)))
        changes = FileChanges.at(self._database, paths, with_skipped=not named)
        listed = cache(listing_of)
        for path in paths:
            found: FoundFile | None = None
            try:
                found = look_at(path, listed)
                fault = "is a pipe, a device or a folder, not an audio file"
            except FileNotFoundError:
                fault = "does not exist"
            except OSError as error:
                fault = f"can't be read: {error.strerror}"
            if found:
                changes.compare(found)
            elif named:
                report.problems.append(f"{os.fsdecode(path)} {fault}")
        with self._readers(None, named=named) as readers:
            self._apply(changes, readers, report, None)

    def _readers(self, stop: Event | None, *, named: bool) -> closing[Readers]:
        return closing(Readers(TrackReader(self._folders.all(), named), (stop or Event()).is_set))

    def _apply(
        self,
        changes: FileChanges,
        readers: Readers,
        report: ScanReport,
        progress: ScanProgress | None,
    ) -> None:
        report.returned += changes.settle()
        index_files(self._database, changes, readers, report, progress)
        report.sum_up()

    def _respell_folders(self) -> list[Path]:
        """On a disk that ignores case, music may become Music. Its tracks go missing, to move."""
        respelt = []
        for old in self._folders.all():
            if str(new := as_on_disk(old)) != str(old):
                FileChanges.under(self._database, [old, new]).settle()
                self._folders.remove(old)
                self._folders.add(new)
                respelt.append(new)
        return respelt

    def _loose_files(self, roots: Sequence[Path]) -> list[Path]:
        """Returns the files that were played or listed by name, and lie in none of the roots."""
        bounds = sorted(tracks.path_range(os.fsencode(root)) for root in roots)
        edges = [b"", *(edge for pair in bounds for edge in pair), b"\xff"]
        sql = "SELECT DISTINCT path FROM tracks WHERE path >= ? AND path < ?"
        with self._database.read() as db:
            gaps = zip(edges[::2], edges[1::2], strict=True)
            return [Path(os.fsdecode(path)) for gap in gaps for (path,) in db.execute(sql, gap)]

    def _unmounted(self, root: Path) -> str | None:
        count = self._folders.stranded(root)
        kept = f"{counted(count, 'track')} {'is' if count == 1 else 'are'} kept"
        return f"{root} is missing or empty; its {kept}. Is the drive mounted?" if count else None

    def _finished(
        self, report: ScanReport, last_id: int, progress: ScanProgress | None, stop: Event | None
    ) -> ScanReport:
        carry_over(self._database, report, last_id, progress, stop)
        counts = tracks.Tracks(self._database).counts()
        report.total, report.missing = sum(counts.values()), counts["missing"]
        return report


def _is_empty(folder: Path) -> bool:
    try:
        return not any(folder.iterdir())
    except OSError as error:
        return isinstance(error, FileNotFoundError)
