import pytest

from hookline.analysis.bars import chart
from hookline.analysis.corrections.edits import SetChord
from hookline.analysis.notation import Notation
from hookline.analysis.result import Chord, Passage
from hookline.common.errors import UsageError
from hookline.player.ui.keymap import Keymap
from hookline.player.ui.song.typed_chords import as_edits
from tests.analysis.promises import outline
from tests.player.ui.song.first_song import play_morning
from tests.songs import made_up_analysis


def stored(ui):
    return ui.library.analyses.get(ui.tracks[0].id)


async def test_a_relabelled_section_reaches_the_chorus_key_at_once_and_can_be_undone(open_app):
    async with open_app() as ui:
        await play_morning(ui)
        await ui.press("down", "song.relabel")
        await ui.answer("chorus")
        await ui.sees("Chorus 1 · bar 1 of 16")
        await ui.press("c")
        assert ui.state.position == pytest.approx(8, abs=0.01)
        await ui.press("u")
        assert stored(ui) == made_up_analysis()
        await ui.press("u")
        assert ui.notices[-1] == "Morning has no correction to undo"


async def test_a_group_or_only_some_bars_can_be_relabelled(open_app):
    async with open_app() as ui:
        await play_morning(ui)
        await ui.press("down", "song.relabel_group")
        await ui.answer("instrumental")
        await ui.press(".", "x", *["."] * 5, "song.relabel")
        await ui.answer("bridge")
        assert outline(stored(ui))[1:6] == [
            (8, "instrumental"), (10, "bridge"), (22, "instrumental"),
            (24, "chorus"), (40, "instrumental"),
        ]  # fmt: skip


async def test_boundaries_move_split_and_merge_and_reset_takes_it_all_back(open_app):
    async with open_app() as ui:
        await play_morning(ui)
        await ui.press("song.start_earlier")
        assert "starts with the track" in ui.notices[-1]
        await ui.press(
            "down",
            "down",
            "song.split",
            "down",
            "song.start_earlier",
            "song.start_earlier",
            "song.start_earlier",
            "song.start_later",
        )
        assert outline(stored(ui))[1:4] == [(8, "verse"), (16, "verse"), (23, "chorus")]
        assert stored(ui).thumbnail.start == 23
        await ui.press("home", "song.merge")
        assert outline(stored(ui))[:2] == [(0, "intro"), (16, "verse")]
        await ui.press("song.reset")
        await ui.sees("Take back all corrections to Morning?")
        await ui.press("y")
        assert stored(ui) == made_up_analysis()


async def test_chords_key_tempo_and_thumbnail(open_app):
    async with open_app() as ui:
        await play_morning(ui)
        await ui.press("song.chord")
        await ui.answer("H7")
        await ui.sees("'H7' is not a chord")
        await ui.answer("Dm . . A7")
        assert stored(ui).chords[:2] == (Chord(0, 1.5, "D:min"), Chord(1.5, 2, "A:7"))
        await ui.press("song.key")
        await ui.answer("am")
        await ui.press("down", "song.thumbnail", "song.halve_tempo")
        assert (stored(ui).key, stored(ui).tempo) == ("A minor", 60)
        assert stored(ui).thumbnail == Passage(8, 22)
        await ui.sees("A minor · 60 BPM")
        await ui.press("song.correct")
        await ui.answer("double")
        assert stored(ui).beats == made_up_analysis().beats


async def test_a_chord_correction_offers_the_repeats_and_is_one_step_of_undo(open_app):
    def sevenths():
        return [chord.start for chord in stored(ui).chords if chord.chord == "E:7"]

    async with open_app() as ui:
        await play_morning(ui)
        await ui.press("down", ".")
        for reach, starts in (("only", [10]), ("all", [10, 42]), ("wherever", [10, 18, 42, 50])):
            await ui.press("song.chord")
            await ui.answer("E7")
            await ui.answer(reach)
            assert sevenths() == starts
            await ui.press("u")
        assert not sevenths()


async def test_beat_one_the_metre_and_a_typed_tempo(open_app):
    async with open_app(keymap=Keymap({"song.beat_one": "B"})) as ui:
        await play_morning(ui)
        await ui.hear(2.6)
        await ui.press("B")
        assert stored(ui).downbeats[:2] == (0.5, 2.5)
        await ui.press("u", "song.beat_one")
        await ui.answer("beat 3")
        assert stored(ui).downbeats[:2] == (1, 3)
        await ui.press("u", "song.metre")
        await ui.answer("5")
        await ui.press("song.tempo")
        await ui.answer("fast")
        await ui.sees("A tempo is a number from 20 to 400")
        await ui.answer("150,0 bpm")
        assert stored(ui).downbeats[1] - stored(ui).downbeats[0] == pytest.approx(2)
        await ui.sees("150 BPM · 5/4")


async def test_one_key_moves_every_chorus_and_another_drops_them(open_app):
    def starts():
        return [chorus.start for chorus in stored(ui).choruses]

    async with open_app() as ui:
        await play_morning(ui)
        ui.player.seek(22.4)
        await ui.press("H")
        assert starts() == [22, 54, 78]
        assert ui.notices[-1].startswith("A chorus now starts at 0:22, with 2 repeats")
        await ui.press("u")
        assert stored(ui) == made_up_analysis()
        await ui.press("c", "X")
        assert starts() == [8, 40]
        assert ui.state.position == pytest.approx(8, abs=0.01)
        await ui.press("u")
        assert stored(ui) == made_up_analysis()


async def test_repeats_that_the_chorus_key_leaves_as_they_are_do_not_count(open_app):
    async with open_app() as ui:
        await play_morning(ui)
        ui.player.seek(24.4)
        await ui.press("H")
        assert ui.notices[-1].startswith("A chorus now starts at 0:24;")


async def test_an_answer_goes_to_the_song_that_it_was_asked_about(open_app):
    async with open_app() as ui:
        await play_morning(ui)
        await ui.press("song.key")
        ui.player.next_track()
        await ui.until(lambda: ui.view.track.title == "Afternoon")
        await ui.answer("F#m")
        assert stored(ui).key == "F# minor"
        assert not ui.library.corrections.edits(ui.tracks[1].id)


def test_typed_chords_share_the_beats_and_are_read_in_the_notation_on_show():
    bars = chart(made_up_analysis()).bars[:2]
    assert as_edits("C G | .", bars, Notation(capo=2)) == [
        SetChord(0, 1, "D:maj"),
        SetChord(1, 4, "A:maj"),
    ]
    with pytest.raises(UsageError, match="5 chords for a bar of 4 beats"):
        as_edits("C C C C C", bars, Notation())
