"""`hookline completion`: a script with which the shell completes commands and options."""

import argparse
import os
import re
from typing import Any

import argcomplete

from hookline.cli import registry
from hookline.cli.context import Context


class _WithoutNegations(registry.Parser):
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
    whole = registry.overview(_WithoutNegations)
    whole.subcommands.completer = argcomplete.FilesCompleter()  # a path may take a command's place
    for name in registry.SUMMARIES.keys() & os.environ["COMP_LINE"].split():  # all would be slow
        registry.load(name).add_arguments(whole.subcommands.choices[name])
    argcomplete.autocomplete(whole, always_complete_options=False)
