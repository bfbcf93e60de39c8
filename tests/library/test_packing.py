import json
import math
import random
import zlib
from dataclasses import fields, replace
from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st

from hookline.analysis.result import Analysis, Chord, Loudness, Passage, Section, Span
from hookline.library.store import packing
from hookline.library.store.packing import pack, unpack
from tests.songs import made_up_analysis


@given(st.lists(st.integers(0, 12 * 3600 * 1000), min_size=2, unique=True).map(sorted))
def test_nothing_is_lost_at_millisecond_precision(milliseconds):
    times = tuple(n / 1000 for n in milliseconds)
    analysis = replace(
        made_up_analysis(tempo=93.7),
        duration=times[-1],
        beats=times,
        downbeats=times[::3],
        sections=tuple(Section(*span, "verse", "AB", 0.123, entry=0) for span in pairwise(times)),
        chords=tuple(Chord(*span, "Eb:min7/b3") for span in pairwise(times)),
        thumbnail=Passage(*times[:2], entry=times[-2], exit=times[-1]),
        songs=tuple(Span(*span) for span in pairwise(times)),
        kind="mix",
        lyrics_shift=-7.1,
        sung_lines=tuple(Span(*span) for span in pairwise(times)),
    )
    worked_out = {"corrected"}  # whenever it is loaded
    stored = {field.name for field in fields(Analysis)} - worked_out
    assert all(getattr(analysis, name) for name in stored)
    assert unpack(pack(analysis)) == analysis


def test_what_a_track_lacks_stays_lacking():
    assert unpack(pack(Analysis(0.02))) == Analysis(0.02)


def test_an_analysis_packed_by_a_later_release_is_not_guessed_at(monkeypatch):
    with monkeypatch.context() as later:
        later.setattr(packing, "PACKING_VERSION", packing.PACKING_VERSION + 1)
        packed = pack(made_up_analysis())
    with pytest.raises(packing.NewerPackingError):
        unpack(packed)


def test_the_last_section_still_ends_with_the_track():
    stored = unpack(pack(Analysis(1.0005, sections=(Section(0, 1.0005, "silence", "A"),))))
    assert stored.sections[-1].end == stored.duration


def test_a_busy_four_minute_song_takes_under_three_kilobytes():
    rng = random.Random(0)
    beats = tuple(n / 2 + rng.uniform(0, 0.05) for n in range(480))
    names = [f"{root}:{kind}" for root in "CDEFGAB" for kind in ("maj", "min7", "7")]
    analysis = replace(
        made_up_analysis(),
        beats=beats,
        downbeats=beats[::4],
        chords=tuple(Chord(*span, rng.choice(names)) for span in pairwise(beats[::2])),
        loudness=Loudness(-9.5, 1.0, tuple(rng.randint(-25, -5) for _ in range(240))),
    )
    assert len(pack(analysis)) < 3000


def test_parts_that_nobody_needs_are_left_packed():
    song = made_up_analysis()
    assert unpack(pack(song), ["chords"]) == replace(song, chords=())
    assert unpack(pack(song), ["beats"]) == replace(song, beats=(), downbeats=())
    assert unpack(pack(song), ["loudness"]) == replace(song, loudness=None)


def test_bare_spans_export_as_the_real_ones_do():
    song = replace(made_up_analysis(), sung_lines=(Span(1.0, 2.5),))
    assert unpack(pack(song), bare=True).to_json() == json.dumps(song.to_dict())


def test_a_number_that_strict_json_lacks_is_read_back():
    song = Analysis(1.0, loudness=Loudness(-9.0, math.inf, (-9,)))
    assert unpack(pack(song)) == song


@pytest.mark.parametrize(
    "spoil", [lambda text: text[:-9], lambda text: text.replace(b'"G:maj",', b"")]
)
def test_damage_is_noticed(spoil):
    with pytest.raises(ValueError):
        unpack(zlib.compress(spoil(zlib.decompress(pack(made_up_analysis())))))
