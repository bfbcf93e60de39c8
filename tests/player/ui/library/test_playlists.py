from hookline.library.store.track import Entry


def listed(ui, name):
    return [entry.track.title for entry in ui.library.playlists.entries(name)]


async def test_a_playlist_is_made_filled_reordered_renamed_and_deleted(open_app):
    async with open_app() as ui:
        await ui.press("end", "A")
        await ui.answer("Mix")
        await ui.press("home", "x", "x", "A")
        await ui.answer("mix")
        assert listed(ui, "Mix") == ["Night", "Morning", "Afternoon"]
        await ui.press("shift+tab", "enter", "J", "J", "J")
        assert listed(ui, "Mix") == ["Morning", "Afternoon", "Night"]
        await ui.press("K", "d")
        assert listed(ui, "Mix") == ["Morning", "Afternoon"]
        await ui.press("library.rename_playlist")
        await ui.answer('The "best" of')
        assert 'Playlists › The "best" of' in ui.text()
        assert "2 tracks" in ui.lines()[1]
        await ui.press("escape", "d", "n")
        assert len(ui.library.playlists.all()) == 1
        await ui.press("d", "y")
        assert ui.library.playlists.all() == []
        assert "No playlists yet" in ui.text()


async def test_a_name_that_is_taken_keeps_the_prompt_open(open_app):
    async with open_app() as ui:
        ui.library.playlists.save("Mix", [Entry(ui.tracks[0])])
        await ui.press("library.new_playlist")
        await ui.answer("Mix")
        await ui.sees("there is already a playlist called 'Mix'")
        assert listed(ui, "Mix") == ["Morning"]


async def test_a_search_is_saved_with_its_order(open_app):
    async with open_app() as ui:
        await ui.press("/")
        await ui.type("bpm>100")
        await ui.press("enter", "library.reverse", "library.save_query")
        await ui.answer("Quick")
        assert ui.library.playlists.get("Quick").query == "artist- bpm>100"
        assert listed(ui, "Quick") == ["Evening", "Morning"]


async def test_a_list_is_exported_and_imported_and_nothing_is_replaced_unasked(open_app, tmp_path):
    path = tmp_path / "Party.m3u8"
    path.write_text("mine")
    async with open_app() as ui:
        await ui.press("x", "x", "library.export_playlist")
        await ui.answer(str(path))
        await ui.sees("Replace")
        assert path.read_text() == "mine"
        await ui.press("y")
        await ui.until(lambda: path.read_text() != "mine")
        path.write_text(path.read_text() + "gone.mp3\n")
        await ui.press("library.import_playlist")
        await ui.answer(f"'{path}'")
        await ui.sees("Playlists › Party")
        assert listed(ui, "Party") == ["Morning", "Afternoon"]
        assert any("gone.mp3 can't be found" in notice for notice in ui.notices)


async def test_a_new_name_in_the_dialog_makes_that_playlist_even_beside_a_longer_one(open_app):
    async with open_app() as ui:
        ui.library.playlists.save("Running", [])
        for name in ("Run", "Evenings", "run"):
            await ui.press("A")
            await ui.answer(name)
            await ui.press("down")
        assert listed(ui, "Run") == ["Morning", "Evening"]
        assert (listed(ui, "Evenings"), listed(ui, "Running")) == (["Afternoon"], [])


async def test_removed_tracks_are_put_back_where_they_were(open_app):
    async with open_app() as ui:
        ui.library.playlists.save("Mix", [Entry(track) for track in ui.tracks])
        await ui.press("shift+tab", "enter", "down", "d", "d")
        assert listed(ui, "Mix") == ["Morning", "Night"]
        await ui.press("u", "u", "u")
        assert listed(ui, "Mix") == ["Morning", "Afternoon", "Evening", "Night"]
        assert ui.notices[-1] == "Nothing has been removed from a playlist"


async def test_a_song_that_is_listed_twice_is_shown_queued_moved_and_removed_as_two(open_app):
    def initials():
        return "".join(title[0] for title in listed(ui, "Mix"))

    async with open_app() as ui:
        morning, afternoon, evening, _ = ui.tracks
        tracks = [morning, afternoon, morning, evening]
        ui.library.playlists.save("Mix", map(Entry, tracks))
        await ui.press("shift+tab", "a")
        assert list(ui.state.queue) == [track.id for track in tracks]
        await ui.press("enter")
        assert "4 tracks" in ui.lines()[1]
        await ui.press("end", "K")
        assert initials() == "MAEM"
        await ui.press("end", "K", "K")
        assert initials() == "MMAE"
        await ui.press("home", "J", "J")
        assert initials() == "MAME"
        await ui.press("d")
        assert initials() == "MAE"
        await ui.press("u")
        assert initials() == "MAME"
