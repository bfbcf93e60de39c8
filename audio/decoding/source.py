"""Hands FFmpeg the bytes of one local file, and nothing else."""

import os
import signal
import stat
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO

import av
from av.container import InputContainer

from hookline.common.errors import AudioError, UnreadableError

PathLike = str | os.PathLike[str]

# FFmpeg picks a format by content, and playlist formats open other files and URLs.
_NO_OTHER_INPUT = {"protocol_whitelist": "none"}
# To describe a file FFmpeg decodes its cover, at every opening: 150 MB for one of 7000 pixels.
_SMALL_PICTURES = {"max_pixels": str(1920 * 1200)}
_NOT_AUDIO = "is not audio, or is too damaged to read"
# PyAV 19 always escapes the bytes of a tag that isn't UTF-8, and has dropped the option.
_ANY_TAGS: dict[str, Any] = {"metadata_errors": "surrogateescape"} if av.__version__ < "19" else {}
_ENDINGS = [getattr(signal, n) for n in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, n)]
_ID3_HEADER = 10
_HINTS = (".mp3", ".mp2", ".aac", ".ac3", ".flac")  # formats that can be joined at any frame
_LOOKALIKES = (
    ((b"<!doctype html", b"<html"), "a web page"),
    ((b"#extm3u", b"[playlist]", b"ffconcat"), "a playlist"),
)


class AudioFile:
    """An open regular file. Two are equal while the content is the same, so they key caches."""

    def __init__(self, path: Path, file: BinaryIO) -> None:
        status = os.fstat(file.fileno())
        self.path, self._file, self.size = path, file, status.st_size
        self.identity = (path, status.st_ino, status.st_size, status.st_mtime_ns)
        self.fault: OSError | None = None  # why a read on FFmpeg's behalf failed

    def __hash__(self) -> int:
        return hash(self.identity)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, AudioFile) and self.identity == other.identity

    def read(self, offset: int, count: int) -> bytes:
        if not 0 <= offset < self.size:
            return b""
        self._file.seek(offset)
        return self._file.read(count)

    def check(self) -> None:
        if self.fault:
            raise self.fault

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


class ByteWindow:
    """A range of bytes that FFmpeg reads as a whole file."""

    def __init__(self, file: AudioFile, first: int, last: int) -> None:
        self.file, self.first, self._size, self._at = file, first, last - first, 0
        self.name = "audio"

    def read(self, count: int) -> bytes:
        """A fault ends the file, and `check` raises it: PyAV would print it and read on."""
        try:
            self.file.check()
            data = self.file.read(self.first + self._at, max(0, min(count, self._size - self._at)))
        except OSError as error:
            self.file.fault = error
            return b""
        self._at += len(data)
        return data

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        target = offset + (0, self._at, self._size)[whence]
        if target < 0:
            return -1
        self._at = target
        return target

    def tell(self) -> int:
        return self._at

    def open(self) -> InputContainer:
        """A container that has a sound track."""
        path, fault = self.file.path, _NOT_AUDIO
        head = self.file.read(0, 512)
        start = head.lstrip(b"\xef\xbb\xbf \t\r\n").lower()
        for marks, kind in _LOOKALIKES:
            if start.startswith(marks):
                raise AudioError(f"{path} is {kind}, not audio")
        # Content decides the format. The extension helps only where the start is damaged.
        hint = path.suffix.lower() if path.suffix.lower() in _HINTS else ""
        for name in dict.fromkeys(("audio", "audio" + hint)):
            self.name, self._at = name, 0
            try:
                container = av.open(
                    self,
                    "r",
                    options=_SMALL_PICTURES,
                    container_options=_NO_OTHER_INPUT,
                    **_ANY_TAGS,
                )
            except av.FFmpegError:
                continue
            if _sound_tracks(container):
                return container
            if container.streams.video and not container.streams.audio:
                fault = "has no sound track"
            container.close()
        self.file.check()
        if head[4:8] == b"ftyp" and fault == _NOT_AUDIO:
            fault = "is an MP4 file whose index is cut off or damaged, so it can't be played"
        raise AudioError(f"{path} {fault}")


def audio_stream(container: InputContainer) -> av.AudioStream:
    """The default sound track, else the first that can be decoded."""
    default = av.stream.Disposition.default
    return min(_sound_tracks(container), key=lambda stream: not stream.disposition & default)


def _sound_tracks(container: InputContainer) -> list[av.AudioStream]:
    return [s for s in container.streams.audio if s.codec_context and s.codec_context.sample_rate]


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
        with path.open("rb", buffering=0) as raw:
            file = AudioFile(path, raw)
            try:
                yield file
            except (av.FFmpegError, AudioError):
                file.check()
                raise
            file.check()
    except av.FFmpegError as error:
        raise AudioError(f"{path} can't be decoded: {error.strerror}") from error
    except FileNotFoundError as error:
        raise UnreadableError(f"{path} does not exist") from error
    except OSError as error:
        raise UnreadableError(f"{path} can't be read: {error.strerror or error}") from error


@contextmanager
def open_audio(
    path: PathLike, end: int | None = None
) -> Iterator[tuple[InputContainer, av.AudioStream]]:
    """The container and its sound track, for reading packets: from after ID3 tags to byte `end`."""
    with (
        interrupt_deferred(),
        open_file(path) as file,
        ByteWindow(file, file.after_id3(), end or file.size).open() as container,
    ):
        yield container, audio_stream(container)


@contextmanager
def interrupt_deferred() -> Iterator[None]:
    """Defers Ctrl-C and `kill` past the block: in a read callback, PyAV swallows exceptions."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    handlers = {n: handler for n in _ENDINGS if callable(handler := signal.getsignal(n))}
    received: list[int] = []
    try:
        for number in handlers:
            signal.signal(number, lambda number, _: received.append(number))
        yield
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
        for number in received:
            signal.raise_signal(number)
