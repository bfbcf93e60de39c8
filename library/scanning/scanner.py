"""Decides which folders and files a scan takes in."""

import os
from collections.abc import Iterable, Sequence
from pathlib import Path
from threading import Event

from hookline.common.paths import as_on_disk, real_path
from hookline.common.text import counted
from hookline.library.scanning.changes import FileChanges
from hookline.library.scanning.report import ScanProgress, ScanReport
from hookline.library.scanning.scan import Scan
from hookline.library.store import tracks
from hookline.library.store.database import Database
from hookline.library.store.folders import Folders


class Scanner:
    """A scan loses nothing: a track whose file is gone is missing, until it has an heir."""

    def __init__(self, database: Database) -> None:
        self._database = database
        self.folders = Folders(database)

    def scan(
        self,
        folders: Sequence[Path] = (),
        progress: ScanProgress | None = None,
        stop: Event | None = None,
    ) -> ScanReport:
        """Adds and indexes the folders (or files); with none, refreshes all that is known."""
        scan, roots, files = Scan(self._database, progress, stop), [], []
        for given in folders:
            path = real_path(given)
            if os.path.isdir(path):  # noqa: PTH112 (Path.is_dir raises where it may not look)
                self.folders.add(path)
                roots.append(path)
            elif self.folders.has_tracks(path):
                roots.append(path)
            else:
                files.append(tracks.canonical(given))
        scan.take_folders(self._respell_folders())
        if not folders:
            roots = self.folders.all()
            scan.take_files(self._loose_files(roots), named=False)
        scan.take_folders(roots)
        scan.report.problems += filter(None, map(self._unmounted, roots))
        scan.take_files(files, named=True)
        if scan.report.added:  # they may be the music of a folder that is gone, in a new format
            others = [f for f in self.folders.all() if f not in roots and _is_empty(f)]
            FileChanges.under(self._database, others).settle()
        return self._finished(scan)

    def rescan(
        self,
        folders: Sequence[Path],
        stop: Event | None = None,
        progress: ScanProgress | None = None,
    ) -> ScanReport:
        """Scans folders inside the library's own, in which something has happened."""
        scan = Scan(self._database, progress, stop)
        scan.take_folders(folders)
        return self._finished(scan)

    def refresh(self, paths: Iterable[Path | bytes], *, named: bool = False) -> ScanReport:
        """Indexes single files, or marks them missing. `named` ones are reported if unplayable."""
        scan = Scan(self._database)
        scan.take_files(paths, named=named)
        if scan.report.changed:
            scan.carry_over()
        return scan.report

    def carry_over(self) -> None:
        """Runs a scan's last step alone: data passes from tracks that are gone to their heirs."""
        Scan(self._database).carry_over()

    def _respell_folders(self) -> list[Path]:
        """On a disk that ignores case, music may become Music. Its tracks go missing, to move."""
        respelt = []
        for old in self.folders.all():
            if str(new := as_on_disk(old)) != str(old):
                FileChanges.under(self._database, [old, new]).settle()
                self.folders.remove(old)
                self.folders.add(new)
                respelt.append(new)
        return respelt

    def _loose_files(self, roots: Sequence[Path]) -> list[bytes]:
        """Returns the files that were played or listed by name, and lie in none of the roots."""
        bounds = sorted(tracks.path_range(os.fsencode(root)) for root in roots)
        edges = [b"", *(edge for pair in bounds for edge in pair), b"\xff"]
        sql = "SELECT DISTINCT path FROM tracks WHERE path >= ? AND path < ?"
        gaps = zip(edges[::2], edges[1::2], strict=True)
        return [path for gap in gaps for path in self._database.column(sql, *gap)]

    def _unmounted(self, root: Path) -> str | None:
        count = self.folders.stranded(root)
        kept = f"{counted(count, 'track')} {'is' if count == 1 else 'are'} kept"
        return f"{root} is missing or empty; its {kept}. Is the drive mounted?" if count else None

    def _finished(self, scan: Scan) -> ScanReport:
        scan.carry_over()
        counts = tracks.Tracks(self._database).counts()
        scan.report.total, scan.report.missing = sum(counts.values()), counts["missing"]
        return scan.report


def _is_empty(folder: Path) -> bool:
    try:
        return not any(folder.iterdir())
    except OSError as error:
        return isinstance(error, FileNotFoundError)
