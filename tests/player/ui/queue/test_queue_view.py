def queued(ui):
    return "".join(track.title[0] for track in ui.library.tracks.get_many(ui.state.queue))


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
        await ui.press("a", "a", "2", "queue.save")
        await ui.answer("Twice")
        assert [entry.track.title for entry in ui.library.playlists.entries("Twice")] == [
            "Morning"
        ] * 2
        await ui.press("queue.clear", "y")
        assert queued(ui) == ""
        assert "The queue is empty." in ui.text()


async def test_it_tells_how_much_is_left_to_hear(open_app):
    async with open_app() as ui:
        await ui.press("enter", "2")
        assert "1 of 4 tracks · 4 min left" in ui.lines()[1]
        await ui.press("end", "enter", "right")
        assert "4 of 4 tracks · 25 s left" in ui.lines()[1]


async def test_a_queue_that_was_replaced_or_cleared_is_brought_back_where_it_was(open_app):
    async with open_app() as ui:
        await ui.press("2", "u")
        assert ui.notices == ["Nothing has been removed, and no queue replaced or cleared"]
        await ui.press("1", "end", "a", "home", "a", "space", ">", "c")
        await ui.press("down", "enter", "2", "u")
        assert (queued(ui), ui.state.index, ui.state.position) == ("NM", 1, 24)
        assert (await ui.hear(0.2)).any()
        await ui.press("u")
        assert (queued(ui), ui.state.index) == ("MAEN", 1)
        await ui.press("queue.clear", "y", "u")
        assert (queued(ui), ui.state.status) == ("MAEN", "paused")


async def test_undo_puts_back_what_was_removed_before_it_brings_back_another_queue(open_app):
    async with open_app() as ui:
        await ui.press("a", "enter", "right", "2", "down", "x", "down", "x", "d", "end", "d")
        assert queued(ui) == "M"
        await ui.press("u")
        assert queued(ui) == "ME"
        await ui.press("u")
        assert (queued(ui), ui.state.track.title, ui.state.position) == ("MAEN", "Morning", 5)
        await ui.is_told("Put 2 tracks back in the queue")
        await ui.press("end", "n", "u")
        assert queued(ui) == "M"
        await ui.is_told("Brought back the earlier queue")


async def test_a_track_put_back_in_a_shuffled_queue_has_its_place_in_the_plain_order(open_app):
    async with open_app() as ui:
        await ui.press("enter", "z", "2", "down", "x", "x", "d", "u", "z")
        assert queued(ui) == "MAEN"
