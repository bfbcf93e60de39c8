import time

import pytest
from PIL import Image

from tests.player.ui.harness import Song, write_songs


def song(title, artist, album, year, track, **tags):
    return Song(title, artist, album, None, {"date": str(year), "track": track, **tags}, 0.2)


ALBUMS = {
    "Otters/Arches": [song(f"Arch {n}", "Otters", "Arches", 2008, str(n)) for n in (1, 2)],
    "Otters/Tides/CD1": [song(f"Ebb {n}", "Otters", "Tides", 1994, str(n)) for n in range(1, 10)],
    "Otters/Tides/CD2": [song(f"Flow {n}", "Otters", "Tides", 1994, str(n)) for n in range(1, 6)],
    "Various/Mix": [
        song("Guest", "Wren", "Mix", 2001, "1", album_artist="Various Artists"),
        song("Visit", "Cress", "Mix", 2001, "2", album_artist="Various Artists"),
    ],
}


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    top = tmp_path_factory.mktemp("albums") / "music"
    paths = [path for folder, songs in ALBUMS.items() for path in write_songs(top / folder, songs)]
    Image.new("RGB", (32, 32), "#ff0000").save(top / "Otters/Arches/cover.png")
    return dict.fromkeys(paths)


def shelves(ui):
    return [shelf.name for shelf in ui.view.shelves.items]


def under_cursor(ui):
    return next(line[1:] for line in ui.lines() if line.startswith("▌")).split()


async def test_an_artist_opens_on_albums_by_year_and_an_album_on_its_heading(open_app, files):
    async with open_app(files=files, size=(100, 44)) as ui:
        await ui.press("tab")
        assert shelves(ui) == ["Otters", "Various Artists"]
        await ui.press("enter")
        assert shelves(ui) == ["Tides", "Arches", "All tracks"]
        assert "2 albums" in ui.lines()[1]
        await ui.press("down", "enter")
        await ui.sees("▀▀▀▀▀▀▀▀  Arches")
        assert "Artists › Otters › Arches" in ui.lines()[1]
        assert "2008 · 2 tracks" in ui.text()
        cover = next(segment for segment in ui.strips()[2] if "▀" in segment.text)
        assert cover.style.color.triplet == (255, 0, 0)
        await ui.press("escape")
        assert under_cursor(ui)[0] == "Arches" and "▀" not in ui.text()


async def test_one_key_opens_a_tracks_album_where_the_cursor_passes_over_discs(open_app, files):
    async with open_app(files=files) as ui:
        await ui.press("/", *"flow", "enter", "library.album")
        await ui.until(lambda: "Disc 2 ──" in ui.text() and "▌" in ui.text())
        assert under_cursor(ui)[:3] == ["1", "Flow", "1"]
        assert "1994 · 2 discs · 14 tracks" in ui.text()
        await ui.press("up")
        assert under_cursor(ui)[:3] == ["9", "Ebb", "9"]
        await ui.press("end")
        await ui.click("Flow 3", times=2)
        assert (ui.state.track.title, len(ui.state.queue)) == ("Flow 3", 14)
        await ui.press("home")
        assert "Disc 1 ──" in ui.text()
        await ui.press("escape")
        assert "5 tracks" in ui.lines()[1]
        await ui.press("2", "queue.album")
        await ui.sees("Tracks › Tides")
        assert under_cursor(ui)[:4] == ["3", "▶", "Flow", "3"]


async def test_albums_sort_and_a_song_finds_its_whole_album(open_app, files):
    async with open_app(files=files) as ui:
        await ui.click("Albums")
        assert shelves(ui) == ["Arches", "Mix", "Tides"]
        await ui.click("Year")
        assert shelves(ui) == ["Tides", "Mix", "Arches"]
        await ui.press("s")
        await ui.answer("artist")
        assert shelves(ui) == ["Tides", "Arches", "Mix"]
        await ui.press("library.reverse")
        assert shelves(ui)[0] == "Mix"
        await ui.press("/", *"visit", "enter", "enter")
        assert "Guest" in ui.text() and under_cursor(ui)[:3] == ["2", "Visit", "Cress"]


async def test_folders_fold_and_unfold(open_app, files):
    async with open_app(files=files) as ui:

        def tree():
            return [line[2:30].rstrip() for line in ui.lines()[3:12] if line.strip()]

        await ui.click("Folders")
        assert tree() == ["▾ music", "  ▸ Otters", "  ▸ Various"]
        await ui.press("down", "enter", "down", "down", ".")
        assert tree()[1:6] == [
            "  ▾ Otters", "      Arches", "    ▾ Tides", "        CD1", "        CD2"
        ]  # fmt: skip
        await ui.press("x", "x", "a")
        assert len(ui.state.queue) == 14
        await ui.press(",", ",", ",", ",")
        assert under_cursor(ui) == ["▸", "Otters", "16"]
        await ui.press("/", *"flow", "space", *"OR", "space", *"guest", "enter")
        assert "CD2" in ui.text() and "Mix" in ui.text()


async def test_the_history_lists_plays_and_skips_under_their_days(open_app):
    async with open_app() as ui:
        await ui.click("History")
        assert "Nothing has been played yet" in ui.text()
        morning, afternoon = (track.id for track in ui.tracks[:2])
        ui.library.listening.record(morning, when=time.mktime((2020, 3, 1, 9, 5, 0, 0, 0, -1)))
        ui.library.listening.record(afternoon, skipped=True, when=time.time() - 0.01)
        ui.library.listening.record(morning)
        await ui.sees("3 listens")
        rows = [" ".join(line[1:].split()[:4]) for line in ui.lines()[3:8]]
        assert rows[0].startswith("Today") and "skip Afternoon" in rows[2]
        assert rows[3:] == ["Sunday 1 March 2020", "09:05 Morning Example Band"]
        await ui.press("/", *"after", "enter", "a")
        assert list(ui.state.queue) == [afternoon]
