"""A track and its analysis as one flat row, and those rows as CSV."""

import csv
import io
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from hookline.analysis.keys import Key
from hookline.analysis.result import Analysis
from hookline.common.text import spreadsheet_text
from hookline.library.store.summary import shown_form, summarise
from hookline.library.store.track import TRACK_FIELDS, Track

if TYPE_CHECKING:
    from hookline.library.library import Library

AnalysedTrack = tuple[Track, Analysis | None]

_PAGE = 200  # analyses held at once
_TYPES = {"flag": int, "whole": int, "stars": int, "year": int, "decimal": float, "time": float}
_SUMMARY_COLUMNS = {
    "tempo": float,
    "metre": int,
    "chorus": float,
    "choruses": int,
    "sure": int,
    "intro": float,
    "outro": float,
    "form": str,
    "loudness": float,
}
# Where a cue sheet's track lies. As `start` and `end` they would clash in every join with sections.
_RENAMED = {"start": "file_start", "end": "file_end"}
COLUMNS: dict[str, type] = {
    "path": str,
    **{_RENAMED.get(n, n): _TYPES.get(f.kind, str) for n, f in TRACK_FIELDS.items() if f.exported},
    "key": str,
    "camelot": str,
    **_SUMMARY_COLUMNS,
    "thumbnail_start": float,
    "thumbnail_end": float,
    "corrected": str,
    "kind": str,
}


def with_analyses(library: "Library", ids: Sequence[int]) -> Iterator[AnalysedTrack]:
    for start in range(0, len(ids), _PAGE):
        page = ids[start : start + _PAGE]
        with library.database.read():  # so that status and analysis agree
            tracks, analyses = library.tracks.get_many(page), library.analyses.get_many(page)
        yield from ((track, analyses.get(track.id)) for track in tracks)


def listed_files(tracks: Iterable[Track]) -> Iterator[Path]:
    """Yield the file of a cue sheet's tracks once, and any file again when a track comes again."""
    track_turns, file_turns = Counter[int](), Counter[Path]()
    for track in tracks:
        track_turns[track.id] += 1
        if track_turns[track.id] > file_turns[track.path]:
            file_turns[track.path] += 1
            yield track.path


def track_row(track: Track, analysis: Analysis | None) -> dict[str, object]:
    """By COLUMNS, with None for what the track lacks."""
    row = dict.fromkeys(COLUMNS) | {_RENAMED.get(n, n): v for n, v in track.exported().items()}
    if analysis:
        summary = summarise(analysis)
        row |= {name: getattr(summary, name) for name in _SUMMARY_COLUMNS}
        row["form"] = shown_form(summary.form)
        row["kind"] = analysis.kind
        row["corrected"] = " ".join(analysis.corrected)
        if analysis.key:
            row |= {"key": analysis.key, "camelot": Key.parse(analysis.key).camelot}
        if thumbnail := analysis.thumbnail:
            row |= {"thumbnail_start": thumbnail.start, "thumbnail_end": thumbnail.end}
    return {name: _plain(value) for name, value in row.items()}


def csv_lines(tracks: Iterable[AnalysedTrack]) -> Iterator[str]:
    yield _csv_line(COLUMNS)
    for track, analysis in tracks:
        yield _csv_line(track_row(track, analysis).values())


def _csv_line(cells: Iterable[object]) -> str:
    line = io.StringIO()
    safe = (spreadsheet_text(cell) if isinstance(cell, str) else cell for cell in cells)
    csv.writer(line, lineterminator="\n").writerow(safe)
    return line.getvalue()


def _plain(value: object) -> object:
    """Flags as 0 and 1, no digits below a millisecond, and \\xe9 for a byte that isn't UTF-8."""
    if isinstance(value, str):
        return value.encode(errors="surrogateescape").decode(errors="backslashreplace")
    if isinstance(value, float):
        return round(value, 3)
    return int(value) if isinstance(value, bool) else value
