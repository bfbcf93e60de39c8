"""Lists of previews in the library. One of them is open in the Previews view."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from hookline.common.errors import UsageError
from hookline.common.text import counted
from hookline.library.library import Library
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


def select(library: Library, query: str) -> list[Pick]:
    """The playable matches. `playlist:NAME` alone keeps the sections and lengths chosen there."""
    playable = search(library, query, playable=True).ids
    match list(tokenise(query)):
        case [term] if term.name.lower() == "playlist" and not term.excludes:
            if picks := load(library, _as_stored(library, term.value)):
                present = set(playable)
                return [pick for pick in picks if pick.track_id in present]
    return as_picks(playable)


def _as_stored(library: Library, typed: str) -> str:
    """The playlist that a query means by this name, whatever its case and accents."""
    names = [playlist.name for playlist in library.playlists.all()]
    alike = (name for name in names if fold(name) == fold(typed))
    return typed if typed in names else next(alike, typed)
