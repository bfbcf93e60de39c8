"""The commands and the parser of their words. A command's module loads only when it is called."""

import argparse
import re
from importlib import import_module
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
WITHOUT_LIBRARY = ("inspect", "ctl", "completion")


def load(name: str) -> ModuleType:
    """The module with the command's `add_arguments(parser)` and `run(args, context)`."""
    return import_module(f"hookline.cli.commands.{'import_' if name == 'import' else name}")


def parser_for(name: str) -> argparse.ArgumentParser:
    parser = Parser(prog=f"hookline {name}", description=SUMMARIES[name])
    load(name).add_arguments(parser)
    return parser


def overview() -> str:
    """What `hookline --help` prints, without loading any command."""
    width = max(map(len, SUMMARIES)) + 2
    rows = "\n".join(f"  {name:<{width}}{summary}" for name, summary in SUMMARIES.items())
    return f"""\
usage: hookline [--output OUTPUT] [PATH ...]
       hookline COMMAND [ARGUMENT ...]

A terminal music player that knows where the chorus is.

With no command it opens the player. A folder joins the library; files and
playlists start playing. Press c for the chorus and ? for the other keys.

commands:
{rows}

options:
  --output OUTPUT  auto, vlc, miniaudio, null or wav:FILE
  --version        Print the version.
  -h, --help       Print this, or after a command, its own help.

HOOKLINE_HOME=DIR keeps the settings, database and logs in DIR."""


class Parser(argparse.ArgumentParser):
    """argparse, taught to read queries and to take options anywhere among the words."""

    def __init__(self, **options: Any) -> None:
        # An abbreviation that works today would break when a similar option is added.
        super().__init__(**{"allow_abbrev": False, **options})

    def error(self, message: str) -> NoReturn:
        raise UsageError(f"{message}; see `{self.prog} --help`")

    def parse_known_args(self, args: Any = None, namespace: Any = None) -> Any:
        """Also gathers `b` in `a --json b`; parse_intermixed_args refuses subcommands."""
        parsed, rest = super().parse_known_args(args, namespace)
        positionals = [action for action in self._actions if not action.option_strings]
        if not positionals or positionals[-1].nargs not in ("*", "+"):
            return parsed, rest
        last, unknown, literal = positionals[-1], [], False
        for word in rest:
            if word == "--" and not literal:
                literal = True
            elif literal or self._parse_optional(word) is None:
                earlier = getattr(parsed, last.dest) or []
                setattr(parsed, last.dest, [*earlier, self._convert(last, word)])
            else:
                unknown.append(word)
        return parsed, unknown

    def _convert(self, action: argparse.Action, word: str) -> Any:
        try:
            value = self._get_value(action, word)
            self._check_value(action, value)
        except argparse.ArgumentError as error:
            self.error(str(error))
        return value

    def _parse_optional(self, arg_string: str) -> Any:
        is_value = re.match(r"-\d", arg_string) or self._negates(arg_string)  # as in `seek -1:30`
        return None if is_value else super()._parse_optional(arg_string)

    def _negates(self, word: str) -> bool:
        """Whether this is a query word such as `-has:bridge`, as opposed to `-h` or `-j2`."""
        if not any(action.dest == "query" for action in self._actions):
            return False
        short_option = re.fullmatch(r"(-\w)\d*", word)
        if short_option and short_option[1] in self._option_string_actions:
            return False
        return not word.startswith("--")
