"""The --format, --out and --force options, which `inspect` and `export` share."""

import argparse
import sys
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from hookline.analysis.formats.song import AnalysedSong
from hookline.cli.context import Context
from hookline.cli.process import write_out
from hookline.common.errors import FileError, UsageError
from hookline.common.safe_write import make_folder
from hookline.player.exports.formats import FORMATS, distinct_stems, save, with_found_lyrics


def add_format_options(parser: argparse.ArgumentParser, more: Sequence[str] = ()) -> None:
    """Add the options. `more` names formats that the command writes by itself."""
    parser.add_argument(
        "--format",
        action="append",
        choices=[*FORMATS, "all", *more],
        metavar="FORMAT",
        help=f"{', '.join(FORMATS)} or all; may be given several times (default: json)"
        + f"; or {' or '.join(more)}, for one file of all the tracks" * bool(more),
    )
    parser.add_argument(
        "-o",
        "--out",
        type=Path,
        metavar="DIR",
        help="write DIR/STEM.json and so on, rather than print; or one file, such as song.svg",
    )
    parser.add_argument("--force", action="store_true", help="replace files that are in the way")


class Destination:
    """It sends the songs of one call to a folder, under distinct names, or to standard output."""

    def __init__(self, args: argparse.Namespace, context: Context, stems: Sequence[str]) -> None:
        as_file = args.out and _format_of(args.out)
        names = args.format or [as_file or "json"]
        names = list(FORMATS if "all" in names else dict.fromkeys(names))
        self._formats = [FORMATS[name] for name in names]
        self.needs_lyrics = any(form.sung for form in self._formats)
        self._folder: Path | None = args.out
        self._force, self._context = args.force, context
        self._wanted, self._stems = stems, distinct_stems(stems)
        if as_file:
            if len(names) > 1 or len(stems) > 1:
                raise UsageError(f"that makes several files, and {args.out} is one; name a folder")
            self._formats = [replace(self._formats[0], suffix=args.out.suffix)]
            self._folder, self._wanted = args.out.parent, [args.out.stem]
            self._stems = [args.out.stem]
        elif self._folder:
            make_folder(self._folder)
        elif len(names) > 1 or (len(stems) > 1 and names != ["json"]):
            raise UsageError("that makes several files; say where they go with --out DIR")

    def put(self, index: int, song: AnalysedSong) -> bool:
        """Write the song of `stems[index]`. If a file can't be written, say so and return False."""
        if not self._folder:
            write_out(self._formats[0].render(song))
            sys.stdout.flush()
            return True
        stem, done = self._stems[index], True
        if not self._wanted[index].startswith(stem):
            self._context.say(f"{song.path} shares its name with another; it is saved as {stem}")
        for form in self._formats:
            try:
                save(song, form, self._folder, stem, overwrite=self._force)
            except FileError as error:
                self._context.say(error)
                done = False
        return done


def with_lyrics_if_readable(song: AnalysedSong, context: Context) -> AnalysedSong:
    try:
        return with_found_lyrics(song)
    except FileError as error:
        context.say(f"{error}; the lyrics are left out")
        return song


def _format_of(out: Path) -> str | None:
    """Return the format that a file of this name would have, or None if a folder is meant."""
    if out.is_dir():
        return None
    if out.name.lower().endswith(FORMATS["sections-lab"].suffix):
        return "sections-lab"
    suffix = out.suffix.lower()
    return next(
        (name for name, form in FORMATS.items() if suffix and form.suffix.endswith(suffix)), None
    )
