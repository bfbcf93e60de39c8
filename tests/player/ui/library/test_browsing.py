from dataclasses import replace

import pytest
from rich.cells import cell_len
from textual import events

from tests.player.ui.harness import Song, store_analysis, write_songs


def titles(ui):
    return [row.track.title for row in ui.view.results]


def queued(ui):
    return [track.title for track in ui.library.tracks.get_many(ui.state.queue)]


async def test_the_list_narrows_with_each_key_and_escape_widens_it(open_app):
    async with open_app() as ui:
        await ui.press("/")
        await ui.type("ni")
        assert titles(ui) == ["Morning", "Evening", "Night"]
        await ui.type("g")
        assert titles(ui) == ["Night"]
        await ui.type("q")
        assert "Nothing matches" in ui.text()
        await ui.press("backspace", "enter", "escape")
        assert len(titles(ui)) == 4
        assert "▌ Night" in ui.text()


async def test_keys_that_arrive_at_once_keep_their_order(open_app):
    async with open_app() as ui:
        for key in ["slash", *"afterx", "backspace", "enter", "enter", "c"]:
            ui.app.post_message(events.Key(key, {"slash": "/"}.get(key)))
        await ui.until(lambda: ui.state.position == 30)
        assert queued(ui) == ["Afternoon"]


async def test_a_fault_in_the_query_is_pointed_at_and_the_list_stays(open_app):
    async with open_app() as ui:
        await ui.press("/")
        await ui.type("band bpm:fast")
        await ui.press("enter")
        box, remark = ui.lines()[2:4]
        assert remark.index("^^^^^^^^ ") == box.index("bpm:fast")
        assert "‘fast’ is not a number" in remark
        assert titles(ui) == ["Morning", "Afternoon"]


async def test_artists_and_albums_open_in_track_order_and_escape_leads_back(open_app):
    async with open_app() as ui:
        await ui.press("tab", "down", "enter", "enter")
        assert "Artists › Sample Trio › Second Album" in ui.text()
        assert titles(ui) == ["Evening", "Night"]
        await ui.press("escape", "escape")
        assert "▌ Sample Trio" in ui.text()
        await ui.click("Albums")
        await ui.press("a", "enter")
        assert titles(ui) == queued(ui) == ["Morning", "Afternoon"]
        await ui.press("/")
        await ui.type("morn OR night")
        assert titles(ui) == ["Morning"]
        await ui.press("escape", "library.browse")
        await ui.answer("fold")
        await ui.press("enter")
        assert "Folders › music" in ui.text()


async def test_any_column_sorts_by_key_or_by_mouse(open_app):
    async with open_app() as ui:
        await ui.press("s")
        await ui.answer("bpm")
        assert titles(ui) == ["Afternoon", "Morning", "Evening", "Night"]
        await ui.press("library.reverse")
        assert titles(ui) == ["Evening", "Morning", "Afternoon", "Night"]
        assert "BPM▾" in ui.text()
        await ui.click("Title")
        assert titles(ui) == ["Afternoon", "Evening", "Morning", "Night"]


async def test_several_tracks_are_selected_then_played_or_queued(open_app):
    async with open_app() as ui:
        await ui.press("x", "down", "x")
        assert "2 selected of 4 tracks" in ui.text()
        await ui.press("enter")
        assert queued(ui) == ["Morning", "Evening"]
        await ui.press("n", "home", "mark_down", "a")
        assert queued(ui) == ["Morning", "Night", "Evening", "Morning", "Afternoon"]
        await ui.click("Evening", times=2)
        assert ui.state.track.title == "Evening"


@pytest.mark.parametrize(("key", "position"), [("space", 0), ("c", 30)])
async def test_with_nothing_playing_the_first_key_starts_the_cursors_track(open_app, key, position):
    async with open_app() as ui:
        await ui.press("down", key)
        state = ui.state
        assert (state.track.title, state.status) == ("Afternoon", "playing")
        assert state.position == position


