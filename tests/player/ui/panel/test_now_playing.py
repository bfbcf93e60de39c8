from dataclasses import replace
from itertools import islice

import pytest
from PIL import Image

from hookline.analysis.bars import chart
from hookline.analysis.notation import Notation
from hookline.analysis.result import Span
from hookline.player.drawing.song_map import SongMap
from hookline.player.playback.state import State
from hookline.player.ui.panel.captions import bar_count, section_names
from hookline.player.ui.panel.lane import coming_bars
from hookline.player.ui.panel.now_playing import NowPlaying
from tests.manual_device import ManualDevice
from tests.player.ui.harness import Song, write_songs
from tests.songs import made_up_analysis, with_a_silence, with_singer

TITLE, OUTLINE, MAP, LANE, PLACE = range(18, 23)  # lines of an 80 by 24 screen
SHORT = made_up_analysis((("verse", 2), ("chorus", 2)))


def lit(ui):
    """The cell at which the lit beat starts, and its text."""
    cell = 0
    for segment in ui.strips()[LANE]:
        if segment.style.reverse:
            return cell, segment.text.strip()
        cell += segment.cell_length
    return None


async def test_the_lane_keeps_time_with_the_sound(open_app):
    async with open_app() as ui:
        await ui.press("enter", "c")
        await ui.hear(0.45)
        assert lit(ui) == (2, "C")
        await ui.hear(0.1)
        assert lit(ui) == (5, "·")
        await ui.hear(3.5)
        assert lit(ui) == (2, "Am")
        assert ui.lines()[LANE].replace("·", "").split()[:6] == ["│", "Am", "│", "F", "│", "C"]
        assert "Chorus 1 of 3 · bar 3 of 8" in ui.lines()[PLACE]
        ui.app.notations.shared = Notation(numerals=True)
        await ui.settle()
        assert lit(ui) == (2, "vi")


@pytest.mark.parametrize(
    ("state", "expected"),
    [
        (State(), [2, 3, 4, 5, 6]),
        (State(loop=Span(2, 8)), [2, 3, 1, 2, 3]),
        (State(skipped=(Span(8, 20),)), [2, 3, 10, 11, 12]),
        (State(jump_to=24.0), [2, 12, 13, 14, 15]),
    ],
)
def test_the_lane_shows_the_bars_that_will_really_be_heard(state, expected):
    assert list(islice(coming_bars(chart(made_up_analysis()), 2, state), 5)) == expected


async def test_a_click_goes_to_the_section_the_moment_or_the_bar(open_app):
    async with open_app() as ui:
        await ui.press("enter")
        await ui.click("ORUS", MAP)
        assert ui.state.position == 24
        await ui.click("Am", LANE)
        assert ui.state.position == 28
        await ui.pilot.click(offset=(40, OUTLINE))
        assert ui.state.position == pytest.approx(50, abs=1.5)
        await ui.click("Morning", TITLE)
        assert ui.state.status == "paused"


async def test_the_playhead_hides_no_name_and_a_loop_is_lit_in_the_outline(open_app):
    async with open_app() as ui:
        await ui.press("enter", "c", "l")
        await ui.hear(2.7)
        start = ui.lines()[MAP].index("▏CHORUS")
        assert ui.lines()[OUTLINE].index("▼") == start + 2
        looped = [s.text for s in ui.strips()[OUTLINE] if s.style.color.name == "#f5c26b"]
        assert "".join(looped) == "██▼"  # the rest of it is still to come, and so dim
        await ui.pilot.resize_terminal(80, 12)
        await ui.sees("▏C▼ORUS")


async def test_a_doubtful_section_is_marked(open_app):
    doubtful = replace(SHORT.sections[0], confidence=0.3)
    song = Song("Unsure", analysis=replace(SHORT, sections=(doubtful, SHORT.sections[1])))
    async with open_app(songs=[song]) as ui:
        await ui.press("enter")
        assert "verse?" in ui.lines()[MAP]
        assert "CHORUS?" not in ui.lines()[MAP]
        assert " ".join(ui.lines()[PLACE].split()) == "Verse? · bar 1 of 2 chorus in 0:04"
        await ui.press("3")
        await ui.sees("Verse? ")
        assert "30% sure" in ui.lines()[1]


async def test_lyrics_and_the_cover_come_from_beside_the_file(open_app, tmp_path):
    (path,) = write_songs(tmp_path / "album", [Song("Sung", analysis=SHORT)])
    path.with_suffix(".lrc").write_text("[00:01.00]first [b]words\n[00:04.00]the hook\n")
    picture = Image.new("RGB", (200, 200), "red")
    picture.paste("blue", (0, 100, 200, 200))
    picture.save(path.with_name("cover.png"))
    async with open_app(files={path: SHORT}, size=(100, 40)) as ui:
        await ui.press("enter")
        await ui.hear(1.5)
        await ui.sees("♪ first [b]words  the hook")
        await ui.sees(f" {'▀' * 18}  ▶ Sung")
        corners = [list(ui.strips()[y])[1].style.color.name for y in (30, 38)]
        assert corners == ["#ff0000", "#0000ff"]
        await ui.click("▀", 35)
        assert "♪ first" in ui.lines()[38]
        await ui.click("CHORUS", 35)
        assert "♪ the hook" in ui.lines()[38]
        await ui.pilot.resize_terminal(80, 24)  # where a mosaic would be ten columns wide
        await ui.until(lambda: ui.lines()[TITLE].startswith(" ▶ Sung"))
        assert "▀" not in ui.text()


