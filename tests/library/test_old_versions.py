"""What a release stored opens whole in every later one."""

import os
import shutil
import sqlite3
from contextlib import closing

import pytest
import sqlite_utils

from hookline.analysis.corrections.edits import SetDownbeat
from hookline.analysis.result import Methods, Passage
from hookline.audio.decoding import decode
from hookline.audio.fingerprint import measure
from hookline.library.backup.restore import read_backup, restore
from hookline.library.backup.snapshot import back_up
from hookline.library.library import Library
from hookline.library.query.search import search
from hookline.library.scanning.walker import look_at
from hookline.library.store import analyses, index, migrations, reindex
from hookline.library.store.jobs import Request
from hookline.library.store.recordings import fingerprint_of
from hookline.library.store.tracks import audio_of
from tests.library.fixtures.make import EDITS, HERE, MUSIC
from tests.library.music import id3, without_id3
from tests.songs import made_up_analysis


@pytest.fixture(params=range(1, len(migrations.MIGRATIONS) + 1))
def stored(request):
    return HERE / f"version-{request.param}.sqlite"


@pytest.fixture
def old(stored, tmp_path):
    with Library.open(shutil.copy(stored, tmp_path / "old.db")) as library:
        yield library


def assert_handiwork_is_there(library, stored):
    everything = [entry.track for entry in library.playlists.entries("Everything")]
    assert "".join(track.path.stem for track in everything) == "ffedcba"
    assert library.corrections.edits(everything[-1].id) == EDITS
    hooks = [(e.track.start, e.start, e.end, e.length) for e in library.playlists.entries("Hooks")]
    assert hooks == [(0, 24, 40, None), (0.04, None, None, 20)]
    assert library.playlists.get("Slow").query == "bpm<100"
    if stored.stem != "version-1":
        first = everything[-1]
        assert (first.rating, first.mark, first.capo, first.transposition) == (4, "keep", 2, -3)
        assert (first.plays, first.skips, first.last_played) == (1, 1, 1_700_000_000)
        assert first.left_at == (0 if stored.stem == "version-2" else 61.25)


def test_an_old_library_opens_whole(old, stored):
    first, second, third, *_ = old.tracks.all()
    assert old.database.check() == []
    assert (first.title, first.artist, first.year) == ("Song 1", "Bänd", 2005)
    assert (third.status, third.error) == ("failed", "a made-up failure")
    assert old.analyses.get(first.id, corrected=False) == made_up_analysis()
    corrected = old.analyses.get(first.id)
    assert (corrected.key, corrected.thumbnail) == ("A minor", Passage(56, 72))
    job = old.jobs.job(second.id, Request(Methods()))
    assert job is None or job.methods.sections == "hsmm"
    assert [entry.track for entry in old.playlists.entries("Slow")] == [first]
    assert old.state.get("example") == {"queue": [first.id], "position": 61.2}
    assert_handiwork_is_there(old, stored)


def test_the_fingerprints_in_a_version_3_library_still_name_its_sounds(tmp_path):
    with Library.open(shutil.copy(HERE / "version-3.sqlite", tmp_path / "old.db")) as old:
        last = old.tracks.all()[-1]
        with old.database.read() as db:
            stored = fingerprint_of(db, audio_of(db, last.id))
    heard = measure(decode(MUSIC / "f.aiff", last.start, last.end)).fingerprint()
    assert heard[:4] == stored[:4]
    assert list(heard[4:]) == pytest.approx(list(stored[4:]), abs=1)


def test_an_old_library_gets_the_tables_of_a_new_one(old, library):
    def tables(each):
        with each.database.read() as db:
            found = sqlite_utils.Database(db).tables
            return {t.name: (t.columns_dict, {i.name for i in t.indexes}) for t in found}

    assert tables(old) == tables(library)


def test_an_older_player_that_is_still_open_misses_no_table_or_column(old, stored, tmp_path):
    def columns(path):
        with closing(sqlite3.connect(path)) as db:
            sql = "SELECT t.name, c.name FROM sqlite_master t, pragma_table_info(t.name) c"
            return set(db.execute(sql))

    assert columns(shutil.copy(stored, tmp_path / "as it was.db")) <= columns(old.database.path)


def test_what_an_older_player_still_writes_has_an_owner(old):
    _, second, third, *_ = old.tracks.all()
    of_track = "FROM tracks WHERE id = ?"
    with old.database.write() as db:
        step = '[{"kind": "chorus-start", "at": 56.0}]'
        db.execute(f"INSERT INTO corrections SELECT NULL, audio, ? {of_track}", [step, second.id])
        db.execute(f"INSERT INTO listening (audio, capo) SELECT audio, 3 {of_track}", [third.id])
    old.listening.record(third.id)
    assert old.analyses.get(second.id).thumbnail.start == 56
    assert old.tracks.get(third.id).capo == 3


