"""Statistics as one web page that needs no script and fetches nothing."""

from importlib.resources import files

import numpy as np

from hookline.common.text import html_text
from hookline.library.statistics.figure import Figure, Statistics
from hookline.player.drawing.charts import wording

FIRST_ROWS = 12  # the rest of a long chart opens on a click
MOST_COMPARED = 500  # rows, which keeps the page of a large library under half a megabyte
_CHAPTERS = {  # by their first figure
    "versus": "One against the other",
    "first_chorus": "Structure",
    "tempos": "Tempo and harmony",
    "chorus_by_year": "Over the years",
}


def to_html(statistics: Statistics) -> str:
    selection = html_text(wording.selection(statistics))
    style = files("hookline.assets").joinpath("statistics.css").read_text(encoding="utf-8")
    return f"""<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>Song structure: {selection}</title>
<style>
{style}</style>
</head>
<body>
<header>
<p class="brand">Hookline · song structure</p>
<h1><bdi>{selection}</bdi></h1>
<p>{wording.coverage(statistics)}</p>
</header>
<main>
{_body(statistics) if statistics.analysed else "<p>There are no analysed tracks to count.</p>"}
</main>
<footer>Sections, chords, keys and tempos were found by automatic analysis, with the owner's
corrections applied. Some will be wrong.</footer>
</body>
</html>
"""


def _body(statistics: Statistics) -> str:
    parts, compared = [_headlines(statistics)], False
    # Whoever sets two queries against each other has come for that.
    for figure in sorted(statistics.figures, key=lambda f: f.name not in ("versus", "differences")):
        grouped = figure.name.startswith("by_")
        if figure.name in _CHAPTERS or (grouped and not compared):
            parts.append(f"<h2>{_CHAPTERS.get(figure.name, 'Comparisons')}</h2>")
        compared = grouped
        empty = f"<p>{wording.why_empty(figure)}</p>"
        chart = _KINDS[figure.kind](figure) if figure.tracks.any() else empty
        notes = ". ".join(filter(None, (figure.meaning, wording.clips_note(figure))))
        parts.append(
            f'<figure id="{figure.name}" class="{figure.kind}"><figcaption><h3>{figure.title}</h3>'
            f"<span>{wording.footing(figure)}</span><p>{html_text(notes)}</p></figcaption>\n"
            f"{chart}</figure>"
        )
    return "\n".join(parts)


def _headlines(statistics: Statistics) -> str:
    tiles = []
    for name, caption in (("first_chorus", "to the first chorus"), ("tempos", "beats a minute")):
        if median := statistics[name].median:
            tiles.append((wording.number(*median), f"{caption}, median"))
    for name, caption in (("forms", "form"), ("keys", "key"), ("progressions", "progression")):
        if rows := statistics[name].rows:
            tiles.append((rows[0], f"the commonest {caption}"))
    items = "".join(f"<li><b>{html_text(value)}</b>{caption}</li>" for value, caption in tiles)
    return f'<ul class="headlines">{items}</ul>'


def _histogram(figure: Figure) -> str:
    counts = figure.tracks[:, 0]
    bars = "".join(
        f"<li {_marked(figure, row, 0, name, counts[row] / counts.max())}>"
        f"<span>{f'{counts[row]:,}' if counts[row] else ''}</span><i></i><small>{tick}</small></li>"
        for row, (name, tick) in enumerate(zip(figure.rows, figure.ticks, strict=True))
    )
    return f"<ol>{bars}</ol>"


def _bars(figure: Figure) -> str:
    unit, values = figure.columns[0].unit, np.nan_to_num(figure.values[:, 0])
    lines = []
    for row, name in enumerate(figure.rows):
        value = html_text(wording.number(figure.values[row, 0], unit))
        share = f"<td><small>{html_text(wording.share(figure, row))}</small></td>" * (
            unit == "tracks"
        )
        lines.append(
            f"<tr {_marked(figure, row, 0, name, values[row] / (values.max() or 1))}>"
            f"<th>{_form(name) if figure.name == 'forms' else html_text(name)}</th>"
            f'<td class="bar"><i></i></td><td>{value}</td>{share}</tr>'
        )
    return _table("", lines)


def _ranges(figure: Figure) -> str:
    top, lines = wording.axis_end(figure), []
    for row, name in enumerate(figure.rows):
        median, first, low, high, last = figure.values[row] / top
        marks = "".join(
            f'<i style="--from:{start:.3f};--v:{end - start:.3f}"></i>'
            for start, end in ((first, last), (low, high), (median, median))
            if figure.tracks[row, 0]
        )
        lines.append(
            f"<tr {_marked(figure, row, 0, name, 0)}><th>{name}</th>"
            f'<td class="bar"><div>{marks}</div></td>'
            f"<td>{wording.number(figure.values[row, 0], 'seconds')}</td></tr>"
        )
    ticks = (wording.number(top * part, "seconds") for part in (0, 0.5, 1))
    return _table(f"<th></th><th>{_axis(*ticks)}</th><th></th>", lines)


def _axis(*ticks: str) -> str:
    return "<div>" + "".join(f"<span>{tick}</span>" for tick in ticks) + "</div>"


def _form(letters: str) -> str:
    return "".join(f'<b style="--c:{wording.LETTER_COLOURS[c]}">{c}</b>' for c in letters)


