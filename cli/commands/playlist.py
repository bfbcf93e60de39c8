"""`hookline playlist`: list, save, change, import and export playlists."""

import argparse
import os
from collections.abc import Callable
from pathlib import Path

from hookline.cli.arguments import add_query, not_empty
from hookline.cli.context import Context
from hookline.cli.progress import progress_bar
from hookline.common.errors import HooklineError, UsageError
from hookline.common.text import counted, printable

Args = argparse.Namespace


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.set_defaults(act=_list)
    actions = parser.add_subparsers(metavar="ACTION")

    def action(
        act: Callable[[Args, Context], int], *names: str, force: str = ""
    ) -> argparse.ArgumentParser:
        sub = actions.add_parser(act.__name__[1:], help=act.__doc__, description=act.__doc__)
        sub.set_defaults(act=act)
        for name in names:
            sub.add_argument(name, metavar=name.upper(), type=Path if name == "file" else not_empty)
        if force:
            sub.add_argument("--force", action="store_true", help=f"replace {force}")
        return sub

    action(_list)
    action(_show, "name")
    save = action(_save, "name", force="a playlist of that name")
    save.add_argument("--fixed", action="store_true", help="keep today's matches, not the query")
    add_query(save)
    add_query(action(_add, "name"))
    add_query(action(_remove, "name"), not_empty)
    action(_rename, "name", "new_name")
    action(_delete, "name")
    import_ = action(_import, "file", force="a playlist of that name")
    import_.add_argument("--name", help="default: the file's name")
    export = action(_export, "name", force="files that are there")
    export.add_argument("target", metavar="FILE", type=not_empty, help="or FOLDER/, for copies")


def run(args: Args, context: Context) -> int:
    return int(args.act(args, context))


def _list(args: Args, context: Context) -> int:
    """List the playlists (the default)."""
    playlists = context.library.playlists.all()
    for each in playlists:
        size = counted(each.size, "preview" if each.kind == "previews" else "track")
        content = size if each.query is None else f"query: {printable(each.query)}"
        print(f"{printable(each.name)}\t{content}")
    if not playlists:
        context.say("there are no playlists yet; see `hookline playlist --help`")
    return 0


def _show(args: Args, context: Context) -> int:
    """Print the entries: artist, title, path and any times, with tabs between."""
    for entry in context.library.playlists.entries(args.name):
        track = entry.track
        times = ["" if time is None else f"{time:.3f}" for time in (entry.start, entry.end)]
        columns = [track.artist, track.title, track.path, *(times if any(times) else [])]
        print("\t".join(map(printable, columns)))
    return 0


def _save(args: Args, context: Context) -> int:
    """Save a query as a playlist that stays current."""
    from hookline.library.query.arguments import select_tracks
    from hookline.library.store.playlists import whole_tracks

    playlists = context.library.playlists
    if args.force and not all(map(str.strip, args.query)):
        raise UsageError(
            "a word of the query is empty, so nothing is replaced; is a variable unset?"
        )
    _refuse_taken(args.name, args, context)
    if args.fixed:
        playlists.save(args.name, whole_tracks(_matches(args, context)), replace=args.force)
    else:
        query = select_tracks(context.library, args.query).query  # says so if it found lyrics
        playlists.save_query(args.name, query, replace=args.force)
    return _tell_size(args.name, context)


def _add(args: Args, context: Context) -> int:
    """Append the tracks that match, making the playlist if need be."""
    from hookline.library.store.playlists import whole_tracks

    context.library.playlists.append(args.name, whole_tracks(_matches(args, context)))
    return _tell_size(args.name, context)


def _remove(args: Args, context: Context) -> int:
    """Take out the tracks that match."""
    if not "".join(args.query).strip('"-^ '):  # these alone would match every track
        raise UsageError("say which tracks to remove; `playlist delete` removes a whole playlist")
    if not context.library.playlists.remove(args.name, _matches(args, context, or_lyrics=False)):
        raise HooklineError(f"no track of {args.name!r} matches")
    return _tell_size(args.name, context)


def _rename(args: Args, context: Context) -> int:
    """Give a playlist another name."""
    context.library.playlists.rename(args.name, args.new_name)
    return 0


def _delete(args: Args, context: Context) -> int:
    """Delete a playlist. Its tracks stay in the library."""
    context.library.playlists.delete(args.name)
    return 0


def _import(args: Args, context: Context) -> int:
    """Save an M3U, M3U8, PLS or XSPF file as a playlist."""
    from hookline.library.loader import import_playlist

    name = args.name or args.file.stem
    _refuse_taken(name, args, context)
    loaded = import_playlist(context.library, args.file, name, replace=args.force)
    context.say(*loaded.problems)
    if loaded.entries:
        _tell_size(name, context)
    return 1 if loaded.problems else 0


def _export(args: Args, context: Context) -> int:
    """Write a playlist as .m3u, .m3u8, .pls or .xspf, or copy its songs into FOLDER/."""
    from hookline.library.files.playlists import write_playlist
    from hookline.player.previews.lists import as_heard

    library, path = context.library, Path(args.target)
    entries = library.playlists.entries(args.name)
    if args.target.endswith(("/", os.sep)) or path.is_dir():
        from hookline.player.exports.copies import copy_songs

        with progress_bar("copying") as report:
            tracks = [entry.track for entry in entries]
            summary, problems = copy_songs(
                library, args.name, tracks, path, report, overwrite=args.force
            )
        context.say(*problems, summary)
        return 1 if problems else 0
    if not path.suffix:
        raise UsageError(f"name a file, as {path}.m3u8, or a folder for copies, as {path}/")
    warning = write_playlist(path, as_heard(library, entries), overwrite=args.force)
    context.say(f"wrote {counted(len(entries), 'track')} to {path}")
    context.say(warning)
    return 0


def _matches(args: Args, context: Context, *, or_lyrics: bool = True) -> list[int]:
    from hookline.library.query.arguments import select_tracks

    found = select_tracks(context.library, args.query, or_lyrics=or_lyrics)
    if not found:
        raise HooklineError("no track matches, so nothing was changed")
    return found.ids


def _refuse_taken(name: str, args: Args, context: Context) -> None:
    if context.library.playlists.get(name) and not args.force:
        raise HooklineError(f"there is already a playlist called {name!r}; --force replaces it")


def _tell_size(name: str, context: Context) -> int:
    print(f"{printable(name)}: {counted(len(context.library.playlists.rows(name)), 'track')}")
    return 0
