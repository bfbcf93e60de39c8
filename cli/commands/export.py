"""`hookline export`: the analyses of library tracks, with corrections, in any format."""

import argparse
from collections.abc import Sequence

from hookline.cli.arguments import add_query
from hookline.cli.context import Context
from hookline.cli.destination import Destination, add_format_options, with_lyrics_if_readable
from hookline.cli.process import import_sqlite_utils_alone, write_out
from hookline.cli.progress import progress_bar
from hookline.common.errors import FileError, HooklineError, UsageError
from hookline.common.safe_write import check_target, write_file
from hookline.common.text import counted
from hookline.library.store.track import Track
from hookline.player.exports.formats import track_song

# The formats that hold all the tracks in one file, and the endings that pick them.
COLLECTIONS = {"sqlite": (".sqlite", ".sqlite3", ".db"), "rekordbox": (".xml",)}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_query(parser)
    add_format_options(parser, list(COLLECTIONS))


def run(args: argparse.Namespace, context: Context) -> int:
    from hookline.library.query.arguments import select_tracks

    collection = _collection_format(args)
    results = select_tracks(context.library, args.query)
    if not results:
        raise HooklineError(
            "no track in the library matches; for any other file use `hookline inspect --format`"
        )
    if args.out and collection != "rekordbox":  # a track has one file, or one row in a database
        results = results.distinct()
    if collection:
        _export_collection(collection, results.ids, args, context)
        return 0
    return _export_each(results.tracks(), args, context)


def _collection_format(args: argparse.Namespace) -> str | None:
    names = set(args.format or ())
    if not names and args.out and not args.out.is_dir():
        names = {name for name, ends in COLLECTIONS.items() if args.out.suffix.lower() in ends}
    name = next((name for name in COLLECTIONS if name in names), None)
    if name and len(names) > 1:
        raise UsageError(f"{name} is one file for all the tracks; export other formats apart")
    if name == "sqlite" and not args.out:
        raise UsageError("a database can't be printed; name its file, as in -o music.db")
    return name


def _export_collection(
    name: str, ids: Sequence[int], args: argparse.Namespace, context: Context
) -> None:
    from hookline.library.exports.track_rows import unanalysed_titles
    from hookline.player.exports.rekordbox import rekordbox_xml

    if args.out and context.library.database.owns(args.out):
        raise FileError(f"cannot write {args.out}: it is the library itself")
    if args.out:
        check_target(args.out, overwrite=args.force)
    library, warnings = context.library, list[str]()
    with progress_bar("exporting") as report:
        if name == "sqlite":
            import_sqlite_utils_alone()
            from hookline.library.exports.sqlite import write_sqlite

            write_sqlite(args.out, library, ids, report, overwrite=args.force)
        else:
            title = " ".join(args.query).removeprefix("playlist:").strip('"') or "Hookline"
            xml = rekordbox_xml(library, ids, title, report, warnings.append)
            if args.out:
                write_file(args.out, xml, overwrite=args.force)
            else:
                write_out(xml)
    context.say(*warnings)
    if unanalysed := unanalysed_titles(library, ids):
        context.say(f"{_have(unanalysed)} only tags to export; run `hookline analyze`")
    if args.out:
        context.say(f"exported {counted(len(ids), 'track')} to {args.out}")


def _export_each(tracks: Sequence[Track], args: argparse.Namespace, context: Context) -> int:
    destination = Destination(args, context, [_stem(track) for track in tracks])
    written, unanalysed = 0, []
    with progress_bar("exporting") as report:
        for index, track in enumerate(tracks):
            report(index, len(tracks))
            if analysis := context.library.analyses.get(track.id):
                song = track_song(track, analysis)
                if destination.needs_lyrics:
                    song = with_lyrics_if_readable(song, context)
                written += destination.put(index, song)
            else:
                unanalysed.append(track.title)
    if unanalysed:
        context.say(f"{_have(unanalysed)} no analysis to export; run `hookline analyze`")
    if args.out and written:
        context.say(f"exported {counted(written, 'track')} to {args.out}")
    return int(written < len(tracks))


def _have(titles: Sequence[str]) -> str:
    return titles[0] + (f" and {len(titles) - 1:,} more have" if titles[1:] else " has")


def _stem(track: Track) -> str:
    """The tracks of a cue sheet share a file, and are told apart by number."""
    return f"{track.path.stem}-{track.number or 0:02}" if track.is_part else track.path.stem
