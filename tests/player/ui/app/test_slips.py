"""No slip of one key changes stored data unnoticed."""

import pytest
from textual import events

from hookline.player.ui.keymap import Keymap


@pytest.mark.parametrize("key", ["V", "s"])
async def test_the_key_that_opened_a_view_is_not_taken_again_there(open_app, key):
    keymap = Keymap({"library.chart": key, "song.double_tempo": key})
    async with open_app(keymap=keymap) as ui:
        await ui.press("down", key, key, key)
        assert ui.app.showing == "song"
        assert not ui.library.corrections.edits(ui.tracks[1].id)
        await ui.press("down", key)
        assert ui.library.analyses.get(ui.tracks[1].id).tempo == pytest.approx(192)


async def test_the_word_of_a_change_outlasts_the_keys_that_follow(open_app):
    async with open_app() as ui:
        await ui.press("enter")
        await ui.hear(12)
        await ui.press("H", "down", "a")
        await ui.reads_below("Added Afternoon to the queue")
        assert "0:12" in ui.lines()[-2]


async def test_a_change_that_says_nothing_is_still_confirmed(open_app):
    async with open_app() as ui:
        ui.app.write("the colour", lambda: None, lambda _: None)
        await ui.is_told("Stored the colour")


async def test_keys_typed_ahead_reach_the_dialog_or_the_list_that_they_were_meant_for(open_app):
    async with open_app(keymap=Keymap({"library.new_playlist": "N"})) as ui:
        keys = [*"Nab", "backspace", "c", "enter", "down", "asterisk", "4", "down", *"Nd", "enter"]
        for key in keys:
            ui.app.post_message(events.Key(key, {"asterisk": "*"}.get(key)))
        await ui.until(lambda: len(ui.library.playlists.all()) == 2)
        assert [playlist.name for playlist in ui.library.playlists.all()] == ["ac", "d"]
        assert [ui.library.tracks.get(track.id).rating for track in ui.tracks[:3]] == [
            None,
            4,
            None,
        ]
