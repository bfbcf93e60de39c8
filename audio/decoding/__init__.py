"""The one decoder. Analysis and playback share it, so a time means one sample in both."""

from hookline.audio.decoding.clock import RATE, count_samples, decode
from hookline.audio.decoding.info import AudioInfo, cover_art, probe
from hookline.audio.decoding.opening import open_audio

__all__ = ["RATE", "AudioInfo", "count_samples", "cover_art", "decode", "open_audio", "probe"]