async def test_new_files_appear_and_the_cursor_and_marks_stay_on_their_tracks(open_app, tmp_path):
    async with open_app() as ui:
        await ui.press("x")
        write_songs(tmp_path / "new", [Song("Dawn", "Another Band", analysis=None, seconds=1)])
        ui.library.scanner.scan([tmp_path / "new"])
        await ui.sees("Dawn")
        assert [line[:11] for line in ui.lines()[3:6]] == [
            "  Dawn     ",
            " ●Morning  ",
            "▌ Afternoon",
        ]


async def test_a_preview_returns_to_what_was_playing(open_app):
    async with open_app() as ui:
        await ui.press("enter", "right", "down", "p")
        assert (ui.state.track.title, ui.state.position) == ("Afternoon", 30)
        assert "preview, then back" in ui.text()
        await ui.press("p")
        assert (ui.state.track.title, ui.state.position) == ("Morning", 5)


async def test_the_list_plays_as_previews_with_keys_to_keep_skip_and_stay(open_app):
    async with open_app() as ui:
        await ui.press("P")
        assert "preview 1 of 4" in ui.text()
        await ui.reads_below("w whole song  f keep  h reject  > skip")
        await ui.press("f", ">", "w")
        assert [entry.track.title for entry in ui.library.playlists.entries("Kept")] == ["Morning"]
        assert (ui.state.track.title, ui.state.excerpt) == ("Afternoon", None)
        assert ui.notices[-1] == "Staying for the whole song"
        await ui.press("backspace", "v")
        assert ui.state.source == "queue"
        assert [p.size for p in ui.library.playlists.all() if p.kind == "previews"] == [1]


async def test_another_view_can_list_its_tracks_here(open_app):
    async with open_app(view="queue") as ui:
        ui.view.show_tracks([ui.tracks[2].id], "In Eb")
        await ui.sees("Tracks › In Eb")
        assert titles(ui) == ["Evening"]
        await ui.press("library.details")
        await ui.sees("Music     5B · Eb major · 150 BPM · 4/4")


async def test_an_empty_library_says_what_to_do(open_app):
    async with open_app(songs=[]) as ui:
        await ui.press("enter", "a", "p", "P", "space")
        assert "m (menu) adds a folder of music" in ui.text()
        assert ui.state.status == "stopped"


AWKWARD = {
    "Song [live]": "Song [live]",
    "[/b] [@click=app.quit]x": "[/b] [@click",
    "Bell\a \x1b[31mred\nline": "Bell [31mred line",
    "夜に駆ける、とても長い題名の歌です": "夜に駆ける",
    "שלום עולם": "שלום עולם",
    "👩‍🎤 ❤️ 🇯🇵 emoji": "emoji",
}


async def test_awkward_titles_stay_text_and_columns_stay_aligned(open_app):
    songs = [
        Song(title, analysis=None, seconds=1, tags={"track": str(number)})
        for number, title in enumerate(AWKWARD, 1)
    ]
    async with open_app(songs=songs) as ui:
        rows = ui.lines()[3 : 3 + len(songs)]
        assert len({cell_len(row[: row.index("Example Band")]) for row in rows}) == 1
        for row, shown in zip(rows, AWKWARD.values(), strict=True):
            assert shown in row
            await ui.press("enter", "a", "down")
            assert shown in ui.lines()[18]
            assert shown in ui.notices[-1]
            assert {cell_len(line) for line in ui.lines()} == {80}
        await ui.press("home", "down", "a")
        await ui.reads_below("Added [/b] [@click=app.quit]x to the queue")
        await ui.press("library.new_playlist")
        await ui.answer("[/b]")
        await ui.press("shift+tab", "d")
        await ui.sees("Delete the playlist [/b]?")


async def test_previews_of_the_list_leave_out_talk_even_if_it_is_analysed_later(open_app):
    async with open_app() as ui:
        talk = replace(ui.library.analyses.get(ui.tracks[0].id), kind="speech")
        store_analysis(ui.library, ui.tracks[0], talk)
        await ui.press("P")
        assert "preview 1 of 3" in ui.text() and ui.state.track.title == "Afternoon"
        assert ui.notices[-1].startswith("Left out 1 talk or mix")
        store_analysis(ui.library, ui.tracks[2], talk)
        ui.app.player.analysis_changed(ui.tracks[2].id)
        await ui.press(">")
        assert ui.state.track.id == ui.tracks[3].id
