"""What macOS, Windows and WSL do differently, imitated."""

import os
from contextlib import contextmanager
from pathlib import Path
from types import SimpleNamespace

import pytest

from hookline.library.loader import load_paths
from hookline.library.query.search import search
from hookline.library.scanning import file_events
from hookline.library.store.track import Entry
from tests.library.music import noise_file


@pytest.fixture
def ignoring_case(music, monkeypatch):
    """Beside `music`, any spelling of a name leads to the file."""
    top, listdir = str(music.parent), os.listdir

    def spelt(path):
        if isinstance(path, int) or not os.fsdecode(path).startswith(top):
            return path
        found = top
        for name in Path(os.fsdecode(path)).relative_to(top).parts:
            names = {other.lower(): other for other in listdir(found)}
            found += "/" + names.get(name.lower(), name)
        return os.fsencode(found) if isinstance(path, bytes) else found

    for name in ("stat", "lstat", "listdir", "scandir"):
        call = getattr(os, name)
        monkeypatch.setattr(os, name, lambda path, call=call, **more: call(spelt(path), **more))


def test_a_folder_or_file_in_another_case_is_the_same_one(library, music, ignoring_case):
    song, shouted = noise_file(music / "Song.wav"), music.with_name("MUSIC")
    library.scanner.scan([music])
    assert library.scanner.scan([shouted]).summary() == "1 track: nothing new"
    assert library.folders.all() == [music]
    for path in (shouted, shouted / "song.WAV"):
        assert [entry.track.path for entry in load_paths(library, [path]).entries] == [song]
    assert len(search(library, f"path:{shouted}").ids) == 1


def test_a_folder_whose_case_changes_keeps_its_tracks(library, music, ignoring_case):
    noise_file(music / "Song.wav")
    library.scanner.scan([music])
    library.playlists.save("mine", [Entry(library.tracks.all()[0])])
    renamed = music.rename(music.with_name("Music"))
    assert library.scanner.scan([music]).summary() == "1 track: 1 moved"
    assert library.folders.all() == [renamed]
    assert library.playlists.entries("mine")[0].track.path == renamed / "Song.wav"


def test_folders_that_differ_in_case_stay_two_where_the_disk_tells_them_apart(library, music):
    if music.with_name("Music").exists():
        pytest.skip("this disk ignores case")
    other = noise_file(music.with_name("Music") / "a.wav").parent
    library.scanner.scan([music, other])
    assert library.folders.all() == [other, music]


@pytest.fixture
def windows(monkeypatch):
    """A listing has no inodes."""
    scandir = os.scandir

    def listed(entry):
        names = ("name", "path", "is_dir", "is_file", "is_symlink")
        status = entry.stat()
        fields = {name: getattr(status, name) for name in dir(status) if name.startswith("st_")}
        status = SimpleNamespace(**fields | {"st_ino": 0, "st_dev": 0})
        return SimpleNamespace(**{n: getattr(entry, n) for n in names}, stat=lambda: status)

    @contextmanager
    def listing(folder):
        with scandir(folder) as entries:
            yield map(listed, entries)

    with monkeypatch.context() as patch:
        patch.setattr(os, "scandir", listing)
        yield


def test_windows_indexes_a_file_with_two_names_once(library, music, windows):
    (music / "b.wav").hardlink_to(noise_file(music / "a.wav"))
    assert library.scanner.scan([music]).summary() == "1 track: 1 new"


def test_under_wsl_the_watcher_waits_for_notices_and_does_not_poll(music, monkeypatch):
    wsl = SimpleNamespace(system="Linux", release="5.15.90.1-microsoft-standard-WSL2")
    polling = []

    def notifier(_paths, _debug, force_polling, *_):
        polling.append(force_polling)
        raise RuntimeError

    monkeypatch.setattr("platform.uname", lambda: wsl)
    monkeypatch.setattr("watchfiles.main.RustNotify", notifier)
    file_events._watch(lambda _: None, [music], 1, 1)
    assert polling == [False]
