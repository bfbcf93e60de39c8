"""The demo songs stand in for an empty library, and leave it when real music comes."""

from collections.abc import Iterator

from hookline.cli.context import Context, Home
from hookline.library.library import Library
from hookline.library.removal import forget
from hookline.library.store.track import Entry


def wants_demos(context: Context) -> bool:
    tracks = context.library.tracks
    return not context.settings.folders and tracks.count() == len(tracks.under(context.home.demos))


def demo_entries(library: Library, home: Home) -> Iterator[Entry]:
    """Yield each song as it is rendered, so that the first can play while the others are made."""
    from hookline.library.loader import load_paths
    from hookline.player.demos import demo_songs

    for path in demo_songs(home.demos):
        yield from load_paths(library, [path]).entries


def retire_demos(library: Library, home: Home) -> None:
    """Forget the demos. Those in a playlist stay, and all do if the library holds their folder."""
    demos = library.tracks.under(home.demos)
    if not demos or library.tracks.count() == len(demos):
        return
    if any(map(home.demos.resolve().is_relative_to, library.folders.all())):
        return
    fixed = [playlist.name for playlist in library.playlists.all() if playlist.kind != "query"]
    kept = {entry.track.id for name in fixed for entry in library.playlists.entries(name)}
    forget(library, [track for track in demos if track.id not in kept])
