"""`hookline list`: print the tracks that match a query."""

import argparse
import json
import os
import shutil
import sys
from typing import TYPE_CHECKING

from hookline.cli.arguments import add_query
from hookline.cli.context import Context
from hookline.cli.process import write_out

if TYPE_CHECKING:
    from hookline.library.query.results import Results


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
    if args.csv:
        _print_csv(results, context)
    elif args.json:
        _print_json(results, context)
    elif args.paths or args.print0:
        _print_paths(results, args.print0)
    elif results:
        from hookline.player.drawing.track_table import table_lines

        width = shutil.get_terminal_size().columns if sys.stdout.isatty() else None
        for line in table_lines(results, width):
            print(line)
    return 0


def nothing_found(context: Context) -> str:
    if context.library.tracks.count():
        return "no tracks match the query"
    return "the library has no tracks yet; add some with 'hookline scan FOLDER'"


def _print_json(results: "Results", context: Context) -> None:
    from hookline.library.exports.track_rows import with_analyses

    for track, analysis in with_analyses(context.library, results.ids):
        print(json.dumps({**track.exported(), "analysis": analysis and analysis.to_dict()}))


def _print_csv(results: "Results", context: Context) -> None:
    from hookline.library.exports.track_rows import csv_lines, with_analyses

    for line in csv_lines(with_analyses(context.library, results.ids)):
        write_out(line)


def _print_paths(results: "Results", nul: bool) -> None:
    """A program gets the names' own bytes; a terminal gets them made harmless."""
    from hookline.common.text import printable
    from hookline.library.exports.track_rows import listed_files

    for path in listed_files(row.track for row in results):
        if sys.stdout.isatty():
            print(printable(path))
        else:
            sys.stdout.buffer.write(os.fsencode(path) + (b"\0" if nul else b"\n"))
