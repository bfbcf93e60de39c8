"""Lists of previews in the library. One of them is open in the Previews view."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from hookline.common.errors import UsageError
from hookline.common.text import counted
from hookline.library.library import Library
from hookline.library.query.catalog import open_catalog
from hookline.library.query.conditions import TALK_OR_MIX
from hookline.library.query.kinds import unasked
from hookline.library.query.search import search
from hookline.library.query.tokens import tokenise
from hookline.library.store.folding import fold
from hookline.library.store.track import Entry, Track
from hookline.player.previews.excerpts import Pick
from hookline.player.previews.reel import as_picks

DRAFT = "Draft previews"
MOST_STORED = 10_000  # entries, or 42 hours: each edit rewrites the list
_OPEN = "previews"  # the key in the library's state


def open_name(library: Library) -> str:
    """The list that was last opened, or the draft if that is gone."""
    playlist = library.playlists.get(library.state.get(_OPEN, DRAFT))
    return playlist.name if playlist and playlist.kind == "previews" else DRAFT


def set_open(library: Library, name: str) -> None:
    library.state.set(_OPEN, name)


def load(library: Library, name: str) -> list[Pick]:
    return as_picks(library.playlists.entries(name)) if library.playlists.get(name) else []


def as_heard(library: Library, entries: Sequence[Entry]) -> list[Entry]:
    """For a playlist file, where a chosen section starts at its entry."""

    def entered(entry: Entry) -> Entry:
        chosen = entry.start is not None and entry.end is None
        analysis = library.analyses.get(entry.track.id) if chosen else None
        starts = {s.start: s.entry for s in analysis.sections} if analysis else {}
        return replace(entry, start=starts[entry.start]) if entry.start in starts else entry

    return [entered(entry) for entry in entries]


def check_size(picks: Sequence[Pick]) -> None:
    if len(picks) > MOST_STORED:
        raise UsageError(f"a list of previews holds at most {MOST_STORED:,} tracks; pick fewer")


def store(library: Library, name: str, picks: Sequence[Pick]) -> None:
    """Replaces any playlist of that name. An empty draft leaves none behind."""
    check_size(picks)
    if name == DRAFT and not picks:
        if library.playlists.get(DRAFT):
            library.playlists.delete(DRAFT)
        return
    tracks = {track.id: track for track in library.tracks.get_many({p.track_id for p in picks})}
    entries = [pick.entry(tracks[pick.track_id]) for pick in picks if pick.track_id in tracks]
    library.playlists.revise(name, entries, "previews")


def add_to_previews(library: Library, items: Iterable[int | Track | Entry]) -> str:
    """Add those that the open list lacks. Returns a line that says what was done."""
    name = open_name(library)
    picks = load(library, name)
    new = lacking(picks, as_picks(items))
    if new:
        store(library, name, picks + new)
    return added_message(len(new), name)


def lacking(picks: Sequence[Pick], candidates: Sequence[Pick]) -> list[Pick]:
    there = {(pick.track_id, pick.start) for pick in picks}
    return [pick for pick in candidates if (pick.track_id, pick.start) not in there]


def added_message(count: int, name: str) -> str:
    if not count:
        return f"Already in {name}"
    return f"Added {counted(count, 'preview')} to {name}"


class Selection(NamedTuple):
    picks: list[Pick]
    left_out: int = 0  # talk and mixes
    songs_only: bool = False  # for a Reel: the query names none, so none may turn up later

    @property
    def note(self) -> str:
        """What to tell the listener of those that were left out; empty if none were."""
        some = "1 talk or mix" if self.left_out == 1 else f"{self.left_out:,} talks and mixes"
        return f"Left out {some}; ask with kind:speech or kind:mix" if self.left_out else ""


def songs_among(library: Library, query: str, ids: Sequence[int]) -> Selection:
    """Select these tracks of a query, less the talk and the mixes that it does not name."""
    with open_catalog(library.database) as catalog:
        selected = np.isin(catalog.ids, ids)
        unnamed = unasked(catalog, query, selected)
        named = (selected & ~unnamed & TALK_OR_MIX.test(catalog, selected)).any()
        left_out = set(catalog.ids[unnamed].tolist())
    picks = as_picks(track for track in ids if track not in left_out)
    return Selection(picks, len(left_out), not named and len(ids) > 1)


def select(library: Library, query: str) -> Selection:
    """The playable matches. `playlist:NAME` alone keeps the sections and lengths chosen there."""
    playable = search(library, query, playable=True).ids
    match list(tokenise(query)):
        case [term] if term.name.lower() == "playlist" and not term.excludes:
            if picks := load(library, _as_stored(library, term.value)):
                present = set(playable)
                return Selection([pick for pick in picks if pick.track_id in present])
    return songs_among(library, query, playable)


def _as_stored(library: Library, typed: str) -> str:
    """The playlist that a query means by this name, whatever its case and accents."""
    names = [playlist.name for playlist in library.playlists.all()]
    alike = (name for name in names if fold(name) == fold(typed))
    return typed if typed in names else next(alike, typed)
