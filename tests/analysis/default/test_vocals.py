"""The singer's part in finding the form, and music without one."""

from dataclasses import replace

import numpy as np
import pytest

from hookline.analysis import analyse_samples
from hookline.analysis.features.singing import FPS, VOICE_BANDS, Singing
from hookline.analysis.labels import whole_choruses
from hookline.analysis.sections.neural import vocals
from hookline.analysis.sections.neural.words import phrase_similarity
from hookline.audio.decoding import RATE
from tests.analysis.default.band import AXIS, play

PART = 16  # seconds: eight bars
ROWS = round(PART * FPS)


def singer(form, rng):
    """A letter is a part's words, and "-" a part without any. All are sung to one rhythm."""
    rhythm = rng.uniform(0, 0.5, (ROWS, 1))
    words = {part: rng.normal(0, 0.1, (ROWS, VOICE_BANDS)) for part in sorted(set(form))}
    envelope = np.concatenate([(part != "-") * (rhythm + words[part]) for part in form])
    envelope += rng.normal(0, 0.05, envelope.shape)
    logits = np.repeat([-5 if part == "-" else 5 for part in form], ROWS)
    silent = np.zeros(len(logits), np.float32)
    return Singing(logits.astype(np.float32), envelope.astype(np.float32), silent, silent, silent)


@pytest.fixture
def sung_on_one_loop(monkeypatch):
    def analysed(form):
        voice = singer(form, np.random.default_rng(0))
        monkeypatch.setattr(vocals, "detect_singing", lambda sound: voice)
        return analyse_samples(play(AXIS * 2 * len(form))[0], RATE)

    return analysed


def labels_by_part(analysis):
    middles = np.arange(PART / 2, analysis.duration, PART)
    return [next(s.label for s in analysis.sections if s.end > time) for time in middles]


def test_the_same_words_match_and_other_words_to_the_same_rhythm_do_not():
    phrases = phrase_similarity(singer("acbc", np.random.default_rng(0)), np.arange(4.0 * PART + 1))
    assert phrases[PART + 8].argmax() == 3 * PART + 8
    assert phrases[PART + 8].max() > vocals.SAME_WORDS
    assert phrases[8].max() < vocals.OTHER_WORDS


def test_on_one_chord_loop_the_chorus_is_where_the_words_come_again(sung_on_one_loop):
    found = sung_on_one_loop("-abcdec-fc")
    spans = [(chorus.start, chorus.end) for chorus in whole_choruses(found.sections)]
    assert np.ravel(spans) == pytest.approx([48, 64, 96, 112, 144, 160], abs=0.3)
    assert len({chorus.group for chorus in found.choruses}) == 1
    unsung = [label in ("intro", "instrumental", "outro") for label in labels_by_part(found)]
    assert unsung == [part == "-" for part in "-abcdec-fc"]


def test_a_song_whose_words_never_come_again_has_no_chorus_nor_anything_before_one(
    sung_on_one_loop,
):
    labels = set(labels_by_part(sung_on_one_loop("-abcdefg")))
    assert "verse" in labels
    assert labels.isdisjoint({"chorus", "pre-chorus"})


@pytest.mark.parametrize(("seconds", "is_song"), [(4, False), (20, True)])
def test_a_moment_that_sounds_like_a_voice_does_not_make_a_song(seconds, is_song):
    logits = np.full(round(300 * FPS), -4, np.float32)
    logits[1000 : 1000 + round(seconds * FPS)] = 5
    assert replace(singer("a", np.random.default_rng(0)), logits=logits).has_voice == is_song


def test_a_band_without_a_singer_has_no_verse_and_its_drops_are_its_choruses():
    samples = play(AXIS * 16)[0]
    time = np.arange(len(samples)) / RATE
    drops = np.isin(time // PART, [3, 6])
    thin = np.diff(samples, prepend=0) * 3
    bass = 0.4 * np.sin(2 * np.pi * 55 * time) * np.exp(-3 * (time % 0.5))
    found = analyse_samples(np.where(drops, samples + bass, thin) / 2, RATE)
    spans = [(chorus.start, chorus.end) for chorus in whole_choruses(found.sections)]
    assert np.ravel(spans) == pytest.approx([48, 64, 96, 112], abs=0.3)
    assert {s.label for s in found.sections} <= {"intro", "instrumental", "chorus", "outro"}
