"""The columns of a table of tracks: what each shows, and which of them fit a line."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import replace

from hookline.analysis.chord_names import key_symbol
from hookline.analysis.keys import Key
from hookline.library.query.results import Row
from hookline.library.store.track import TRACK_FIELDS, Track, TrackField
from hookline.player.drawing.clock import clock
from hookline.player.ui.widgets.columns import COLUMN_GAP, Column

KEPT, REJECTED, PREVIEWED = "✓", "✗", "◦"
_STORED_FIELDS = {field.query: field for field in TRACK_FIELDS.values() if field.heading}
_SHARES = {"title": 5, "artist": 4, "album": 4, "albumartist": 3, "composer": 3, "comment": 3}


def _declared(name: str, field: TrackField) -> Column:
    width = max(field.width, len(field.heading) + 1)  # with the arrow of a sort
    right = field.kind in ("whole", "year")
    return Column(field.heading, width, _SHARES.get(name, 0), right, field=name)


# Each column stands under the field of the query language that sorts it.
TRACK_COLUMNS = {name: _declared(name, field) for name, field in _STORED_FIELDS.items()} | {
    "time": Column("Time", 5, right=True, field="time"),
    "key": Column("Key", 4, field="key"),
    "bpm": Column("BPM", 4, right=True, field="bpm"),
    "chorus": Column("Chorus", 7, right=True, field="chorus"),
    "form": Column("Form", 12, field="form"),
}
# Without a setting, each of these columns shows on a line of at least so many cells.
_USUAL = {"title": 0, "artist": 36, "album": 112, "genre": 180, "year": 140, "rating": 104}
_USUAL |= {"plays": 160, "time": 0, "key": 70, "bpm": 70, "chorus": 90, "form": 56}
_MAP_SHARES = {150: 6, 90: 4, 0: 0}  # by cells: the map grows only once the names have room
_CELLS: dict[str, Callable[[Row], str]] = {
    "time": lambda row: _length(row.track.duration) if row.track.duration else "",
    "bpm": lambda row: f"{row.tempo:.0f}" if row.tempo else "",
    "chorus": lambda row: "" if row.chorus is None else _length(row.chorus),
}


def fitting(
    width: int, chosen: Sequence[str], needed: Sequence[str], needless: Collection[str]
) -> dict[str, Column]:
    """Return the `chosen` or else the usual columns, less those at the right that don't fit.

    The title and the `needed` are always there.
    """
    room = width - _span([name for name in needed if name not in (chosen or _USUAL)])
    names = [*chosen] or [name for name, least in _USUAL.items() if room >= least]
    names = [name for name in names if name in needed or name not in needless]
    for name in ("title", *needed):
        if name not in names:
            before_map = len(names) - (names[-1:] == ["form"])
            names.insert(0 if name in ("title", "track") else before_map, name)
    spare = [name for name in names if name != "title" and name not in needed]
    while spare and _span(names) > width + COLUMN_GAP:
        names.remove(spare.pop())
    columns = {name: TRACK_COLUMNS[name] for name in names}
    if "form" in columns:
        share = next(share for least, share in _MAP_SHARES.items() if width >= least)
        columns["form"] = replace(columns["form"], share=share if "artist" in columns else 3)
    return columns


def cell(name: str, row: Row, *, camelot: bool) -> str:
    """Return what a row shows in a column, for any column but the map."""
    if name == "key":
        key = Key.parse(row.key) if row.key else None
        return "" if key is None else key.camelot if camelot else key_symbol(key)
    return _CELLS[name](row) if name in _CELLS else _STORED_FIELDS[name].show(row.track)


def marks(track: Track, *, with_rating: bool = True) -> str:
    """Return the signs beside a title, such as "★4 ✓"."""
    verdict = {"keep": KEPT, "reject": REJECTED}.get(track.mark, PREVIEWED * bool(track.previewed))
    stars = f"★{track.rating}" if with_rating and track.rating is not None else ""
    return f"{stars} {verdict}".strip()


def _span(names: Sequence[str]) -> int:
    return sum(TRACK_COLUMNS[name].width + COLUMN_GAP for name in names)


def _length(seconds: float) -> str:
    """Write a length in at most five cells."""
    if seconds >= 3600:
        return f"{seconds // 3600:.0f}h{seconds % 3600 // 60:02.0f}"
    return clock(seconds)
