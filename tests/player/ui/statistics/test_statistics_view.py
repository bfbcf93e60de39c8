import json

import pytest

from hookline.player.ui.statistics import view
from tests.player.ui.harness import store_analysis
from tests.songs import made_up_analysis


async def counted(ui, coverage="3 of 4 tracks analysed"):
    await ui.press("5")
    await ui.sees(coverage)


@pytest.mark.parametrize("size", [(80, 24), (200, 50)])
async def test_the_view(open_app, size):
    async with open_app(size=size) as ui:
        await counted(ui)
        await ui.matches_snapshot("statistics-{}x{}".format(*size))


async def test_enter_lists_the_tracks_behind_a_bar_ready_to_play(open_app):
    async with open_app() as ui:
        await counted(ui)
        await ui.press("tab", ".")
        await ui.sees("30–40 s: 1 track (50%)")
        await ui.press("enter")
        await ui.sees("Afternoon")
        assert "Time to the chorus: 30–40 s" in ui.text() and "Morning" not in ui.text()
        await ui.press("enter")
        await ui.until(lambda: ui.state.track)
        assert ui.state.track.title == "Afternoon"
        await ui.press("5", ".", "enter")
        assert ui.notices[-1] == "No tracks: 40–50 s."


@pytest.mark.parametrize(
    ("plot", "value", "heard"),
    [("Overview", "has a bridge", "bridge"), ("Section lengths", "intro", "intro")],
)
async def test_the_tracks_behind_a_value_are_previewed_where_it_was_counted(
    open_app, plot, value, heard
):
    async with open_app() as ui:
        await counted(ui)
        await ui.click(plot)
        await ui.click(value, times=2)
        await ui.sees("1 track ·")
        await ui.press("P")
        await ui.until(lambda: ui.state.source == "previews" and ui.state.analysis)
        section = next(s for s in ui.state.analysis.sections if s.label == heard)
        await ui.until(lambda: section.start <= ui.state.position < section.end)
        assert ui.state.excerpt.start == pytest.approx(section.start, abs=0.5)


async def test_a_plot_has_tabs_for_the_keys_and_the_mouse(open_app):
    async with open_app() as ui:
        await counted(ui)
        await ui.press("L", "L")
        await ui.sees("By genre")
        await ui.click("decade")
        await ui.sees("By decade")
        await ui.press("tab", "tab", "L")
        await ui.sees("Tracks by bars to their first chorus")


async def test_in_a_large_library_the_comparisons_follow_the_overview(open_app, monkeypatch):
    monkeypatch.setattr(view, "MANY_TRACKS", 4)
    async with open_app() as ui:
        await counted(ui)
        await ui.sees("Compare")
        await ui.press("L")
        await ui.sees("By artist")


async def test_any_track_leads_to_the_songs_that_are_built_like_it(open_app):
    async with open_app() as ui:
        await ui.click("Morning")
        await ui.press(":")
        await ui.answer("built most like")
        await ui.sees("Built like Morning")
        assert "Afternoon" in ui.text() and "1 track" in ui.text()


async def test_a_comparison_sorts_by_any_column(open_app):
    async with open_app() as ui:
        await counted(ui)
        await ui.press("L", *"......")
        await ui.sees("Example Band: 108 BPM · 2 tracks")
        await ui.press("s")
        await ui.matches_snapshot("statistics-compared")
        await ui.press("enter")
        await ui.sees("Evening")
        assert "By artist: Sample Trio" in ui.text()


async def test_two_queries_are_set_side_by_side(open_app):
    async with open_app() as ui:
        await counted(ui)
        await ui.press("statistics.versus")
        await ui.answer("afternoon")
        await ui.sees("Set afternoon against")
        await ui.answer("")
        await ui.sees("What differs")
        assert "the rest" in ui.text() and "a minor key" in ui.text()
        await ui.press("escape")
        await ui.sees("Too few songs")
        assert "What differs" not in ui.text() and "afternoon" in ui.text()


async def test_the_mouse_picks_a_plot_and_a_row(open_app):
    async with open_app() as ui:
        await counted(ui)
        await ui.click("Keys")
        await ui.click("A minor", times=2)
        await ui.sees("Afternoon")
        assert "Keys: A minor" in ui.text()


async def test_a_query_narrows_the_figures(open_app):
    async with open_app() as ui:
        await counted(ui)
        await ui.press("statistics.query")
        await ui.answer("gnre:pop")
        await ui.sees("did you mean genre?")
        await ui.answer("genre:pop")
        await ui.sees("2 tracks, all analysed")
        for query, message in (("night", "None of these tracks is"), ("zzz", "No tracks match")):
            await ui.press("statistics.query")
            await ui.answer(query)
            await ui.sees(message)
            await ui.press("tab", "L", "down", "enter")
        await ui.press("escape")
        await ui.sees("The whole library")


async def test_corrections_and_new_analyses_show_while_it_is_open(open_app):
    async with open_app() as ui:
        await ui.press("enter")
        await counted(ui)
        await ui.press("tab")
        assert "median 0:27" in ui.text()
        await ui.hear(8.3)
        await ui.press("H")
        await ui.sees("median 0:19")
        store_analysis(ui.library, ui.tracks[3], made_up_analysis())
        await ui.sees("4 tracks, all analysed")


async def test_export_asks_before_it_replaces(open_app, tmp_path):
    target = tmp_path / "figures.json"
    target.write_text("mine")
    async with open_app() as ui:
        await counted(ui)
        await ui.press("statistics.export")
        await ui.answer(str(tmp_path / "figures.pdf"))
        await ui.sees("statistics are saved as")
        await ui.answer(str(target))
        await ui.sees("Replace")
        assert target.read_text() == "mine"
        await ui.press("y")
        await ui.until(lambda: target.read_text() != "mine")
        assert json.loads(target.read_text())["analysed"] == 3
