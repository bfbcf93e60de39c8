from pathlib import Path

from hookline.library.store.track import Track
from hookline.player.ui.lyrics import lyrics_of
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


def test_a_cue_sheets_track_has_only_its_own_lines(tmp_path):
    (tmp_path / "album.lrc").write_text(LRC)
    track = Track(1, Path(tmp_path, "album.flac"), "Second", start=3.0, end=7.0)
    assert [(line.start, line.text) for line in lyrics_of(track).lines] == [(1.0, "second line")]
