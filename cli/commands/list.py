"""`hookline list`: print the tracks that match a query."""

import argparse
import os
import shutil
import sys

from hookline.cli.arguments import add_query
from hookline.cli.context import Context
from hookline.cli.process import write_out
from hookline.common.text import printable


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_query(parser)
    output = parser.add_mutually_exclusive_group()
    output.add_argument("--json", action="store_true", help="one object a line, with the analysis")
    output.add_argument("--csv", action="store_true", help="one table, with a heading")
    output.add_argument("--paths", action="store_true", help="only the files' paths, one a line")
    output.add_argument("--print0", action="store_true", help="the paths, each ended by a NUL")


def run(args: argparse.Namespace, context: Context) -> int:
    from hookline.library.query.arguments import join_arguments, select_tracks

    results = select_tracks(context.library, args.query)
    if not results:
        context.say(nothing_found(context))
    elif results.query != join_arguments(args.query):
        context.say(f"no tags match, so these are the tracks of {results.query}")
    if args.csv or args.json:
        from hookline.library.exports.track_rows import csv_text, json_lines

        write_out((csv_text if args.csv else json_lines)(context.library, results.ids))
    elif args.paths or args.print0:
        _print_paths(results.ids, args.print0, context)
    elif results:
        from hookline.player.drawing.track_table import table_lines

        width = shutil.get_terminal_size().columns if sys.stdout.isatty() else None
        for line in table_lines(results, width):
            print(line)
    return 0


def nothing_found(context: Context) -> str:
    if context.library.tracks.count():
        return "no tracks match the query"
    return "the library is empty; add music with `hookline scan FOLDER`"


def _print_paths(ids: list[int], nul: bool, context: Context) -> None:
    """A program gets the names' own bytes; a terminal gets them made harmless."""
    from hookline.library.exports.track_rows import listed_files

    for path in listed_files(context.library, ids):
        if sys.stdout.isatty():
            print(printable(os.fsdecode(path)))
        else:
            sys.stdout.buffer.write(path + (b"\0" if nul else b"\n"))
