import pytest

from tests.analysis.lyrics.sung_song import HOOK, heard, lyrics
from tests.player.ui.harness import Song, write_songs
from tests.songs import made_up_analysis

SONG = made_up_analysis((("verse", 4), ("chorus", 4)))
LRC = "[00:00.00]first [b]line\n[00:04.00]second line\n[00:07.50]and the hook\n"


async def test_lyrics_stand_under_their_chords_and_the_sung_line_is_lit(open_app, tmp_path):
    (path,) = write_songs(tmp_path / "album", [Song("Sung", analysis=SONG)])
    path.with_suffix(".lrc").write_text(LRC)
    async with open_app(files={path: SONG}) as ui:
        await ui.press("enter", "3")
        await ui.hear(4.5)
        await ui.until(lambda: "second line" in ui.lines()[3])
        verse, words, _, chorus, hook = ui.lines()[2:7]
        assert words.index("first [b]line") == verse.index("C")
        assert words.index("second line") == verse.index("Am")
        assert hook.index("and the hook") == chorus.index("│ C") + 2  # it starts on an upbeat
        colours = {segment.text: segment.style.color for segment in ui.strips()[3]}
        assert colours["second line"].name == "#f5c26b" != colours["first [b]line"].name
        await ui.press("down")
        assert "Chorus · bar 3 of 4" in ui.lines()[1]


async def test_stamps_that_are_all_late_are_shown_when_they_are_sung(open_app, tmp_path):
    (path,) = write_songs(tmp_path / "album", [Song("Sung", analysis=heard())])
    late = lyrics(moved=lambda time: time + 7).lines
    rows = (f"[{line.start // 60:.0f}:{line.start % 60:.2f}]{line.text}" for line in late)
    path.with_suffix(".lrc").write_text("\n".join(rows))
    async with open_app(files={path: heard()}) as ui:
        await ui.press("enter", "c", "3")
        await ui.hear(1)
        await ui.sees(f"♪ {HOOK[0]}")
        chorus = next(y for y, row in enumerate(ui.lines()[2:], 2) if "Chorus" in row)
        assert HOOK[1] in ui.lines()[chorus + 1]


PLAIN = "gravel in my slipper\npepper in my tea\n\n[Chorus]\nmind the marrow\nmind the gap\n"


async def test_untimed_words_show_as_their_sections_stanza_and_no_line_is_lit(open_app, tmp_path):
    (path,) = write_songs(tmp_path / "album", [Song("Sung", analysis=SONG)])
    path.with_suffix(".lrc").write_text(PLAIN)
    async with open_app(files={path: SONG}) as ui:
        await ui.press("enter", "3")
        await ui.sees("¶ gravel in my slipper · pepper in my tea")
        await ui.hear(7)
        await ui.sees("¶ gravel in my slipper · pepper in my tea")
        await ui.until(lambda: "mind the gap" in ui.lines()[8])
        rows = [line[:60].split("│")[0].strip() for line in ui.lines()[2:9]]
        assert rows[1:3] == ["gravel in my slipper", "pepper in my tea"]
        assert rows[5:] == ["mind the marrow", "mind the gap"]
        looks = {s.style for y in (3, 4, 7, 8) for s in ui.strips()[y] if s.style.italic}
        assert len(looks) == 1
        await ui.hear(2)
        await ui.sees("¶ mind the marrow · mind the gap")


async def test_the_key_of_the_lead_sheet_goes_on_to_all_the_words(open_app, tmp_path):
    (path,) = write_songs(tmp_path / "album", [Song("Sung", analysis=SONG)])
    path.with_suffix(".lrc").write_text("\n".join(f"line {n} [b]" for n in range(40)))
    async with open_app(files={path: SONG}) as ui:
        await ui.press("enter", "3")
        await ui.app.workers.wait_for_complete()
        await ui.sees("chorus in")  # words that match no section stay out of the panel
        await ui.press("L", "L")
        await ui.sees("line 0 [b]")
        assert "line 39" not in ui.text()
        await ui.press("end")
        await ui.sees("line 39 [b]")
        await ui.press("L")
        await ui.until(lambda: "line" not in ui.text() and "│" in ui.lines()[2])


async def test_a_search_shows_the_line_that_matches_and_enter_starts_there(open_app, tmp_path):
    (path,) = write_songs(tmp_path / "album", [Song("Sung", analysis=SONG)])
    path.with_suffix(".lrc").write_text(LRC)
    async with open_app(files={path: SONG}) as ui:
        await ui.press("/")
        await ui.type("and the hoo")
        await ui.sees("0:07 and the hook")
        await ui.press("enter", "enter")
        await ui.hear(0.5)
        assert ui.state.position == pytest.approx(7.6, abs=0.1)
