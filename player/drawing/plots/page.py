"""Statistics as one web page that needs no script and fetches nothing."""

from importlib.resources import files

import numpy as np

from hookline.analysis.labels import LETTERS, known_by_group, section_name
from hookline.analysis.result import Analysis, Section
from hookline.common.text import html_text
from hookline.library.statistics.figure import LACKING, Figure, Statistics, as_plots
from hookline.player.drawing.clock import clock
from hookline.player.drawing.colours import section_colour
from hookline.player.drawing.plots import wording
from hookline.player.drawing.plots.canvas import Cell

FIRST_ROWS = 12  # the rest of a long plot opens on a click
MOST_COMPARED = 500  # rows, which keeps the page of a large library small
MOST_NAMED, MOST_A_VALUE = 1000, 100  # songs that are named under one figure, and for one value
_CHAPTERS = {  # by their first plot
    "Time to the chorus": "Structure",
    "Tempos": "Tempo and harmony",
    "Over the years": "Years and groups",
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
{_body(statistics) or "<p>There are no analysed tracks to count.</p>"}
</main>
<footer>Sections, chords, keys and tempos were found by automatic analysis, with the owner's
corrections applied. Some will be wrong.</footer>
</body>
</html>
"""


def _body(statistics: Statistics) -> str:
    parts = []
    # Whoever sets two queries against each other has come for that.
    first = sorted(statistics.worth_drawing, key=lambda f: f.name not in ("versus", "differences"))
    for tabs in as_plots(first):
        if chapter := _CHAPTERS.get(tabs[0].plot):
            parts.append(f"<h2>{chapter}</h2>")
        figures = [_figure(figure, statistics) for figure in tabs]
        if len(tabs) > 1:  # the style sheet shows the figure that follows the checked button
            figures = [
                f'<label><input type="radio" name="{tabs[0].name}"{" checked" * (tab is tabs[0])}>'
                f"{tab.tab and tab.tab.name}</label>{figure}"
                for tab, figure in zip(tabs, figures, strict=True)
            ]
        wide = tabs[0].is_comparison or tabs[0].kind == "portrait"
        parts.append(f"<section{' class=wide' * wide}>{''.join(figures)}</section>")
    return "\n".join(parts)


def _figure(figure: Figure, statistics: Statistics) -> str:
    named = _songs_behind(figure, statistics)
    if figure.maps:
        plot = _portrait(figure, named)
    elif figure.tracks.any():
        lists = "".join(
            f"<dt><bdi>{html_text(wording.subject(figure, *cell))}</bdi></dt><dd>{names}</dd>"
            for cell, names in named.items()
        )
        songs = f'<details class="songs"><summary>The songs</summary><dl>{lists}</dl></details>'
        plot = f'<div class="plot">{_KINDS[figure.kind](figure)}</div>{songs}'
    else:
        plot = f"<p>{wording.why_empty(figure)}</p>"
    notes = ". ".join(filter(None, (figure.meaning, wording.left_out_note(figure))))
    return (
        f'<figure id="{figure.name}" class="{figure.kind}"><figcaption><h3>{figure.title}</h3>'
        f"<span>{wording.footing(figure)}</span><p>{html_text(notes)}</p></figcaption>\n"
        f"{plot}</figure>"
    )


def _songs_behind(figure: Figure, statistics: Statistics) -> dict[Cell, str]:
    """Name the tracks of each value, as far as MOST_NAMED goes round."""
    whole_rows = figure.kind in ("ranges", "table")  # their columns are about the same tracks
    counts = figure.tracks[:MOST_COMPARED, : 1 if whole_rows else None]
    cells = [(row, column) for row, column in np.argwhere(counts).tolist()]
    sizes = np.sort(counts[counts > 0])
    # What the small values leave of their portions goes to the large ones.
    portions = (MOST_NAMED - (np.cumsum(sizes) - sizes)) // np.arange(len(sizes), 0, -1)
    most = max(int(next(iter(portions[portions < sizes]), MOST_NAMED)), 1)
    ids = {cell: figure.behind(*cell)[: min(most, MOST_A_VALUE)].tolist() for cell in cells}
    names = {
        track.id: f"<bdi>{html_text(track.title)}</bdi>"
        + f" <small><bdi>{html_text(track.artist)}</bdi></small>" * bool(track.artist)
        for track in statistics.look_up({n for some in ids.values() for n in some})
    }
    return {
        cell: ", ".join(names[n] for n in some if n in names)
        + f" and {counts[cell] - len(some):,} more" * int(counts[cell] > len(some))
        for cell, some in ids.items()
    }


def _portrait(figure: Figure, named: dict[Cell, str]) -> str:
    longest, parts = max(song.duration for _, song in figure.maps) or 1, []
    captions = [name for name, _ in figure.maps]
    captions[-1] = figure.sentences[0] if figure.rows else captions[-1]
    for caption, (_, song) in zip(captions, figure.maps, strict=True):
        blocks = "".join(_block(song, section, longest) for section in song.sections)
        parts.append(
            f"<h4><bdi>{html_text(caption)}</bdi> <small>{clock(song.duration)}</small></h4>"
            f'<div class="map">{blocks}</div>'
        )
    parts += (
        f'<details class="{"usual" * wording.is_usual(figure, row)}">'
        f"<summary>{html_text(sentence)}</summary><p>{named[row, 0]}</p></details>"
        for row, sentence in enumerate(figure.sentences)
        if row
    )
    return "\n".join(parts)


def _block(song: Analysis, section: Section, longest: float) -> str:
    name, time = section_name(song, section), clock(section.start)
    letter = section.group if known_by_group(song, section) else LETTERS[section.label]
    return (
        f'<i style="--c:{section_colour(song, section)};--v:{section.length / longest:.4f}" '
        f'title="{name} at {time}"><b data-letter="{letter}">{name}</b>'
        f"<small>{time * (section.label == 'chorus')}</small></i>"
    )


def _histogram(figure: Figure) -> str:
    counts = figure.tracks[:, 0]
    bars = "".join(
        f"<li {_marked(figure, row, 0, name, counts[row] / counts.max())}>"
        f"<span>{f'{counts[row]:,}' if counts[row] else ''}</span><i></i><small>{tick}</small></li>"
        for row, (name, tick) in enumerate(zip(figure.rows, figure.ticks, strict=True))
    )
    kinds = "centred" * figure.centred + "lacking" * (figure.rows[-1] in LACKING)
    return f'<ol class="{kinds}">{bars}</ol>'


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
    top, unit, lines = wording.axis_end(figure), figure.columns[0].unit, []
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
            f"<td>{wording.number(figure.values[row, 0], unit)}</td></tr>"
        )
    ticks = (wording.number(top * part, unit) for part in (0, 0.5, 1))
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
    names = "".join(f'<th colspan="2"><bdi>{html_text(name)}</bdi></th>' for name in figure.ticks)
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
