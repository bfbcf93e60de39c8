import json
from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st
from msgspec.structs import replace

from hookline.common.errors import HooklineError
from hookline.library.backup.document import Backup
from hookline.library.backup.restore import Restored, read_backup, restore
from hookline.library.library import Library
from hookline.library.query.search import search
from hookline.library.store.track import Entry
from tests.analysis.formats.saved import WAYS
from tests.library.music import noise_file
from tests.library.shelf import backup_of, relabel, text_of

EDITS = [relabel(0, "chorus"), relabel(10, "bridge")]


@pytest.fixture
def backup(library, music):
    noise_file(music / "a.wav", 1), noise_file(music / "caf\udce9.wav", 2)
    library.scanner.scan([music])
    one, two = library.tracks.all()
    for edit in EDITS:
        library.corrections.add(one.id, edit)
    library.playlists.save("Été", [Entry(two, 0.1, 0.3), Entry(one, length=10)], "previews")
    library.playlists.save_query("Quick", "bpm>120")
    library.listening.rate([one.id], 4)
    library.listening.record(one.id, when=1000)
    library.listening.record(one.id, skipped=True, when=2000)
    library.listening.set_chart(one.id, capo=2, transposition=-1)
    library.listening.leave_at(one.id, 0.25)
    return backup_of(library)


@pytest.fixture
def fresh(tmp_path):
    with Library.open(tmp_path / "fresh.db") as library:
        yield library


def test_a_backup_reads_the_same_however_it_was_saved(backup, tmp_path):
    for save in WAYS.values():
        (tmp_path / "backup.json").write_bytes(save(text_of(backup)))
        assert read_backup(tmp_path / "backup.json") == backup


def test_restoring_brings_back_everything_and_twice_changes_nothing(backup, fresh):
    assert restore(fresh, backup) == Restored(1, ["Quick", "Été"], listening=1)
    assert backup_of(fresh) == backup
    assert restore(fresh, backup) == Restored()


def test_what_is_restored_finds_music_that_has_moved_and_is_scanned_later(backup, fresh, music):
    moved = music.rename(music.with_name("new machine"))
    restore(fresh, backup)
    assert fresh.scanner.scan([moved]).summary() == "2 tracks: 2 moved"
    two, one = fresh.playlists.entries("Été")
    assert (one.track.path, two.track.path.parent, two.end) == (moved / "a.wav", moved, 0.3)
    assert fresh.corrections.edits(one.track.id) == EDITS
    assert (one.track.rating, one.track.plays, one.track.skips, one.track.capo) == (4, 1, 1, 2)
    assert (one.track.left_at, two.track.left_at) == (0.25, 0)


def test_histories_add_up_and_a_newer_rating_stays_unless_the_user_says_otherwise(
    backup, fresh, music
):
    fresh.scanner.scan([music])
    one = fresh.tracks.all()[0].id
    fresh.listening.rate([one], 1)
    fresh.listening.record(one, when=3000)
    (problem,) = restore(fresh, backup).problems
    assert "of 1 track; --force" in problem
    track = fresh.tracks.get(one)
    assert (track.rating, track.plays, track.last_played, track.capo) == (1, 2, 3000, 2)
    assert restore(fresh, backup, replace=True) == Restored(listening=1)
    assert (fresh.tracks.get(one).rating, fresh.tracks.get(one).plays) == (4, 2)


def test_newer_work_is_kept_unless_the_user_says_otherwise(backup, library):
    one = library.tracks.all()[0]
    library.corrections.undo(one.id)
    library.corrections.add(one.id, relabel(0, "outro"))
    library.playlists.save("Été", [Entry(one)], replace=True)
    restored = restore(library, backup)
    assert (restored.playlists, len(restored.problems)) == (["Été (restored)"], 1)
    assert library.corrections.edits(one.id)[-1] == relabel(0, "outro")
    assert library.playlists.get("Été").size == 1
    assert restore(library, backup, replace=True) == Restored(1, ["Été"])
    assert library.corrections.edits(one.id) == EDITS


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"version": 3', '"version": 4', "newer release"),
        ("hookline-backup", "other", "not a Hookline backup"),
        (
            '"length": 10.0',
            '"length": "ten"',
            r"got `str` - at `\$.playlists\[1\].entries\[1\].length`",
        ),
        ('"rating": 4', '"rating": 6', r"<= 5 - at `\$.listening\[0\].rating`"),
        ('"Quick"', '"Qu\\u0000ick"', "Expected text without zero or stray bytes - at"),
        ('"Quick"', '" "', "a playlist has no name"),
        ('"Quick"', '""', "a playlist has no name"),
        ('"steps"', '"stops"', "missing required field `steps`"),
        ("\n}", "", "cut off"),
    ],
)
def test_a_faulty_backup_is_refused_with_the_cause(backup, tmp_path, old, new, message):
    (tmp_path / "backup.json").write_bytes(text_of(backup).replace(old, new).encode())
    with pytest.raises(HooklineError, match=message):
        read_backup(tmp_path / "backup.json")


@given(data=st.data(), value=st.none() | st.floats() | st.integers() | st.text() | st.just([{}]))
def test_a_wrong_value_anywhere_is_restored_or_refused(backup, fresh, data, value):
    document = holder = json.loads(text_of(backup))
    while True:
        keys = list(holder) if isinstance(holder, dict) else range(len(holder))
        key = data.draw(st.sampled_from(keys[2:] if holder is document else keys))
        if not (holder[key] and isinstance(holder[key], dict | list)):
            break
        holder = holder[key]
    holder[key] = value
    try:
        damaged = Backup.from_text(json.dumps(document))
    except ValueError:
        return
    with suppress(HooklineError):
        restore(fresh, damaged, replace=True)
    assert fresh.database.check() == []


def test_a_listed_track_that_is_away_keeps_the_rating_from_its_tags(backup, fresh, music):
    tagged = replace(backup, listening=[replace(backup.listening[0], rated=False)])
    music.rename(music.with_name("unplugged"))
    restore(fresh, tagged)
    assert [entry.track.rating for entry in fresh.playlists.entries("Été")] == [None, 4]


def test_a_listed_track_that_is_away_is_found_by_its_album(backup, fresh, music):
    on_album = replace(backup, sounds=[replace(sound, album="Dusk") for sound in backup.sounds])
    music.rename(music.with_name("unplugged"))
    restore(fresh, on_album)
    assert [(t.title, t.album) for t in search(fresh, "album:dusk").tracks()] == [("a", "Dusk")]


def test_a_library_that_was_just_checked_can_be_restored(backup, fresh):
    assert fresh.database.check() == []  # which opens SQLite's temporary storage
    assert "Été" in restore(fresh, backup).playlists
