"""The registry of commands. A command's module loads only when it is called."""

import argparse
from importlib import import_module
from types import ModuleType

from hookline.cli.parser import Parser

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
    "export": "Write analyses as JSON, labels, cue sheets, chord charts or song maps.",
    "import": "Read a label file as corrections to a track.",
    "backup": "Save corrections and playlists as text.",
    "restore": "Bring back corrections and playlists from a backup.",
    "forget": "Remove missing tracks or a folder from the library.",
    "ctl": "Drive the running player.",
    "doctor": "Check sound, libVLC, models, settings and the database.",
    "completion": "Print a completion script for bash, zsh or fish.",
}
WITHOUT_LIBRARY = ("inspect", "ctl", "completion")


def load(name: str) -> ModuleType:
    """The module with the command's `add_arguments(parser)` and `run(args, context)`."""
    return import_module(f"hookline.cli.{'import_' if name == 'import' else name}")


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
