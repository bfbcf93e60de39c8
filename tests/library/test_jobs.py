import pytest

from hookline.analysis import methods
from hookline.analysis.result import Methods
from hookline.library.store.jobs import Request
from tests.library.music import noise_file
from tests.songs import made_up_analysis

DEFAULT = Request(Methods())
HSMM = Request(Methods(sections="hsmm"), chosen=True)
OLD, NEW = made_up_analysis(key="C major"), made_up_analysis(key="D major")


@pytest.fixture
def ids(library, music):
    for number in range(3):
        noise_file(music / f"{number}.wav", number)
    library.scanner.scan([music])
    return library.tracks.ids()


def run(library, track_id, request, analysis):
    return library.jobs.finish(library.jobs.job(track_id, request), analysis)


def test_a_result_is_stored_with_its_decoded_length(library, ids):
    assert run(library, ids[1], DEFAULT, OLD)
    track = library.tracks.get(ids[1])
    assert (track.status, track.duration, library.analyses.get(ids[1])) == ("analysed", 100, OLD)
    assert library.jobs.needed(DEFAULT) == [ids[0], ids[2]]
    assert library.jobs.needed(DEFAULT, reversed(ids)) == [ids[2], ids[0]]
    assert library.jobs.needed(Request(Methods(), force=True), [ids[1]]) == [ids[1]]


def test_a_better_model_comes_last_and_the_old_result_serves_till_then(library, ids, monkeypatch):
    run(library, ids[0], DEFAULT, OLD)
    monkeypatch.setitem(methods.CHORDS, "neural", ("neural", 999))
    assert library.jobs.needed(DEFAULT) == [ids[1], ids[2], ids[0]]
    assert library.analyses.get(ids[0]) == OLD
    run(library, ids[0], DEFAULT, NEW)
    assert (library.analyses.get(ids[0]), library.jobs.job(ids[0], DEFAULT)) == (NEW, None)


def test_the_default_never_replaces_a_method_that_the_user_chose(library, ids, monkeypatch):
    in_flight = library.jobs.job(ids[0], DEFAULT)
    run(library, ids[0], HSMM, OLD)
    library.jobs.finish(in_flight, NEW)
    assert (library.analyses.get(ids[0]), library.jobs.job(ids[0], DEFAULT)) == (OLD, None)
    monkeypatch.setitem(methods.SECTIONS, "hsmm", ("hsmm", 999))
    assert library.jobs.job(ids[0], DEFAULT).methods == HSMM.methods
    run(library, ids[0], DEFAULT, NEW)
    assert library.jobs.job(ids[0], DEFAULT) is None
    assert library.jobs.job(ids[0], Request(Methods(), force=True)).methods == Methods()


def test_a_failure_is_kept_with_its_reason_until_the_file_changes(library, ids):
    assert library.jobs.fail(library.jobs.job(ids[0], DEFAULT), "caf\udce9 is too long")
    track = library.tracks.get(ids[0])
    assert (track.status, track.error) == ("failed", "caf? is too long")
    assert (library.jobs.needed(DEFAULT), library.jobs.needed(HSMM)) == (ids[1:], ids)
    noise_file(track.path, 0, seconds=1)
    library.scanner.scan()
    assert library.jobs.needed(DEFAULT) == ids


def test_a_track_that_crashes_its_worker_gets_one_more_try(library, ids):
    finals = []
    while job := library.jobs.job(ids[0], DEFAULT):
        finals.append(library.jobs.fail(job, "the worker crashed", crashed=True))
    assert (finals, library.tracks.get(ids[0]).status) == ([False, True], "failed")


def test_a_failed_second_analysis_leaves_the_first_in_use(library, ids):
    run(library, ids[0], DEFAULT, OLD)
    library.jobs.fail(library.jobs.job(ids[0], HSMM), "no")
    assert (library.tracks.get(ids[0]).status, library.analyses.get(ids[0])) == ("analysed", OLD)


def test_the_outcome_for_a_file_that_changed_or_went_meanwhile_is_not_pinned_on_it(library, ids):
    changed, gone = (library.jobs.job(track_id, DEFAULT) for track_id in ids[:2])
    noise_file(changed.track.path, 9, seconds=1)
    gone.track.path.unlink()
    assert not library.jobs.finish(changed, OLD)
    library.jobs.fail(gone, "does not exist")
    assert [track.status for track in library.tracks.all()] == ["pending", "missing", "pending"]
