"""The menu of what is under the cursor, and the palette."""

import pytest

from hookline.player.ui.actions import ACTIONS, VIEWS
from hookline.player.ui.menu import offered
from tests.analysis.promises import outline
from tests.player.ui.song.first_song import play_morning


def row_with(ui, words):
    return next(line for line in ui.lines() if words in line).strip(" │").split()


async def test_it_is_named_after_what_is_under_the_cursor_and_shows_the_keys(open_app):
    async with open_app() as ui:
        await ui.press("down", "m")
        await ui.sees("│ Afternoon")
        assert row_with(ui, "Add to the queue")[4] == "a"
        assert "Rename the playlist" not in ui.text()
        await ui.press("escape", "x", "x", "m")
        await ui.sees("│ 2 selected")


async def test_every_action_without_a_key_is_in_a_menu(open_app):
    async with open_app() as ui:
        ui.library.playlists.save("Mine", [])
        await ui.press("shift+tab")
        found = set(offered(ui.view))
        await ui.press("tab")
        for digit, _ in enumerate(VIEWS, 1):
            await ui.press(str(digit))
            found |= set(offered(ui.view))
        assert {name for name, action in ACTIONS.items() if not action.keys} - found == set()


async def test_a_step_stays_on_offer_until_another_key_which_acts_as_usual(open_app):
    async with open_app() as ui:
        await play_morning(ui)
        await ui.press("m", *"capo", "enter", "enter", "enter", "down", "enter")
        await ui.sees("capo 2")
        assert "Capo a fret lower" in ui.text()
        await ui.press("c")
        assert ui.state.position == 24 and not ui.app.screen.is_modal


async def test_it_reopens_on_the_last_choice(open_app):
    async with open_app() as ui:
        await play_morning(ui)
        await ui.press("down", ".", "song.split", ".", "m", "enter")
        stored = ui.library.analyses.get(ui.tracks[0].id)
        assert outline(stored)[1:4] == [(8, "verse"), (10, "verse"), (12, "verse")]


async def test_a_last_choice_from_far_down_leaves_the_views_own_entries_in_sight(open_app):
    async with open_app() as ui:
        await ui.press("chord_lane", "m")
        await ui.sees("Add to the queue")
        assert "▌ Hide or show the chord lane" in ui.text()


@pytest.mark.parametrize("before", [[], ["3", "1"]], ids=["never shown", "on another song"])
async def test_a_correction_from_another_views_palette_is_of_the_playing_song(open_app, before):
    async with open_app() as ui:
        await ui.press("enter", *before, ">", ":")
        await ui.answer("song.halve_tempo")
        tempos = [ui.library.analyses.get(track.id).tempo for track in ui.tracks[:2]]
        assert tempos == [120, 48]


async def test_an_action_that_has_no_use_in_a_view_says_so(open_app):
    async with open_app() as ui:
        await ui.press("5", "x")
        assert ui.notices == ["Select or unselect: that does nothing here"]


async def test_a_correction_is_of_the_bar_that_the_menu_was_opened_on(open_app):
    async with open_app() as ui:
        await play_morning(ui)
        await ui.hear(10.5)
        await ui.press("m")
        await ui.sees("│ Verse 1 · bar 2 of 8")
        await ui.hear(4)
        await ui.answer("split")
        assert outline(ui.library.analyses.get(ui.tracks[0].id))[2] == (10, "verse")


async def test_the_chart_follows_the_music_again_after_a_choice_for_practice(open_app):
    async with open_app() as ui:
        await play_morning(ui)
        await ui.press("m", *"transp", "enter")
        await ui.hear(10.5)
        assert "Verse 1 · bar 2 of 8" in ui.lines()[1]


async def test_a_choice_is_not_applied_to_the_song_that_has_come_meanwhile(open_app):
    async with open_app() as ui:
        await play_morning(ui)
        await ui.press("m")
        ui.player.next_track()
        await ui.until(lambda: ui.view.track.title == "Afternoon")
        await ui.answer("halve")
        assert ui.notices[-1] == "Morning is no longer under the cursor; nothing was changed"
        assert not ui.library.corrections.edits(ui.tracks[1].id)


async def test_the_cursor_does_not_follow_the_previews_behind_the_menu(open_app):
    async with open_app() as ui:
        await ui.press("P", "m")
        ui.player.next_track()
        await ui.answer("add to the queue")
        assert (ui.state.track.title, ui.state.queue) == ("Afternoon", (ui.tracks[0].id,))


async def test_the_palette_shows_and_finds_the_names_for_the_settings(open_app):
    async with open_app() as ui:
        await ui.press(":", *"song.un")
        await ui.sees("Undo the last correction")
        assert row_with(ui, "Undo the last correction")[-2:] == ["song.undo", "u"]


@pytest.mark.parametrize(
    "keys",
    [
        ["enter", "2", "down"],
        ["enter", "down", "library.chart"],
        ["enter", "mark_all", "v", "4", "down"],
    ],
    ids=["queue", "song", "previews"],
)
async def test_like_is_about_the_track_under_the_cursor_and_not_the_playing_one(open_app, keys):
    async with open_app() as ui:
        await ui.press(*keys, "like")
        await ui.sees("Built like Afternoon")
        assert [row.track.title for row in ui.view.results] == ["Morning"]
        assert ui.state.track.title == "Morning"
