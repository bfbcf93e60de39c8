"""`hookline completion`: a script with which the shell completes commands and options."""

import argparse
from pathlib import Path

from hookline.cli import registry
from hookline.cli.arguments import add_output
from hookline.cli.context import Context


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("shell", choices=["bash", "zsh", "fish"])


def run(args: argparse.Namespace, context: Context) -> int:
    import shtab

    whole = argparse.ArgumentParser(prog="hookline")
    whole.add_argument("--version", action="store_true", help="print the version")
    add_output(whole)
    subcommands = whole.add_subparsers()
    for name, summary in registry.SUMMARIES.items():
        registry.load(name).add_arguments(subcommands.add_parser(name, help=summary))
    _mark_paths(whole, shtab.FILE)
    print(_with_paths_first(shtab.complete(whole, args.shell), args.shell))
    return 0


def _with_paths_first(script: str, shell: str) -> str:
    """A path may stand in place of a command, which argparse has no way to say."""
    if shell == "bash":
        return script.replace("complete -o bashdefault ", "complete -o bashdefault -o default ")
    if shell == "zsh":
        return script.replace(
            "'hookline commands' _commands", "'hookline commands' _commands; _files"
        )
    return f"{script}\ncomplete -c hookline -n __fish_use_subcommand --force-files"


def _mark_paths(parser: argparse.ArgumentParser, files: object) -> None:
    for action in parser._actions:
        if isinstance(action.choices, dict):
            for subparser in action.choices.values():
                _mark_paths(subparser, files)
        elif action.type is Path or action.metavar in ("FILE", "FOLDER", "DIR", "PATH"):
            action.complete = files  # type: ignore[attr-defined]
