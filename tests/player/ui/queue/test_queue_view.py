def queued(ui):
    return "".join(track.title[0] for track in ui.state.queue)


async def test_the_queue_is_reordered_while_the_music_goes_on(open_app):
    async with open_app() as ui:
        await ui.press("enter", "right", "2", "J", "J")
        assert queued(ui) == "AEMN"
        assert "▌ ▶ Morning" in ui.text()
        await ui.press("x", "x", "K", "K", "K")
        assert queued(ui) == "MNAE"
        await ui.press("escape", "end", "n")
        assert queued(ui) == "MENA"
        await ui.press("d")
        assert queued(ui) == "MEN"
        assert (ui.state.track.title, ui.state.position) == ("Morning", 5)
        await ui.press("up", "enter")
        assert ui.state.track.title == "Evening"
        assert "2 of 3 tracks" in ui.text()


async def test_the_queue_is_saved_and_cleared(open_app):
    async with open_app() as ui:
        await ui.press("a", "a", "2", "ctrl+s")
        await ui.answer("Twice")
        assert [entry.track.title for entry in ui.library.playlists.entries("Twice")] == [
            "Morning"
        ] * 2
        await ui.press("D", "y")
        assert queued(ui) == ""
        assert "The queue is empty." in ui.text()
