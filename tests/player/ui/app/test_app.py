import errno

import pytest
from rich.color import Color, ColorSystem, ColorType

from hookline.common.errors import LibraryError
from hookline.library.background.tasks import Progress
from hookline.player.ui.header import analysis_status
from hookline.player.ui.keymap import Keymap
from hookline.player.ui.themes import DARK, LIGHT
from tests.player.ui.harness import store_analysis
from tests.songs import made_up_analysis


@pytest.mark.parametrize(
    ("progress", "words"),
    [
        (Progress(212, 1480, 530), "analysing 212/1,480 · 9 min left"),
        (Progress(0, 3), "analysing 0/3"),
        (Progress(1, 3, 12.2), "analysing 1/3 · 12 s left"),
        (Progress(9, 100_000, 86_000), "analysing 9/100,000 · 24 h left"),
        (Progress(3, 3), ""),
        (Progress(1, 3, problem="no model"), "analysis stopped"),
    ],
)
def test_progress_is_put_in_a_few_words(progress, words):
    assert analysis_status(progress) == words


async def test_all_the_tabs_and_the_progress_fit_in_80_columns(open_app):
    async with open_app() as ui:
        ui.app.analyser._progress = Progress(212, 1480, 530)
        await ui.settle()
        assert " ".join(ui.lines()[0].split()) == (
            "1 Library 2 Queue 3 Song 4 Previews 5 Stats analysing 212/1,480 · 9 min left"
        )


async def test_a_narrow_screen_keeps_its_tabs_apart_and_drops_the_total_time(open_app):
    async with open_app(size=(66, 14)) as ui:
        assert ui.lines()[1].endswith("Folders  History      4 tracks ")
        ui.app.analyser._progress = Progress(212, 1480, 530)
        await ui.sees("5 Stats analysing")


async def test_c_waits_for_the_analysis_and_the_map_fills_in(open_app):
    async with open_app() as ui:
        await ui.press("end", "enter", "c")
        await ui.reads_below("Not analysed yet")
        assert "not analysed" in ui.lines()[6]
        form = (("verse", 5), ("chorus", 10))
        store_analysis(ui.library, ui.tracks[3], made_up_analysis(form))
        await ui.sees("Chorus · bar 1 of 10")
        assert ui.state.position == 10
        assert ui.lines()[6].split()[-3:] == ["C", "120", "▃" * 4 + "▆" * 8]


async def test_no_jump_is_promised_when_analysis_has_stopped(open_app):
    async with open_app() as ui:
        ui.app.analyser._problem = "a model is missing"
        await ui.press("end", "enter", "c")
        assert ui.notices[-1] == "Not analysed: a model is missing"
        await ui.press("3")
        await ui.sees("Night is not analysed:")


async def test_views_are_mounted_when_first_shown_and_the_last_is_remembered(open_app):
    async with open_app() as ui:
        assert list(ui.app.views) == ["library"]
        await ui.click("Queue")
        await ui.sees("The queue is empty")
    async with open_app() as ui:
        assert list(ui.app.views) == ["queue"]
    async with open_app(view="library") as ui:
        assert ui.app.showing == "library"


async def test_a_rebound_key_works_and_is_what_the_hints_and_help_show(open_app):
    async with open_app(keymap=Keymap({"next_chorus": "f2", "library.enqueue": "é"})) as ui:
        await ui.press("enter", "c")
        assert ui.state.position == 0
        await ui.press("f2", "é")
        assert (ui.state.position, len(ui.state.queue)) == (24, 5)
        await ui.press("escape")
        await ui.reads_below(" f2 chorus")
        await ui.press("?")
        await ui.sees("f2 C       Next, previous chorus")


async def test_the_help_scrolls_to_the_signs_and_q_closes_it(open_app):
    async with open_app(keymap=Keymap({"song.split": "f3"})) as ui:
        await ui.press("?")
        await ui.sees("To start with")
        await ui.press("space")
        await ui.sees("f3  Song: Correct: split")
        assert "The song map" in ui.text()
        await ui.press("q")
        assert "The song map" not in ui.text()
        assert ui.app.is_running


async def test_the_help_has_room_for_many_keys_on_a_narrow_screen(open_app):
    keymap = Keymap({"cursor_up": ["up", "k", "ctrl+shift+up", "ctrl+shift+pageup"]})
    async with open_app(size=(80, 40), keymap=keymap) as ui:
        await ui.press("?")
        await ui.sees("Up, down, left, right")
        await ui.pilot.resize_terminal(30, 40)
        await ui.sees("To start with")


async def test_the_palette_runs_any_action_and_opens_its_view(open_app):
    async with open_app() as ui:
        await ui.press("enter", ":")
        await ui.type("next chorus")
        await ui.press("enter")
        assert ui.state.position == 24
        await ui.press(":")
        await ui.answer("remove from the queue")
        await ui.until(lambda: len(ui.state.queue) == 3)
        assert ui.app.showing == "queue"


async def test_mode_keys_show_their_state_and_the_map_what_is_skipped(open_app):
    async with open_app() as ui:
        await ui.press("enter", "z", "r", "jump_on_bar", "listening_mode", "down", "down", "enter")
        assert ui.lines()[17].endswith(" choruses only · shuffle · repeat all · on the bar ─")
        assert ui.lines()[20].count("╱") > 15
        assert "CHORUS╱" not in ui.lines()[20]
        await ui.press("z", "r", "r", "jump_on_bar", "listening_mode")
        await ui.sees("Whole songs")
        await ui.click("Whole songs")
        await ui.until(lambda: ui.state.options.mode == "whole")
        await ui.hear(2.5)
        assert set(ui.lines()[17]) == {"─"}


