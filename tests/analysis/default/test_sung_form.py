"""The singer's part in finding the form, and music without one."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import signal

from hookline.analysis import analyse_samples
from hookline.analysis.features.singing import FPS, VOICE_BANDS, Singing
from hookline.analysis.labels import whole_choruses
from hookline.analysis.result import DOUBTFUL, Section
from hookline.analysis.sections.neural import sung_form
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
    def analysed(form, change=lambda singing: singing):
        singing = change(singer(form, np.random.default_rng(0)))
        monkeypatch.setattr("hookline.analysis.sound.detect_singing", lambda bands: singing)
        return analyse_samples(play(AXIS * 2 * len(form))[0], RATE)

    return analysed


def labels_by_part(analysis):
    middles = np.arange(PART / 2, analysis.duration, PART)
    return [next(s.label for s in analysis.sections if s.end > time) for time in middles]


def test_the_same_words_match_and_other_words_to_the_same_rhythm_do_not():
    phrases = phrase_similarity(singer("acbc", np.random.default_rng(0)), np.arange(4.0 * PART + 1))
    assert phrases[PART + 8].argmax() == 3 * PART + 8
    assert phrases[PART + 8].max() > sung_form.SAME_WORDS
    assert phrases[8].max() < sung_form.OTHER_WORDS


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


def test_a_rapped_hook_whose_words_come_at_other_moments_is_a_doubtful_chorus(sung_on_one_loop):
    def delivered_anew(singing):
        rows = np.arange(len(singing.logits))
        rows += (
            np.random.default_rng(1).integers(-3, 4, len(rows) // 20 + 1).repeat(20)[: len(rows)]
        )
        return replace(singing, envelope=singing.envelope[rows.clip(0, len(rows) - 1)])

    found = whole_choruses(sung_on_one_loop("-abcdecfgc", delivered_anew).sections)
    assert [chorus.start for chorus in found] == pytest.approx([48, 96, 144], abs=2.1)
    assert max(chorus.confidence for chorus in found) < DOUBTFUL


@pytest.mark.parametrize(("form", "end"), [("ctact", 32), ("ctacu", 16)])
def test_a_chorus_takes_in_a_held_line_that_follows_it_each_time(form, end):
    singing, seconds = singer(form, np.random.default_rng(0)), np.arange(5 * ROWS) / FPS % 48
    # Only the first words of the line from 21 to 28 s are heard clearly.
    line, held = (seconds > 21) & (seconds < 23), (seconds > 21) & (seconds < 28)
    logits = np.where(held | (seconds < 16) | (seconds > 32), 5, -5).astype(np.float32)
    singing = replace(singing, logits=logits, in_line=line.astype(np.float32))
    labels = ("chorus", "instrumental", "verse", "chorus", "instrumental")
    sections = [Section(PART * n, PART * (n + 1), label, "") for n, label in enumerate(labels)]
    heard = sung_form.SungForm(None, None, None, True, False, singing)
    assert whole_choruses(sung_form.as_sung(sections, heard))[0].end == end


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


def band(fullness, drums=True):
    """One loop, with 16 s for each digit: from 0, dull and soft, to 9, with everything."""
    samples = play(AXIS * 2 * len(fullness))[0]
    time = np.arange(len(samples)) / RATE
    amount = np.array([*map(int, fullness), 0])[(time // PART).astype(int)] / 9
    hats = np.random.default_rng(0).normal(0, 0.1, len(time)) * np.exp(-12 * (time % 0.25))
    dull = signal.sosfilt(signal.butter(4, 1200, fs=RATE, output="sos"), samples)
    mix = dull * (0.3 + 0.7 * amount) + drums * (0.1 + amount) ** 2 * hats
    return analyse_samples(mix / 2, RATE)


def test_a_bright_climax_after_a_breakdown_is_the_chorus_though_it_comes_once():
    found = band("35502994")
    spans = [(chorus.start, chorus.end) for chorus in whole_choruses(found.sections)]
    assert np.ravel(spans) == pytest.approx([80, 112], abs=0.3)
    assert found.thumbnail.start == pytest.approx(80, abs=0.3)


def test_an_even_piece_has_no_chorus_and_a_swell_without_drums_is_no_drop():
    assert not band("88888888").choruses
    assert not band("00123994", drums=False).choruses
