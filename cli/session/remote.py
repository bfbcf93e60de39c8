"""The ways in which `ctl`, a second terminal and the media keys drive a running player."""

import logging
from contextlib import ExitStack, closing
from functools import partial
from pathlib import Path

from hookline.cli.session.folders import add_folders
from hookline.cli.session.wiring import PlayerSession
from hookline.common.errors import HooklineError
from hookline.library.loader import load_paths
from hookline.library.query.arguments import select_tracks
from hookline.player.chorus_corrections import chorus_here, not_chorus
from hookline.player.previews.excerpts import Pick
from hookline.player.previews.reel import Reel
from hookline.player.remote.commands import Choice
from hookline.player.remote.mpris import Mpris, bus_address
from hookline.player.remote.server import ControlServer, TrackEdit

log = logging.getLogger(__name__)


def attend(stack: ExitStack, session: PlayerSession) -> None:
    """Answer until the stack closes."""
    player, writer, on_quit = session.player, session.writer, session.ending.set
    take = partial(_take, session)

    def open_path(path: Path) -> None:
        if problems := take(Choice(paths=[str(path)]), False):
            raise HooklineError(problems[0])

    edits: dict[str, TrackEdit] = {
        "rate": writer.rate,
        "mark": partial(writer.mark, session.settings.screen.keep_playlist),
        "chorus-here": partial(writer.correct, chorus_here),
        "not-chorus": partial(writer.correct, not_chorus),
    }
    try:
        tracks_of = session.library.tracks.get_many
        server = ControlServer(session.home.data, player, on_quit, edits, take, tracks_of)
        stack.enter_context(closing(server))
    except (HooklineError, OSError) as error:
        log.warning("`hookline ctl` is off: %s", error)
    if session.settings.mpris and (address := bus_address()):
        stack.enter_context(closing(Mpris(address, player, on_quit, open_path)))


def _take(session: PlayerSession, choice: Choice, add: bool) -> list[str]:
    """Play the choice, or add it to the queue. Returns a line for each thing left out."""
    if given := choice.previews:
        reel = Reel(**given["reel"] | {"picks": [Pick(*pick) for pick in given["reel"]["picks"]]})
        session.player.set_options(beatmatch=given["beatmatch"])
        session.player.play_previews(reel, given["heard"])
        return []
    if choice.query:
        results = select_tracks(session.library, choice.query, playable=True)
        if not results:
            raise HooklineError("no tracks match the query")
        if add:
            session.player.enqueue(results.ids)
        else:
            start = results.start_of(results.ids[0])
            session.player.play(results.ids, None if start is None else 0, start=start)
        return []
    loaded = load_paths(session.library, map(Path, choice.paths))
    if not (loaded.entries or choice.folders):
        return loaded.problems or [f"{choice.paths[0]} has nothing to play"]
    if add:
        session.player.enqueue([entry.track.id for entry in loaded.entries])
    else:
        session.play(loaded.entries)
    if folders := list(map(Path, choice.folders)):
        session.in_background(lambda: add_folders(session, folders, play=not loaded.entries))
    session.analyser.refresh()
    return loaded.problems
