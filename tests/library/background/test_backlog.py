from hookline.library.background.backlog import Backlog
from hookline.library.background.tasks import Progress


def drain(backlog):
    return list(iter(backlog.take, None))


def test_stale_tracks_stay_last_even_when_put_first():
    backlog = Backlog()
    backlog.add([8, 9], stale=True)
    backlog.add([1, 2, 3, 4])
    backlog.put_first([9, 4, 77, 2])
    assert drain(backlog) == [4, 2, 1, 3, 8, 9]


def test_a_track_put_off_comes_back_behind_the_others_and_one_given_back_before_them():
    backlog = Backlog()
    backlog.add([1, 2, 3])
    backlog.put_off(backlog.take())
    backlog.give_back(backlog.take())
    backlog.try_again()
    assert drain(backlog) == [2, 3, 1]


def test_time_left_follows_the_pace_and_a_new_round_counts_from_nought():
    now = [0.0]
    backlog = Backlog(lambda: now[0])
    backlog.add(range(5))
    assert backlog.progress == Progress(0, 5, None)
    for now[0] in (3.0, 4.0):
        backlog.finish(backlog.take())
    assert backlog.progress == Progress(2, 5, 6.0)
    for track_id in drain(backlog):
        backlog.finish(track_id)
    assert not backlog.progress.busy
    backlog.add([7])
    assert backlog.progress == Progress(0, 1, None)
