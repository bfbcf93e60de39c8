"""The `hookline` program, which picks the command and turns every way of ending into a status."""

import errno
import gc
import os
import sys
from collections.abc import Sequence
from contextlib import suppress

from hookline.cli import process, registry
from hookline.cli.context import Context, Home
from hookline.common.errors import HooklineError, UsageError, explain
from hookline.common.threads import SINGLE_THREADED

# A shell reports an end by a signal as 128 plus the signal's number.
INTERRUPTED = 130
CLOSED_PIPE = 141


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command and return its exit status."""
    os.environ.update(SINGLE_THREADED)
    if argv is None:
        process.prepare()
    context = Context(Home.locate())
    try:
        try:
            return _dispatch(list(sys.argv[1:] if argv is None else argv), context)
        finally:
            context.close()
            sys.stdout.flush()
            if argv is None:
                gc.freeze()  # Python would search all that is loaded for garbage as it exits
    except KeyboardInterrupt:
        return INTERRUPTED
    except BrokenPipeError:
        process.drop_output()
        return CLOSED_PIPE
    except (HooklineError, OSError) as error:
        with suppress(OSError):
            context.say(explain(error))
        if getattr(error, "errno", None) in (errno.EIO, errno.ENOSPC) and argv is None:
            process.drop_output()
        return 2 if isinstance(error, UsageError) else 1
    except Exception as error:
        if argv is not None:
            raise
        context.report_fault(error)
        return 1


def _dispatch(words: list[str], context: Context) -> int:
    if "_ARGCOMPLETE" in os.environ:  # the shell calls us to complete a word
        registry.load("completion").answer_shell()
    if words[:1] == ["help"]:
        words = [*words[1:2], "--help"]
    if words[:1] in (["-h"], ["--help"]):
        print(registry.overview(registry.Parser).format_help(), end="")
        return 0
    if words[:1] == ["--version"]:
        from importlib.metadata import version

        print("hookline", version("hookline"))
        return 0
    name = words.pop(0) if words and words[0] in registry.SUMMARIES else registry.DEFAULT
    args = registry.parser_for(name).read(words)
    return registry.load(name).run(args, context)
