"""Arguments that several commands share."""

import argparse
from collections.abc import Callable
from dataclasses import replace

from hookline.analysis import methods
from hookline.analysis.result import Methods

METHOD_NAMES = {"sections": methods.SECTIONS, "chords": methods.CHORDS, "beats": methods.BEATS}
OUTPUTS = ("auto", "vlc", "miniaudio", "null")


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
    """--sections, --chords and --beats; read them with `chosen_methods`."""
    for kind, names in METHOD_NAMES.items():
        parser.add_argument(
            f"--{kind}",
            choices=list(names),
            help=f"how {kind} are found (default: neural, or as in the settings)",
        )


def chosen_methods(args: argparse.Namespace, default: Methods) -> Methods:
    """The methods named in the call, and for the rest those of `default`."""
    return replace(default, **{k: getattr(args, k) for k in METHOD_NAMES if getattr(args, k)})


def add_output(parser: argparse.ArgumentParser) -> None:
    """`args.output` is None unless given: use `args.output or context.settings.output`."""
    parser.add_argument(
        "--output",
        type=_output,
        help="auto, vlc, miniaudio, null, or wav:FILE to record what would be heard",
    )


def is_output(name: str) -> bool:
    return name in OUTPUTS or (name.startswith("wav:") and name != "wav:")


def not_empty(text: str) -> str:
    """For commands that remove something: to them an unset variable would mean "everything"."""
    if not text.strip():
        raise argparse.ArgumentTypeError("it is empty; is a variable unset?")
    return text


def positive_int(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number above 0")
    return int(text)


def _output(name: str) -> str:
    if not is_output(name):
        raise argparse.ArgumentTypeError(
            f"no output is called {name!r}; choose {', '.join(OUTPUTS)} or wav:FILE"
        )
    return name
