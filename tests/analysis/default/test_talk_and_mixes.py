"""Talk, and tracks of several songs."""

import shutil
from dataclasses import replace

import numpy as np
import pytest
import soxr

from hookline.analysis import Analysis, Methods, Span, analyse_samples
from hookline.analysis.bars import chart
from hookline.analysis.corrections.edits import Relabel
from hookline.analysis.corrections.replay import apply_edits
from hookline.analysis.engine import sample_features
from hookline.analysis.labels import section_runs
from hookline.analysis.lead_sheet import bar_by_bar
from hookline.analysis.stages import MONO_RATE
from hookline.analysis.windows import windows
from hookline.audio.decoding import RATE
from hookline.player.demos.instruments import read_instruments
from hookline.player.demos.singer import sing, syllables
from tests.analysis.default.band import AXIS, play
from tests.analysis.promises import assert_gapless
from tests.songs import made_up_analysis
from training import unmusical


def even(samples):
    return (0.1 * samples / samples.std()).astype(np.float32)


def talk_and_cuts(*parts):
    found = windows(sample_features(np.concatenate(parts), RATE))
    return [(w.start, w.end) for w in found if w.talk], [w.start for w in found if w.opens_song]


@pytest.fixture(scope="module")
def talk():
    """Twenty-four seconds."""
    if not shutil.which("espeak-ng"):
        pytest.skip("eSpeak NG is not installed")
    spoken = unmusical.speech(np.random.default_rng(104))[: 24 * MONO_RATE]
    return even(soxr.resample(spoken, MONO_RATE, RATE))


@pytest.fixture(scope="module")
def band():
    """Thirty-two seconds."""
    return even(play(AXIS * 4)[0])[: 32 * RATE]


@pytest.fixture(scope="module")
def songs():
    """Three of 96 s, each with its own tempo, key and sound."""
    made = []
    for chords, tempo, bright in (
        (AXIS, 120, 0.0),
        (("F#:min", "B:min", "C#:maj", "F#:min"), 100, 0.97),
        (("Eb:maj", "Ab:maj", "Bb:maj", "Eb:maj"), 140, -0.9),
    ):
        phrase = play(chords, tempo)[0][: round(960 / tempo * RATE)]
        made.append(np.resize(even(phrase - bright * np.roll(phrase, 1)), 96 * RATE))
    return made


@pytest.mark.parametrize("methods", [Methods(), Methods("texture", "bass-key")])
def test_a_spoken_introduction_is_speech_with_no_beats_chords_or_bars(talk, band, methods):
    found = analyse_samples(np.concatenate([talk, band]), RATE, methods)
    first, second, *_ = found.sections
    assert (first.label, first.end) == ("speech", pytest.approx(24, abs=0.6))
    assert second.group == "A" and found.kind == "instrumental"
    assert min(found.beats[0], found.chords[0].end, found.thumbnail.start) >= first.end
    assert (found.chords[0].chord, found.key, round(found.tempo)) == ("N", "C major", 120)
    assert "speech" not in {part.section.label for part in bar_by_bar(chart(found)).sections}
    assert_gapless(found)


def test_a_podcast_with_a_jingle_is_speech_and_has_no_key_or_tempo(talk, band):
    found = analyse_samples(np.concatenate([band[: 10 * RATE], talk, talk]), RATE)
    assert [s.label for s in found.sections] == ["instrumental", "speech"]
    assert (found.kind, found.key, found.tempo) == ("speech", None, None)


def test_a_voice_is_talk_over_a_quiet_bed_and_rap_over_a_beat(talk, band):
    assert talk_and_cuts(talk + 0.1 * band[: len(talk)])[0] == [pytest.approx((0, 24), abs=0.1)]
    assert talk_and_cuts(talk + 0.7 * band[: len(talk)])[0] == []


def test_a_few_words_in_a_break_stay_in_the_song(talk, band):
    assert talk_and_cuts(band, talk[: 4 * RATE], band)[0] == []


def test_unaccompanied_singing_is_no_talk():
    voice, words = read_instruments()["voice"], syllables("alone")
    tune = [(60, 0.3), (62, 0.3), (64, 0.6), (67, 0.3), (65, 0.3), (64, 0.3), (62, 0.9)] * 6
    notes = [sing(voice, pitch, seconds, next(words))[0] for pitch, seconds in tune]
    assert talk_and_cuts(even(np.concatenate(notes)))[0] == []


def test_a_mix_has_the_key_and_the_tempo_of_the_moment(songs):
    found = analyse_samples(np.concatenate(songs), RATE)
    assert found.kind == "mix"
    assert [song.end for song in found.songs] == pytest.approx([96, 192, 288], abs=4)
    assert [round(found.tempo_at(t)) for t in (50, 150, 250)] == [120, 100, 140]
    assert [found.key_at(t) for t in (50, 150, 250)] == ["C major", "F# minor", "Eb major"]
    assert Analysis.from_dict(found.to_dict()) == found
    assert_gapless(found)


def test_the_songs_of_a_mix_start_after_its_gaps_and_its_talk(songs, talk):
    gap = np.zeros(2 * RATE, np.float32)
    talks, starts = talk_and_cuts(songs[0], gap, songs[1], talk, songs[2])
    assert talks == [pytest.approx((194, 218), abs=0.7)]
    assert starts == pytest.approx([98, 218], abs=0.7)


def test_a_long_piece_is_no_mix_though_its_parts_never_return():
    parts = [play([f"{a}:maj", f"{b}:min"] * 2)[0][: 8 * RATE] for a, b in ("CA", "EB", "FD", "BE")]
    assert talk_and_cuts(*(np.tile(even(part), 9) for part in parts))[1] == []


def test_sections_are_counted_within_each_song_of_a_mix():
    form = [("verse", 4), ("chorus", 4), ("verse", 4), ("verse", 4), ("chorus", 4)]
    mix = replace(made_up_analysis(form), kind="mix", songs=(Span(0, 24), Span(24, 40)))
    assert [(run.title, run.total) for run in section_runs(mix)] == [
        ("Verse 1", 2), ("Chorus", 1), ("Verse 2", 2), ("Verse", 1), ("Chorus", 1),
    ]  # fmt: skip


def test_an_analysis_without_a_kind_takes_one_from_its_labels():
    for form, kind in (([("verse", 4)], "song"), ([("chorus", 4)], "instrumental")):
        old = made_up_analysis(form).to_dict()
        del old["kind"], old["songs"]
        assert Analysis.from_dict(old).kind == kind


def test_the_kind_follows_a_correction():
    song = made_up_analysis([("intro", 2), ("verse", 8)])
    assert apply_edits(song, [Relabel((Span(4, 20),), "speech")]).kind == "speech"
