"""The `hookline` program: picks the command, and turns every way of ending into a status."""

import errno
import io
import os
import signal
import sys
from collections.abc import Sequence
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from typing import NoReturn

from hookline.cli import commands, garbage
from hookline.cli.context import Context
from hookline.cli.home import Home
from hookline.common.errors import HooklineError, UsageError
from hookline.common.threads import SINGLE_THREADED

# A shell reports an end by a signal as 128 plus the signal's number.
INTERRUPTED = 130
CLOSED_PIPE = 141


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command and return its exit status."""
    os.environ.update(SINGLE_THREADED)
    if argv is None:
        _prepare_process()
    context = Context(Home.locate())
    try:
        try:
            return _dispatch(list(sys.argv[1:] if argv is None else argv), context)
        finally:
            context.close()
            sys.stdout.flush()
    except KeyboardInterrupt:
        return INTERRUPTED
    except BrokenPipeError:
        _drop_output()
        return CLOSED_PIPE
    except HooklineError as error:
        with suppress(OSError):
            context.say(error)
        return 2 if isinstance(error, UsageError) else 1
    except OSError as error:
        with suppress(OSError):
            cause = error.strerror or str(error)
            context.say(f"{error.filename}: {cause}" if error.filename else cause)
        if error.errno in (errno.EIO, errno.ENOSPC) and argv is None:
            _drop_output()
        return 1
    except Exception as error:
        if argv is not None:
            raise
        context.report_fault(error)
        return 1


def _dispatch(words: list[str], context: Context) -> int:
    if words[:1] == ["help"]:
        words = [*words[1:2], "--help"]
    if words[:1] in (["-h"], ["--help"]):
        print(commands.overview())
        return 0
    if words[:1] == ["--version"]:
        from importlib.metadata import version

        print("hookline", version("hookline"))
        return 0
    name = words.pop(0) if words and words[0] in commands.SUMMARIES else commands.DEFAULT
    args = commands.parser_for(name).parse_args(words)
    if name not in commands.WITHOUT_LIBRARY:
        _import_sqlite_utils_alone()
    return commands.load(name).run(args, context)


def _import_sqlite_utils_alone() -> None:
    """It loads these wherever they are installed, for column types that we don't use: 0.5 s."""
    hidden = [name for name in ("numpy", "pandas") if name not in sys.modules]
    sys.modules.update(dict.fromkeys(hidden))  # type: ignore[arg-type]
    try:
        import_module("sqlite_utils")
    finally:
        for name in hidden:
            del sys.modules[name]


def _prepare_process() -> None:
    garbage.collect_seldom()
    for name in ("stdout", "stderr"):
        stream = getattr(sys, name)
        if stream is None:  # started with the stream closed
            setattr(sys, name, Path(os.devnull).open("w", encoding="utf-8"))  # noqa: SIM115
        elif isinstance(stream, io.TextIOWrapper) and stream.errors == "strict":
            # A file name that isn't UTF-8 prints as its own bytes, so a pipe can still use it.
            unicode = stream.encoding.lower().startswith("utf")
            stream.reconfigure(errors="surrogateescape" if unicode else "replace")
    for name in ("SIGTERM", "SIGHUP"):
        number = getattr(signal, name, None)
        if number and signal.getsignal(number) != signal.SIG_IGN:  # nohup means what it says
            signal.signal(number, _leave)


def _leave(number: int, _frame: object) -> NoReturn:
    """Unwind, so that workers stop and half-written files go. A second signal ends us at once."""
    signal.signal(number, signal.SIG_DFL)
    raise SystemExit(128 + number)


def _drop_output() -> None:
    """Python flushes both streams again as it exits, and would complain."""
    nowhere = os.open(os.devnull, os.O_WRONLY)
    for stream in (sys.stdout, sys.stderr):
        with suppress(OSError, ValueError):
            os.dup2(nowhere, stream.fileno())