def test_the_old_kind_of_chorus_correction_is_converted_once(old):
    with old.database.read() as db:
        assert "chorus-start" not in str(db.execute("SELECT edits FROM corrections").fetchall())


def test_corrections_that_version_2_dropped_when_it_cut_a_file_come_back(music):
    path = shutil.copy(HERE / "version-2.sqlite", music.parent / "old.db")
    with closing(sqlite3.connect(path, isolation_level=None)) as db:
        whole = "SELECT NULL, substr(audio, 1, 32), ? FROM tracks WHERE part = 2"
        db.execute(f"INSERT INTO corrections {whole}", ['[{"kind": "downbeat", "at": 0.05}]'])
    shutil.copytree(MUSIC, music, dirs_exist_ok=True)
    with Library.open(path) as library:
        library.scanner.scan([music])
        edits = [library.corrections.edits(t.id) for t in library.tracks.at(music / "f.aiff")]
    assert edits == [[], [SetDownbeat(0.01)]]


def test_an_old_library_still_knows_its_music_by_the_sound(old, stored, music):
    shutil.copytree(MUSIC, music, dirs_exist_ok=True)
    assert old.scanner.scan([music]).summary() == "7 tracks: 7 moved"
    assert_handiwork_is_there(old, stored)


def test_a_version_1_library_gains_new_tags_from_unchanged_files_and_keeps_its_analyses(music):
    song = music / "a.mp3"
    song.write_bytes(id3(TIT2=b"One", TCOM=b"Bach") + without_id3((MUSIC / "a.mp3").read_bytes()))
    found, path = (
        look_at(os.fsencode(song)),
        shutil.copy(HERE / "version-1.sqlite", music.parent / "old.db"),
    )
    with closing(sqlite3.connect(path, isolation_level=None)) as as_it_was_scanned:
        sql = "UPDATE tracks SET path = ?, stamp = ?, inode = ? WHERE path = ?"
        as_it_was_scanned.execute(
            sql, [os.fsencode(song), found.stamp, found.inode, b"/music/a.mp3"]
        )
    with Library.open(path) as library:
        assert library.scanner.scan([music]).updated == 1
        (track,) = search(library, "composer:bach").tracks()
        assert (track.path, track.status) == (song, "analysed")
        assert library.analyses.get(track.id, corrected=False) == made_up_analysis()


def test_a_retagged_file_keeps_its_summary_and_decoded_length(old, music, monkeypatch):
    shutil.copytree(MUSIC, music, dirs_exist_ok=True)
    old.scanner.scan([music])
    song = music / "a.mp3"
    song.write_bytes(id3(TIT2=b"Renamed") + without_id3(song.read_bytes()))
    monkeypatch.delattr(analyses, "unpack")
    assert old.scanner.scan([music]).updated == 1
    (track,) = search(old, "renamed key:Am").tracks()
    assert (track.status, track.duration) == ("analysed", made_up_analysis().duration)


def test_an_old_library_is_rescued_whole(stored, tmp_path):
    rescued = back_up(shutil.copy(stored, tmp_path / "old.db"))
    assert rescued == (read_backup(stored.with_suffix(".json")), True)


def test_the_derived_tables_are_rebuilt_also_after_an_interruption(old, monkeypatch):
    def derived(library):
        with library.database.read() as db:
            names = ("track_text", "track_structure", "track_digests", "albums")
            return [db.execute(f"SELECT * FROM {name} ORDER BY id").fetchall() for name in names]

    def interrupted(db, ids, index_tracks=index.index_tracks):
        if ids == [3]:
            raise KeyboardInterrupt
        index_tracks(db, ids)

    before = derived(old)
    monkeypatch.setattr(index, "INDEX_VERSION", index.INDEX_VERSION + 1)
    monkeypatch.setattr(reindex, "_STEP", 1)
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(index, "index_tracks", interrupted)
        patch.setattr("hookline.library.store.database.TURN", 0)
        Library.open(old.database.path)
    assert len(derived(old)[0]) == 4
    with Library.open(old.database.path) as rebuilt:
        assert derived(rebuilt) == before


def test_an_old_backup_restores(stored, library):
    assert restore(library, read_backup(stored.with_suffix(".json"))).problems == []
    library.scanner.scan([MUSIC])
    assert_handiwork_is_there(library, stored)
