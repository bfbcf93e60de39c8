"""`hookline export`: the analyses of library tracks, with corrections, in any format."""

import argparse

from hookline.analysis.formats.song import Song
from hookline.cli.arguments import add_query
from hookline.cli.context import Context
from hookline.cli.destination import Destination, add_format_options
from hookline.cli.progress import progress_bar
from hookline.common.errors import HooklineError
from hookline.common.text import counted
from hookline.library.store.track import Track


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_query(parser)
    add_format_options(parser)


def run(args: argparse.Namespace, context: Context) -> int:
    from hookline.library.query.arguments import select_tracks

    tracks = select_tracks(context.library, args.query).tracks()
    if not tracks:
        raise HooklineError(
            "no track in the library matches; for any other file use `hookline inspect --format`"
        )
    destination = Destination(args, context, [_stem(track) for track in tracks], renew=False)
    written, unanalysed = 0, []
    with progress_bar("exporting") as report:
        for index, track in enumerate(tracks):
            report(index, len(tracks))
            if analysis := context.library.analyses.get(track.id):
                song = Song(
                    analysis, track.path, track.title, track.artist, track.album, track.start
                )
                written += destination.put(index, song)
            else:
                unanalysed.append(track.title)
    if unanalysed:
        others = f" and {len(unanalysed) - 1:,} more have" if unanalysed[1:] else " has"
        context.say(f"{unanalysed[0]}{others} no analysis to export; run `hookline analyze`")
    if args.out and written:
        context.say(f"exported {counted(written, 'track')} to {args.out}")
    return int(written < len(tracks))


def _stem(track: Track) -> str:
    """The tracks of a cue sheet share a file, and are told apart by number."""
    is_part = track.start > 0 or track.end is not None
    return f"{track.path.stem}-{track.number or 0:02}" if is_part else track.path.stem
