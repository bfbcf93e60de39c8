"""What concerns the whole process: its streams, signals, imports and garbage collector."""

import atexit
import gc
import io
import os
import re
import signal
import sys
from collections.abc import Iterable
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, NoReturn

from hookline.common.text import printable

if TYPE_CHECKING:
    from rich.text import Text

_USUAL = gc.get_threshold()
_WHILE_LOADING = 200_000  # new objects between collections


def end_loading() -> None:
    """A player runs for hours, so it collects garbage as usual once it has started."""
    gc.freeze()  # a full collection would go through all that was imported: 30 ms of a key stroke
    gc.set_threshold(*_USUAL)


def import_sqlite_utils_alone() -> None:
    """Hide numpy and pandas, which sqlite_utils would load for column types that we don't use."""
    # With them it takes half a second longer.
    hidden = [name for name in ("numpy", "pandas") if name not in sys.modules]
    sys.modules.update(dict.fromkeys(hidden))  # type: ignore[arg-type]
    try:
        import_module("sqlite_utils")
    finally:
        for name in hidden:
            del sys.modules[name]


def prepare() -> None:
    gc.set_threshold(_WHILE_LOADING)  # imports and scans make many objects and next to no cycles
    atexit.register(gc.freeze)  # or Python's last collections would add 15 ms to every command
    for name in ("stdout", "stderr"):
        stream = getattr(sys, name)
        if stream is None:  # started with the stream closed
            setattr(sys, name, Path(os.devnull).open("w", encoding="utf-8"))  # noqa: SIM115
        elif isinstance(stream, io.TextIOWrapper):
            make_lenient(stream)
    for number in ending_signals() - {signal.SIGINT}:
        signal.signal(number, _leave)


def ending_signals() -> set[signal.Signals]:
    """Return the signals that ask us to end, less those that are ignored, as under nohup."""
    ending = (number for number in signal.Signals if number.name in ("SIGINT", "SIGTERM", "SIGHUP"))
    return {number for number in ending if signal.getsignal(number) != signal.SIG_IGN}


def make_lenient(stream: io.TextIOWrapper) -> None:
    """Make the stream take any text, and print a file's name as its own bytes, for pipes."""
    if "PYTHONIOENCODING" not in os.environ:  # Windows gives a pipe a code page with few letters
        stream.reconfigure(encoding=sys.getfilesystemencoding(), errors=stream.errors)
    if stream.errors in ("strict", "surrogateescape"):
        unicode = stream.encoding.lower().startswith("utf")
        stream.reconfigure(errors="surrogateescape" if unicode else "replace")


def write_out(document: Iterable[str]) -> None:
    """Print text, whole or in pieces, as UTF-8. A terminal gets no escape code from a name."""
    to_terminal = sys.stdout.isatty()
    for text in [document] if isinstance(document, str) else document:
        if to_terminal:
            text = re.sub(r"[^\t\r\n]+", lambda cell: printable(cell[0]), text)
        sys.stdout.buffer.write(text.encode(errors="surrogateescape"))


def print_styled(lines: Iterable["Text"]) -> None:
    from rich.console import Console

    # Rich would end the program itself on a closed pipe; main has its own way.
    with (console := Console()).capture() as page:
        for line in lines:
            console.print(line, soft_wrap=True)
    print(page.get(), end="", flush=True)


def _leave(number: int, _frame: object) -> NoReturn:
    """Unwind, so that workers stop and half-written files go. A second signal ends us at once."""
    signal.signal(number, signal.SIG_DFL)
    raise SystemExit(128 + number)


def drop_output() -> None:
    """Python flushes both streams again as it exits, and would complain."""
    nowhere = os.open(os.devnull, os.O_WRONLY)
    for stream in (sys.stdout, sys.stderr):
        with suppress(OSError, ValueError):
            os.dup2(nowhere, stream.fileno())
