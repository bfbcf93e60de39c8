"""Turns frames of any sample format and channel layout into clean float stereo."""

import av
import numpy as np

from hookline.audio.samples import Floats

_LOUDEST = 16.0  # +24 dB: anything above is damage, and would overflow later sums
_HALF_POWER = 0.5**0.5
_SURROUND_ORDER = ("FL", "FR", "FC", "LFE", "BL", "BR", "SL", "SR")


def to_stereo(frame: av.AudioFrame) -> Floats:
    """(n, 2), with full scale at 1."""
    raw = frame.to_ndarray()
    channels = raw if frame.format.is_planar else raw.reshape(frame.samples, -1).T
    if channels.dtype.kind == "f":
        if not -_LOUDEST <= channels.min() <= channels.max() <= _LOUDEST:
            channels = np.where(np.abs(channels) <= _LOUDEST, channels, 0)
    elif channels.dtype.kind == "u":
        channels = (channels.astype(np.float32) - 128) / 128
    else:
        channels = np.multiply(channels, 2.0 ** (1 - frame.format.bits), dtype=np.float32)
    if len(channels) > 2:
        channels = _downmix([channel.name for channel in frame.layout.channels]) @ channels
    if len(channels) == 2 and channels.T.flags.c_contiguous:
        return np.require(channels.T, np.float32, ["W"])
    stereo = np.empty((frame.samples, 2), np.float32)
    stereo[:, 0], stereo[:, 1] = channels[0], channels[-1]
    return stereo


def _downmix(names: list[str]) -> Floats:
    """The ITU-R BS.775 weights, scaled so that the sum can't clip."""
    if len(set(names)) < len(names):  # the file doesn't name its channels
        names = [*_SURROUND_ORDER, *names][: len(names)]
    weights = np.array([_weights(name) for name in names], np.float32).T
    return weights / np.float32(weights.sum(axis=1).max())


def _weights(name: str) -> tuple[float, float]:
    if name.startswith("LFE"):
        return 0, 0
    weight = 1 if name in ("FL", "FR") else _HALF_POWER
    return (0 if name.endswith("R") else weight), (0 if name.endswith("L") else weight)
