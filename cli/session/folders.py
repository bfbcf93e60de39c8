"""The library's folders while the player runs. Named ones play at once, and all are scanned."""

import logging
import os
from collections.abc import Sequence
from itertools import islice
from pathlib import Path

from hookline.cli.session.demos import retire_demos
from hookline.cli.session.wiring import PlayerSession
from hookline.common.paths import real_path
from hookline.library.query.search import search
from hookline.library.query.tokens import quote
from hookline.library.scanning.report import ScanReport
from hookline.library.scanning.walker import walk
from hookline.library.scanning.watcher import watch

FIRST_FILES = 40  # indexed before the music starts: a whole album, and a moment's work
HEAD_START = 1.5  # seconds for the screen to load, before work that can wait competes with it
MOST_PROBLEMS = 3  # of one scan, on the screen

log = logging.getLogger(__name__)


def tend_folders(session: PlayerSession, named: Sequence[Path], *, play: bool) -> None:
    """Add, play, scan and watch the folders. With a watch, it blocks until the session ends."""
    library = session.library
    queued = _join(session, named, play)
    for folder in session.settings.folders:
        library.folders.add(real_path(folder))
    retire_demos(library, session.home)

    def first_scan() -> list[str]:
        problems = _scan(session, named, queued)
        others = [folder for folder in library.folders.all() if folder not in named]
        if named and others and session.settings.watch:
            on_scan(report := library.scanner.rescan(others, session.ending, give_way))
            problems += report.problems
        return problems

    def on_scan(report: ScanReport) -> None:
        retire_demos(library, session.home)
        _announce(session, report)

    def give_way(_done: int, total: int | None) -> None:
        _give_way(session, total)

    if not named and session.ending.wait(HEAD_START):
        return
    session.display.give_way()
    if not session.settings.watch:
        first_scan()
    else:
        # The watch stands before the scan begins, so that no second scan must cover a gap.
        watch(library.scanner, session.ending, on_scan, progress=give_way, first_scan=first_scan)


def add_folder(session: PlayerSession, folder: Path) -> None:
    """Add a folder that was named on the screen. It plays, unless the user's own music is on."""
    present = session.player.state.track
    idle = not present or present.path.is_relative_to(session.home.demos.resolve())
    add_folders(session, [real_path(folder)], play=idle)


def add_folders(session: PlayerSession, folders: Sequence[Path], *, play: bool) -> None:
    _scan(session, folders, _join(session, folders, play))


def _join(session: PlayerSession, folders: Sequence[Path], play: bool) -> list[int] | None:
    """Add the folders. To `play` is to go on from where the user stopped in them, or else to start
    a new queue with their first files, which is returned.
    """
    for folder in folders:
        session.library.folders.add(folder)
    if not (play and folders):
        return None
    present = session.player.state.track
    if present and present.status != "missing" and any(map(present.path.is_relative_to, folders)):
        session.player.resume()
        return None
    first = [
        Path(os.fsdecode(found.path)) for found in islice(walk(folders, ScanReport()), FIRST_FILES)
    ]
    _announce(session, session.library.scanner.refresh(first), news=False)
    ids = _tracks_in(session, folders)
    if ids:
        session.player.play(ids)
    return ids


def _queue_the_rest(session: PlayerSession, folders: Sequence[Path], queued: list[int]) -> None:
    """Queue the folders' other tracks, unless the user has made another queue meanwhile."""
    player, known = session.player, set(queued)
    rest = [track_id for track_id in _tracks_in(session, folders) if track_id not in known]
    if not queued and not rest:
        session.display.warn(f"there is no audio in {', '.join(map(str, folders))}")
    elif not queued and player.state.status != "playing":
        player.play(rest)
    elif rest and len(player.state.queue) == len(queued) and player.state.queue[0] in known:
        player.enqueue(rest)


def _tracks_in(session: PlayerSession, folders: Sequence[Path]) -> list[int]:
    """Return the folders' tracks, in the order of the Library view."""
    found = (search(session.library, f"path:{quote(str(f))}", playable=True) for f in folders)
    return list(dict.fromkeys(track_id for results in found for track_id in results.ids))


def _scan(session: PlayerSession, folders: Sequence[Path], queued: list[int] | None) -> list[str]:
    """Scan these folders, or else all known ones, and return the problems that were announced."""

    def show(done: int, total: int | None) -> None:
        _give_way(session, total)
        session.display.progress = f"scanning {done:,}" + (f"/{total:,}" if total else "")

    try:
        report = session.library.scanner.scan(folders, show, session.ending)
    finally:
        session.display.progress = ""
    _announce(session, report)
    if queued is not None and not session.ending.is_set():
        _queue_the_rest(session, folders, queued)
    retire_demos(session.library, session.home)
    return report.problems


def _give_way(session: PlayerSession, total: int | None) -> None:
    """Looking for changes can wait for the user. Reading new music, which has a total, can't."""
    if total is None:
        session.display.give_way()


def _announce(session: PlayerSession, report: ScanReport, *, news: bool = True) -> None:
    session.analyser.refresh()
    session.follow_heirs()
    if news and report.changed:
        session.display.tell(report.summary())
    for problem in report.problems[:MOST_PROBLEMS]:
        session.display.warn(problem)
    for problem in report.problems:
        log.warning("%s", problem)
    if (more := len(report.problems) - MOST_PROBLEMS) > 0:
        session.display.warn(f"{more:,} more problems are in the log")
