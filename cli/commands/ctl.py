"""`hookline ctl`: drive the running player. A hotkey waits for this, so imports stay light."""

import argparse
import codecs
import json
import os
import re
import sys
from collections.abc import Iterator
from itertools import groupby
from pathlib import Path
from typing import Any

from hookline.cli.context import Context
from hookline.common.errors import HooklineError, UsageError
from hookline.player.remote.channel import NoPlayerError, ask, replies
from hookline.player.remote.commands import CHOOSING, COMMANDS, Choice, parse_value


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("command", choices=list(COMMANDS), metavar="COMMAND", help="see below")
    add("query", nargs="*", metavar="VALUE", help="for those that take one")
    add("--follow", action="store_true", help="with status: print a line at each change")
    form = parser.add_mutually_exclusive_group().add_argument
    form("--json", action="store_true", help="print the player's status as JSON")
    form("--format", metavar="TEMPLATE", help="print it as, say, '{artist} - {title}'")
    parser.formatter_class = argparse.RawDescriptionHelpFormatter
    # Rich's table would add 30 ms to a call that takes as much.
    parser.epilog = "commands:\n" + "\n".join(
        f"  {f'{name} {command.takes}':<37}{command.summary}" for name, command in COMMANDS.items()
    )


def run(args: argparse.Namespace, context: Context) -> int:
    name, words = args.command, args.query
    value: Choice | str | None = " ".join(words) if words else None
    if name in CHOOSING and words:
        value = _choice(words)
    else:
        parse_value(name, value)
    if args.follow and name != "status":
        raise UsageError("--follow goes with `ctl status`")
    if args.follow:
        _follow(args, context)
        return 0
    reply = ask(context.home.data, name, value)
    context.say(*reply.notices, *reply.problems)
    if name == "queue" and not args.json:
        for entry in reply.status["queue"]:
            print(_line(args, entry))
    elif name == "status" or args.json or args.format is not None:
        print(_line(args, reply.status))
    return int(bool(reply.problems))


def _choice(words: list[str]) -> Choice:
    """Words that name a file are paths, and so are folders with a slash. All else is a query."""
    if words == ["-"]:
        return Choice(paths=[str(Path(line).absolute()) for line in _piped_paths()])
    if not "".join(words).strip():
        raise UsageError("the query is empty; is a variable unset?")
    found = [word for word in words if re.search(r"[./]", word) and os.path.exists(word)]  # noqa: PTH110
    if found == words or any(map(os.path.isfile, found)):
        return Choice(paths=[str(Path(word).absolute()) for word in words])
    return Choice(query=[str(Path(word).absolute()) if word in found else word for word in words])


def _piped_paths() -> list[str]:
    """Read paths from standard input: one a line, or each ended by a NUL."""
    data = sys.stdin.buffer.read().removeprefix(codecs.BOM_UTF8) if sys.stdin else b""
    lines = data.split(b"\0") if b"\0" in data else data.splitlines()
    if not (paths := [os.fsdecode(line) for line in lines if line.strip()]):
        raise HooklineError("standard input has no paths")
    return paths


def _follow(args: argparse.Namespace, context: Context) -> None:
    """Print each change until the last player ends. An empty line then clears the status bar."""

    def lines() -> Iterator[str]:
        while True:
            for reply in replies(context.home.data, "status", follow=True):
                yield _line(args, reply.status)

    shown = False
    try:
        for line, _ in groupby(lines()):
            print(line, flush=True)
            shown = True
    except NoPlayerError:
        if not shown:
            raise
        if not args.json:
            print()


def _line(args: argparse.Namespace, fields: dict[str, Any]) -> str:
    if args.json:
        return json.dumps(fields)
    from hookline.player.remote import wording

    if args.format is not None:
        return wording.filled(args.format, fields)
    return wording.queue_line(fields) if args.command == "queue" else wording.summary(fields)
