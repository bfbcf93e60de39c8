"""Libraries and backups hold fingerprints, so every release must take the same ones."""

import numpy as np
import pytest

from hookline.audio.fingerprint import measure

CHECKSUM = bytes.fromhex("4ff1c7bb")
LEVELS = [  # for each second begun, eight bands in steps of 0.3 dB
    *(87, 88, 103, 178, 122, 158, 150, 139),
    *(94, 97, 102, 103, 139, 177, 157, 148),
    *(92, 82, 89, 87, 109, 140, 165, 144),
]


def rising_saw():
    """Makes 2.5 s of sound from whole numbers alone, so that every machine has the same samples."""
    n = np.arange(110_250, dtype=np.int64)
    noise = (n * n * 7919 + n * 104729) % 4093 - 2046
    saw = (n * (1 + n // 44100) * 331) % 16384 - 8192
    channels = saw + noise, saw // 2 - 3 * noise * (n > 44100)
    return (np.column_stack(channels) / 32768).astype(np.float32)


@pytest.mark.parametrize("blocks", [1, 7, 400])
def test_a_sound_has_the_fingerprint_that_it_had_in_format_3_however_it_is_cut_up(blocks):
    taken = measure(np.array_split(rising_saw(), blocks)).fingerprint()
    assert taken[:4] == CHECKSUM  # IEEE 754 fixes the rounding of its sums and its division
    # Another machine's FFT differs in the last bit, which may tip the rounding of a level.
    errors = np.abs(np.subtract(list(taken[4:]), LEVELS))
    assert errors.max() <= 1
    assert errors.sum() <= 2


def test_a_stored_fingerprint_finds_its_recording_after_a_silence():
    later = np.concatenate([np.zeros((22_050, 2), np.float32), rising_saw()])
    assert measure([later]).shift_from(CHECKSUM + bytes(LEVELS)) == 0.5
