"""The one decoder. Analysis and playback share it, so a time means one sample in both."""

from hookline.audio.decoding.decoder import (
    RATE,
    AudioInfo,
    count_samples,
    cover_art,
    decode,
    encoder_delay,
    probe,
    resampled,
)
from hookline.audio.decoding.source import open_audio

__all__ = [
    "RATE",
    "AudioInfo",
    "count_samples",
    "cover_art",
    "decode",
    "encoder_delay",
    "open_audio",
    "probe",
    "resampled",
]
