"""`hookline analyze`: analyse the library tracks that need it."""

import argparse
import queue
import time
from collections.abc import Iterable
from contextlib import closing
from typing import TYPE_CHECKING

from hookline.cli.arguments import (
    METHOD_NAMES,
    add_methods,
    add_query,
    chosen_methods,
    positive_int,
)
from hookline.cli.commands.list import nothing_found
from hookline.cli.context import Context
from hookline.cli.progress import progress_bar
from hookline.common.errors import HooklineError
from hookline.common.text import counted

if TYPE_CHECKING:
    from hookline.library.background.tasks import Outcome, Runner
    from hookline.library.store.jobs import Request

REDRAW = 0.25  # seconds between updates of the progress bar
ENDGAME = 32  # this many tracks at the end are sorted by length
_NOTHING = "nothing needs analysis"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_query(parser)
    parser.add_argument(
        "-j",
        "--jobs",
        type=positive_int,
        metavar="N",
        help="how many tracks at once (default: one for each core, or as in the settings)",
    )
    parser.add_argument(
        "--force", action="store_true", help="also those that are done or have failed"
    )
    add_methods(parser)
    parser.add_argument(
        "--cluster", metavar="ADDRESS", help="a Dask scheduler, whose workers do the analysis"
    )


def run(args: argparse.Namespace, context: Context) -> int:
    from hookline.library.store.jobs import Request
    from hookline.player.drawing.clock import clock

    began = time.monotonic()
    chosen = any(getattr(args, kind) for kind in METHOD_NAMES)
    request = Request(chosen_methods(args, context.settings.methods), chosen, args.force)
    selected = None  # the whole library
    if args.query:
        from hookline.library.query.arguments import select_tracks

        selected = select_tracks(context.library, args.query, or_lyrics=not args.force).ids
    if not (needed := context.library.jobs.needed(request, selected)):
        context.say(_why_nothing(context, selected))
        return 0
    if args.cluster is None:
        runner: Runner = _pool(context, args.jobs, len(needed))
    else:
        runner = _cluster(context, args.cluster, args.jobs)
    failed, confirmed = _work_through(context, request, runner, needed)
    done = f"analysed {counted(len(needed) - failed - confirmed, 'track')}"
    summary = f"{done} in {clock(time.monotonic() - began)}"
    summary = summary if confirmed < len(needed) else _NOTHING
    if confirmed:
        summary += f"; {counted(confirmed, 'copied or changed file')} had a known sound"
    context.say(summary + (f"; {failed:,} failed" if failed else ""))
    return 1 if failed else 0


def analyse_tracks(context: Context, track_ids: Iterable[int]) -> int:
    """Analyse the tracks that have no result which is surely theirs, and count the failures."""
    from hookline.library.store.jobs import Request

    request = Request(context.settings.methods)
    pending = set(context.library.tracks.ids("pending")) | context.library.jobs.doubted()
    needed = context.library.jobs.needed(request, filter(pending.__contains__, track_ids))
    if not needed:
        return 0
    return _work_through(context, request, _pool(context, None, len(needed)), needed)[0]


def _pool(context: Context, jobs: int | None, tracks: int) -> "Runner":
    from hookline.common.processes import usable_cores
    from hookline.library.background.pool import Pool

    return Pool(min(tracks, jobs or context.settings.workers or usable_cores()))


def _cluster(context: Context, address: str, jobs: int | None) -> "Runner":
    from hookline.library.background.cluster import Cluster

    context.start_log()
    cluster = Cluster(address, jobs)
    if not cluster.threads:
        context.say(f"the cluster at {address} has no workers yet; waiting for one")
    return cluster


def _work_through(
    context: Context, request: "Request", runner: "Runner", ids: list[int]
) -> tuple[int, int]:
    """Show the progress and name each failure. Count those, and the tracks only confirmed."""
    from hookline.library.background.analyser import Analyser

    context.start_log()
    outcomes: queue.SimpleQueue[Outcome] = queue.SimpleQueue()
    failed, confirmed, ended = 0, 0, False
    with closing(Analyser(context.library, request, runner)) as analyser:
        analyser.subscribe(outcomes.put)
        analyser.start_batch(_short_ones_last(context, ids))
        with progress_bar("analysing") as report:
            while not ended:
                report(analyser.progress.done, len(ids))
                ended = analyser.wait(REDRAW)
                while not outcomes.empty():
                    failed += _name_failure(context, outcome := outcomes.get())
                    confirmed += outcome.confirmed
    if problem := analyser.progress.problem:
        raise HooklineError(problem)
    return failed, confirmed


def _short_ones_last(context: Context, ids: list[int]) -> list[int]:
    """End on the short tracks, so that no worker is left alone with a long one."""
    last = sorted(context.library.tracks.get_many(ids[-ENDGAME:]), key=lambda t: -t.duration)
    return ids[:-ENDGAME] + [track.id for track in last]


def _name_failure(context: Context, outcome: "Outcome") -> bool:
    if reason := outcome.error:
        track = context.library.tracks.get(outcome.track_id)
        if track and track.path.name not in reason:
            reason = f"{track.path}: {reason}"
        context.say(reason)
    return bool(reason)


def _why_nothing(context: Context, selected: list[int] | None) -> str:
    tracks = context.library.tracks
    if selected == [] or not tracks.count():
        return nothing_found(context)
    failed = set(tracks.ids("failed"))
    count = len(failed if selected is None else failed.intersection(selected))
    return _NOTHING + (f"; {count:,} failed earlier, and --force tries again" if count else "")
