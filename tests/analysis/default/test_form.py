"""From the logits of each half bar to sections, and from a mix to song-sized windows."""

import numpy as np
import pytest

from hookline.analysis import analyse_samples, windows
from hookline.analysis.assembly import Findings, assemble
from hookline.analysis.result import LABELS, Analysis, Methods, Passage
from hookline.analysis.sections.neural.decoding import SectionLogits, decode
from hookline.analysis.sections.neural.grid import on_bar_lines
from hookline.analysis.sections.neural.inputs import PATCHES, HalfBarFeatures, stand_ins
from hookline.analysis.sound import Sound
from hookline.analysis.stages import CHROMA_HOP, Harmony, Rhythm
from hookline.analysis.weights import load_weights
from hookline.audio.decoding import RATE
from tests.analysis.default.band import play
from tests.analysis.promises import assert_gapless

FORM = [
    ("instrumental", "A", 8), ("verse", "B", 16), ("chorus", "C", 16), ("chorus", "C", 16),
    ("instrumental", "D", 8), ("chorus", "C", 16),
]  # fmt: skip


def decoded(form, has_chorus=5.0, choruses=None, boundaries=None):
    """Half bars last a second. `choruses` is each section's chance of being one, not a verse."""
    lengths = [length for *_, length in form]
    labels = np.repeat([LABELS.index(label) for label, *_ in form], lengths)
    groups = np.repeat([group for _, group, _ in form], lengths)
    starts = np.full(len(labels), -6.0)
    starts[np.cumsum(lengths)[:-1]] = 3
    for half_bar, logit in (boundaries or {}).items():
        starts[half_bar] = logit
    same = np.where(groups == groups[:, None], 3.0, -3.0)
    logits = 5 * np.eye(8)[labels]
    if choruses:
        probabilities, logits = np.repeat(choruses, lengths), np.full_like(logits, -9)
        logits[:, LABELS.index("chorus")] = np.log(probabilities)
        logits[:, LABELS.index("verse")] = np.log(1 - probabilities)
    logits = SectionLogits(np.arange(len(labels) + 1.0), logits, starts, same, has_chorus)
    return decode(logits, load_weights("sections"))


def test_back_to_back_choruses_stay_two_and_different_instrumentals_get_two_letters():
    found = decoded(FORM)
    assert [(s.label, s.length) for s in found] == [(label, length) for label, _, length in FORM]
    groups = [section.group for section in found]
    assert [groups.index(group) for group in groups] == [0, 1, 2, 2, 4, 2]


@pytest.mark.parametrize(("halves", "lengths"), [((-5, 1), [32]), ((-2, 4), [16, 16])])
def test_a_verse_and_its_repeat_are_both_whole_or_both_in_two(halves, lengths):
    form = [("verse", "A", 32), ("chorus", "B", 16)] * 2
    found = decoded(form, boundaries=dict(zip((16, 64), halves, strict=True)))
    assert [section.length for section in found] == [*lengths, 16] * 2


def test_a_start_inside_a_bar_moves_to_a_bar_line_but_only_where_there_is_a_beat():
    starts = np.full(20, -6.0)
    starts[[7, 17]] = 3
    rhythm = Rhythm(np.arange(0, 13, 0.5), np.arange(0.0, 13, 2), 4)
    assert np.flatnonzero(on_bar_lines(starts, np.arange(21.0), rhythm) > 0).tolist() == [6, 8, 17]


def test_a_long_silence_starts_where_the_last_bar_ends():
    bars = play(["C:maj", "G:maj", "A:min", "F:maj"] * 2)[0]
    found = analyse_samples(np.concatenate([bars, np.zeros(40 * RATE, np.float32), bars]), RATE)
    (silence,) = (section for section in found.sections if section.label == "silence")
    assert (silence.start, silence.end) == pytest.approx((16, 56), abs=0.1)


def test_a_song_judged_to_have_no_chorus_gets_none():
    assert "chorus" not in {section.label for section in decoded(FORM, has_chorus=-5.0)}


@pytest.mark.parametrize(
    ("probabilities", "expected"),
    [
        ([0.05, 0.4, 0.1, 0.35], [1, 3]),  # the likeliest are, though none is likely
        ([0.05, 0.98, 0.51, 0.95], [1, 3]),  # a doubtful one beside sure ones is not
        ([0.6, 0.95, 0.05, 0.6], [1, 3]),  # `c` must not land on a doubtful one first
    ],
)
def test_a_chorus_is_judged_against_the_likeliest_of_its_song(probabilities, expected):
    found = decoded([("verse", group, 16) for group in "ABCD"], choruses=probabilities)
    assert [i for i, section in enumerate(found) if section.label == "chorus"] == expected


def test_a_song_without_a_chorus_is_previewed_by_the_repeated_part_most_like_one():
    form = [("verse", group, 16) for group in "ABCB"]
    found = decoded(form, has_chorus=-5.0, choruses=[0.05, 0.3, 0.35, 0.2])
    sound = Sound(64.0, np.ones((round(64 / CHROMA_HOP), 24), np.float32))
    findings = Findings(windows.Window(0, 64), sound, Rhythm(), Harmony(), found)
    analysis = assemble(64.0, Methods(), [findings], None)
    assert (analysis.choruses, analysis.thumbnail) == ((), Passage(16, 31))
    assert Analysis.from_dict(analysis.to_dict()) == analysis


def test_a_scrap_is_no_section():
    found = decoded([("verse", "A", 16), ("chorus", "B", 16), ("bridge", "C", 1)])
    assert [(s.label, s.length) for s in found] == [("verse", 16), ("chorus", 17)]


def test_a_mix_is_cut_where_its_songs_meet_and_each_keeps_its_own_beat(monkeypatch):
    monkeypatch.setattr(windows, "WHOLE", 100)
    monkeypatch.setattr(windows, "LONGEST", 150)
    first, beats = play(["C:maj", "F:maj", "G:maj", "C:maj"] * 13, 120)
    second, waltz = play(["F#:min", "B:min", "C#:maj", "F#:min"] * 14, 100, metre=3)
    found = analyse_samples(np.concatenate([first, second]), RATE)
    assert_gapless(found)
    assert any(abs(section.start - 104) <= 2 for section in found.sections)
    before = {s.group for s in found.sections if s.end < 106}
    assert before.isdisjoint(s.group for s in found.sections if s.start > 102)
    played = np.concatenate([beats[::4], 104 + waltz[::3]])
    hits = np.abs(played[:, None] - found.downbeats).min(1) < 0.04
    assert (hits.mean(), len(found.downbeats)) == (
        pytest.approx(1, abs=0.03),
        pytest.approx(108, abs=3),
    )


@pytest.mark.parametrize(("count", "looked_at"), [(400, 400), (401, 399), (900, 200)])
def test_a_long_song_keeps_the_lags_at_which_it_repeats(count, looked_at):
    notes = np.random.default_rng(0).normal(size=(count, 4, 12)).astype(np.float32)
    notes[337:353] = notes[20:36]
    half_bars = HalfBarFeatures(dict.fromkeys(PATCHES, notes), None, None, notes, None)
    kept = set(stand_ins(half_bars).tolist())
    assert len(kept) == looked_at
    assert {0, 1, count - 1, 317, count - 317} <= kept
