"""`hookline inspect`: analyse files, and draw or save the result. The library is left alone."""

import argparse
import sys
from contextlib import nullcontext, suppress
from dataclasses import replace
from pathlib import Path

from hookline.analysis.formats.song import AnalysedSong
from hookline.analysis.result import Analysis, Methods
from hookline.cli.arguments import add_methods, chosen_methods
from hookline.cli.context import Context
from hookline.cli.destination import Destination, add_format_options, with_lyrics_if_readable
from hookline.cli.process import print_styled
from hookline.cli.progress import progress_bar
from hookline.common.errors import AudioError, HooklineError, UsageError

REPORT_WIDTH = 200  # cells, at most


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("files", nargs="+", type=Path, metavar="FILE", help="audio files")
    parser.add_argument("--json", action="store_true", help="print one JSON object a line")
    add_format_options(parser)
    parser.add_argument("--chroma", action="store_true", help="the files are .npz files of chroma")
    add_methods(parser)


def run(args: argparse.Namespace, context: Context) -> int:
    if args.json and args.format not in (None, ["json"]) and not args.out:
        raise UsageError("--json and --format would both print; add --out DIR, or choose one")
    methods = chosen_methods(args, context.settings.methods)
    files: list[Path] = args.files
    destination = Destination(args, context, [path.stem for path in files])
    draws = not (args.json or args.format or args.out)
    failed = False
    # Results that appear on the terminal are their own sign of progress.
    quiet = sys.stdout.isatty() and (args.json or not args.out)
    with nullcontext(lambda *_: None) if quiet else progress_bar("analysing") as report:
        for index, path in enumerate(files):
            report(index, len(files))
            try:
                if args.chroma:
                    song = AnalysedSong(_analyse(path, methods, chroma=True), path, path.stem)
                else:
                    song = analysed_song(path, methods, context)
                if draws:
                    _draw(song, last=index == len(files) - 1)
                    continue
                failed |= not destination.put(index, song)
                if args.json and args.out:
                    print(song.analysis.to_json(), flush=True)
            except UsageError:
                raise  # a wrong call fails alike for every file
            except HooklineError as error:
                context.say(error if path.name in str(error) else f"{path}: {error}")
                failed = True
    return int(failed)


def analysed_song(path: Path, methods: Methods, context: Context) -> AnalysedSong:
    """Analyse an audio file, with what its tags and lyrics add."""
    from hookline.analysis.lyrics.evidence import with_lyrics
    from hookline.library.files.metadata import read_metadata
    from hookline.library.files.path_tags import fill_from_path

    song = AnalysedSong(_analyse(path, methods, chroma=False), path, path.stem)
    with suppress(HooklineError, OSError):
        tags = fill_from_path(read_metadata(path).tags, path, None)
        song = replace(song, title=tags.title, artist=tags.artist, album=tags.album)
    song = with_lyrics_if_readable(song, context)
    analysis = with_lyrics(song.analysis, song.lyrics)
    return replace(song, analysis=analysis, lyrics=song.lyrics.shifted(analysis.lyrics_shift))


def _analyse(path: Path, methods: Methods, chroma: bool) -> Analysis:
    from hookline.analysis import engine

    if path.suffix.lower() == ".npz" and not chroma:
        raise AudioError(f"{path} is not audio; for a file of chroma, add --chroma")
    try:
        return (engine.analyse_chroma if chroma else engine.analyse)(path, methods)
    except HooklineError:
        raise
    except Exception as error:  # one odd file must not cost the rest of a long batch
        raise AudioError(f"{path}: analysis failed ({type(error).__name__}: {error})") from error


def _draw(song: AnalysedSong, last: bool) -> None:
    from rich.console import Console

    from hookline.player.drawing.report import report

    print_styled(report(song, min(REPORT_WIDTH, Console().width)))
    print(end="" if last else "\n")
