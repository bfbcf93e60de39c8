"""The two songs that are previewed. Each section is one tone, so its pitch tells what is heard."""

from pathlib import Path

import numpy as np

from hookline.audio.decoding import RATE

FORM = (("verse", 3), ("chorus", 5), ("outro", 1))
TITLES = ('One/"Two"', "Ünï 曲")
CAPTIONS = [f"Band - {title}" for title in TITLES]


def pitch(samples):
    return round(np.abs(np.fft.rfft(samples[:, 0], RATE)).argmax(), -2)


def times_in(path):
    lines = Path(path).read_text().splitlines()
    return [float(line.split("=")[1]) for line in lines if line.startswith("#EXTVLCOPT:st")]