async def test_unreadable_lyrics_are_a_notice_and_a_damaged_cover_is_left_out(open_app, tmp_path):
    (path,) = write_songs(tmp_path / "album", [Song("Sung", analysis=SHORT)])
    path.with_suffix(".lrc").mkdir()
    path.with_name("cover.jpg").write_bytes(b"\xff\xd8\xff not a picture")
    async with open_app(files={path: SHORT}, size=(100, 40)) as ui:
        await ui.press("enter")
        await ui.app.workers.wait_for_complete()
        await ui.until(lambda: ui.notices)
        assert path.with_suffix(".lrc").name in ui.notices[0]
        assert "▀" not in ui.text()


async def test_the_lack_of_a_sound_device_is_on_the_screen_once_and_stays(open_app):
    device = ManualDevice()
    device.output.problem = "No sound device"
    async with open_app(output=device) as ui:
        await ui.press("enter")
        await ui.until(lambda: "No sound device" in ui.lines()[-1])
        assert ui.text().count("No sound device") == 1
        await ui.press("down")
        assert "No sound device" in ui.lines()[PLACE]
        assert "‖ Morning" in ui.lines()[TITLE]


async def test_a_frame_repaints_only_the_lines_that_changed(open_app, monkeypatch):
    async with open_app() as ui:
        await ui.press("enter", "c")
        await ui.hear(0.1)
        await ui.app.workers.wait_for_complete()
        painted = []
        for part in ui.app.query_one(NowPlaying).walk_children(with_self=True):
            monkeypatch.setattr(part, "refresh", painted.append)
        await ui.hear(0.2)
        assert painted == []
        await ui.hear(0.3)
        assert [region.y + TITLE for region in painted] == [LANE]


async def test_the_chord_lane_is_hidden_by_a_setting_or_a_key(open_app):
    async with open_app(chord_lane=False) as ui:
        await ui.press("enter")
        await ui.until(lambda: "Morning · Example Band" in ui.lines()[19])
        assert "┃ C" not in ui.text()
        await ui.press("chord_lane")
        await ui.sees("┃ C")


async def test_album_shuffle_and_stopping_after_the_track_show_on_the_rule(open_app):
    async with open_app() as ui:
        await ui.press("enter", "stop_after", "album_shuffle")
        await ui.sees("stop after this track · album shuffle ─")
        await ui.press("stop_after", "album_shuffle")
        await ui.until(lambda: set(ui.lines()[17]) == {"─"})


def test_no_bars_are_counted_in_a_silence():
    bars = chart(with_a_silence())
    assert [bar_count(bars, index) for index in (3, 5, 8)] == ["bar 4 of 4", "", "bar 1 of 4"]


async def test_after_a_jump_to_a_pickup_the_panel_names_the_chorus(open_app):
    song = Song("Early", analysis=with_singer(made_up_analysis(), chorus=(-1.5, 0), verse=(-1, 0)))
    async with open_app(songs=[song]) as ui:
        await ui.press("enter", "c", "c")
        assert ui.state.position == 54.5
        assert ui.lines()[PLACE].strip() == "Chorus 2 of 3 · pickup"
        await ui.click("ORUS", MAP)
        assert ui.state.position == 22.5
        await ui.press("3", "X")
        assert ui.state.position == ui.state.analysis.choruses[0].entry
        assert [chorus.start for chorus in ui.state.analysis.choruses] == [8, 40]


async def test_a_mix_shows_the_tempo_and_the_count_of_its_song_and_no_lane_in_talk(open_app):
    form = (("speech", 4), ("verse", 2), ("chorus", 2), ("verse", 4), ("chorus", 4))
    even = made_up_analysis(form)
    beats = (*even.beats[16:32], *even.beats[32::2])
    songs = (Span(0, 16), Span(16, 32))
    mix = replace(even, kind="mix", songs=songs, beats=beats, downbeats=beats[::4])
    async with open_app(songs=[Song("Set", analysis=mix)]) as ui:
        await ui.press("enter")
        await ui.hear(1)
        assert ui.lines()[LANE].strip() == "" and ui.lines()[PLACE].split()[0] == "Speech"
        assert "120 BPM" in ui.lines()[TITLE]
        ui.app.player.seek(17)
        await ui.hear(0.2)
        assert "60 BPM" in ui.lines()[TITLE] and "│" in ui.lines()[LANE]
        assert "Verse · bar 1 of 2" in ui.lines()[PLACE]


@pytest.mark.parametrize(("first", "second", "name"), [(0.1, 0.9, "Verse?"), (0.9, 0.1, "Verse")])
def test_the_halves_of_a_verse_are_in_doubt_just_as_their_block_of_the_map_is(first, second, name):
    song = made_up_analysis((("verse", 8), ("verse", 8)))
    halves = (replace(s, confidence=c) for s, c in zip(song.sections, (first, second), strict=True))
    song = replace(song, sections=tuple(halves))
    assert section_names(song) == [name] * 2
    assert SongMap(song, 80).text().plain.strip("▏ ") == name.lower()
