import numpy as np
import pytest

from hookline.library.store.track import Entry
from hookline.player.previews import lists
from hookline.player.previews.excerpts import Pick
from hookline.player.previews.reel import Reel
from tests.audio import read
from tests.player.ui.harness import Song, store_analysis
from tests.songs import made_up_analysis


async def with_all(ui):
    await ui.press("4", "v")
    await ui.answer("")
    await ui.sees("4 previews")


def stored(ui, name=lists.DRAFT):
    return [entry.track.title for entry in ui.library.playlists.entries(name)]


async def test_the_view_empty_and_playing(open_app):
    async with open_app() as ui:
        await ui.press("4")
        await ui.matches_snapshot("previews_empty")
        await ui.press("d")
        assert ui.notices == ["The list is empty; v adds tracks"]
        await with_all(ui)
        await ui.press("down", "enter")
        await ui.hear(4)
        await ui.sees("4 previews · ")
        await ui.matches_snapshot("previews")


async def test_previews_play_on_from_one_downbeat_to_the_next(open_app):
    async with open_app() as ui:
        await with_all(ui)
        await ui.press("enter")
        await ui.hear(2)
        await ui.hear(40 - ui.state.position - 0.5)
        assert ui.state.track.title == "Morning"
        heard = (await ui.hear(1.5))[:, 0] / 32768
        assert (ui.state.track.title, ui.view.table.cursor) == ("Afternoon", 1)
        chorus = read(ui.tracks[1].path, 30, 30.9)[:, 0] * 10 ** (-4 / 20)
        errors = [np.abs(heard[at:][: len(chorus)] - chorus).max() for at in range(22048, 22053)]
        assert min(errors) < 1e-3


async def test_one_key_keeps_one_skips_and_one_stays(open_app):
    async with open_app() as ui:
        await with_all(ui)
        await ui.press("enter", "f", ">")
        assert stored(ui, "Kept") == ["Morning"]
        await ui.hear(1)
        await ui.press("w")
        await ui.hear(25)
        assert (ui.state.track.title, ui.state.position) == (
            "Afternoon",
            pytest.approx(55.5, abs=1),
        )


async def test_editing_the_list_does_not_disturb_the_preview_that_plays(open_app):
    async with open_app() as ui:
        await with_all(ui)
        await ui.press("enter")
        await ui.hear(5)
        position = ui.state.position
        await ui.press("down", "d", "up", "J", "K")
        assert stored(ui) == ["Morning", "Evening", "Night"]
        assert (ui.state.track.title, ui.state.position) == ("Morning", position)
        await ui.hear(13)
        assert ui.state.track.title == "Evening"


async def test_move_remove_order_and_undo(open_app):
    async with open_app() as ui:
        await with_all(ui)
        await ui.press("x", "x", "J", "J", "J")
        assert stored(ui) == ["Evening", "Night", "Morning", "Afternoon"]
        await ui.press("s")
        await ui.answer("slowest")
        await ui.until(lambda: stored(ui) == ["Afternoon", "Morning", "Evening", "Night"])
        await ui.press("s")
        await ui.answer("listed")
        await ui.until(lambda: stored(ui) == ["Evening", "Night", "Morning", "Afternoon"])
        await ui.press("home", "d", "previews.clear", "y")
        assert ui.library.playlists.all() == []
        await ui.press("u")
        assert stored(ui) == ["Night", "Morning", "Afternoon"]


async def test_undo_says_what_it_undid(open_app):
    async with open_app() as ui:
        await with_all(ui)
        await ui.press("previews.end_later", "J", "x", "x", "d", "u", "u", "u")
        assert ui.notices[-3:] == [
            "Undid the removal of 2 previews",
            "Undid the change of order",
            "Undid the change to 1 preview",
        ]


async def test_moving_a_row_reads_no_song_again(open_app, monkeypatch):
    async with open_app() as ui:
        await with_all(ui)
        await ui.press("J", "K")
        read = []
        monkeypatch.setattr(ui.view.table, "_read", lambda *song: read.append(song))
        await ui.press("J")
        assert (ui.lines()[4].split()[:2], read) == (["▌", "Morning"], [])
        await ui.press("home", "u")
        assert [line[2:].split()[0] for line in ui.lines()[3:5]] == ["Morning", "Afternoon"]


async def test_a_section_and_a_length_are_picked_saved_and_reopened(open_app):
    async with open_app() as ui:
        await with_all(ui)
        await ui.press("previews.section")
        await ui.answer("verse 2")
        await ui.press("previews.length")
        await ui.answer("10 s")
        await ui.press("previews.save")
        await ui.answer("Party")
        assert [playlist.name for playlist in ui.library.playlists.all()] == ["Party"]
    async with open_app(view="previews") as ui:
        await ui.sees("Party")
        assert ui.view.editor.picks[0] == Pick(ui.tracks[0].id, 40, None, 10)
        await ui.press("previews.open")
        await ui.answer("new list")
        await ui.sees("0 previews")
        await ui.press("previews.open")
        await ui.answer("Party")
        await ui.press("enter")
        await ui.hear(1)
        assert (ui.state.excerpt.start, ui.state.excerpt.end) == (40, 50)


