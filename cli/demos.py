"""The demo songs stand in for an empty library, and leave it when real music comes."""

from hookline.cli.context import Context
from hookline.cli.home import Home
from hookline.library.forgetting import forget
from hookline.library.library import Library
from hookline.library.track import Entry


def open_demos(context: Context) -> list[Entry]:
    """The demo songs, made if need be; none if the user has music."""
    library, folder = context.library, context.home.demos
    if context.settings.folders or library.tracks.count() > len(library.tracks.under(folder)):
        return []
    from hookline.library.loading import load_paths
    from hookline.player.demos import ensure_demos

    if not folder.exists():
        context.say("the library is empty, so the demo songs are being made")
    return load_paths(library, ensure_demos(folder)).entries


def retire_demos(library: Library, home: Home) -> None:
    """Those in a playlist stay, and all do if their folder is one of the library's."""
    demos = library.tracks.under(home.demos)
    if not demos or library.tracks.count() == len(demos):
        return
    if any(map(home.demos.resolve().is_relative_to, library.folders.all())):
        return
    fixed = [playlist.name for playlist in library.playlists.all() if playlist.kind != "query"]
    kept = {entry.track.id for name in fixed for entry in library.playlists.entries(name)}
    forget(library, [track for track in demos if track.id not in kept])
