"""Ratings, marks and the choice of columns."""

from hookline.player.ui.options import COLUMN_NAMES
from hookline.player.ui.widgets import columns
from hookline.player.ui.widgets.track_columns import TRACK_COLUMNS, fitting


def ratings(ui):
    return [ui.library.tracks.get(track.id).rating for track in ui.tracks]


async def test_a_key_and_a_digit_rate_the_selection_or_the_playing_track(open_app):
    async with open_app() as ui:
        await ui.press("enter", "down", "x", "x", "*", "3", "*", "escape", "rate_playing", "5")
        assert ratings(ui) == [5, 3, 3, None]
        assert "★3" in ui.lines()[4] and "▶ Morning ★5 · Example Band" in ui.text()
        await ui.press("2", "down", "*", "backspace")
        assert ratings(ui) == [5, None, 3, None]
        assert ui.notices[-1] == "Took the rating from Afternoon; it was ★3"


async def test_a_sort_brings_its_column_with_the_most_first(open_app):
    async with open_app() as ui:
        for track in (2, 2, 1):
            ui.library.listening.record(ui.tracks[track].id)
        await ui.press("s")
        await ui.answer("plays")
        end = ui.lines()[2].index("Plays▾") + 6
        rows = [(line[2:].split()[0], line[end - 1]) for line in ui.lines()[3:5]]
        assert rows == [("Evening", "2"), ("Afternoon", "1")]


async def test_marks_stand_beside_the_titles(open_app):
    async with open_app() as ui:
        ids = [track.id for track in ui.tracks]
        ui.library.listening.set_previewed(ids[:3])
        ui.library.listening.mark(ids[:1], "keep")
        ui.library.listening.mark(ids[1:2], "reject")
        await ui.sees("✗")
        cell = ui.lines()[2].index("Artist") - 3
        assert [line[cell] for line in ui.lines()[3:7]] == ["✓", "✗", "◦", " "]


async def test_the_settings_choose_the_columns_and_the_notation_of_keys(open_app):
    async with open_app(columns=("key", "title", "year"), camelot=True) as ui:
        await ui.press("enter")
        assert [line[1:].split() for line in ui.lines()[2:5]] == [
            ["Key", "Title", "Year"],
            ["8B", "▶", "Morning", "2001"],
            ["8A", "Afternoon", "2001"],
        ]
        assert "8B · C major" in ui.text()


def test_at_80_columns_the_artist_has_more_room_than_the_map():
    shown = fitting(77, (), (), ())
    widths = dict(zip(shown, columns.widths(list(shown.values()), 77), strict=True))
    assert widths["artist"] >= 18 and widths["form"] == 12


def test_any_choice_fits_any_line_and_keeps_the_title():
    assert set(TRACK_COLUMNS) == set(COLUMN_NAMES)
    for chosen in ((), ("form",), COLUMN_NAMES[::-1]):
        for width in range(26, 260):
            shown = fitting(width, chosen, ["played"], ())
            assert {"title", "played"} <= set(shown)
            assert sum(column.width + 2 for column in shown.values()) - 2 <= width
