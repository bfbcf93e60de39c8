import os
from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from hookline.common.errors import HooklineError
from hookline.library.files import playlists
from hookline.library.files.playlists import Located, read_playlist, write_playlist
from hookline.library.loader import import_playlist, load_paths
from hookline.library.store.track import Entry, Track
from tests.analysis.formats.saved import WAYS
from tests.library.music import noise_file

TEXTS = {
    ".m3u": "#EXTM3U\n#EXTINF:1,Été\nsub/Café.wav\n#EXTVLCOPT:start-time=0,25\nb c.wav\n",
    ".pls": "[playlist]\nFile2=b c.wav\nFile1=sub/Café.wav\nTitle1=Été\nNumberOfEntries=2\n",
    ".xspf": """<?xml version="1.0" encoding="UTF-8"?>
<playlist version="1" xmlns="http://xspf.org/ns/0/"><trackList>
<track><location>sub/Café.wav</location></track>
<track><location>https://example.org/b</location><location>b%20c.wav</location></track>
</trackList></playlist>
""",
}


@pytest.fixture
def songs(music):
    return [noise_file(music / "sub" / "Café.wav", 1), noise_file(music / "b c.wav", 2)]


@pytest.mark.parametrize("form", WAYS)
@pytest.mark.parametrize("suffix", TEXTS)
def test_a_playlist_reads_the_same_however_it_was_saved(music, songs, suffix, form):
    path, problems = music / f"list{suffix.upper()}", []
    path.write_bytes(WAYS[form]("\n" + TEXTS[suffix].replace("\n", " \n\n").rstrip()))
    expected = [Located(songs[0]), Located(songs[1], 0.25 if suffix == ".m3u" else None)]
    assert (read_playlist(path, problems), problems) == (expected, [])


def test_every_spelling_of_a_path_finds_the_file(music, songs):
    url = songs[0].as_uri()
    lines = [str(songs[0]), url, url.replace("file://", "FILE://localhost"), f"file://{songs[0]}",
             "sub\\Café.wav", ".\\SUB\\cafe\u0301.WAV", "../music/sub/Café.wav", '"sub/Café.wav"',
             "sub/Caf%C3%A9.wav", "C:\\Users\\me\\Music\\sub\\Café.wav",
             "file:///D:/Music/sub/Caf%C3%A9.wav"]  # fmt: skip
    (music / "list.m3u8").write_bytes("\n".join(lines).encode())
    assert read_playlist(music / "list.m3u8", []) == [Located(songs[0])] * len(lines)


def test_entries_that_cannot_be_played_are_listed_and_the_rest_load(library, music, songs):
    (music / "page.mp3").write_text("<html>")
    path = music / "Road trip.m3u"
    path.write_text("gone.mp3\nb c.wav\nhttps://example.org/radio\npage.mp3\nb c.wav\n")
    assert import_playlist(library, path).problems == [
        f"{path}: gone.mp3 can't be found",
        f"{path}: https://example.org/radio is a stream, and only files play",
        f"{music}/page.mp3 is a web page, not audio",
    ]
    assert [entry.track.path for entry in library.playlists.entries("Road trip")] == [songs[1]] * 2


@pytest.mark.parametrize("place", ["music", "."])
@pytest.mark.parametrize("suffix", playlists.PLAYLIST_SUFFIXES)
def test_awkward_names_come_back_from_every_format(library, music, suffix, place):
    names = ["#1.wav", "50%41.wav", "a:b?&<.wav", "two\nlines.wav", " space .wav", "a\\b.wav",
             "[playlist].wav", "世界.wav", os.fsdecode(b"\xe9\xff.wav")]  # fmt: skip
    paths = [noise_file(music / name, seed, 0.01) for seed, name in enumerate(names)]
    entries = load_paths(library, paths).entries
    assert [entry.track.path for entry in entries] == paths
    target = music.parent / place / f"list{suffix}"
    write_playlist(target, entries)
    assert load_paths(library, [target]).entries == entries


