"""Hands FFmpeg the bytes of one local file, and nothing else."""

import os
import stat
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

import av
from av.container import InputContainer

from hookline.analysis.errors import AudioError

PathLike = str | os.PathLike[str]

# FFmpeg picks a format by content, and playlist formats open other files and URLs.
_NO_OTHER_INPUT = {"protocol_whitelist": "none"}
_ID3_HEADER = 10


class _Window:
    """A byte range that reads as a whole file."""

    def __init__(self, file: BinaryIO, first: int, last: int, name: str) -> None:
        self._file, self._first, self._size, self._at = file, first, last - first, 0
        self.name = name

    def read(self, count: int) -> bytes:
        self._file.seek(self._first + self._at)
        data = self._file.read(max(0, min(count, self._size - self._at)))
        self._at += len(data)
        return data

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        target = offset + (0, self._at, self._size)[whence]
        if target < 0:
            return -1
        self._at = min(target, self._size)
        return target

    def tell(self) -> int:
        return self._at


class AudioFile:
    """An open regular file. `identity` changes whenever its content may have."""

    def __init__(self, path: Path, file: BinaryIO) -> None:
        status = os.fstat(file.fileno())
        self.path, self._file, self.size = path, file, status.st_size
        self.identity = (path, status.st_ino, status.st_size, status.st_mtime_ns)

    def read(self, offset: int, count: int) -> bytes:
        self._file.seek(offset)
        return self._file.read(count)

    def after_id3(self) -> int:
        """Where the audio starts. Large cover art would hide it from FFmpeg's format probe."""
        offset = 0
        while len(head := self.read(offset, _ID3_HEADER)) == _ID3_HEADER and head[:3] == b"ID3":
            length = sum((byte & 0x7F) << 7 * i for i, byte in enumerate(reversed(head[6:])))
            footer = _ID3_HEADER if head[5] & 0x10 else 0
            if offset + length >= self.size:
                break
            offset += _ID3_HEADER + length + footer
        return offset

    def container(self, first: int, last: int, format: str | None = None) -> InputContainer:
        """The bytes from `first` up to `last`, known to hold an audio stream."""
        # Content decides the format. The extension helps only where the start is damaged.
        for name in dict.fromkeys(("audio", "audio" + self._extension())):
            try:
                container = av.open(
                    _Window(self._file, first, last, name),
                    "r",
                    format=format,
                    container_options=_NO_OTHER_INPUT,
                    metadata_errors="ignore",
                )
            except av.FFmpegError:
                continue
            stream = audio_stream(container)
            if stream is not None:
                return container
            container.close()
        raise AudioError(f"{self.path} {self._what_it_is()}")

    def _extension(self) -> str:
        suffix = self.path.suffix.lower()
        return suffix if suffix.isascii() and suffix[1:].isalnum() else ""

    def _what_it_is(self) -> str:
        head = self.read(0, 512).lstrip(b"\xef\xbb\xbf \t\r\n").lower()
        if head.startswith((b"<!doctype html", b"<html")):
            return "is a web page, not audio"
        if head.startswith((b"#extm3u", b"[playlist]", b"ffconcat")):
            return "is a playlist, not audio"
        return "is not audio, or is too damaged to read"


def audio_stream(container: InputContainer) -> av.AudioStream | None:
    """The default sound track, else the first that can be decoded."""
    usable = [s for s in container.streams.audio if s.codec_context and s.codec_context.sample_rate]
    default = av.stream.Disposition.default
    return min(usable, key=lambda stream: not stream.disposition & default, default=None)


@contextmanager
def open_file(path: PathLike) -> Iterator[AudioFile]:
    """Any fault in opening or reading the file becomes an AudioError."""
    path = Path(path)
    try:
        status = path.stat()
        if stat.S_ISDIR(status.st_mode):
            raise AudioError(f"{path} is a folder, not an audio file")
        if not stat.S_ISREG(status.st_mode):  # opening a named pipe would wait for ever
            raise AudioError(f"{path} is a pipe or a device, not an audio file")
        if not status.st_size:
            raise AudioError(f"{path} is empty")
        with path.open("rb", buffering=0) as file:
            yield AudioFile(path, file)
    except av.FFmpegError as error:
        raise AudioError(f"{path} can't be decoded: {error.strerror}") from error
    except FileNotFoundError as error:
        raise AudioError(f"{path} does not exist") from error
    except OSError as error:
        raise AudioError(f"{path} can't be read: {error.strerror or error}") from error


@contextmanager
def open_audio(path: PathLike) -> Iterator[tuple[InputContainer, av.AudioStream]]:
    """The container and its sound track, for reading packets. ID3 tags are left out."""
    with open_file(path) as file, file.container(file.after_id3(), file.size) as container:
        stream = audio_stream(container)
        assert stream is not None
        yield container, stream
