"""Statistics as JSON and as CSV."""

import csv
import io
import json
import math
from collections.abc import Iterator
from typing import Any

from hookline.common.text import printable, spreadsheet_text
from hookline.library.statistics.figure import Figure, Statistics


def to_json(statistics: Statistics) -> str:
    report = {
        "query": printable(statistics.query),
        "tracks": statistics.tracks,
        "analysed": statistics.analysed,
        "missing": statistics.missing,
        **statistics.left_out._asdict(),
        "duration": round(statistics.duration, 3),
        "figures": {figure.name: _describe(figure) for figure in statistics.figures},
    }
    return json.dumps(report) + "\n"


def to_csv(statistics: Statistics) -> str:
    """Writes one line for each number."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(["figure", "row", "column", "value", "unit", "tracks"])
    left_out = [(name, count) for name, count in statistics.left_out._asdict().items() if count]
    for name, n in (("tracks", statistics.tracks), ("analysed", statistics.analysed), *left_out):
        writer.writerow(["selection", name, "tracks", n, "tracks", n])
    for figure in statistics.figures:
        for cell in _cells(figure):
            cell["row"] = spreadsheet_text(cell["row"])
            writer.writerow([figure.name, *cell.values()])
        if figure.median:
            value, unit, _ = figure.median
            writer.writerow([figure.name, "all", "median", _number(value), unit, figure.basis])
    return text.getvalue()


def _describe(figure: Figure) -> dict[str, Any]:
    described = {
        "title": figure.title,
        "meaning": figure.meaning,
        "tracks": figure.basis,
        "median": _number(figure.median.value) if figure.median else None,
        "values": list(_cells(figure)),
    }
    if figure.kind == "portrait":
        described["sentences"] = dict(zip(figure.rows, figure.sentences, strict=True))
        described["maps"] = [
            {
                "name": name,
                "duration": round(song.duration, 3),
                "sections": [
                    {"start": s.start, "end": s.end, "label": s.label} for s in song.sections
                ],
            }
            for name, song in figure.maps
        ]
    return described


def _cells(figure: Figure) -> Iterator[dict[str, Any]]:
    for row, values, counts in zip(
        figure.rows, figure.values.tolist(), figure.tracks.tolist(), strict=True
    ):
        for (column, unit), value, n in zip(figure.columns, values, counts, strict=True):
            yield {"row": row, "column": column, "value": _number(value), "unit": unit, "tracks": n}


def _number(value: float) -> float | None:
    if math.isnan(value):
        return None
    return int(value) if value.is_integer() else round(value, 2)
