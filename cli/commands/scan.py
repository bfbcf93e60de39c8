"""`hookline scan`: index new folders, or refresh the known ones."""

import argparse
import os
from pathlib import Path

from hookline.cli.context import Context
from hookline.cli.progress import progress_bar
from hookline.common.errors import UsageError
from hookline.common.paths import real_path


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "folders",
        nargs="*",
        type=Path,
        metavar="FOLDER",
        help="joins the library; with none, every known folder is refreshed",
    )


def run(args: argparse.Namespace, context: Context) -> int:
    from hookline.cli.session.demos import retire_demos

    library = context.library
    configured = [] if args.folders else context.settings.folders
    for folder in configured:
        library.folders.add(real_path(folder))
    if not (args.folders or library.folders.all() or library.tracks.count()):
        raise UsageError("the library has no folders yet; run `hookline scan FOLDER`")
    with progress_bar("scanning") as progress:
        report = library.scanner.scan(args.folders, progress)
    for folder in configured:
        if not (os.path.lexists(folder) or library.folders.stranded(real_path(folder))):
            report.problems.append(f"{folder} does not exist; {context.home.settings} names it")
    retire_demos(library, context.home)
    report.total = library.tracks.count()
    context.say(*report.carried, *report.problems)
    print(report.summary())
    return 1 if report.failed else 0
