"""Album gain and album shuffle."""

from dataclasses import replace

import numpy as np
import pytest

from hookline.analysis.result import Loudness
from hookline.library.store.albums import AlbumGain, in_album_order
from tests import audio
from tests.player.playback.rig import SONG, assert_same, ids_of, pcm

TONE = audio.tone(1, 440, 0.2)


class Shelf:
    """Stands in for the library's albums."""

    def __init__(self):
        self.gains, self.tracks = {}, {}

    def gain(self, track):
        return self.gains.get(track.album_id)

    def grouped(self, track_ids):
        ordered = in_album_order([self.tracks[i] for i in set(track_ids)])
        albums = {track.album_id for track in ordered} - {None}
        return [[track.id for track in ordered if track.album_id == album] for album in albums]


@pytest.fixture
def rig(make_rig):
    rig = make_rig(albums=(shelf := Shelf()))
    rig.shelf, shelf.tracks = shelf, rig.tracks
    return rig


def album(rig, album_id, *track_gains):
    return [
        rig.add(TONE, album_id=album_id, number=number, replay_gain=gain)
        for number, gain in enumerate(track_gains, 1)
    ]


def gains_heard(rig, count):
    """Return the gain of each of the next tracks, in decibels."""
    peaks = [np.abs(rig.advance(1)[9999:-9999]).max() for _ in range(count)]
    return [round(20 * np.log10(peak / 32768 / 0.2)) for peak in peaks]


def measured(lufs, outline=(-8,)):
    return replace(SONG, duration=1, loudness=Loudness(lufs, 0.2, outline))


@pytest.mark.parametrize(
    ("order", "options", "gains"),
    [
        ("a1 a2 a3", {}, [-6, -6, -6]),
        ("a1 a3 b1 b2", {}, [-6, -6, -4, -4]),
        ("a1 b1 a2", {}, [-1, -2, -11]),
        ("a3 a1 a2", {}, [-7, -6, -6]),
        ("a1 a2", {"gain": "track"}, [-1, -11]),
        ("a1 b1 a2", {"gain": "album"}, [-6, -4, -6]),
        ("a1 a2", {"even_loudness": False}, [0, 0]),
    ],
)
def test_an_album_in_order_has_one_gain_and_a_mixed_queue_has_each_tracks(
    rig, order, options, gains
):
    albums = {"a": album(rig, 1, -1, -11, -7), "b": album(rig, 2, -2, -9)}
    rig.shelf.gains = {1: AlbumGain(-6, 0.2, True), 2: AlbumGain(-4, 0.2, True)}
    rig.player.set_options(**options)
    rig.player.play([albums[name[0]][int(name[1]) - 1].id for name in order.split()])
    assert gains_heard(rig, len(gains)) == gains


def test_shuffled_tracks_have_their_own_gains_and_shuffled_albums_theirs(rig):
    tracks = album(rig, 1, -1, -11)
    rig.shelf.gains = {1: AlbumGain(-6, 0.2, True)}
    rig.player.set_options(shuffle=True)
    rig.player.play(ids_of(tracks), 0)
    assert gains_heard(rig, 2) == [-1, -11]
    rig.advance(1)
    rig.player.shuffle_albums()
    rig.player.play(ids_of(tracks))
    assert gains_heard(rig, 2) == [-6, -6]


@pytest.mark.parametrize("album_id", [1, None])
def test_a_pair_that_began_before_its_analysis_plays_on_without_a_step(rig, album_id):
    tracks = album(rig, album_id, None, None)
    rig.player.play(ids_of(tracks))
    rig.advance(0.5)
    rig.shelf.gains = {1: AlbumGain(-9, 0.2, True)}
    for track in tracks:
        rig.analyse(track, measured(-9))
    rig.advance(1.5)
    assert_same(rig.output.samples, pcm(np.concatenate([TONE, TONE])), within=1)
    rig.advance(1)
    rig.player.play(ids_of(tracks))
    assert gains_heard(rig, 2) == [-9, -9]


def test_loose_songs_with_a_pause_between_are_levelled_as_soon_as_they_are_measured(rig):
    tracks = album(rig, None, None, None)
    rig.player.play(ids_of(tracks))
    rig.analyse(tracks[0], measured(-9, outline=(-8, -50)))
    rig.analyse(tracks[1], measured(-9))
    assert gains_heard(rig, 2) == [0, -9]


def test_an_album_keeps_its_gain_when_a_track_is_skipped_or_its_rest_is_queued_late(rig):
    first, *rest = album(rig, 1, -1, -11, -7)
    rig.shelf.gains = {1: AlbumGain(-6, 0.2, True)}
    rig.player.play([first.id])
    rig.player.enqueue(ids_of(rest))
    assert gains_heard(rig, 1) == [-1]
    rig.advance(0.1)
    rig.player.next_track()
    assert gains_heard(rig, 1) == [-1]


@pytest.mark.parametrize(("settled", "gain"), [(True, 6), (False, 0)])
def test_an_album_is_boosted_only_once_all_of_it_is_measured(rig, settled, gain):
    rig.shelf.gains = {1: AlbumGain(6, 0.2, settled)}
    rig.player.play(ids_of(album(rig, 1, None, None)))
    assert gains_heard(rig, 2) == [gain, gain]


def test_album_shuffle_keeps_albums_whole_goes_on_with_this_one_and_can_be_undone(rig):
    made = {
        (album_id, number): rig.add(0.1, album_id=album_id, number=number).id
        for number in (3, 1, 2)
        for album_id in (1, 2, 3, 4)
    }
    listed = [*made.values(), loose := rig.add(0.1).id]
    rig.player.play(listed, listed.index(made[3, 2]))
    orders = set()
    for _ in range(20):
        rig.player.shuffle_albums()
        assert (rig.state.track.id, rig.state.index) == (made[3, 2], 1)
        orders.add(order := rig.state.queue)
        assert sorted(order) == sorted(listed)
        on_albums = [track for track in order if track != loose]
        runs = sorted(on_albums[at : at + 3] for at in range(0, 12, 3))
        assert runs == [[made[album_id, n] for n in (1, 2, 3)] for album_id in (1, 2, 3, 4)]
    assert len(orders) > 3
    rig.player.restore(rig.player.save())
    assert (rig.state.options.album_shuffle, rig.state.queue) == (True, order)
    rig.player.shuffle_albums(False)
    assert (rig.state.options.album_shuffle, list(rig.state.queue)) == (False, listed)
