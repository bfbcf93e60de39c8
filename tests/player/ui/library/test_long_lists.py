from types import SimpleNamespace

from hookline.player.ui import shell
from tests.player.ui.harness import Song

SONGS = [Song(f"{'ab'[n % 2]}q{n:02}", analysis=None, seconds=0.1) for n in range(40)]


async def test_a_long_list_narrows_and_widens_without_a_new_layout_and_still_scrolls(open_app):
    async with open_app(songs=SONGS) as ui:
        await ui.press("/", "q")
        await ui.pilot.pause()
        table, layouts = ui.view.table, []
        ui.app.screen.screen_layout_refresh_signal.subscribe(table, layouts.append, immediate=True)
        table.load(20)
        await ui.pilot.pause()
        assert (table.vertical_scrollbar.window_virtual_size, layouts) == (21, [])
        await ui.press("escape", "end")
        assert ui.lines()[16].startswith("▌ bq39")


async def test_the_end_of_a_long_search_stays_in_sight(open_app):
    async with open_app(size=(30, 24)) as ui:
        await ui.press("/")
        await ui.type("m" * 30 + "end")
        await ui.until(lambda: "mend" in ui.lines()[2])


async def test_the_total_length_has_room_beside_the_tabs_at_80_columns(open_app, monkeypatch):
    monkeypatch.setattr("hookline.player.ui.library.browser.total_seconds", lambda *_: 7500)
    async with open_app(songs=SONGS) as ui:
        assert ui.lines()[1].rstrip().endswith("Playlists  40 · 2 h 05 min")


async def test_background_work_gives_way_for_as_long_as_keys_keep_coming(open_app, monkeypatch):
    async with open_app() as ui:
        clock = SimpleNamespace(now=0.0)

        def sleep(seconds):
            clock.now += seconds
            if clock.now < 2:
                ui.app.claim_way()

        with monkeypatch.context() as patch:
            patch.setattr(shell, "time", SimpleNamespace(monotonic=lambda: clock.now, sleep=sleep))
            ui.app.claim_way()
            ui.app.give_way()
        assert clock.now >= 2
