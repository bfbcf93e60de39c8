"""`hookline backup`: corrections, playlists and listening data as text."""

import argparse
import os
import sys
from contextlib import suppress
from pathlib import Path

from hookline.cli.context import Context
from hookline.cli.process import write_out
from hookline.common.errors import LibraryError
from hookline.common.paths import make_private
from hookline.common.safe_write import write_file
from hookline.common.text import counted


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file", nargs="?", type=Path, metavar="FILE", help="default: standard output"
    )
    parser.add_argument("--force", action="store_true", help="replace FILE if it exists")


def run(args: argparse.Namespace, context: Context) -> int:
    from hookline.library.backup.snapshot import back_up

    try:
        path = context.library.database.path  # opening it makes or migrates it, where it can
    except LibraryError:
        if not os.access(path := context.home.database, os.R_OK):
            raise
    backup, whole = back_up(path)
    if not whole:
        context.say(f"{path} is damaged, so the backup lacks part of it")
    if args.file is None:
        with suppress(OSError):  # the shell may have sent it to a file
            make_private(sys.stdout.fileno())
        write_out(backup.to_text())
        return int(not whole)
    write_file(args.file, backup.to_text(), overwrite=args.force, private=True)
    context.say(
        f"saved {counted(len(backup.playlists), 'playlist')}, "
        f"the corrections of {counted(len(backup.corrections), 'track')} and "
        f"the ratings and plays of {counted(len(backup.listening), 'track')} to {args.file}"
    )
    return int(not whole)
