"""`hookline analyze`: analyse the library tracks that need it."""

import argparse
import queue
import time
from contextlib import closing
from typing import TYPE_CHECKING

from hookline.analysis.errors import HooklineError
from hookline.cli.arguments import (
    METHOD_NAMES,
    add_methods,
    add_query,
    chosen_methods,
    positive_int,
)
from hookline.cli.context import Context
from hookline.cli.progress import progress_bar

if TYPE_CHECKING:
    from hookline.library.background.analyser import Analyser
    from hookline.library.background.reports import Outcome
    from hookline.library.background.tasks import Runner

REDRAW = 0.1  # seconds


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
    from hookline.library.background.analyser import Analyser
    from hookline.library.jobs import Request
    from hookline.library.scanning.report import counted
    from hookline.player.drawing.clock import clock

    began, library = time.monotonic(), context.library
    chosen = any(getattr(args, kind) for kind in METHOD_NAMES)
    request = Request(chosen_methods(args, context.settings.methods), chosen, args.force)
    selected = _selection(args.query, context)
    if not (needed := library.jobs.needed(request, selected)):
        context.say(_why_nothing(context, selected))
        return 0
    context.start_log()
    with closing(Analyser(library, request, _runner(args, context, len(needed)))) as analyser:
        failed = _work_through(analyser, needed, context)
    done = analyser.progress.done - failed
    if problem := analyser.progress.problem:
        raise HooklineError(problem)
    context.say(
        f"analysed {counted(done, 'track')} in {clock(time.monotonic() - began)}"
        + (f"; {failed:,} failed" if failed else "")
    )
    return 1 if failed else 0


def _selection(query: list[str], context: Context) -> list[int] | None:
    """None is the whole library."""
    if not query:
        return None
    from hookline.library.query.arguments import select_tracks

    return [int(track_id) for track_id in select_tracks(context.library, query).ids]


def _runner(args: argparse.Namespace, context: Context, tracks: int) -> "Runner":
    if args.cluster is not None:
        from hookline.library.background.cluster import Cluster

        cluster = Cluster(args.cluster, args.jobs)
        if not cluster.threads:
            context.say(f"the cluster at {args.cluster} has no workers yet; waiting for one")
        return cluster
    from hookline.library.background.pool import Pool, usable_cores

    return Pool(min(tracks, args.jobs or context.settings.workers or usable_cores()))


def _work_through(analyser: "Analyser", track_ids: list[int], context: Context) -> int:
    """Show the progress and name each failure as it comes. Returns how many there were."""
    outcomes: queue.SimpleQueue[Outcome] = queue.SimpleQueue()
    analyser.subscribe(outcomes.put)
    analyser.start_batch(track_ids)
    failed, ended = 0, False
    with progress_bar("analysing") as report:
        while not ended:
            report(analyser.progress.done, len(track_ids))
            ended = analyser.wait(REDRAW)
            while not outcomes.empty():
                if reason := (outcome := outcomes.get()).error:
                    failed += 1
                    track = context.library.tracks.get(outcome.track_id)
                    if track and track.path.name not in reason:
                        reason = f"{track.path}: {reason}"
                    context.say(reason)
    return failed


def _why_nothing(context: Context, selected: list[int] | None) -> str:
    tracks = context.library.tracks
    if not tracks.count():
        return "the library is empty; add music with `hookline scan FOLDER`"
    if selected == []:
        return "no track matches the query"
    failed = set(tracks.ids("failed"))
    count = len(failed if selected is None else failed.intersection(selected))
    return "nothing needs analysis" + (
        f"; {count:,} failed earlier, and --force tries again" if count else ""
    )
