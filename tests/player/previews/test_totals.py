from pathlib import Path

import pytest

from hookline.common.errors import HooklineError
from hookline.library.store.track import Track
from hookline.player.previews.excerpts import Pick, preview_cue
from hookline.player.previews.plan import Planned, playing_time
from hookline.player.previews.totals import fitted, read_total
from tests.songs import made_up_analysis, with_singer


def planned(*analyses, part=""):
    picks = [Pick(number, part=part) for number in range(len(analyses))]
    return [
        Planned(pick, preview_cue(pick, Track(pick.track_id, Path("a"), "A"), song, 15), song)
        for pick, song in zip(picks, analyses, strict=True)
    ]


SONGS = [with_singer(made_up_analysis(tempo=t), chorus=(-1, 0.5)) for t in range(80, 150, 7)]


@pytest.mark.parametrize("total", [150, 200, 333, 600, 900])
def test_the_total_is_shared_in_whole_phrases_that_hold_the_chorus(total):
    previews = fitted(planned(*SONGS), total, playing_time)
    assert playing_time(previews) == pytest.approx(total, abs=2)
    for _, cue, song in previews:
        phrases = [song.downbeats.index(cue.bars.start) / 4, cue.bars.end * song.tempo / 960]
        assert cue.bars.end == song.duration or phrases == pytest.approx(list(map(round, phrases)))
        assert cue.bars.start <= song.thumbnail.start < cue.bars.end
        assert 0.5 < cue.bars.length / (total / len(SONGS)) < 1.6


@pytest.mark.parametrize(("total", "bars"), [(32, (8, 40)), (48, (24, 72))])
def test_a_song_gains_its_run_up_and_then_its_next_chorus(total, bars):
    ((pick, _, _),) = fitted(planned(made_up_analysis()), total, playing_time)
    assert (pick.start, pick.end) == bars


def test_a_long_song_makes_up_for_a_short_one():
    previews = planned(made_up_analysis((("chorus", 8),)), made_up_analysis())
    assert [p.cue.bars.length for p in fitted(previews, 96, playing_time)] == [16, 80]


def test_a_list_can_be_fitted_again_to_less():
    longer = fitted(planned(made_up_analysis()), 80, playing_time)
    ((pick, _, _),) = fitted(longer, 16, playing_time)
    assert (pick.start, pick.end) == (24, 40)


def test_a_total_keeps_the_part():
    for _, cue, song in fitted(planned(*SONGS, part="bridge"), 300, playing_time):
        assert cue.bars.start <= song.sections[5].start < cue.bars.end


def test_the_total_is_that_of_the_joins_as_they_will_be_made():
    previews = fitted(planned(*SONGS), 400, lambda some: playing_time(some) + 3 * len(some))
    assert playing_time(previews) == pytest.approx(370, abs=2)


def test_a_total_that_the_songs_cannot_fill_says_what_they_can():
    with pytest.raises(HooklineError, match="1 song can't fill 2:00, only 1:40"):
        fitted(planned(made_up_analysis()), 120, playing_time)


def test_totals_are_read_as_people_type_them():
    assert list(map(read_total, ("15:00", "15 min", "1:00:00", "90"))) == [900, 900, 3600, 90]