async def test_a_part_is_picked_for_all_selected_rows_and_those_without_it_leave(open_app):
    async with open_app() as ui:
        await with_all(ui)
        await ui.press("x", "x", "x", "previews.section")
        await ui.answer("bridge")
        await ui.is_told("Left out 2 tracks with no bridge; u undoes it")
        assert ui.view.editor.picks == [Pick(ui.tracks[0].id, 72), Pick(ui.tracks[3].id)]
        await ui.press("u")
        assert len(stored(ui)) == 4


async def test_a_preview_is_moved_by_bars_and_the_total_follows(open_app):
    async with open_app() as ui:
        await ui.press("v", "4")
        await ui.sees("1 preview · 0:16")
        await ui.press("m")
        await ui.answer("start earlier")
        await ui.press("enter", "down", "down", "enter", "escape")
        await ui.sees("1 preview · 0:18")
        await ui.is_told("The preview is 0:20 to 0:38")
    async with open_app(view="previews") as ui:
        await ui.press("enter")
        await ui.hear(1)
        assert (ui.state.excerpt.start, ui.state.excerpt.end) == (20, 38)


async def test_the_list_is_fitted_to_a_total(open_app):
    async with open_app() as ui:
        await ui.press("x", "x", "v", "4", "previews.total")
        await ui.answer("1:02")
        await ui.sees("2 previews · 1:02")


async def test_tracks_that_statistics_hand_over_are_previewed_at_their_part(open_app):
    async with open_app() as ui:
        ui.view.show_tracks([track.id for track in ui.tracks[:3]], "Bridges", "bridge")
        await ui.sees("Bridges")
        await ui.press("P")
        await ui.hear(1)
        assert (ui.state.excerpt.start, len(ui.state.previews)) == (72, 1)
        assert "Left out 2 tracks with no bridge" in ui.notices
        await ui.press("v")
        await ui.until(lambda: lists.load(ui.library, lists.DRAFT) == [Pick(ui.tracks[0].id, 72)])


async def test_a_search_of_lyrics_previews_the_line(open_app):
    words = {"lyrics": "[00:08.00]Morning has come\n[00:45.00]A second verse begins"}
    async with open_app(songs=[Song("Sung", tags=words)]) as ui:
        ui.view.show_tracks("lyrics:second")
        await ui.press("p")
        await ui.hear(1)
        assert ui.state.excerpt.start == pytest.approx(44, abs=0.7)


async def test_a_list_is_copied_to_a_folder(open_app, tmp_path):
    async with open_app() as ui:
        await ui.press("x", "library.export_playlist")
        await ui.answer(f"{tmp_path}/stick/")
        await ui.is_told("Copied 1 song")
        copy = tmp_path / "stick" / "Example Band - Morning.flac"
        assert copy.read_bytes() == ui.tracks[0].path.read_bytes()


async def test_a_plain_playlist_is_neither_edited_nor_replaced_unasked(open_app):
    async with open_app() as ui:
        ui.library.playlists.save("Mine", map(Entry, ui.tracks[:2]))
        await ui.press("4", "previews.open")
        await ui.answer("Mine")
        await ui.press("d", "previews.save")
        await ui.answer("Mine")
        await ui.press("n")
        await ui.sees("not saved")
        assert stored(ui, "Mine") == ["Morning", "Afternoon"]


async def test_previews_started_elsewhere_show_in_front_of_the_draft(open_app):
    async with open_app() as ui:
        await ui.press("v", "4")
        await ui.sees("1 preview")
        ui.player.play_previews(Reel([Pick(t.id) for t in ui.tracks[1:3]], 15, "[b]some[/b]"))
        await ui.hear(1)
        await ui.sees("[b]some[/b]  not saved")
        await ui.press("escape")
        await ui.sees(lists.DRAFT)
        assert stored(ui) == ["Morning"]


async def test_an_export_waits_for_analysis_and_asks_before_it_replaces(open_app, tmp_path):
    (target := tmp_path / "list.m3u8").write_text("mine")
    async with open_app(songs=[Song("New", analysis=None)]) as ui:
        await ui.press("v", "4", "previews.export")
        await ui.answer(str(target))
        await ui.sees("Replace it?")
        await ui.press("y")
        await ui.sees("1 to analyse first")
        assert target.read_text() == "mine"
        store_analysis(ui.library, ui.tracks[0], made_up_analysis((("verse", 4), ("chorus", 11))))
        await ui.is_told(f"Saved 1 preview (0:16) in {target}. Only VLC")
        assert "start-time=8" in target.read_text()


async def test_clips_are_exported_in_the_format_picked(open_app, tmp_path):
    async with open_app() as ui:
        await ui.press("v", "4", "previews.export")
        await ui.answer(f"{tmp_path}/clips.d/")
        await ui.answer("wav")
        await ui.is_told("Saved")
        names = sorted(path.name for path in (tmp_path / "clips.d").iterdir())
        assert names == ["01 Example Band - Morning.wav", "clips.d.m3u8"]