async def test_the_music_stays_where_it_is_on_the_way_to_another_mode(open_app):
    async with open_app() as ui:
        await ui.press("enter", "]", "listening_mode", "down", "down", "down", "enter")
        assert (ui.state.options.mode, ui.state.position) == ("short", 8)


async def test_a_click_beside_a_dialog_closes_it_and_one_on_its_title_does_not(open_app):
    async with open_app() as ui:
        await ui.press("listening_mode")
        await ui.sees("Whole songs")
        await ui.click("Listening mode")
        assert "Whole songs" in ui.text()
        await ui.click("Library")
        assert "Whole songs" not in ui.text()


async def test_one_key_says_that_the_chorus_starts_here(open_app):
    async with open_app() as ui:
        await ui.press("enter", "right", "right", "right")
        await ui.hear(1.3)
        await ui.press("H")
        assert ui.library.analyses.get(ui.tracks[0].id).choruses[0].start == 16
        await ui.sees("Chorus 1 of")


@pytest.mark.parametrize(
    "fault", [LibraryError("the disk is full"), OSError(errno.ENOSPC, "the disk is full")]
)
async def test_a_fault_in_an_action_is_a_notice(open_app, monkeypatch, fault):
    def fail(*_, **__):
        raise fault

    async with open_app() as ui:
        monkeypatch.setattr(ui.library.database, "write", fail)
        await ui.press("enter", "f")
        await ui.reads_below("Not stored: the mark. the disk is full")
        await ui.press("library.new_playlist")
        await ui.answer("Mine")
        await ui.press("down")
        await ui.reads_below("Not stored: the playlist Mine. the disk is full")
        monkeypatch.setattr(ui.player, "play", fail)
        await ui.click("Afternoon", times=2)
        assert ui.notices[2:] == ["the disk is full"]


async def test_a_long_notice_wraps_and_earlier_ones_can_be_read_again(open_app):
    async with open_app() as ui:
        ui.app.warn("first " * 20 + "end")
        ui.app.tell("second")
        await ui.until(lambda: ui.lines()[-2].rstrip().endswith("end"))
        await ui.reads_below("second")
        await ui.press("notices")
        await ui.sees("│ second")
        assert "│ first first" in ui.text()


async def test_a_notice_passes_by_itself_or_at_a_key_and_leaves_no_widget(open_app, monkeypatch):
    async with open_app() as ui:
        await ui.press("a", "a", "a")
        await ui.reads_below("Added Morning")
        assert ui.text().count("Added") == 1
        await ui.press("down")
        await ui.reads_below("q quit")
        monkeypatch.setattr("hookline.player.ui.shell.NOTICE_SECONDS", 0)
        ui.app.tell("brief")
        await ui.settle()
        await ui.until(lambda: not ui.app.screen.query("ToastHolder"))


async def test_the_theme_key_turns_the_screen_light(open_app):
    def paper(ui):
        return {next(iter(ui.strips()[y])).style.bgcolor.name for y in (10, 18)}

    async with open_app() as ui:
        assert paper(ui) == {"#15161b"}
        await ui.press("theme")
        await ui.until(lambda: paper(ui) == {"#fbfaf7"})


@pytest.mark.parametrize("theme", [DARK, LIGHT], ids=["dark", "light"])
def test_in_256_colours_the_grounds_are_three_different_greys(theme):
    grounds = (theme.background, theme.surface, theme.panel)
    numbers = {Color.parse(ground).downgrade(ColorSystem.EIGHT_BIT).number for ground in grounds}
    assert len(numbers) == 3
    assert min(numbers) >= 231  # white, and then the ramp of greys


async def test_no_color_leaves_the_terminals_own_colours(open_app, monkeypatch):
    monkeypatch.setenv("NO_COLOR", "1")
    async with open_app() as ui:
        await ui.press("enter", "c", "x")
        styles = [segment.style for strip in ui.strips() for segment in strip if segment.style]
        kinds = {c.type for style in styles for c in (style.color, style.bgcolor) if c}
        assert kinds == {ColorType.DEFAULT}
        assert [line[:2] for line in ui.lines()[3:6]] == [" ●", "▌ ", "  "]
        assert "V──PC━━S─C━━" in ui.lines()[4]


@pytest.mark.parametrize("keys", [["q"], ["/", "ctrl+c"], ["?", "ctrl+c"], [":", "f10"]])
async def test_the_player_can_always_be_quit(open_app, keys):
    async with open_app(keymap=Keymap({"quit": ["q", "f10"]})) as ui:
        await ui.pilot.press(*keys)
    assert ui.app.return_code == 0
    assert ui.app._exit


@pytest.mark.parametrize("size", [(80, 24), (200, 50)])
async def test_the_screen_looks_as_it_did(open_app, size):
    async with open_app(size=size) as ui:
        await ui.press("enter", "c")
        await ui.hear(1.2)
        await ui.matches_snapshot("library-{}x{}".format(*size))
        await ui.press("2")
        await ui.matches_snapshot("queue-{}x{}".format(*size))
