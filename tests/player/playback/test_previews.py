import pytest

from hookline.analysis.result import Passage, Span
from hookline.player.playback.programme.cues import Cue
from tests.player.playback.rig import FADE, SONG, Cutting, assert_same, decoded, frames, ids_of

CROSSFADE = 0.25


def excerpt(track, _analysis):
    return Cue(track, 2, 4, fade=CROSSFADE, fade_out=CROSSFADE)


def cut(_index, track, analysis):
    return excerpt(track, analysis)


def heard_in_turn(rig, count):
    rig.advance(1)
    return [(rig.state.preview_index, rig.advance(2))[0] for _ in range(count)]


def test_excerpts_follow_one_another_on_the_beat_at_their_gains(rig):
    a, b = rig.add(6, SONG), rig.add(6, SONG)
    rig.player.play_previews(
        Cutting(
            [a.id, b.id], lambda i, track, _: Cue(track, 2, 4, CROSSFADE, (1, 0.5)[i], CROSSFADE)
        )
    )
    assert (rig.state.source, rig.state.excerpt) == ("previews", Passage(2, 4))
    rig.advance(FADE / frames(1))
    assert_same(rig.advance(2)[: frames(1.75)], decoded(a, 2, 3.75))
    assert_same(rig.advance(1.75), decoded(b, 2, 3.75) / 2, within=0.5)
    assert abs(rig.advance(0.25)[-50:]).max() < 5
    rig.advance(0.1)
    assert (rig.state.status, rig.state.preview_index) == ("stopped", None)
    assert len(rig.said("finished")) == 1


def test_an_unanalysed_track_is_passed_over_and_then_waited_for(rig):
    tracks = [rig.add(5, SONG), rig.add(5), rig.add(5, status="failed"), rig.add(5, SONG)]
    rig.player.play_previews(Cutting(ids_of(tracks), cut))
    assert tracks[1].id in rig.player.upcoming(2)
    assert heard_in_turn(rig, 2) == [0, 3]
    assert (rig.state.status, rig.state.track) == ("waiting", tracks[1])
    assert not rig.advance(3).any()
    rig.analyse(tracks[1])
    assert_same(rig.advance(1)[FADE:], decoded(tracks[1], 2, 3)[:-FADE])
    rig.advance(1.2)
    assert rig.state.status == "stopped"


def test_waiting_ends_when_analysis_fails_or_the_listener_skips(rig):
    a, b = rig.add(1), rig.add(1)
    rig.player.play_previews(Cutting([a.id, b.id], cut))
    rig.player.next_track()
    assert (rig.state.status, rig.state.track) == ("waiting", b)
    rig.player.analysis_changed(b.id, "no audio")
    assert rig.state.status == "stopped"


@pytest.mark.parametrize("pressed_at", [3, 3.9])
def test_staying_plays_on_to_the_end_of_the_song_without_a_seam(rig, pressed_at):
    a, b = rig.add(6, SONG), rig.add(6, SONG)
    rig.player.play_previews(Cutting([a.id, b.id], cut))
    rig.advance(pressed_at - 2 + FADE / frames(1))
    rig.player.stay()
    assert rig.state.excerpt is None
    settled = 0 if pressed_at == 3 else frames(0.03)
    rest = rig.advance(6 - pressed_at)
    assert_same(rest[settled:-FADE], decoded(a, pressed_at)[settled:-FADE])
    assert_same(rig.advance(1), decoded(b, 2, 3))


def test_skipping_goes_forwards_and_back(rig):
    rig.player.play_previews(Cutting(ids_of([rig.add(5, SONG) for _ in range(3)]), cut), index=1)
    keys = [rig.player.next_track, *[rig.player.previous_track] * 2, rig.player.next_track]
    assert [key() or rig.state.preview_index for key in keys] == [2, 1, 0, 1]


def test_the_queue_is_found_as_it_was_left(rig):
    song = rig.play_song()
    rig.advance(3)
    rig.player.play_previews(Cutting([rig.add(5, SONG).id], cut))
    rig.advance(1)
    assert rig.player.save()["position"] == pytest.approx(3)
    rig.player.end_previews()
    state = rig.state
    assert (state.track, state.position, state.status) == (song, pytest.approx(3), "playing")


@pytest.mark.parametrize("status", ["playing", "paused"])
def test_an_audition_returns_to_what_was_playing(rig, status):
    song, other = rig.play_song(), rig.add(5, SONG)
    rig.advance(3)
    rig.player.toggle_loop()
    if status == "paused":
        rig.player.pause()
    rig.player.audition(Cutting([other.id], cut))
    assert_same(rig.after_jump(1), decoded(other, 2, 3))
    rig.player.audition(Cutting([other.id], cut))
    rig.advance(2.1)
    state = rig.state
    assert (state.track, state.status, state.loop) == (song, status, Span(2, 6))
    assert state.position == pytest.approx(3, abs=0.1)


def test_the_music_goes_on_until_the_track_to_audition_is_analysed(rig):
    song, other = rig.play_song(), rig.add(5)
    rig.player.audition(Cutting([other.id], cut))
    assert_same(rig.advance(1), decoded(song, 0, 1))
    assert rig.player.upcoming()[0] == other.id
    rig.analyse(other)
    assert_same(rig.after_jump(1), decoded(other, 2, 3))


def test_an_edit_of_the_list_leaves_the_present_preview_undisturbed(rig):
    a, b, c = (rig.add(5, SONG) for _ in range(3))
    rig.player.play_previews(Cutting([a.id, b.id], cut))
    rig.advance(1 + FADE / frames(1))
    edited = Cutting([b.id, a.id, c.id, b.id], cut)
    rig.player.replace_previews(edited, 1)
    assert rig.state.previews is edited
    assert (rig.state.preview_index, rig.state.track) == (1, a)
    assert_same(rig.advance(1)[: frames(0.75)], decoded(a, 3, 3.75))
    assert_same(rig.advance(1), decoded(c, 2, 3))
    rig.player.replace_previews(Cutting([b.id, a.id, b.id], cut), None)
    assert_same(rig.after_jump(1), decoded(b, 2, 3))
    rig.player.replace_previews(Cutting([], cut), None)
    assert rig.state.previews is None


def test_the_chorus_key_moves_a_preview_and_the_run_goes_on(rig):
    a, b = rig.add(25, SONG), rig.add(6, SONG)
    rig.player.play_previews(Cutting([a.id, b.id], cut))
    rig.advance(0.5)
    rig.player.next_chorus()
    assert rig.state.excerpt == Passage(6, 8)
    assert_same(rig.after_jump(2)[: frames(1.5)], decoded(a, 6, 7.5))
    assert_same(rig.advance(1), decoded(b, 2, 3))


def test_a_seek_out_of_a_preview_says_that_the_song_plays_on(rig):
    rig.player.play_previews(Cutting([rig.add(6, SONG).id], cut))
    rig.player.seek(4.5)
    rig.player.seek(5)
    assert rig.said() == ["That is outside the preview, so the song plays to its end."]


def test_the_whole_song_plays_from_its_top_and_then_the_next_preview(rig):
    a, b = rig.add(5, SONG), rig.add(5, SONG)
    rig.player.play_previews(Cutting([a.id, b.id], cut))
    rig.advance(1)
    rig.player.play_whole()
    assert_same(rig.advance(5 + FADE / frames(1))[2 * FADE : -FADE], decoded(a)[FADE:-FADE])
    assert_same(rig.advance(1), decoded(b, 2, 3))
