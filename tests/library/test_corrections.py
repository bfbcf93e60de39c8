from hookline.library.library import Library
from hookline.library.query.search import search
from tests.library.shelf import add_track, analyse, relabel
from tests.songs import made_up_analysis


def labels(library, track):
    return [section.label for section in library.analyses.get(track.id).sections[:2]]


def test_corrections_apply_at_once_and_are_undone_step_by_step(library):
    track = add_track(library, made_up_analysis())
    assert len(search(library, "chorus<10")) == 0
    library.corrections.add(track.id, relabel(10, "chorus"))
    assert list(search(library, "chorus<10").ids) == [track.id]
    library.corrections.add(track.id, relabel(0, "bridge"), relabel(10, "outro"))
    assert labels(library, track) == ["bridge", "outro"]
    assert library.analyses.get(track.id, corrected=False) == made_up_analysis()
    assert library.corrections.undo(track.id)
    assert labels(library, track) == ["intro", "chorus"]
    assert library.corrections.reset(track.id) == 1
    assert (labels(library, track), len(search(library, "chorus<10"))) == (["intro", "verse"], 0)
    assert not library.corrections.undo(track.id)


def test_a_correction_outlives_a_new_analysis_and_a_restart(library):
    track = add_track(library, made_up_analysis())
    library.corrections.add(track.id, relabel(10, "chorus"))
    analyse(library, track.id, made_up_analysis(key="A minor"))
    with Library.open(library.database.path) as again:
        assert labels(again, track) == ["intro", "chorus"]
        assert again.analyses.get(track.id).key == "A minor"


def test_a_correction_made_before_the_analysis_waits_for_it(library):
    track = add_track(library)
    assert library.corrections.add(track.id, relabel(10, "chorus")) is None
    analyse(library, track.id, made_up_analysis())
    assert labels(library, track) == ["intro", "chorus"]
