"""Lists of previews in the library. One of them is open in the Previews view."""

from collections.abc import Sequence
from dataclasses import replace

from hookline.common.errors import UsageError
from hookline.common.text import counted
from hookline.library.library import Library
from hookline.library.store.track import Entry
from hookline.player.previews.excerpts import Pick, excerpt, settled

DRAFT = "Draft previews"
MOST_STORED = 10_000  # entries, or 42 hours: an edit may rewrite the list
_OPEN = "previews"  # the key in the library's state


def open_name(library: Library) -> str:
    """Return the list that was last opened, or the draft if that is gone."""
    playlist = library.playlists.get(library.state.get(_OPEN, DRAFT))
    return playlist.name if playlist and playlist.kind == "previews" else DRAFT


def set_open(library: Library, name: str) -> None:
    library.state.set(_OPEN, name)


def load(library: Library, name: str) -> list[Pick]:
    rows = library.playlists.rows(name) if library.playlists.get(name) else []
    return [Pick(*row) for row in rows]


def as_heard(library: Library, entries: Sequence[Entry]) -> list[Entry]:
    """In a playlist file, a chosen section or stretch starts at its entry."""

    def heard(entry: Entry) -> Entry:
        chosen = entry.start is not None and (entry.end is None or entry.length is not None)
        if not (chosen and (analysis := library.analyses.get(entry.track.id))):
            return entry
        if entry.end is not None and (bars := excerpt(Pick.of(entry), analysis, None)):
            return Entry(entry.track, bars.entry, bars.exit)
        starts = {section.start: section.entry for section in analysis.sections}
        return replace(entry, start=starts[entry.start]) if entry.start in starts else entry

    return [heard(entry) for entry in entries]


def as_places(library: Library, picks: Sequence[Pick], length: float | None) -> list[Pick | None]:
    """Return the picks as they can be stored, with None for each track that lacks its part.

    One that is not analysed yet gets its usual preview.
    """
    check_size(picks)

    def place(pick: Pick) -> Pick | None:
        analysis = library.analyses.get(pick.track_id) if pick.part else None
        return settled(pick, analysis, length) if analysis else pick._replace(part="")

    return [place(pick) for pick in picks]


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
    library.playlists.revise(name, [pick[:4] for pick in picks], "previews")


def add_to_previews(library: Library, items: Sequence[Pick], length: float | None) -> str:
    """Add those that the open list lacks. Returns a line that says what was done."""
    name = open_name(library)
    picks = load(library, name)
    new = lacking(picks, list(filter(None, as_places(library, items, length))))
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
