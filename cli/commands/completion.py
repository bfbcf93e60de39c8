"""`hookline completion`: a script with which the shell completes commands and options."""

import argparse
import os
import re
from typing import Any

import argcomplete

from hookline.cli import registry
from hookline.cli.arguments import add_output
from hookline.cli.context import Context


class _WithoutNegations(argparse.ArgumentParser):
    def parse_known_args(self, args: Any = None, namespace: Any = None) -> Any:
        """A query word such as -has:bridge would be taken for -h, and end the completing."""
        return super().parse_known_args([w for w in args if not re.match("-[^-].", w)], namespace)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("shell", choices=["bash", "zsh", "fish"])


def run(args: argparse.Namespace, context: Context) -> int:
    print(argcomplete.shellcode(["hookline"], shell=args.shell))
    return 0


def answer_shell() -> None:
    """Give the script the ways to complete its word, and end the program."""
    whole = _WithoutNegations(prog="hookline")
    whole.add_argument("--version", action="store_true", help="print the version")
    add_output(whole)
    commands = whole.add_subparsers()
    # A path may stand in place of a command.
    commands.completer = argcomplete.FilesCompleter()  # type: ignore[attr-defined]
    typed = os.environ["COMP_LINE"].split()
    for name, summary in registry.SUMMARIES.items():
        parser = commands.add_parser(name, help=summary)
        if name in typed:  # loading them all would slow every Tab
            registry.load(name).add_arguments(parser)
    argcomplete.autocomplete(whole, always_complete_options=False)
