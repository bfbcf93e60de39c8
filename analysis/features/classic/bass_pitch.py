"""Bass pitch probability by PreFEst (Goto, Speech Communication 43(4), 2004).

Each frame's low partials are read as a distribution over pitch, and explained by EM as a mixture
of harmonic tones, one for every possible fundamental. The mixture's weights are the answer.
"""

import numpy as np
import soxr
from scipy import fft

from hookline.analysis.features.classic.grid import Array
from hookline.analysis.features.classic.spectra import Framing
from hookline.analysis.stages import MONO_RATE, Floats, Seconds

_FRAMES = Framing(1400, 360, 100)  # 257 ms resolves the partials of the lowest notes
_STEP = 20.0  # cents
_A0 = 27.5  # Hz; cents count from here, so that pitch class 0 is A as in the chroma
_PARTIALS = np.arange(0.0, 4600.0, _STEP)  # up to 392 Hz
_FUNDAMENTALS = np.arange(100.0, 3900.0, _STEP)  # 29 to 261 Hz
_PASS_BAND = np.interp(_PARTIALS, [0, 500, 3000, 4600], [0, 1, 1, 0])
_HARMONICS = np.arange(1, 7)
_HARMONIC_WIDTH = 17.0  # cents
_HARMONIC_DECAY = 2.7  # harmonics, of the Gaussian that the expected tone's amplitudes follow
_TONE_PRIOR = 0.5  # the expected tone's weight against one frame's evidence
_ITERATIONS = 12
_QUIET = 0.1  # of the track's usual bass level: a frame this quiet is half uniform
_BATCH = 512


def bass_pitch_probability(samples: Floats) -> tuple[Array, Seconds]:
    """(frames, 12) probabilities of the bass's pitch class from A, and the frames' times."""
    partials = _partials(soxr.resample(samples, MONO_RATE, _FRAMES.rate)) * _PASS_BAND
    level = partials.sum(1, keepdims=True)
    observed = (partials / (level + 1e-12)).astype(np.float32)
    weights = np.concatenate(
        [_tone_weights(observed[at : at + _BATCH]) for at in range(0, len(observed), _BATCH)]
    )
    # Where no bass plays the answer is uniform, so that it sways no chord.
    present = level**2 / (level**2 + (_QUIET * np.percentile(level, 75)) ** 2 + 1e-12)
    probabilities = present * _fold(weights, level * weights) + (1 - present) / 12
    return probabilities / probabilities.sum(1, keepdims=True), _FRAMES.times(len(probabilities))


def _partials(samples: Floats) -> Array:
    """(frames, pitches) magnitudes at the fixed points of the instantaneous frequency."""
    frames, size = _FRAMES.cut(samples), 2 * _FRAMES.size
    slope = np.pi / _FRAMES.size * np.sin(2 * np.pi * np.arange(_FRAMES.size) / _FRAMES.size)
    spectrum = fft.rfft(frames * _FRAMES.window, size)
    change = fft.rfft(frames * slope.astype(np.float32), size)
    pull = -(change * spectrum.conj()).imag / (np.abs(spectrum) ** 2 + 1e-20)  # radians a sample
    # A partial lies where the bins on both sides are pulled towards it.
    frame, below = np.nonzero((pull[:, :-1] > 0) & (pull[:, 1:] <= 0))
    part = pull[frame, below] / (pull[frame, below] - pull[frame, below + 1])
    hertz = np.maximum((below + part) * _FRAMES.rate / size, 1.0)
    place = np.round(1200 * np.log2(hertz / _A0) / _STEP).astype(int)
    inside = (place >= 0) & (place < len(_PARTIALS))
    magnitude = np.abs(spectrum[frame, below + (part > 0.5)])
    partials = np.zeros((len(frames), len(_PARTIALS)))
    np.add.at(partials, (frame[inside], place[inside]), magnitude[inside])
    return partials


def _tone_weights(observed: Floats) -> Floats:
    """MAP weights of the fundamentals. Each tone's harmonic amplitudes adapt to the frame."""
    centres = 1200 * np.log2(_HARMONICS)[:, None] + _FUNDAMENTALS
    peaks = np.exp(-0.5 * ((_PARTIALS - centres[..., None]) / _HARMONIC_WIDTH) ** 2)
    peaks *= _STEP / (_HARMONIC_WIDTH * np.sqrt(2 * np.pi))
    # Zeroing the far tails keeps denormal numbers, which are slow, out of the products.
    peaks = np.where(peaks > 1e-6, peaks, 0).reshape(-1, len(_PARTIALS)).astype(np.float32)
    expected = np.exp(-0.5 * ((_HARMONICS - 1) / _HARMONIC_DECAY) ** 2).astype(np.float32)
    expected = (expected / expected.sum())[:, None]

    weights = np.full((len(observed), 1, len(_FUNDAMENTALS)), 1 / len(_FUNDAMENTALS), np.float32)
    amplitudes = expected
    for _ in range(_ITERATIONS):
        joint = weights * amplitudes
        model = joint.reshape(len(observed), -1) @ peaks
        shares = joint * ((observed / (model + 1e-9)) @ peaks.T).reshape(joint.shape)
        weights = shares.sum(1, keepdims=True) + 1e-12
        amplitudes = (shares + _TONE_PRIOR * expected) / (weights + _TONE_PRIOR)
    return weights[:, 0]


def _fold(weights: Floats, evidence: Array) -> Array:
    """To pitch classes, around the tuning that the track's own bass notes show."""
    turns = evidence.sum(0) @ np.exp(2j * np.pi * _FUNDAMENTALS / 100)
    tuning = np.angle(turns) / (2 * np.pi)
    classes = np.round(_FUNDAMENTALS / 100 - tuning).astype(int) % 12
    return weights @ np.eye(12)[classes]
