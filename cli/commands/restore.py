"""`hookline restore`: bring back corrections, playlists and listening data from a backup."""

import argparse
from pathlib import Path

from hookline.cli.context import Context
from hookline.common.text import counted, printable


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="written by `hookline backup`")
    parser.add_argument(
        "--force",
        action="store_true",
        help="where the library and the backup differ, take the backup's side",
    )


def run(args: argparse.Namespace, context: Context) -> int:
    from hookline.library.backup.restore import read_backup, restore

    backup = read_backup(args.file)
    known = context.library.folders.all()
    restored = restore(context.library, backup, replace=args.force)
    context.say(*restored.problems)
    names = f" ({printable(', '.join(restored.playlists))})" if restored.playlists else ""
    print(
        f"restored {counted(len(restored.playlists), 'playlist')}{names}, "
        f"the corrections of {counted(restored.corrections, 'track')} and "
        f"the ratings and plays of {counted(restored.listening, 'track')}"
        if restored.playlists or restored.corrections or restored.listening or restored.problems
        else "the library already has all that is in the backup"
    )
    if context.library.folders.all() != known:
        context.say("the backup's folders have joined the library; `hookline scan` indexes them")
    return 1 if restored.problems else 0
