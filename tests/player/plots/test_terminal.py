from dataclasses import replace

import pytest

from hookline.analysis.result import Analysis
from hookline.library.library import Library
from hookline.library.statistics.comparison import GROUPINGS
from hookline.library.statistics.report import statistics
from hookline.player.drawing.plots import wording
from hookline.player.drawing.plots.canvas import Canvas
from hookline.player.drawing.plots.terminal import draw
from tests.library.collection import add_collection
from tests.library.shelf import add_track


@pytest.fixture
def library(home):
    with Library.open(home / "library.db") as opened:
        add_collection(opened)
        add_track(opened, Analysis(5.0), title="Nothing", artist="東京事変" * 9)
        yield opened


def lines(figure, *canvas):
    return [line.plain.rstrip() for line in draw(figure, Canvas(*canvas)).lines]


@pytest.mark.parametrize("query", ["", "nothing"])
@pytest.mark.parametrize("size", [(8, 2), (30, 6), (55, 14), (55, 17), (170, 40)])
def test_every_plot_keeps_to_its_space(library, query, size):
    for figure in statistics(library, query, GROUPINGS, "coulton").figures:
        for cursor in (None, (max(len(figure.rows) - 1, 0), len(figure.columns) - 1)):
            drawn = draw(figure, Canvas(*size, cursor)).lines
            assert max(line.cell_len for line in drawn) <= size[0] and len(drawn) <= size[1]


def test_at_80_columns_the_cursor_can_be_seen_and_clicked_on_every_value(library):
    for figure in statistics(library, "", GROUPINGS, "coulton").figures:
        for row in range(len(figure.rows)):
            column = 0 if figure.kind == "ranges" else row % len(figure.columns)
            canvas = draw(figure, Canvas(55, 14, (row, column)))
            assert any(mark in line.plain for line in canvas.lines for mark in "▸▲")
            area = next(area for area in canvas.areas if area.cell == (row, column))
            assert canvas.cell_at(area.xs[0], area.ys[0]) == (row, column)


def test_a_histogram_of_a_large_library_keeps_its_counts_and_its_axis(library):
    figure = statistics(library)["tempos"]
    counts = figure.tracks.copy()
    counts[:, 0] = [0, 999, 1400, 23_456, *[0] * 9, 12]
    drawn = lines(replace(figure, tracks=counts), 55, 14)
    assert {"999", "1k", "23k", "12"} <= set(" ".join(drawn).split())
    assert drawn[-1] == "    60  70  80  90  100 110 120 130 140 150 160 170 180"
    assert "…" not in "".join(drawn)


def test_a_range_is_drawn_to_scale(library):
    # The choruses of these two last 16 and 32 s, so the axis has a cell for each second.
    figure = statistics(library, "coulton")["section_lengths"]
    chorus = next(line for line in lines(figure, 61, 12) if line.startswith("  chorus"))
    assert chorus[15:] == " " * 16 + "■" * 8 + "┃" + "■" * 8 + " " * 8 + " 0:24"


def test_a_line_is_drawn_to_scale_and_says_what_it_leaves_out(library):
    # 1979, 2006 and 2011 have 36, 8 and 16 s, and the axis has a cell for each year.
    drawn = lines(statistics(library)["intro_by_year"], 39, 14, (1, 0))
    assert drawn[2] == "2 clips under a minute left out"
    assert [line[:6] for line in drawn[3:12:4]] == ["0:40 ┤", "0:20 ┤", "0:00 ┤"]
    assert drawn[10].index("●") == drawn[12].index("▲") == 6 + 27


def test_a_value_is_read_out_in_words(library):
    report = statistics(library, "has:key", GROUPINGS)
    assert [
        wording.reading(report[name], row, column)
        for name, row, column in (
            ("forms", 0, 0), ("section_lengths", 4, 0), ("transitions", 1, 3), ("by_genre", 0, 5),
        )
    ] == [
        "VCVCBC: 2 tracks (67%)",
        "bridge: half last 0:10 to 0:14 · 2 tracks",
        "verse → chorus: 67% · 2 tracks",
        "Rock: 50% have a bridge · 2 tracks",
    ]  # fmt: skip
