"""Tracks with their analyses, as rows of a table and as lines of CSV and JSON.

The rows come straight from SQL: making a Track of each would take longer than all the rest.
"""

import csv
import io
import json
import os
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any, TypeVar

from hookline.analysis.result import KINDS, Analysis
from hookline.common.text import spreadsheet_text
from hookline.library.store.analyses import stored_analyses
from hookline.library.store.database import AMONG, batched
from hookline.library.store.packing import Part
from hookline.library.store.summary import MARKER, numbered_key, shown_form
from hookline.library.store.track import TRACK_FIELDS

if TYPE_CHECKING:
    from hookline.library.library import Library

T = TypeVar("T")
Cells = list[Any]
ExportProgress = Callable[[int, int], None]  # tracks done, and their total

_PAGE = 200  # tracks that are read at once
_FIELDS = {name: field for name, field in TRACK_FIELDS.items() if field.exported}
_UTC = "strftime('%Y-%m-%dT%H:%M:%SZ', nullif({}, 0), 'unixepoch')"
_FIELDS_SQL = [
    "path",
    *(_UTC.format(n) if f.kind == "date" else f"[{n}]" for n, f in _FIELDS.items()),
]
_TYPES = {"flag": int, "whole": int, "stars": int, "year": int, "decimal": float, "time": float}
# Beside `camelot`, which is another name for the key, these are fields of Summary.
_SUMMARY_COLUMNS = {
    "key": str,
    "camelot": str,
    "tempo": float,
    "metre": int,
    "chorus": float,
    "choruses": int,
    "sure": int,
    "intro": float,
    "outro": float,
    "form": str,
    "loudness": float,
    "thumbnail_start": float,
    "thumbnail_end": float,
    "corrected": str,
    "kind": str,
}
_TABLE_SQL = [*_FIELDS_SQL, *("key" if name == "camelot" else name for name in _SUMMARY_COLUMNS)]
# Under its own names, a cue sheet track's place would clash in every join with sections.
_RENAMED = {"start": "file_start", "end": "file_end"}
TABLE_COLUMNS: dict[str, type] = {
    "path": str,
    **{_RENAMED.get(name, name): _TYPES.get(field.kind, str) for name, field in _FIELDS.items()},
    **_SUMMARY_COLUMNS,
}
# These turn a stored value into a cell. No digits below a millisecond are shown.
_IN_TABLE: dict[str, Callable[[Any], object]] = {
    **{name: partial(round, ndigits=3) for name, kind in TABLE_COLUMNS.items() if kind is float},
    "path": lambda path: path.decode(errors="backslashreplace"),
    "key": [str(numbered_key(number)) for number in range(24)].__getitem__,
    "camelot": [numbered_key(number).camelot for number in range(24)].__getitem__,
    "form": shown_form,
    "kind": KINDS.__getitem__,
}


def table_rows(library: "Library", ids: Sequence[int]) -> dict[int, Cells]:
    """Return each track's TABLE_COLUMNS by its id, with None for what it lacks."""
    rows = _select(library, _TABLE_SQL, ids)
    for column, name in enumerate(TABLE_COLUMNS):
        if shown := _IN_TABLE.get(name):
            for row in rows.values():
                if row[column] is not None:
                    row[column] = shown(row[column])
    return rows


def csv_text(library: "Library", ids: Sequence[int]) -> Iterator[str]:
    """Yield the heading, and then the table a page at a time."""
    yield _csv_lines([TABLE_COLUMNS])
    for page in batched(ids, _PAGE):
        rows = table_rows(library, page)
        yield _csv_lines(rows[track_id] for track_id in page if track_id in rows)


def json_lines(library: "Library", ids: Sequence[int]) -> Iterator[str]:
    names = ["path", *_FIELDS]
    flags = [name for name, field in _FIELDS.items() if field.kind == "flag"]
    for _, row, analysis in with_analyses(library, ids, partial(_select, library, _FIELDS_SQL)):
        fields = dict(zip(names, row, strict=True))
        fields |= {"path": os.fsdecode(row[0]), **{name: bool(fields[name]) for name in flags}}
        found = analysis.to_json(compact=True) if analysis else "null"
        yield f'{json.dumps(fields)[:-1]}, "analysis": {found}}}\n'


def with_analyses(
    library: "Library",
    ids: Sequence[int],
    read: Callable[[list[int]], dict[int, T]],
    unused: Collection[Part] = (),
    progress: ExportProgress = lambda done, total: None,
) -> Iterator[tuple[int, T, Analysis | None]]:
    """Yield each id, what `read` finds for it, and its bare analysis, less `unused` parts."""
    for number, page in enumerate(batched(ids, _PAGE)):
        progress(number * _PAGE, len(ids))
        with library.database.read() as db:  # so that status and analysis agree
            found, stored = read(page), stored_analyses(db, page)
        # One is unpacked at a time, which keeps it in the processor's cache.
        for i in filter(found.__contains__, page):
            yield i, found[i], stored[i].unpacked(unused, bare=True) if i in stored else None


def beat_grids(library: "Library", ids: Sequence[int]) -> dict[int, list[tuple[Any, ...]]]:
    """Return the fields of each track's tempo markers, by its id."""
    rows = _select(library, ["grid"], ids).items()
    return {track_id: list(MARKER.iter_unpack(grid or b"")) for track_id, (grid,) in rows}


def unanalysed_titles(library: "Library", ids: Sequence[int]) -> list[str]:
    sql = f"SELECT id, title FROM tracks WHERE id {AMONG}"
    sql += " AND audio NOT IN (SELECT audio FROM analyses)"
    titles = dict(library.database.rows(sql, json.dumps(ids)))
    return [titles[track_id] for track_id in ids if track_id in titles]


def listed_files(library: "Library", ids: Sequence[int]) -> Iterator[bytes]:
    """Yield the file of a cue sheet's tracks once, and any file again when a track comes again."""
    track_turns, file_turns = Counter[int](), Counter[bytes]()
    for track_id, path in files_of(library, ids):
        track_turns[track_id] += 1
        if track_turns[track_id] > file_turns[path]:
            file_turns[path] += 1
            yield path


def files_of(library: "Library", ids: Sequence[int]) -> Iterator[tuple[int, bytes]]:
    """Yield each id with its track's path."""
    for page in batched(ids, _PAGE):
        paths = _select(library, ["path"], page)
        yield from ((track_id, paths[track_id][0]) for track_id in page if track_id in paths)


def _select(library: "Library", columns: Sequence[str], ids: Sequence[int]) -> dict[int, Cells]:
    source = f"tracks LEFT JOIN track_structure USING (id) WHERE id {AMONG}"
    with library.database.read() as db:
        rows = db.execute(f"SELECT id, {', '.join(columns)} FROM {source}", [json.dumps(ids)])
        return {track_id: cells for track_id, *cells in rows}


def _csv_lines(rows: Iterable[Iterable[object]]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(
        [spreadsheet_text(cell) if cell and isinstance(cell, str) else cell for cell in row]
        for row in rows
    )
    return text.getvalue()
