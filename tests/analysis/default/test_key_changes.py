from dataclasses import replace

import numpy as np
import pytest

from hookline.analysis.sections.neural.key_changes import in_one_key
from hookline.analysis.stages import CHROMA_HOP
from tests.analysis.methods.made_up import song_in_chroma


def lifted(sound, seconds, steps):
    chroma, first = sound.chroma.copy(), round(seconds / CHROMA_HOP)
    chroma[first:] = np.roll(chroma[first:].reshape(-1, 2, 12), steps, 2).reshape(-1, 24)
    return replace(sound, chroma=chroma)


def seconds_in_another_key(sound, original):
    found = in_one_key(sound, np.arange(sound.duration + 1))
    return (found.chroma != original.chroma).any(1).sum() * CHROMA_HOP


@pytest.mark.parametrize("steps", [1, 2, 3, -1])
def test_an_ending_in_another_key_is_moved_back(steps):
    song = song_in_chroma("VCBVCVC")
    assert seconds_in_another_key(lifted(song, 80, steps), song) < 2.5


def test_so_is_one_that_climbs_twice():
    song = song_in_chroma("VCVCVC")
    assert seconds_in_another_key(lifted(lifted(song, 32, 1), 64, 1), song) < 8  # of 64


def test_so_is_a_middle_in_another_key():
    song = song_in_chroma("VCVCVC")
    assert seconds_in_another_key(lifted(lifted(song, 32, 3), 64, -3), song) < 2.5


@pytest.mark.parametrize("form", ["V", "VC", "IVCVCBC", "VCVCB"])
def test_a_song_in_one_key_is_left_alone(form):
    song = song_in_chroma(form)
    assert seconds_in_another_key(song, song) == 0
