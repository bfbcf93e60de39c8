import re

import pytest
from textual.events import MouseMove

from hookline.analysis.corrections.edits import SetChord
from hookline.analysis.result import Span
from hookline.player.ui.song.chart_pane import ChartPane
from tests.player.ui.harness import store_analysis
from tests.player.ui.song.first_song import play_morning
from tests.songs import made_up_analysis


@pytest.mark.parametrize("size", [(80, 24), (200, 50)], ids=["80x24", "200x50"])
async def test_the_view_at_both_sizes(open_app, size):
    async with open_app(size=size) as ui:
        await play_morning(ui)
        await ui.press("c")
        await ui.hear(2.7)
        await ui.matches_snapshot(f"song-{size[0]}x{size[1]}")


async def test_the_chart_is_never_laid_out_as_if_there_were_no_diagrams(open_app, monkeypatch):
    widths = []
    monkeypatch.setattr(ChartPane, "on_resize", lambda pane: widths.append(pane.size.width))
    async with open_app() as ui:
        await ui.press("enter", "3")
        await ui.sees("now  C")
        assert set(widths) == {62}


async def test_the_chart_follows_the_playhead_until_the_cursor_is_moved(open_app):
    async with open_app(size=(80, 18)) as ui:
        await play_morning(ui)
        assert "Outro" not in ui.text()
        ui.player.seek(94.1)
        await ui.hear(2.0)
        await ui.sees("Outro · bar 1 of 2")
        await ui.sees(" Outro      │▸C")
        await ui.press("home", "down", ".")
        await ui.hear(2.0)
        assert "Verse 1 · bar 2 of 8" in ui.text()
        assert "here G" in ui.text()
        assert ", . move · enter plays · o follows" in ui.text()
        await ui.press("o")
        await ui.sees("Outro · bar 2 of 2")


async def test_enter_and_a_double_click_play_from_a_bar(open_app):
    async with open_app() as ui:
        await play_morning(ui)
        await ui.press("down", "down", ".", "enter")
        await ui.until(lambda: ui.state.position == pytest.approx(18, abs=0.01))
        await ui.click(
            "Am", line=next(y for y, s in enumerate(ui.lines()) if "Bridge" in s), times=2
        )
        await ui.until(lambda: ui.state.position == pytest.approx(76, abs=0.01))


async def test_chosen_bars_loop_and_the_next_chord_wraps_round(open_app):
    async with open_app() as ui:
        await play_morning(ui)
        await ui.press("down", "x", ".")
        assert "2 bars chosen" in ui.text()
        await ui.press("l")
        assert ui.state.loop == Span(8, 12)
        await ui.hear(7.0)
        assert ui.state.position == pytest.approx(11, abs=0.05)
        assert "now  G" in ui.text() and "next C" in ui.text()
        await ui.press("l")
        assert ui.state.loop is None


async def test_dragging_chooses_bars(open_app):
    async with open_app() as ui:
        await play_morning(ui)
        pane = ui.view.pane
        await ui.pilot.mouse_down(pane, offset=(16, 1))
        await ui.pilot._post_mouse_events([MouseMove], pane, offset=(28, 2), button=1)
        await ui.sees("6 bars chosen")
        assert ui.view.chosen == Span(8, 20)


async def test_practice_keys_change_the_chords_the_diagrams_and_the_sound(open_app):
    async with open_app() as ui:
        await play_morning(ui)
        await ui.press("song.transpose_up", "song.transpose_up", "{", "{", "song.count_in")
        assert (ui.state.options.speed, ui.state.options.count_in) == (0.9, True)
        assert " ".join(ui.lines()[1].split()).endswith("90% sure chords +2 in D")
        assert "speed 90% · chords +2 · count-in" in ui.text()
        assert "│ Bm" in ui.text() and "× × 0 2 3 2" in ui.text()
        await ui.press("song.capo_up", "song.capo_up", "song.instrument")
        assert "│ Am" in ui.text() and "0 0 0 3" in ui.text()
        await ui.press("song.instrument", "song.numerals")
        assert "│ vi" in ui.text() and "D F# A" in ui.text()  # a piano has no capo
        await ui.press("song.as_recorded", "song.numerals", "song.instrument")
        assert ui.state.options.speed == 1
        assert "│ Am" in ui.text() and "next" not in ui.lines()[10]


