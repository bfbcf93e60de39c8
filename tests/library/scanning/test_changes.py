import os

from hookline.library.scanning import changes
from hookline.library.scanning.changes import FileChanges
from tests.library.music import noise_file


def statuses(library):
    return {track.path.name: track.status for track in library.tracks.all()}


def test_what_another_scan_finds_during_a_walk_does_not_go_missing(library, music):
    noise_file(music / "old.wav", 1)
    library.scanner.scan([music])
    walk_that_saw_nothing = FileChanges.under(library.database, [music])
    (music / "old.wav").rename(music / "moved.wav")
    noise_file(music / "new.wav", 2)
    library.scanner.scan()
    walk_that_saw_nothing.settle()
    assert statuses(library) == {"moved.wav": "pending", "new.wav": "pending"}


def test_a_track_that_is_rated_during_a_walk_still_goes_missing(library, music):
    song = noise_file(music / "song.wav")
    library.scanner.scan([music])
    song.unlink()
    walk = FileChanges.under(library.database, [music])
    library.listening.rate(library.tracks.ids(), 4)
    walk.settle()
    assert statuses(library) == {"song.wav": "missing"}


def test_changes_are_found_in_every_step_of_a_scan(library, music, monkeypatch):
    monkeypatch.setattr(changes, "_FILES_A_STEP", 4)
    paths = [noise_file(music / f"{number:02}.wav", number, 0.01) for number in range(30)]
    assert library.scanner.scan([music]).summary() == "30 tracks: 30 new"
    assert [track.path for track in library.tracks.get_many(range(1, 31))] == paths
    paths[3].unlink()
    os.utime(paths[4], (1e9, 1e9))
    noise_file(music / "99.wav", 99, 0.01)
    assert library.scanner.scan().summary() == "31 tracks: 1 new, 1 updated, 1 missing"
