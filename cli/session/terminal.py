"""The terminal, which is lent to the screen alone, and may go away."""

import codecs
import io
import os
import re
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

STDIN, STDOUT, STDERR = 0, 1, 2
_REPORT = re.compile(r"\x1b\[\?([0-9;]{0,200})([cS])")
_HALF_A_REPORT = re.compile(r"\x1b\[\?[0-9;]{0,200}\Z")  # it waits for the rest


def has_terminal() -> bool:
    return os.isatty(STDIN) and (os.isatty(STDERR) or os.isatty(STDOUT))


def is_open() -> bool:
    """A terminal that has been closed no longer counts as one."""
    return os.isatty(STDIN)


class _Terminal(io.FileIO):
    """A failed write would end Textual's writer, and the app would wait for it for ever."""

    def __init__(self, descriptor: int, on_lost: Callable[[], object]) -> None:
        super().__init__(descriptor, "w")
        self._on_lost = on_lost

    def write(self, data: Any) -> int:
        try:
            return super().write(data)
        except OSError:
            self._on_lost()
            return len(data)


@contextmanager
def reserved(on_lost: Callable[[], object]) -> Iterator[None]:
    """Textual draws on sys.__stderr__: that becomes the terminal, even under `2>FILE`.

    What sound libraries write to standard error would land on the screen, so it is dropped.
    """
    raw = _Terminal(os.dup(STDERR if os.isatty(STDERR) else STDOUT), on_lost)
    real_stream, real_descriptor = sys.__stderr__, os.dup(STDERR)
    with io.TextIOWrapper(io.BufferedWriter(raw), "utf-8", "replace") as terminal:
        setattr(sys, "__stderr__", terminal)  # noqa: B010 (the type stubs call it final)
        if os.isatty(STDERR):
            with open(os.devnull, "wb") as nowhere:  # noqa: PTH123
                os.dup2(nowhere.fileno(), STDERR)
        try:
            yield
        finally:
            with suppress(OSError):
                sys.stderr.flush()
            os.dup2(real_descriptor, STDERR)
            os.close(real_descriptor)
            setattr(sys, "__stderr__", real_stream)  # noqa: B010


def filter_input(hear: Callable[[list[int], str], object]) -> None:
    """Keep from Textual what it can't read, and pass the terminal's reports to `hear`.

    It would take a report for keys, and end the app on input that isn't UTF-8, such as an é from
    a Latin-1 terminal. It offers no hook for input, so its driver is handed another decoder.
    """
    if sys.platform == "win32":
        return
    from textual.drivers import linux_driver

    class Decoder:
        def __init__(self) -> None:
            self._utf_8, self._held = codecs.getincrementaldecoder("utf-8")("ignore"), ""

        def decode(self, data: bytes, final: bool = False) -> str:
            read = self._held + self._utf_8.decode(data, final)
            text = _HALF_A_REPORT.sub("", read)
            self._held = read[len(text) :]
            for numbers, ending in _REPORT.findall(text):
                hear([int(number) for number in numbers.split(";") if number], ending)
            return _REPORT.sub("", text)

    setattr(linux_driver, "getincrementaldecoder", lambda _: Decoder)  # noqa: B010
