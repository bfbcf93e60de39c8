"""Small audio files, and tags written byte by byte as other programs write them."""

import random
import struct
import wave
from pathlib import Path


def noise_file(path, seed=0, seconds=0.5):
    """Makes a WAV file that is quick to make. The same seed gives the same audio."""
    path = Path(path)
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("wb") as file, wave.open(file, "wb") as sound:
        sound.setparams((1, 2, 8000, 0, "NONE", ""))
        sound.writeframes(random.Random(seed).randbytes(2 * round(8000 * seconds)))
    return path


def id3(padding=0, encoding=0, **frames):
    """Makes an ID3v2.4 tag of text frames, given as bytes. Encoding 0 is Latin-1, and 3 UTF-8."""
    body = b"".join(
        name.encode() + _synchsafe(len(text) + 1) + b"\0\0" + bytes([encoding]) + text
        for name, text in frames.items()
    )
    return b"ID3\4\0\0" + _synchsafe(len(body) + padding) + body + bytes(padding)


def id3_frames(frames, version=4):
    """Makes an ID3v2 tag of any frames, given as names and bodies."""
    size = _synchsafe if version == 4 else lambda number: number.to_bytes(4)
    body = b"".join(name.encode() + size(len(data)) + b"\0\0" + data for name, data in frames)
    return b"ID3" + bytes([version, 0, 0]) + _synchsafe(len(body)) + body


def atom(name, body):
    return (len(body) + 8).to_bytes(4) + name + body


def with_user_data(m4a, body):
    """Puts these atoms in the place of the user data in which an MP4 file ends."""
    movie, old = m4a.rindex(b"moov") - 4, m4a.rindex(b"udta") - 4
    return m4a[:movie] + atom(b"moov", m4a[movie + 8 : old] + atom(b"udta", body))


def id3v1(title):
    return b"TAG" + title.ljust(124, b"\0") + b"\xff"


def ape(**items):
    body = b"".join(
        struct.pack("<2I", len(value), 0) + name.encode() + b"\0" + value
        for name, value in items.items()
    )
    return body + b"APETAGEX" + struct.pack("<4I", 2000, len(body) + 32, len(items), 0) + bytes(8)


def without_id3(data):
    length = data[6] << 21 | data[7] << 14 | data[8] << 7 | data[9]
    return data[10 + length :] if data.startswith(b"ID3") else data


def with_riff_info(data, **items):
    """Makes a WAV file with an INFO list, such as INAM=b"Title", after its samples."""
    body = b"INFO"
    for name, text in items.items():
        body += name.encode() + struct.pack("<I", len(text) + 1) + text + bytes(2 - len(text) % 2)
    rest = data[8:] + b"LIST" + struct.pack("<I", len(body)) + body
    return b"RIFF" + struct.pack("<I", len(rest)) + rest


def _synchsafe(number):
    return bytes(number >> shift & 0x7F for shift in (21, 14, 7, 0))
