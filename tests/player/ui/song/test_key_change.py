from tests.player.ui.harness import Song
from tests.player.ui.song.first_song import play_morning
from tests.songs import made_up_analysis, with_a_key_change


def keys(ui):
    return [(span.start, span.key) for span in ui.library.analyses.get(ui.tracks[0].id).keys]


async def test_the_panel_and_the_numerals_follow_the_key_of_the_moment(open_app):
    async with open_app([Song("Morning", analysis=with_a_key_change())], size=(100, 30)) as ui:
        await play_morning(ui)
        await ui.press("song.numerals")
        await ui.sees("numerals in C")
        assert "C major · 120 BPM" in ui.text()
        ui.player.seek(80.5)
        await ui.sees("numerals in D")
        await ui.sees("D major · 120 BPM")
        assert "II" not in ui.text()


async def test_the_key_under_the_cursor_is_corrected_alone(open_app):
    async with open_app([Song("Morning", analysis=with_a_key_change())]) as ui:
        await play_morning(ui)
        await ui.press("end", "song.key")
        await ui.sees("Key from 1:20 to 1:40")
        await ui.answer("C")
        assert keys(ui) == [(0, "C major")]


async def test_chosen_bars_get_a_key_of_their_own(open_app):
    async with open_app([Song("Morning", analysis=made_up_analysis())]) as ui:
        await play_morning(ui)
        await ui.press("down", "down", "x", "end", "song.key")
        await ui.answer("Em")
        assert keys(ui) == [(0, "C major"), (16, "E minor")]
