"""`hookline ctl`: drive the running player. A hotkey waits for this, so imports stay light."""

import argparse
import json

from hookline.cli.context import Context
from hookline.player.remote.channel import call
from hookline.player.remote.commands import COMMANDS, parse_value


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("command", choices=list(COMMANDS), metavar="COMMAND", help="see below")
    parser.add_argument("value", nargs="?", metavar="VALUE", help="for those that take one")
    parser.add_argument("--json", action="store_true", help="print the player's status as JSON")
    parser.formatter_class = argparse.RawDescriptionHelpFormatter
    parser.epilog = "commands:\n" + "\n".join(
        f"  {f'{name} {command.takes}':<37}{command.summary}" for name, command in COMMANDS.items()
    )


def run(args: argparse.Namespace, context: Context) -> int:
    parse_value(args.command, args.value)
    status = call(context.home.data, args.command, args.value, context.say)
    if args.json:
        print(json.dumps(status))
    elif args.command == "status":
        print(_summary(status))
    return 0


def _summary(status: dict) -> str:
    """Such as "playing · On the Run · Joshua Morin · 1:27 / 4:41 · chorus"."""
    from hookline.common.text import printable
    from hookline.player.drawing.clock import clock

    parts = [status["status"]]
    if status["path"]:
        time = f"{clock(status['position'])} / {clock(status['duration'])}"
        parts += [status["title"], status["artist"], time, (status["section"] or {}).get("label")]
    return printable(" · ".join(filter(None, [*parts, status["output_error"]])))
