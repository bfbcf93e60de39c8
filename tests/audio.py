"""Made-up audio: signals as float32 (n, 2) arrays, and files of them in every format."""

from pathlib import Path

import numpy as np

from hookline.audio.decoding import RATE, decode
from hookline.audio.encoding import ENCODINGS, Encoding, write_audio

_VBR = {"flags": "+qscale", "global_quality": str(4 * 118), "compression_level": "9"}
_BARE = {"write_xing": "0"}
# kind: (extension, encoding)
KINDS = {
    "wav": (".wav", ENCODINGS[".wav"]),
    "float-wav": (".wav", Encoding("wav", "pcm_f32le")),
    "aiff": (".aiff", Encoding("aiff", "pcm_s16be")),
    "flac": (".flac", ENCODINGS[".flac"]),
    "mp3": (".mp3", Encoding("mp3", "libmp3lame", options={"compression_level": "9"})),
    "vbr-mp3": (".mp3", Encoding("mp3", "libmp3lame", options=_VBR)),
    "headerless-mp3": (".mp3", Encoding("mp3", "libmp3lame", None, _VBR, container_options=_BARE)),
    "vorbis": (".ogg", Encoding("ogg", "vorbis", options={"strict": "experimental"})),
    "opus": (".opus", Encoding("opus", "libopus", 48000, {"compression_level": "0"})),
    # Noise substitution is random, so with it two decodes of one passage differ.
    "m4a": (".m4a", Encoding("ipod", "aac", options={"aac_coder": "fast", "aac_pns": "0"})),
    "alac": (".m4a", Encoding("ipod", "alac", sample_format="s16p")),
    "wma": (".wma", Encoding("asf", "wmav2", options={"b": "128k"})),
    "mka": (".mka", Encoding("matroska", "aac", options={"aac_coder": "fast", "aac_pns": "0"})),
    "wavpack": (".wv", Encoding("wv", "wavpack", sample_format="s16p")),
}


def write(path, samples, kind=None, rate=RATE, **tags):
    """Write (n,) or (n, channels) samples. `kind` is a key of KINDS; by default the extension's."""
    path = Path(path)
    path.parent.mkdir(parents=True, exist_ok=True)
    kind = kind or next(k for k, (suffix, _) in KINDS.items() if suffix == path.suffix.lower())
    samples = samples if samples.ndim == 2 else samples[:, None]
    encoding = KINDS[kind][1]
    write_audio(path, [samples], tags=tags, encoding=encoding, rate=rate, channels=samples.shape[1])
    return path


def read(path, start=0.0, end=None):
    return np.concatenate([silence(0), *decode(path, start, end)])


def silence(seconds, rate=RATE):
    return np.zeros((round(seconds * rate), 2), np.float32)


def tone(seconds, hertz=440.0, level=0.3, rate=RATE):
    wave = level * np.sin(2 * np.pi * hertz * np.arange(round(seconds * rate)) / rate)
    return np.column_stack([wave, wave]).astype(np.float32)


def warble(seconds, seed=0, rate=RATE):
    """Gliding tones with bursts of noise. No two moments are alike, so a wrong sample shows."""
    random = np.random.default_rng(seed)
    time = np.arange(round(seconds * rate)) / rate
    knots = np.arange(0, seconds + 1, 0.25)
    glides = [np.interp(time, knots, random.uniform(200, 1500, len(knots))) for _ in range(2)]
    wave = 0.25 * np.sin(2 * np.pi * np.cumsum(glides, axis=1) / rate)
    bursts = random.uniform(-0.2, 0.2, len(time)) * (time % 0.7 < 0.05)
    return np.ascontiguousarray((wave + bursts).T, np.float32)


def clicks(seconds, tempo=120.0, metre=4, rate=RATE):
    """A metronome from time 0, with a lower and louder click on each downbeat."""
    samples = silence(seconds, rate)
    for beat, time in enumerate(np.arange(0, seconds - 0.05, 60 / tempo)):
        click = tone(0.04, 1500, 0.4, rate) if beat % metre else tone(0.04, 750, 0.8, rate)
        at = round(time * rate)
        samples[at : at + len(click)] = click * np.geomspace(1, 0.01, len(click))[:, None]
    return samples