def _matrix(figure: Figure) -> str:
    lines = []
    for row, name in enumerate(figure.rows):
        cells = "".join(
            f"<td {_marked(figure, row, column, figure.columns[column].name, value / 100)}>"
            f"{html_text(wording.number(value, 'percent').rstrip('%'))}</td>"
            if value > 0
            else "<td></td>"
            for column, value in enumerate(figure.values[row])
        )
        lines.append(f"<tr><th>{name}</th>{cells}</tr>")
    names = (wording.SHORT_NAMES.get(name, name) for name, _ in figure.columns)
    return _table("".join(f"<th>{name}</th>" for name in ("", *names)), lines)


def _profile(figure: Figure) -> str:
    lines = []
    for row, name in enumerate(figure.rows):
        peak = figure.values[row].max()
        bars = "".join(
            f"<i {_marked(figure, row, moment, name, value / (peak or 1))}></i>"
            for moment, value in enumerate(figure.values[row])
        )
        top = f"<td><small>{html_text(wording.number(peak, 'percent'))}</small></td>"
        lines.append(f'<tr><th>{name}</th><td class="bar"><div>{bars}</div></td>{top}</tr>')
    return _table(f"<th></th><th>{_axis('start', 'middle', 'end')}</th><th>peak</th>", lines)


def _line(figure: Figure) -> str:
    """A dot's area follows its number of tracks, so that a thin year looks thin."""
    low, high = wording.value_axis(figure)
    left, top, width, height = 44, 10, 300, 160
    marks = []
    for part in (0, 0.5, 1):
        y, label = top + height * part, wording.number(high - part * (high - low), "seconds")
        marks.append(f'<path d="M{left} {y}h{width}"/><text x="18" y="{y + 4}">{label}</text>')
    for year, position in wording.year_ticks(figure, most=6):
        marks.append(
            f'<text x="{left + width * position:.1f}" y="{top + height + 20}">{year}</text>'
        )
    xs = left + width * wording.year_positions(figure)
    ys = top + height * (high - figure.values[:, 0]) / (high - low)
    points = " ".join(f"{x:.1f},{y:.1f}" for x, y in zip(xs, ys, strict=True))
    marks.append(f'<polyline points="{points}"/>')
    for row, size in enumerate(np.sqrt(figure.tracks[:, 0] / figure.tracks.max())):
        marks.append(
            f'<circle cx="{xs[row]:.1f}" cy="{ys[row]:.1f}" r="{1 + 2.5 * size:.1f}">'
            f"<title>{html_text(wording.reading(figure, row, 0))}</title></circle>"
        )
    style = f"--c:{wording.colour(figure, '')}"
    return f'<svg viewBox="0 0 360 196" role="img" style="{style}">{"".join(marks)}</svg>'


def _pairs(figure: Figure) -> str:
    lines = []
    for row, name in enumerate(figure.rows):
        cells = "".join(
            f'<td>{html_text(wording.number(value, "percent"))}</td><td class="bar" '
            f'title="{html_text(wording.reading(figure, row, side))}">'
            f'<i style="--c:{wording.SIDE_COLOURS[side]};--v:{value / 100:.3f}"></i></td>'
            for side, value in enumerate(figure.values[row])
        )
        lines.append(f"<tr><th>{html_text(name)}</th>{cells}</tr>")
    names = "".join(f"<th></th><th><bdi>{html_text(name)}</bdi></th>" for name in figure.ticks)
    return _table(f"<th></th>{names}", lines)


def _comparison(figure: Figure) -> str:
    values = figure.values[:MOST_COMPARED]
    sizes = np.nan_to_num(values) / np.nan_to_num(values).max(axis=0).clip(1e-9)
    lines = []
    for row, name in enumerate(figure.rows[: len(values)]):
        cells = "".join(
            f'<td style="--v:{size:.3f}">{html_text(wording.number(value, unit))}<i></i></td>'
            for value, size, (_, unit) in zip(values[row], sizes[row], figure.columns, strict=True)
        )
        lines.append(f"<tr><th><bdi>{html_text(name)}</bdi></th>{cells}</tr>")
    heading = "<th></th>" + "".join(f"<th>{column.name}</th>" for column in figure.columns)
    rest = len(figure.rows) - len(values)
    return _table(heading, lines) + f"<p>The CSV and JSON exports have {rest:,} more.</p>" * (
        rest > 0
    )


def _table(heading: str, lines: list[str]) -> str:
    head = f"<thead><tr>{heading}</tr></thead>" if heading else ""
    first, rest = ("\n".join(part) for part in (lines[:FIRST_ROWS], lines[FIRST_ROWS:]))
    if not rest:
        return f"<table>{head}<tbody>\n{first}\n</tbody></table>"
    return (
        f'<table>{head}<tbody>\n{first}\n</tbody><tbody class="rest">\n{rest}\n</tbody></table>'
        f"<details><summary>All {len(lines):,} rows</summary></details>"
    )


def _marked(figure: Figure, row: int, column: int, coloured_as: str, size: float) -> str:
    """The attributes that give a mark its colour, size and tooltip."""
    style = f"--c:{wording.colour(figure, coloured_as)};--v:{size:.3f}"
    return f'style="{style}" title="{html_text(wording.reading(figure, row, column))}"'


_KINDS = {
    "histogram": _histogram,
    "bars": _bars,
    "ranges": _ranges,
    "matrix": _matrix,
    "profile": _profile,
    "line": _line,
    "table": _comparison,
    "pairs": _pairs,
}
