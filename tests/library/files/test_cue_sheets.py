from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from hookline.library.files.cue_sheets import parse_cue_sheet
from hookline.library.loader import load_paths
from hookline.library.store.track import Entry
from tests import audio
from tests.analysis.formats.saved import WAYS
from tests.library.music import noise_file
from tests.library.shelf import analyse
from tests.songs import made_up_analysis

SHEET = """\
REM GENRE "Folk Rock"
REM DATE 1999
PERFORMER "Bänd"
TITLE "Album"
FILE "Café.wav" WAVE
  TRACK 01 AUDIO
    TITLE "The "First" One"
    INDEX 01 00:00:00
  TRACK 02 AUDIO
    TITLE Second
    PERFORMER "Guest"
    REM REPLAYGAIN_TRACK_GAIN -3.5 dB
    INDEX 00 00:01:00
    INDEX 01 00:02:15
"""
TRACKS = [
    ('The "First" One', "Bänd", "Album", "Bänd", 1999, 1, 0, 2.2, 2.2, None),
    ("Second", "Guest", "Album", "Bänd", 1999, 2, 2.2, None, 2.8, -3.5),
]


def described(tracks):
    return [
        (t.title, t.artist, t.album, t.album_artist, t.year, t.number, t.start, t.end,
         round(t.duration, 3), t.replay_gain)
        for t in tracks
    ]  # fmt: skip


@pytest.fixture
def sheet(music):
    noise_file(music / "Café.wav", seconds=5)
    (music / "album.cue").write_bytes(SHEET.encode())
    return music / "album.cue"


@pytest.mark.parametrize("form", WAYS)
def test_a_sheet_cuts_its_album_into_tracks_however_it_was_saved(library, music, sheet, form):
    sheet.write_bytes(WAYS[form](SHEET.replace("\n", " \n\n")))
    assert library.scanner.scan([music]).problems == []
    assert described(library.tracks.all()) == TRACKS


@pytest.mark.parametrize(
    "name", ["Café.ape", "CAFE\u0301.WAV", "D:\\rips\\Café.wav", ".\\Café.wav"]
)
def test_the_audio_is_found_under_a_changed_name(library, sheet, name):
    sheet.write_bytes(SHEET.replace("Café.wav", name).encode())
    loaded = load_paths(library, [sheet])
    assert (described(entry.track for entry in loaded.entries), loaded.problems) == (TRACKS, [])


def test_a_stray_sheet_is_not_blamed_on_a_file_that_is_played_beside_it(library, music):
    (music / "game.cue").write_text('FILE "game.bin" BINARY\nTRACK 01 MODE1/2352\n')
    assert load_paths(library, [noise_file(music / "song.wav")]).problems == []


def test_a_sheet_in_the_tags_counts_too(library, music):
    audio.write(music / "album.flac", audio.tone(5), cuesheet=SHEET)
    library.scanner.scan([music])
    assert described(library.tracks.all()) == TRACKS


def test_each_track_has_its_own_analysis_which_outlives_a_move(library, music, sheet):
    library.scanner.scan([music])
    analyse(library, library.tracks.all()[1].id, made_up_analysis())
    (music / "moved").mkdir()
    for path in (sheet, music / "Café.wav"):
        path.rename(music / "moved" / path.name)
    assert library.scanner.scan().summary() == "2 tracks: 2 moved"
    assert [track.status for track in library.tracks.all()] == ["pending", "analysed"]


def test_a_listed_file_that_is_cut_into_tracks_gives_them_its_places(library, music, sheet):
    sheet.unlink()
    library.scanner.scan([music])
    (whole,) = library.tracks.all()
    library.playlists.save("Set", [Entry(whole, 3.2, 4.2), Entry(whole), Entry(whole, 1, 3)])
    sheet.write_bytes(SHEET.encode())
    library.scanner.scan([music])
    one, two = library.tracks.all()
    assert library.playlists.entries("Set") == [
        Entry(two, pytest.approx(1), pytest.approx(2)), Entry(one), Entry(two), Entry(one, 1),
    ]  # fmt: skip


def test_adding_editing_and_removing_a_sheet_recuts_the_album(library, music, sheet):
    def starts():
        library.scanner.scan([music])
        return [(track.start, track.status) for track in library.tracks.all()]

    sheet.unlink()
    assert starts() == [(0, "pending")]
    sheet.write_bytes(SHEET.encode())
    assert starts() == [(0, "pending"), (2.2, "pending")]
    sheet.write_bytes(SHEET.replace("00:02:15", "0:03:00").encode())
    assert starts() == [(0, "pending"), (3, "pending")]
    sheet.write_bytes(b'REM COMMENT "Hookline sections"\n' + SHEET.encode())
    assert starts() == [(0, "pending")]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (SHEET.replace("00:02:15", "2,5"), "line 14: '2,5' is not a time"),
        (SHEET.replace("00:02:15", "00:00:00"), "line 9: this TRACK starts no later"),
        (SHEET.replace("00:02:15", "09:00:00"), "ends before track 2 of its cue sheet"),
        (SHEET.replace("Café", "Other"), "names Other.wav, which can't be found"),
        ("words", "no audio TRACK"),
        (SHEET + " " * (1 << 20), "too large"),
    ],
    ids=lambda value: value[-20:].strip(),
)
def test_a_faulty_sheet_is_named_and_the_album_stays_whole(library, music, sheet, text, message):
    sheet.write_bytes(text.encode())
    (problem,) = library.scanner.scan([music]).problems
    assert message in problem
    assert [track.duration for track in library.tracks.all()] == [5]


@given(st.lists(st.sampled_from(SHEET.split("\n")) | st.text() | st.text().map("INDEX ".__add__)))
def test_any_text_gives_tracks_in_order_or_a_value_error(lines):
    with suppress(ValueError):
        tracks = parse_cue_sheet("\n".join(lines))
        starts = [track.start for track in tracks if track.file == tracks[0].file]
        assert starts == sorted(set(starts))
