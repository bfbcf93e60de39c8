import pytest

from hookline.library.library import Library
from hookline.player.ui.library.place import recall

PLACE = {"pane": "track", "title": "", "query": "", "playlist": "", "typed": "", "order": ""}


async def test_it_reopens_on_the_same_album_in_the_same_order(open_app):
    async with open_app() as ui:
        await ui.press("tab", "tab", "down", "enter")
        await ui.click("Title", times=2)
        before = ui.lines()[1:9]
        assert "Albums › Second Album" in before[0]
        assert [row[2:].split()[1] for row in before[4:6]] == ["Night", "Evening"]
    async with open_app() as ui:
        await ui.until(lambda: ui.lines()[1:9] == before)
        await ui.press("escape")
        assert "2 albums" in ui.lines()[1]


async def test_an_old_search_does_not_hide_what_the_user_has_just_named(open_app):
    async with open_app() as ui:
        await ui.press("/", *"mor", "enter")
        assert "1 track · 2 min" in ui.lines()[1]
    async with open_app(view="library") as ui:
        assert "4 · 4 min" in ui.lines()[1]


async def test_the_cursor_starts_on_the_playing_track(open_app):
    async with open_app(view="queue") as ui:
        ui.player.play([track.id for track in ui.tracks], 2)
        await ui.press("1")
        await ui.sees("Tracks  Artists")
        assert "▌ ▶ Evening" in ui.text()


async def test_a_playlist_that_has_gone_leaves_all_the_tracks(open_app):
    async with open_app() as ui:
        await ui.press("A")
        await ui.answer("Mine")
        await ui.press("shift+tab", "enter")
        assert "Playlists › Mine" in ui.text()
        ui.app.look_for_changes = lambda: None
        ui.library.playlists.delete("Mine")
    async with open_app() as ui:
        await ui.sees("4 · 4 min")


@pytest.mark.parametrize(
    "saved", [7, [7], [{}], [PLACE | {"pane": "attic"}], [PLACE | {"order": "hue+"}]]
)
def test_a_stored_place_that_makes_no_sense_is_dropped(tmp_path, saved):
    with Library.open(tmp_path / "db") as library:
        library.state.set("library", [PLACE])
        assert len(recall(library)) == 1
        library.state.set("library", saved)
        assert recall(library) == []


async def test_a_look_at_another_pane_loses_neither_the_order_nor_the_cursor(open_app):
    async with open_app() as ui:
        await ui.click("Title")
        await ui.press("down", "down")
        before = ui.lines()[1:7]
        await ui.press("tab", "escape")
        assert ui.lines()[1:7] == before
