"""Keeps the library current while the player runs."""

import logging
import os
import time
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from threading import Event

from hookline.common.errors import LibraryError
from hookline.library.scanning.file_events import file_events
from hookline.library.scanning.report import ScanProgress, ScanReport
from hookline.library.scanning.scanner import Scanner
from hookline.library.scanning.walker import is_candidate, is_ignored_folder

SETTLE = 1.0  # seconds of quiet after which a file has probably been copied in whole
LOOK_UP = 5.0  # seconds between looks for folders that have joined, or drives that were mounted
RESCAN = 600.0  # network shares, and folders behind links, send no notifications
RESCAN_UNWATCHED = 60.0  # where the system refuses to watch

log = logging.getLogger(__name__)
Mounts = dict[Path, tuple[int, int]]


def watch(
    scanner: Scanner,
    stop: Event,
    on_scan: Callable[[ScanReport], None],
    settle: float = SETTLE,
    progress: ScanProgress | None = None,
    first_scan: Callable[[], Iterable[str]] | None = None,
) -> None:
    """Blocks until `stop` is set. Run it in a thread, and join that before the program ends.

    `on_scan` hears of scans that found new music, or a problem that it hasn't been told of.
    `first_scan` takes the place of the scan with which a watch begins, and returns its problems.
    """
    told: set[str] = set()

    def tell(report: ScanReport) -> None:
        report.problems = [problem for problem in report.problems if problem not in told]
        told.update(report.problems)
        if report.changed or report.problems:
            on_scan(report)

    while not stop.is_set():
        try:
            mounts = _mounts(scanner)
            for folders in _changes(scanner, mounts, stop, settle):
                if first_scan:
                    scan, first_scan = first_scan, None
                    told.update(scan())
                elif folders:
                    tell(scanner.rescan(folders, stop, progress))
            if gone := (mounts.keys() - _mounts(scanner).keys()) & set(scanner.folders.all()):
                tell(scanner.rescan(sorted(gone), stop))
        except LibraryError as error:
            tell(ScanReport(problems=[str(error)]))
            stop.wait(RESCAN_UNWATCHED)


def _changes(scanner: Scanner, mounts: Mounts, stop: Event, settle: float) -> Iterator[list[Path]]:
    """Yields folders to rescan, until the library's folders or their drives change."""
    roots, due = list(mounts), 0.0  # due at once: what came before the watch began was missed
    for events in _events(roots, stop, settle):
        if _mounts(scanner) != mounts:
            return
        if events is None:  # the watch is slow to begin: scan now, and again once it stands
            yield roots
        elif time.monotonic() >= due:
            yield roots
            due = time.monotonic() + RESCAN
        elif folders := _folders(events, roots):
            yield folders


def _events(roots: list[Path], stop: Event, settle: float) -> Iterator[list[str] | None]:
    """Yields the paths touched, every few seconds at least, until the watch must begin again."""
    retry = 0.0
    try:
        if roots:
            yield from file_events(roots, stop, settle, LOOK_UP * settle)
    except OSError as error:  # such as inotify's limit on the number of folders
        log.info("can't watch the library's folders, so they are rescanned instead: %s", error)
        retry = time.monotonic() + RESCAN_UNWATCHED
    except RuntimeError as error:  # a name that isn't UTF-8 ends a watch
        log.info("the watch on the library's folders ended: %s", error)
    while not stop.is_set():
        yield []
        if stop.wait(LOOK_UP * settle) or time.monotonic() >= retry:
            return


def _folders(paths: Iterable[str], roots: list[Path]) -> list[Path]:
    """Returns the outermost folders that hold the paths, leaving out what a scan would."""
    folders = set()
    for path in map(Path, paths):
        root = next((root for root in roots if path.is_relative_to(root)), None)
        if root is None or path == root:
            continue
        *above, name = map(os.fsencode, path.relative_to(root).parts)
        matters = is_candidate(name) or path.suffix.lower() in (".cue", ".lrc")
        if matters and not any(map(is_ignored_folder, above)):
            new_folder = os.path.isdir(path) and not path.is_symlink()  # noqa: PTH112
            folders.add(path if new_folder and not is_ignored_folder(name) else path.parent)
    return sorted(folder for folder in folders if folders.isdisjoint(folder.parents))


def _mounts(scanner: Scanner) -> Mounts:
    """Returns the folders that are there, each with what changes when a drive is mounted on it."""
    mounts = {}
    for folder in scanner.folders.all():
        try:
            status = folder.stat()
        except OSError:
            continue
        mounts[folder] = (status.st_dev, status.st_ino)
    return mounts
