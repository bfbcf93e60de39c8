import sqlite3
from contextlib import closing

from hookline.library.query.search import search
from hookline.player.previews import lists
from hookline.player.previews.autoplay import Autoplay
from hookline.player.previews.progress import PreviewRecorder
from tests.player.ui.harness import Song
from tests.songs import made_up_analysis

FORM = (("verse", 2), ("chorus", 6))
SONGS = [
    Song(title, analysis=made_up_analysis(FORM, key=key, tempo=tempo), tags={"track": str(number)})
    for number, (title, key, tempo) in enumerate(
        [
            ("Seed", "C major", 120),
            ("Clash", "F# major", 120),
            ("Near", "G major", 124),
            ("Twin", "C major", 121),
        ],
        1,
    )
]


def found(ui, query):
    return [row.track.title for row in search(ui.library, query)]


def under_cursor(ui):
    return ui.view.track().title


async def test_marks_toggle_and_the_playlist_follows_them(open_app):
    async with open_app(songs=SONGS) as ui:
        await ui.press("P", "f", ">", "f", "h", ">", "h", "h", ">", "f", "f")
        assert found(ui, "mark:keep") == found(ui, "playlist:Kept") == ["Seed"]
        assert found(ui, "mark:reject") == ["Clash"]
        assert ui.notices[-1] == "Twin is no longer marked"


async def test_the_cursor_follows_so_the_track_that_is_heard_is_queued(open_app):
    async with open_app(songs=SONGS) as ui:
        await ui.press("P")
        await ui.hear(13)
        await ui.press("a")
        assert (
            [track.title for track in ui.library.tracks.get_many(ui.state.queue)]
            == [ui.state.track.title]
            == ["Clash"]
        )


async def test_a_run_goes_on_in_the_next_session_where_it_stopped(open_app):
    async with open_app(songs=SONGS) as ui:
        PreviewRecorder(ui.library, ui.player, lambda change: change())
        await ui.press("P", ">")
        await ui.hear(13)
        await ui.press("backspace")
        assert found(ui, "previewed:yes") == ["Seed", "Clash"]
    async with open_app(songs=SONGS) as ui:
        PreviewRecorder(ui.library, ui.player, lambda change: change())
        assert under_cursor(ui) == "Near"
        await ui.press("P", ">", ">")
        assert found(ui, "previewed:no") == []
    async with open_app(songs=SONGS) as ui:
        assert under_cursor(ui) == "Seed"


async def test_keys_list_the_mixes_and_switch_beat_matching(open_app):
    async with open_app(songs=SONGS) as ui:
        await ui.press("mixes")
        assert ui.notices == ["Nothing is playing"]
        await ui.press("enter", "2", "mixes")
        await ui.sees("Mixes after Seed")
        assert [row.track.title for row in ui.view.results] == ["Twin", "Near"]
        await ui.press("beatmatch", "P")
        await ui.sees("beat-matched")


async def test_the_queue_goes_on_with_the_best_mix_and_gives_way_to_the_user(open_app):
    async with open_app(songs=SONGS) as ui:
        seed, clash, *_ = ui.tracks

        def queue_is(*titles):
            return ui.until(
                lambda: (
                    tuple(track.title for track in ui.library.tracks.get_many(ui.state.queue))
                    == titles
                )
            )

        with closing(Autoplay(ui.library, ui.player)):
            ui.player.play([seed.id])
            await queue_is("Seed", "Twin")
            ui.player.remove([1])
            await queue_is("Seed", "Near")
            ui.player.enqueue([clash.id])
            await queue_is("Seed", "Clash")


async def test_the_list_is_edited_while_another_program_holds_the_library(open_app, home):
    async with open_app(songs=SONGS) as ui:
        await ui.press("mark_all", "v", "4")
        await ui.sees("4 previews")
        ui.waits_for_writes = False
        with closing(sqlite3.connect(home / "library.db", isolation_level=None)) as other:
            other.execute("BEGIN IMMEDIATE")
            await ui.press("d", "d")
            ui.app.catch_up()
            await ui.sees("2 previews")
            await ui.sees("waiting for the library")
        await ui.until(lambda: not ui.app.writes.unstored)
        kept = [entry.track.title for entry in ui.library.playlists.entries(lists.DRAFT)]
        assert kept == ["Near", "Twin"]
