"""A forgotten track keeps its places in playlists."""

from hookline.library.backup.restore import Restored, restore
from hookline.library.removal import forget, missing_tracks
from hookline.library.store.track import Entry
from tests.library.music import noise_file
from tests.library.shelf import backup_of


def test_a_forgotten_entry_returns_to_its_place_in_an_edited_playlist(library, music):
    def listed():
        return "".join(entry.track.path.stem for entry in library.playlists.entries("mine"))

    paths = [noise_file(music / f"{name}.wav", seed) for seed, name in enumerate("abc")]
    library.scanner.scan([music])
    a, b, c = map(Entry, library.tracks.all())
    library.playlists.save("mine", [a, b, c, b])
    paths[1].unlink()
    library.scanner.scan()
    forget(library, missing_tracks(library))
    library.playlists.append("mine", [a])
    assert (listed(), library.tracks.count()) == ("aca", 2)
    assert restore(library, backup_of(library)) == Restored()
    library.playlists.revise("mine", [(entry.track.id, None, None, None) for entry in (c, a, a)])
    noise_file(paths[1], 1)
    library.scanner.scan()
    assert listed() == "cbaba"


def test_entries_that_wait_side_by_side_stay_so_when_the_playlist_is_saved_again(library, music):
    for seed, name in enumerate("abcd"):
        noise_file(music / f"{name}.wav", seed)
    library.scanner.scan([music])
    library.playlists.save("mine", map(Entry, library.tracks.all()))
    forget(library, library.tracks.all()[:2])
    library.playlists.revise("mine", library.playlists.rows("mine"))
    library.scanner.scan()
    assert [entry.track.path.stem for entry in library.playlists.entries("mine")] == list("abcd")


def test_a_returning_track_leaves_the_other_entries_unwritten_and_loses_none(library, music):
    for seed, name in enumerate("abc"):
        noise_file(music / f"{name}.wav", seed)
    library.scanner.scan([music])
    a, b, c = library.tracks.all()
    library.playlists.save("long", map(Entry, [a] * 500 + [b]))
    library.playlists.save("clash", map(Entry, [a, b]))
    forget(library, [b])
    with library.database.write() as db:  # as a player of format version 2 would append
        sql = "INSERT INTO entries SELECT id, 1, ?, NULL, NULL, NULL FROM playlists WHERE name = ?"
        db.execute(sql, [c.id, "clash"])
        before = db.total_changes
    library.scanner.scan()
    assert db.total_changes - before < 100
    long, clash = (
        [e.track.path.stem for e in library.playlists.entries(n)] for n in ("long", "clash")
    )
    assert (long, sorted(clash)) == (["a"] * 500 + ["b"], ["a", "b", "c"])
