"""Sorting through new music: verdicts, what has been previewed, and where a run stopped."""

import time
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from hookline.library.library import Library
from hookline.library.query.catalog import open_catalog
from hookline.library.query.results import Ids
from hookline.library.store.track import Entry, Verdict
from hookline.player.playback.player import Player
from hookline.player.playback.state import Event
from hookline.player.previews.reel import Reel

_RUNS = "unfinished previews"  # in the library's state: when each run began, by its title
_MOST_RUNS = 20


def toggle_mark(library: Library, track_id: int, verdict: Verdict, playlist: str) -> Verdict:
    """Returns the mark that the track now has."""
    track = library.tracks.get(track_id)
    mark: Verdict = verdict if track and track.mark != verdict else ""
    set_mark(library, track_id, mark, playlist)
    return mark


def set_mark(library: Library, track_id: int, mark: Verdict, playlist: str) -> None:
    """The playlist holds the kept tracks."""
    playlists = library.playlists
    with library.database.write(durable=True):
        if not (track := library.tracks.get(track_id)):
            return
        library.listening.mark([track_id], mark)
        kept = playlists.get(playlist)
        if kept and kept.kind == "query":
            return
        there = kept and any(row[0] == track_id for row in playlists.rows(playlist))
        if mark == "keep" and not there:
            playlists.append(playlist, [Entry(track)])
        elif there and mark != "keep" and track.mark == "keep":
            playlists.remove(playlist, [track_id])


def heard_in_run(library: Library, title: str, ids: Sequence[int] | Ids) -> list[bool]:
    """Tell whether each track was previewed since the unfinished run of that title began."""
    if (began := _runs(library).get(title)) is None:
        return [False] * len(ids)
    with open_catalog(library.database) as catalog:
        heard = catalog.ids[catalog.numbers("previewed") >= began]
    return list(np.isin(ids, heard).tolist())


def stopped_at(library: Library, title: str, ids: Sequence[int] | Ids) -> int:
    """Return where in the list its unfinished run goes on; 0 if there is none."""
    heard = heard_in_run(library, title, ids)
    try:
        return heard.index(False, heard.index(True))
    except ValueError:
        return 0


def forget_run(library: Library, title: str) -> None:
    if title in (runs := _runs(library)):
        library.state.set(_RUNS, {name: began for name, began in runs.items() if name != title})


class PreviewRecorder:
    """`write` runs a change to the library on some other thread."""

    def __init__(
        self, library: Library, player: Player, write: Callable[[Callable[[], object]], object]
    ) -> None:
        self._library, self._player, self._write = library, player, write
        self._title = ""  # the latest run's title
        player.subscribe(self._notice)

    def _notice(self, event: Event) -> None:
        if event.kind == "queue" and isinstance(reel := self._player.state.previews, Reel):
            self._title = reel.title
        elif event.kind == "previewed" and event.track_id is not None:
            in_run = self._player.state.source == "previews"
            self._write(partial(self._record, event.track_id, self._title if in_run else None))
        elif event.kind == "previews done":
            self._write(partial(forget_run, self._library, self._title))

    def _record(self, track_id: int, title: str | None) -> None:
        runs, now = _runs(self._library), int(time.time())
        self._library.listening.set_previewed([track_id])
        if title is not None and title not in runs:
            self._library.state.set(_RUNS, dict([*runs.items(), (title, now)][-_MOST_RUNS:]))


def _runs(library: Library) -> dict[str, int]:
    runs = library.state.get(_RUNS)
    return runs if isinstance(runs, dict) else {}
