"""`hookline forget`: remove missing tracks, or a folder, from the library. No file is touched."""

import argparse
from pathlib import Path

from hookline.cli.arguments import not_empty
from hookline.cli.context import Context
from hookline.common.errors import HooklineError, UsageError
from hookline.common.paths import real_path
from hookline.common.text import counted, printable


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "paths", nargs="*", type=not_empty, metavar="PATH", help="a folder or file to take out"
    )
    parser.add_argument(
        "--missing",
        action="store_true",
        help="only tracks whose files are gone: those under each PATH, or all",
    )
    parser.add_argument("--dry-run", action="store_true", help="list the tracks, and keep them")


def run(args: argparse.Namespace, context: Context) -> int:
    from hookline.library import removal

    if not (args.paths or args.missing):
        raise UsageError("name a folder or file to forget, or pass --missing")
    library, status, tracks = context.library, 0, []
    if args.missing:  # they may have come back, or moved, since the last scan
        context.say(*library.scanner.scan().carried)
    for path in map(Path, args.paths):
        try:
            tracks += removal.tracks_at(library, path)
        except HooklineError as error:
            context.say(error)
            status = 1
    if not args.paths:
        tracks = removal.missing_tracks(library)
        for folder in removal.unmounted_folders(library):
            context.say(f"{folder} may just not be mounted, so its tracks stay unless you name it")
    tracks = [t for t in dict.fromkeys(tracks) if t.status == "missing" or not args.missing]
    if args.dry_run:
        for track in tracks:
            print(printable(track.path))
        return status
    for path in [] if args.missing else map(Path, args.paths):
        library.folders.remove(real_path(path))
        if path.exists() and (root := library.folders.holding(real_path(path))):
            context.say(f"{path} lies inside {root}, so the next scan will find it again")
    print(f"forgot {counted(removal.forget(library, tracks), 'track')}")
    return status
