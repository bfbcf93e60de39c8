"""What a release stored opens whole in every later one."""

import shutil

import pytest

from hookline.analysis.result import Methods, Span
from hookline.library.backup.restore import read_backup, restore
from hookline.library.library import Library
from hookline.library.store import migrations
from hookline.library.store.jobs import Request
from tests.library.fixtures.make import EDITS, HERE, MUSIC
from tests.songs import made_up_analysis


@pytest.fixture(params=range(1, len(migrations.MIGRATIONS) + 1))
def stored(request):
    return HERE / f"version-{request.param}.sqlite"


@pytest.fixture
def old(stored, tmp_path):
    with Library.open(shutil.copy(stored, tmp_path / "old.db")) as library:
        yield library


def assert_handiwork_is_there(library):
    everything = [entry.track for entry in library.playlists.entries("Everything")]
    assert "".join(track.path.stem for track in everything) == "ffedcba"
    assert library.corrections.edits(everything[-1].id) == EDITS
    hooks = [(e.track.start, e.start, e.end, e.length) for e in library.playlists.entries("Hooks")]
    assert hooks == [(0, 24, 40, None), (0.04, None, None, 20)]
    assert library.playlists.get("Slow").query == "bpm<100"


def test_an_old_library_opens_whole(old):
    first, second, third, *_ = old.tracks.all()
    assert old.database.check() == []
    assert (first.title, first.artist, first.year) == ("Song 1", "Bänd", 2005)
    assert (third.status, third.error) == ("failed", "a made-up failure")
    assert old.analyses.get(first.id, corrected=False) == made_up_analysis()
    corrected = old.analyses.get(first.id)
    assert (corrected.key, corrected.thumbnail) == ("A minor", Span(56, 72))
    job = old.jobs.job(second.id, Request(Methods()))
    assert job is None or job.methods.sections == "hsmm"
    assert [entry.track for entry in old.playlists.entries("Slow")] == [first]
    assert old.state.get("example") == {"queue": [first.id], "position": 61.2}
    assert_handiwork_is_there(old)


def test_an_old_library_gets_the_tables_of_a_new_one(old, library):
    def tables(each):
        with each.database.read() as db:
            return {t.name: (t.columns_dict, {i.name for i in t.indexes}) for t in db.tables}

    assert tables(old) == tables(library)


def test_an_old_library_still_knows_its_music_by_the_sound(old, music):
    shutil.copytree(MUSIC, music, dirs_exist_ok=True)
    assert old.scanner.scan([music]).summary() == "7 tracks: 7 moved"
    assert_handiwork_is_there(old)


def test_an_old_backup_restores(stored, library):
    assert restore(library, read_backup(stored.with_suffix(".json"))).problems == []
    library.scanner.scan([MUSIC])
    assert_handiwork_is_there(library)
