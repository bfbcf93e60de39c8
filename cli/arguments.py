"""Arguments that several commands share."""

import argparse
import re
from collections.abc import Callable
from dataclasses import replace

from hookline.analysis import methods
from hookline.analysis.result import Methods

METHOD_NAMES = {"sections": methods.SECTIONS, "chords": methods.CHORDS, "beats": methods.BEATS}
OUTPUTS = ("auto", "vlc", "miniaudio", "null")
OUTPUT_FORM = rf"(?s)^({'|'.join(OUTPUTS)}|wav:.+)\Z"


def add_query(parser: argparse.ArgumentParser, check: Callable[[str], str] = str) -> None:
    """`args.query` is the list of words as the shell split them; `-genre:folk` is a word too."""
    parser.add_argument(
        "query",
        nargs="*",
        type=check,
        metavar="QUERY",
        help="words and fields, such as: artist:coulton bpm:90..130 -genre:folk",
    )


def add_methods(parser: argparse.ArgumentParser) -> None:
    """Add --sections, --chords and --beats; read them with `chosen_methods`."""
    for kind, names in METHOD_NAMES.items():
        parser.add_argument(
            f"--{kind}",
            choices=list(names),
            help=f"how {kind} are found (default: neural, or as in the settings)",
        )


def chosen_methods(args: argparse.Namespace, default: Methods) -> Methods:
    """Return the methods named in the call, and for the rest those of `default`."""
    return replace(default, **{k: getattr(args, k) for k in METHOD_NAMES if getattr(args, k)})


def add_output(parser: argparse.ArgumentParser) -> None:
    """`args.output` is None unless given: use `args.output or context.settings.output`."""
    parser.add_argument(
        "--output",
        type=_output,
        help="auto, vlc, miniaudio, null, or wav:FILE to record what would be heard",
    )


def not_empty(text: str) -> str:
    """Refuse an empty word. To a command that removes things it would mean "everything"."""
    if not text.strip():
        raise argparse.ArgumentTypeError("it is empty; is a variable unset?")
    return text


def positive_int(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number above 0")
    return int(text)


def _output(name: str) -> str:
    if not re.match(OUTPUT_FORM, name):
        raise argparse.ArgumentTypeError(
            f"no output is called {name!r}; choose {', '.join(OUTPUTS)} or wav:FILE"
        )
    return name
