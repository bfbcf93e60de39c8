"""Two sounds that share a key keep their data apart."""

import os
import shutil

import pytest

from hookline.library.backup.restore import Restored, restore
from hookline.library.library import Library
from hookline.library.removal import forget
from tests.library.music import noise_file
from tests.library.recordings.keepsakes import (
    DEFAULT,
    KEPT,
    NOTHING,
    at,
    data,
    hear_all,
    use,
)
from tests.library.shelf import backup_of


@pytest.fixture
def heard(library, music):
    """Makes a file that was heard and used, and another sound with its key outside the library."""
    path = noise_file(music / "a.wav", seconds=30)
    content = bytearray(path.read_bytes())
    for start in range(44 + 5000, len(content) - 31_000, (len(content) - 44 - 4096) // 15):
        content[start : start + 24_000] = bytes(24_000)  # between the key's windows
    (twin := music.parent / "b.wav").write_bytes(content)
    library.scanner.scan([music])
    hear_all(library)
    use(library, at(library, path))
    return path, twin


def edit_unseen(path):
    """Silences a moment of a WAV file that none of the key's windows touches."""
    content = bytearray(path.read_bytes())
    content[20_000:24_000] = bytes(4000)
    path.write_bytes(content)
    return path


@pytest.mark.parametrize("meant", [0, 1])
def test_two_sounds_with_one_key_part_when_they_are_heard(library, music, meant):
    paths = [noise_file(music / f"{name}.wav", seconds=30) for name in "ab"]
    edit_unseen(paths[1])
    library.scanner.scan([music])
    use(library, at(library, paths[meant]))
    assert [track.rating for track in library.tracks.all()] == [4, 4]
    assert hear_all(library) == ["a.wav", "b.wav"]
    for _ in range(2):
        assert data(library, at(library, paths[meant])) == KEPT
        assert data(library, at(library, paths[1 - meant])) == NOTHING
        paths = [path.rename(path.with_stem(f"{path.stem}2")) for path in paths]
        assert library.scanner.scan().summary() == "2 tracks: 2 moved"
        assert library.jobs.needed(DEFAULT) == []


def test_two_sounds_that_shared_their_data_in_an_older_library_both_keep_it(library, music):
    noise_file(music / "a.wav", seconds=30), edit_unseen(noise_file(music / "b.wav", seconds=30))
    library.scanner.scan([music])
    one, two = library.tracks.all()
    use(library, one)
    with library.database.write() as db:
        db.execute("UPDATE listening SET track = NULL")
    hear_all(library)
    assert [data(library, one), data(library, two)] == [KEPT, (4, 0, "keep", KEPT[3], [])]


def test_a_second_sound_that_comes_later_takes_nothing_from_a_restored_song(library, music):
    library.scanner.scan([noise_file(music / "a.wav", seconds=30)])
    use(library, library.tracks.all()[0])
    with Library.open(library.database.path.with_name("new.db")) as new:
        restore(new, backup_of(library))
        hear_all(new)
        new.scanner.scan([edit_unseen(noise_file(music / "b.wav", seconds=30))])
        hear_all(new)
        assert [data(new, track) for track in new.tracks.all()] == [KEPT, NOTHING]


@pytest.mark.parametrize("capo", [False, True])
def test_a_touch_to_a_second_sound_that_is_not_yet_heard_takes_nothing_away(library, heard, capo):
    path, twin = heard
    library.scanner.scan([twin])
    library.listening.set_previewed([at(library, twin).id])
    if capo:
        library.listening.set_chart(at(library, twin).id, 2, 0)
    assert hear_all(library) == ["b.wav"]
    assert data(library, at(library, path)) == KEPT
    assert at(library, twin).capo == 2 if capo else data(library, at(library, twin)) == NOTHING


def test_a_second_sound_does_not_take_what_waits_for_a_forgotten_song(library, heard):
    path, twin = heard
    forget(library, library.tracks.all())
    library.scanner.scan([twin])
    hear_all(library)
    assert data(library, at(library, twin)) == NOTHING
    library.scanner.scan([path])
    assert [data(library, at(library, each)) for each in heard] == [KEPT, NOTHING]


@pytest.mark.parametrize("scanned", ["before", "after", "and heard in the other order"])
@pytest.mark.parametrize("stars", [None, 1])
def test_a_backup_keeps_two_sounds_with_one_key_apart(library, heard, scanned, stars):
    library.scanner.scan(heard)
    hear_all(library)
    library.listening.rate([at(library, heard[1]).id] * bool(stars), stars)
    with Library.open(library.database.path.with_name("new.db")) as new:
        for path in () if scanned == "after" else reversed(heard):
            new.scanner.scan([path])
            if scanned != "before":
                hear_all(new)
        restore(new, backup := backup_of(library))
        new.scanner.scan(heard)
        hear_all(new)
        assert [data(new, at(new, each)) for each in heard] == [KEPT, (stars, *NOTHING[1:])]
        assert restore(new, backup) == Restored()


def test_a_copy_or_a_retagged_file_is_heard_but_only_an_edit_is_analysed(library, music):
    path = noise_file(music / "a.wav", seconds=30)
    library.scanner.scan([music])
    hear_all(library)
    use(library, at(library, path))
    copy = shutil.copy(path, music / "b.wav")
    os.utime(path, (1, 1))
    library.scanner.scan()
    assert (len(library.jobs.doubted()), hear_all(library), at(library, copy).rating) == (2, [], 4)
    copy.unlink(), edit_unseen(path)
    library.scanner.scan()
    assert (hear_all(library), data(library, at(library, path))) == (["a.wav"], KEPT)
