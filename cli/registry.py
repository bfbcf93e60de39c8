"""The commands and the parser of their words. A command's module loads only when it is called."""

import argparse
import re
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import Any, NoReturn

from hookline.common.errors import UsageError

DEFAULT = "play"
SUMMARIES = {
    "play": "Open the player (the default command).",
    "scan": "Index new folders, or refresh the known ones.",
    "analyze": "Analyse the library tracks that need it.",
    "inspect": "Analyse files and draw their sections and chords; the library is left alone.",
    "list": "Print the tracks that match a query.",
    "previews": "Play the choruses, or save them as a playlist or as audio.",
    "stats": "Show statistics of song structure.",
    "playlist": "List, save, import and export playlists.",
    "export": "Write analyses as JSON, labels, charts, song maps, SQLite or rekordbox XML.",
    "import": "Read a label file as corrections to a track.",
    "backup": "Save corrections, playlists, ratings and plays as text.",
    "restore": "Bring back what a backup holds.",
    "forget": "Remove missing tracks or a folder from the library.",
    "ctl": "Drive the running player.",
    "doctor": "Check sound, libVLC, models, settings and the database.",
    "completion": "Print a completion script for bash, zsh or fish.",
}
_MASK = "\0"  # hides a word's dash from argparse; no word of a command line can hold it


def load(name: str) -> ModuleType:
    """Import the module with the command's `add_arguments(parser)` and `run(args, context)`."""
    return import_module(f"hookline.cli.commands.{'import_' if name == 'import' else name}")


def parser_for(name: str) -> "Parser":
    parser = Parser(prog=f"hookline {name}", description=SUMMARIES[name])
    load(name).add_arguments(parser)
    return parser


def overview(parser_class: type["Parser"]) -> "Parser":
    """Return the parser that --help and completion show. It loads no command."""
    from hookline.cli.arguments import add_output

    parser = parser_class(
        prog="hookline",
        usage="hookline [--output OUTPUT] [PATH ...]\n       hookline COMMAND [ARGUMENT ...]",
        description="A terminal music player that knows where the chorus is. With no command it"
        " opens the player: a folder joins the library, and files and playlists start playing."
        " Press c for the chorus and ? for the other keys.",
        epilog="Each command has its own --help. HOOKLINE_HOME=DIR keeps the settings, database"
        " and logs in DIR.",
    )
    parser.add_argument("--version", action="store_true", help="print the version")
    add_output(parser)
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", prog="hookline")
    for name, summary in SUMMARIES.items():
        commands.add_parser(name, help=summary)
    return parser


class Parser(argparse.ArgumentParser):
    """It reads a command's words, with options anywhere among them."""

    def __init__(self, **options: Any) -> None:
        self._names: list[str] = []  # the options and the other arguments go by these
        self.subcommands: Any = None  # argparse's action, whose `choices` are their parsers
        # An abbreviation that works today would break when a similar option is added.
        super().__init__(**options, allow_abbrev=False)

    def add_argument(self, *names: str, **options: Any) -> argparse.Action:
        self._names += names
        return super().add_argument(*names, **options)

    def add_subparsers(self, **options: Any) -> Any:
        self.subcommands = super().add_subparsers(**options)
        return self.subcommands

    def error(self, message: str) -> NoReturn:
        message = message.replace(_MASK, "").replace(r"\x00", "")
        raise UsageError(f"{message}; see `{self.prog} --help`")

    def read(self, words: list[str]) -> argparse.Namespace:
        if self.subcommands:  # parse_intermixed_args refuses them
            chosen = self.subcommands.choices.get(words[0]) if words else None
            return chosen.read(words[1:]) if chosen else self.parse_args(words)
        end = words.index("--") if "--" in words else len(words)
        masked = [_MASK + word if self._is_value(word) else word for word in words[:end]]
        masked += [_MASK + word if word.startswith("-") else word for word in words[end + 1 :]]
        parsed = vars(self.parse_intermixed_args(masked))
        return argparse.Namespace(**{name: _unmasked(value) for name, value in parsed.items()})

    def _is_value(self, word: str) -> bool:
        """Tell `seek -1:30` and the query word `-has:bridge` from options such as -h and -j2."""
        if "query" not in self._names:
            return bool(re.match(r"-\d", word))
        return bool(re.match(r"-[^-]", word)) and word.rstrip("0123456789") not in self._names


def _unmasked(value: Any) -> Any:
    if isinstance(value, list):
        return list(map(_unmasked, value))
    return type(value)(str(value).removeprefix(_MASK)) if isinstance(value, str | Path) else value