async def test_it_says_why_there_is_no_chart_and_fills_in_when_there_is(open_app):
    async with open_app() as ui:
        await ui.press("3", "song.split")
        await ui.sees("Nothing is playing.")
        ui.player.play([track.id for track in ui.tracks], 3)
        await ui.sees("Analysing Night…")
        store_analysis(ui.library, ui.tracks[3], made_up_analysis((("chorus", 15),)))
        await ui.sees("Chorus · bar 1 of 15")
        await ui.until(lambda: "Analysing" not in ui.text())  # the panel may fill in first
        await ui.press(".")
        assert "bar 2 of 15" in ui.text()


async def test_a_track_can_be_read_while_another_plays_and_then_played(open_app):
    async with open_app() as ui:
        ui.player.play([track.id for track in ui.tracks], 2)
        await ui.press("home", "library.chart")
        await ui.sees("Morning · not playing")
        await ui.press("down", "enter")
        await ui.until(lambda: ui.state.track.title == "Morning")
        assert ui.state.position == pytest.approx(8, abs=0.01)
        assert [track.title for track in ui.library.tracks.get_many(ui.state.queue)][2:] == [
            "Evening",
            "Morning",
            "Night",
        ]


async def test_a_track_that_is_read_plays_ahead_of_a_queue_that_has_not_started(open_app):
    async with open_app() as ui:
        ui.player.enqueue([ui.tracks[2].id])
        await ui.press("home", "library.chart")
        await ui.sees("Morning · not playing")
        await ui.press("down", "enter")
        await ui.until(lambda: ui.state.track is not None)
        assert ui.state.track.title == "Morning"
        assert [track.title for track in ui.library.tracks.get_many(ui.state.queue)] == [
            "Morning",
            "Evening",
        ]


async def test_the_lead_sheet_follows_the_music_through_its_repeats(open_app):
    async with open_app() as ui:
        ui.library.corrections.add(ui.tracks[0].id, SetChord(58, 60, "E:7"))
        await play_morning(ui)
        await ui.press("L")
        assert "Intro,  Verse,  Chorus,  Verse,  Chorus,  Bridge" in ui.text()
        assert ui.text().count(":‖×2") == 2 and "E7" not in ui.text()
        ui.player.seek(56.1)
        await ui.sees("Chorus 2 · bar 1 of 8")
        assert re.search(r"Chorus +‖:▸C.*│ E7", ui.text())  # as this very repeat has it
        await ui.press("song.triads")
        assert "│ E " in ui.text() and "triads" in ui.lines()[1]
        await ui.press("up", "enter")
        await ui.until(lambda: ui.state.position == pytest.approx(48, abs=0.01))


async def test_each_song_keeps_its_own_capo_and_transposition(open_app):
    async with open_app() as ui:
        ui.player.set_options(transpose_sound=True)
        await play_morning(ui)
        await ui.press("song.capo_up", "song.capo_up", "song.transpose_down")
        assert ui.state.semitones == -1
        await ui.press(">")
        await ui.sees("│ Fmaj7")
        assert "capo 2" not in ui.text() and ui.state.semitones == 0
    async with open_app() as ui:
        await play_morning(ui)
        await ui.sees("capo 2, A shapes")


async def test_the_chart_is_saved_as_it_is_shown(open_app, tmp_path):
    async def save(kind, name):
        await ui.press("song.export")
        await ui.answer(kind)
        await ui.answer(str(tmp_path / name))

    async with open_app() as ui:
        await play_morning(ui)
        await ui.press("song.capo_up", "song.capo_up", "song.capo_up")
        await save("chordpro", "song.cho")
        await ui.is_told(f"Saved {tmp_path / 'song.cho'}")
        assert "{key: A}\n{capo: 3}" in (tmp_path / "song.cho").read_text()
        (page := tmp_path / "song.html").write_text("mine")
        await save("lead", "song.html")
        await ui.press("y")
        await ui.until(lambda: "capo 3 (A shapes)" in page.read_text(encoding="utf-8"))
        await save("lead", "song.mp3")
        await ui.sees("End the name with .html")
