"""`hookline stats`: figures on the structure of the tracks that match a query."""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

from hookline.cli.arguments import add_query
from hookline.cli.commands.list import nothing_found
from hookline.cli.context import Context
from hookline.cli.process import print_styled, write_out
from hookline.common.errors import UsageError

if TYPE_CHECKING:
    from hookline.library.statistics.figure import NamedMap, Statistics

_FORMATS = {"json": "one JSON object", "csv": "one number a line", "html": "one web page"}
_HEIGHT = 14  # lines of a plot; a ranking or comparison takes as many as it has rows
_WIDEST = 110


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_query(parser)
    formats = parser.add_mutually_exclusive_group()
    for name, meaning in _FORMATS.items():
        formats.add_argument(
            f"--{name}", dest="format", action="store_const", const=name, help=f"print {meaning}"
        )
    parser.add_argument(
        "--by",
        action="append",
        choices=("artist", "genre", "decade", "album", "year"),
        help="add a comparison; may be repeated (a web page has them all by default)",
    )
    parser.add_argument(
        "--versus",
        nargs="?",
        const="",
        metavar="QUERY",
        help="set the tracks against those of this query, in quotes; alone, against all the others",
    )
    parser.add_argument(
        "--song",
        type=Path,
        metavar="FILE",
        help="set this song beside the tracks, or those of --versus, without adding it",
    )
    parser.add_argument(
        "-o", "--out", type=Path, metavar="FILE", help="save as .html, .csv or .json"
    )
    parser.add_argument("--force", action="store_true", help="overwrite FILE")


def run(args: argparse.Namespace, context: Context) -> int:
    from hookline.common.safe_write import check_target, write_file
    from hookline.library.query.arguments import join_arguments
    from hookline.library.query.search import search
    from hookline.library.statistics.comparison import GROUPINGS
    from hookline.library.statistics.report import statistics
    from hookline.player.drawing.plots.export import WRITERS, format_of

    words, target = list(args.query), args.out
    if args.format and not target and words and words[-1].lower().endswith(f".{args.format}"):
        target = Path(words.pop())  # as in: stats --html page.html
    kind = args.format or (format_of(target) if target else None)
    if target:
        check_target(target, overwrite=args.force)
    by = args.by or (GROUPINGS if kind == "html" else ())
    if args.song and args.versus and words:
        raise UsageError("--song is set beside one query; give either QUERY or --versus QUERY")
    if args.versus == "" and not (words or args.song):
        raise UsageError("--versus needs tracks to set apart, as in: stats rating:5 --versus")
    query, versus = join_arguments(words), args.versus and join_arguments([args.versus])
    if args.song:
        query, versus = versus or query, None
        search(context.library, query)  # a mistake in it need not wait for the analysis
    song = _song(args.song, context) if args.song else ()
    report = statistics(context.library, query, by, versus, *song)
    if not report.tracks and args.song and context.library.tracks.count():
        context.say("no other track matches, so there is none to set the song beside")
    elif not report.tracks:
        context.say(nothing_found(context))
    elif report.missing == report.tracks:
        context.say("the files of these tracks are missing; is the drive mounted?")
    elif not report.analysed:
        context.say("none of these tracks is analysed yet; run `hookline analyze`")
    elif versus is not None and not report["versus"].tracks[1, 0]:
        context.say("no analysed track is on the other side of --versus")
    if kind is None:
        _draw(report, only_song=bool(args.song))
    elif target:
        write_file(target, WRITERS[kind](report), overwrite=args.force)
        context.say(f"wrote {target}")
    else:
        write_out(WRITERS[kind](report))
    return 0


def _song(path: Path, context: Context) -> tuple["NamedMap", int | None]:
    """Return the song, and its id if the library has it: then its corrections count."""
    from hookline.cli.commands.inspect import analysed_song
    from hookline.library.statistics.figure import NamedMap

    match context.library.tracks.at(path):
        case [track] if analysis := context.library.analyses.get(track.id):
            return NamedMap.of(track.title, track.artist, analysis), track.id
    song = analysed_song(path, context.settings.methods, context)
    return NamedMap.of(song.title, song.artist, song.analysis), None


def _draw(report: "Statistics", only_song: bool) -> None:
    from rich.console import Console
    from rich.text import Text

    from hookline.player.drawing.plots import terminal, wording
    from hookline.player.drawing.plots.canvas import Canvas

    heading = Text.assemble((wording.selection(report), "bold"), ": ", wording.coverage(report))
    lines = [heading] if report.tracks else []
    for figure in report.worth_drawing:
        if only_song and not (figure.name == "song" or figure.is_comparison):
            continue
        a_line_a_row = figure.kind in ("portrait", "bars") or figure.is_comparison
        height = _HEIGHT + 3 * len(figure.rows) * a_line_a_row
        canvas = Canvas(min(Console().width, _WIDEST), height, airy=False)
        lines += [Text(), *terminal.draw(figure, canvas).lines]
    for line in lines:
        line.rstrip()
    print_styled(lines)
