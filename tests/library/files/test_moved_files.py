from types import SimpleNamespace

import pytest

from hookline.library.files import moved_files
from hookline.library.files.tags import Tags
from hookline.library.loader import load_paths
from tests.library.music import noise_file, with_riff_info

HERONS, OWLS = "Herons/Live/01 Intro.wav", "Owls/Hits/01 Intro.wav"
FOREIGN = "D:\\Music\\Herons\\Live\\01 Intro.wav"


@pytest.fixture
def load(library, music):
    """Scans these files, tagged by their first folder, and loads a playlist among them."""

    def load(files, playlist, text, tagged=True):
        for seed, name in enumerate(files):
            path = noise_file(music / name, seed, 0.01)
            tags = {"INAM": b"Intro", "IART": name.partition("/")[0].encode()} if tagged else {}
            path.write_bytes(with_riff_info(path.read_bytes(), **tags))
        library.scanner.scan([music])
        (music / playlist).parent.mkdir(exist_ok=True)
        (music / playlist).write_text(text)
        loaded = load_paths(library, [music / playlist])
        return [str(e.track.path.relative_to(music)) for e in loaded.entries], loaded.problems

    return load


@pytest.mark.parametrize("playlist", ["Owls/Hits/mix.m3u", "Playlists/list.m3u", "list.m3u"])
@pytest.mark.parametrize(
    "entry",
    [
        FOREIGN,
        "file://nas/music/Herons/Live/01%20Intro.wav",
        "\\\\nas\\music\\HERONS\\live\\01 Intro.wav",
        "../../Music/Live/01 Intro.wav",
    ],
)
def test_an_entry_is_matched_by_the_longest_end_of_its_path(load, playlist, entry):
    assert load([HERONS, OWLS], playlist, entry) == ([HERONS], [])


@pytest.mark.parametrize("tagged", [True, False])
def test_an_entry_that_fits_two_files_equally_is_left_out(load, music, tagged):
    text = "E:\\Stick\\01 Intro.wav"
    entries, (problem,) = load([HERONS, OWLS], "Owls/Hits/mix.m3u", text, tagged)
    assert entries == []
    assert problem.endswith(f"{text} is left out: it could be {music / HERONS} or {music / OWLS}")


@pytest.mark.parametrize(
    ("playlist", "text"),
    [
        ("a.m3u", "#EXTINF:1,The Herons - Intro\nE:\\01 Intro.wav"),
        ("a.pls", "[playlist]\nFile1=E:\\01 Intro.wav\nTitle1=Herons - Intro"),
        (
            "a.xspf",
            "<playlist><trackList><track><location>/gone/01%20Intro.wav</location>"
            "<creator>Herons</creator></track></trackList></playlist>",
        ),
    ],
)
def test_the_artist_that_the_list_names_tells_two_files_apart(load, playlist, text):
    assert load([HERONS, OWLS], playlist, text) == ([HERONS], [])


@pytest.mark.parametrize("other", [OWLS, "Owls/Live/01 Intro.wav"])
def test_another_artists_song_does_not_stand_in_for_one_that_is_gone(load, music, other):
    entries, (problem,) = load([other], other.replace("01 Intro.wav", "mix.m3u"), FOREIGN)
    assert entries == []
    assert problem.endswith(f"{music / other} has its name, but may be another song")


def test_files_that_were_copied_beside_their_list_are_found(load):
    assert load(["Stick/01 Intro.wav"], "Stick/a.m3u", FOREIGN, False)[0] == ["Stick/01 Intro.wav"]


def test_each_namesake_is_read_once_however_many_entries_could_mean_it(load, monkeypatch):
    files, read = [f"Band{number}/Hits/01 Intro.wav" for number in range(20)], []
    reader = moved_files.read_metadata
    monkeypatch.setattr(moved_files, "read_metadata", lambda p: read.append(p) or reader(p))
    text = "".join(f"#EXTINF:1,Band{number} - Intro\nE:\\01 Intro.wav\n" for number in range(20))
    assert load(files, "a.m3u", text) == (files, [])
    assert len(read) == 20


def test_an_entry_is_not_set_against_every_namesake_that_shares_a_word_with_its_artist(
    load, monkeypatch
):
    def tags(path):
        artist, album, _ = path.parts[-3:]
        return SimpleNamespace(tags=Tags(artist=artist, album=album))

    files = [f"The Band/Album{number}/01 Intro.wav" for number in range(30)]
    weighed, support = [], moved_files._support
    monkeypatch.setattr(moved_files, "read_metadata", tags)
    monkeypatch.setattr(
        moved_files, "_support", lambda *a, **k: weighed.append(a) or support(*a, **k)
    )
    text = "".join(f"E:\\Band - Album{number}\\01 Intro.wav\n" for number in range(30))
    assert load(files, "a.m3u", text) == (files, [])
    assert len(weighed) <= 60
