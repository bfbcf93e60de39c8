"""`hookline [PATH...]`: open the player."""

import argparse
import os
from collections.abc import Iterator
from contextlib import suppress
from difflib import get_close_matches
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING

from hookline.cli import registry
from hookline.cli.arguments import add_output
from hookline.cli.context import Context
from hookline.cli.session.terminal import has_terminal
from hookline.common.paths import real_path
from hookline.player.remote.channel import NoPlayerError, ask
from hookline.player.remote.commands import Choice

if TYPE_CHECKING:
    from hookline.cli.session.wiring import PlayerSession
    from hookline.library.store.track import Entry

HANDED_OVER = "handed to the player that is already running; with --output, another starts"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "paths",
        nargs="*",
        type=Path,
        metavar="PATH",
        help="a folder joins the library; files and playlists start playing",
    )
    add_output(parser)


def run(args: argparse.Namespace, context: Context) -> int:
    folders, files, problems = _sort_paths(args.paths)
    if problems and not (folders or files):
        return _tell_problems(context, problems)
    if args.paths and not args.output:
        with suppress(NoPlayerError):
            return _hand_over(context, folders, files, problems)

    from hookline.player.playback.device import open_device

    device = open_device(args.output or context.settings.output)  # it loads while we do

    from hookline.cli.session.demos import demo_entries, wants_demos
    from hookline.cli.session.displays import listen
    from hookline.cli.session.folders import tend_folders
    from hookline.library.loader import load_paths

    loaded = load_paths(context.library, files)
    problems += loaded.problems
    if args.paths and not (folders or loaded.entries):
        return _tell_problems(context, problems or [f"{files[0]} lists nothing to play"])
    context.say(*problems)
    with_demos = not args.paths and wants_demos(context)

    def start(session: "PlayerSession") -> None:
        session.failed = bool(problems)
        for problem in problems if has_terminal() else ():  # the screen hides what was said
            session.display.warn(problem)
        session.play(loaded.entries)
        if with_demos:
            _play_demos(session, demo_entries(context.library, context.home))
        session.in_background(lambda: tend_folders(session, folders, play=not loaded.entries))

    return listen(context, device, start, view="library" if args.paths or with_demos else None)


def _hand_over(
    context: Context, folders: list[Path], files: list[Path], problems: list[str]
) -> int:
    """Give the paths to the running player, since a second would play over it."""
    choice = Choice(paths=[str(file.absolute()) for file in files], folders=list(map(str, folders)))
    left_out = ask(context.home.data, "play", choice).problems
    if folders or len(left_out) < len(files):
        context.say(HANDED_OVER)
    return _tell_problems(context, problems + left_out)


def _play_demos(session: "PlayerSession", demos: Iterator["Entry"]) -> None:
    from hookline.cli.session.folders import HEAD_START

    def queue_the_rest() -> None:
        session.ending.wait(HEAD_START)
        while not session.ending.is_set() and (entry := next(demos, None)):
            session.player.enqueue([entry.track.id])

    session.play(list(islice(demos, 1)))
    chorus, add = map(session.settings.screen.keymap.way, ("next_chorus", "library.add_folder"))
    session.display.tell(
        f"These are demo songs. Press {chorus} for the chorus, or {add} to add your own music."
    )
    session.in_background(queue_the_rest)


def _sort_paths(paths: list[Path]) -> tuple[list[Path], list[Path], list[str]]:
    """Return the folders, the files, and a line for each path that is missing or shut."""
    folders, files, problems = [], [], []
    for path in paths:
        try:
            os.scandir(path).close()
            folders.append(real_path(path))
        except NotADirectoryError:
            files.append(path)
        except FileNotFoundError:
            close = get_close_matches(str(path), registry.SUMMARIES, 1, 0.7)
            advice = f"; did you mean `hookline {close[0]}`?" if close else ""
            problems.append(f"{path} does not exist{advice}")
        except OSError as error:
            problems.append(f"{path} can't be read: {error.strerror}")
    return folders, files, problems


def _tell_problems(context: Context, problems: list[str]) -> int:
    """Name each problem, and return the exit status."""
    context.say(*problems)
    return int(bool(problems))
