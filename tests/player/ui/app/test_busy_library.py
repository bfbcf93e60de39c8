"""While another program holds the library's write lock."""

import sqlite3
from contextlib import closing, contextmanager


@contextmanager
def locked(ui):
    ui.waits_for_writes = False
    with closing(sqlite3.connect(ui.library.database.path, isolation_level=None)) as other:
        other.execute("BEGIN IMMEDIATE")
        yield
    ui.waits_for_writes = True


async def test_the_screen_goes_on_and_confirms_each_change_once_it_is_stored(open_app):
    async with open_app() as ui:
        await ui.press("enter")
        await ui.hear(12)
        with locked(ui):
            await ui.press("H", "library.new_playlist")
            await ui.answer("Later")
            await ui.is_told("Waiting to store the correction")
            await ui.press("2")
            await ui.until(lambda: "Queue" in ui.lines()[1])
            assert "waiting for the library" in ui.lines()[0]
            assert not ui.library.corrections.edits(ui.tracks[0].id)
        await ui.is_told("Made the playlist Later")
        assert "0:12" in ui.notices[-2] and "waiting" not in ui.lines()[0]
        assert ui.library.corrections.edits(ui.tracks[0].id)


async def test_quitting_waits_for_a_change_and_says_so(open_app):
    async with open_app() as ui:
        with locked(ui):
            await ui.press("library.new_playlist")
            await ui.answer("Later")
            await ui.press("q")
            await ui.is_told("q again quits without it")
            assert not ui.app._exit
        await ui.until(lambda: ui.app._exit)
        assert ui.library.playlists.get("Later")


async def test_quitting_again_leaves_at_once_and_names_what_is_lost(open_app):
    async with open_app() as ui:
        with locked(ui):
            await ui.press("library.new_playlist")
            await ui.answer("Later")
            await ui.press("q")
            await ui.is_told("q again quits without it")
            await ui.press("q")
            assert ui.app._exit and ui.app.writes.unstored == ["the playlist Later"]