@pytest.mark.parametrize("suffix", [".m3u8", ".xspf"])
def test_times_and_cue_sheet_tracks_come_back(library, music, suffix):
    album = noise_file(music / "album.wav", seconds=9)
    (music / "album.cue").write_text(
        'FILE "album.wav" WAVE\n'
        + "".join(f"TRACK {n} AUDIO\nINDEX 01 0:{3 * n - 3}:{n - 1}\n" for n in (1, 2, 3))
    )
    first, second, third = (entry.track for entry in load_paths(library, [album]).entries)
    entries = [
        Entry(third),
        Entry(second, 0.5, 1.75),
        Entry(first),
        Entry(second),
        Entry(first, 0, 1),
    ]
    write_playlist(music / f"list{suffix}", entries)
    assert "start-time=3.513" in (music / f"list{suffix}").read_text()
    assert import_playlist(library, music / f"list{suffix}").entries == entries
    assert library.playlists.get("list").kind == "previews"
    with pytest.raises(HooklineError, match="PLS can't hold start and stop times"):
        write_playlist(music / "list.pls", entries)


@pytest.mark.parametrize("suffix", playlists.PLAYLIST_SUFFIXES)
def test_a_title_cannot_add_an_entry(music, songs, suffix):
    title = "x\nb c.wav\nFile2=b c.wav</title>\x1b&"
    write_playlist(music / f"list{suffix}", [Entry(Track(1, songs[0], title, title))])
    assert read_playlist(music / f"list{suffix}", []) == [Located(songs[0])]


def test_only_names_that_vlc_would_misread_become_urls(music):
    names = ["50% off.mp3", "a/b: c.mp3", "No. #1.mp3", "Why?.mp3", "re:do.mp3"]
    write_playlist(music / "list.m3u", [Entry(Track(1, music / name, "t")) for name in names])
    lines = (music / "list.m3u").read_text().splitlines()[2::2]
    assert lines == [*names[:2], *((music / name).as_uri() for name in names[2:])]


def test_an_export_overwrites_nothing_unasked(music):
    (music / "list.m3u").write_text("mine")
    with pytest.raises(HooklineError, match="already exists"):
        write_playlist(music / "list.m3u", [])
    assert (music / "list.m3u").read_text() == "mine"


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.m3u", "#EXTM3U\n#EXTVLCOPT:stop-time=soon", "line 2: 'soon' is not a number"),
        ("a.m3u", "<!DOCTYPE html>", "is a web page"),
        ("a.m3u", "a\n" * 11, "the limit is 10 entries"),
        ("a.m3u", "a" * 2000, "too large"),
        ("a.pls", "words", "not a PLS playlist"),
        ("a.xspf", "<playlist>\n<trackList>", "not well-formed XML.*line 2"),
        ("a.xspf", '<!DOCTYPE p [<!ENTITY a "b">]><playlist/>', "defines XML entities"),
        ("a.wpl", "", "no known playlist format"),
    ],
    ids=lambda value: value[:20],
)
def test_a_faulty_playlist_is_refused_with_the_cause(music, monkeypatch, name, text, message):
    monkeypatch.setattr("hookline.library.files.playlist_formats.MAX_ENTRIES", 10)
    monkeypatch.setattr(playlists, "MAX_BYTES", 1000)
    (music / name).write_text(text)
    with pytest.raises(HooklineError, match=message):
        read_playlist(music / name, [])


@pytest.mark.parametrize("suffix", TEXTS)
@given(at=st.integers(0, 250), damage=st.binary() | st.text().map(str.encode))
def test_any_damage_gives_real_files_or_a_message(tmp_path, suffix, at, damage):
    song, data = noise_file(tmp_path / "b c.wav", seconds=0.01), TEXTS[suffix].encode()
    (tmp_path / f"list{suffix}").write_bytes(data[:at] + damage + data[at:])
    with suppress(HooklineError):
        assert {item.path for item in read_playlist(tmp_path / f"list{suffix}", [])} <= {song}
