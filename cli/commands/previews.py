"""`hookline previews`: play the choruses or other parts of a query's tracks, or save them."""

import argparse
from collections import Counter
from contextlib import suppress
from dataclasses import replace
from typing import TYPE_CHECKING

from hookline.cli.arguments import add_output, add_query, positive_int
from hookline.cli.commands.list import nothing_found
from hookline.cli.commands.play import HANDED_OVER
from hookline.cli.context import Context
from hookline.cli.progress import progress_bar
from hookline.common.errors import HooklineError, UsageError
from hookline.player.previews.choices import (
    ALL_TRACKS,
    CLIP_FORMATS,
    PARTS,
    PREVIEW_ORDERS,
    read_length,
)
from hookline.player.remote.channel import NoPlayerError, ask
from hookline.player.remote.commands import Choice

if TYPE_CHECKING:
    from hookline.cli.session.wiring import PlayerSession
    from hookline.player.previews.plan import Plan
    from hookline.player.previews.reel import Reel
    from hookline.player.previews.selection import Selection
    from hookline.player.previews.totals import Stopwatch


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_query(parser)
    parser.add_argument(
        "-o",
        "--out",
        metavar="FILE",
        help="save as a playlist (.m3u8 .xspf), one mix (.mp3 .flac .opus .m4a .wav),"
        " a ringtone (.m4r), or clips in FOLDER/",
    )
    parser.add_argument("--format", choices=CLIP_FORMATS, help="of clips (default: mp3)")
    parser.add_argument("--force", action="store_true", help="replace files that are there")
    parser.add_argument(
        "--length",
        type=_length,
        metavar="SECONDS",
        help="from 3 up, or 'chorus' for the whole of it (default: 15, or as in the settings)",
    )
    parser.add_argument(
        "--part",
        metavar="PART",
        help=f"{', '.join(PARTS)} (default: the best chorus, or the match of chords: or lyrics:)",
    )
    parser.add_argument(
        "--total", metavar="TIME", help="make the previews last this long together, such as 15:00"
    )
    parser.add_argument(
        "--order",
        choices=list(PREVIEW_ORDERS),
        default="listed",
        help="smooth keeps changes of key and tempo small (default: listed)",
    )
    parser.add_argument(
        "--beatmatch",
        action=argparse.BooleanOptionalAction,
        help="overlap the previews at one tempo, as a DJ would (default: as in the settings)",
    )
    parser.add_argument("--limit", type=positive_int, metavar="N", help="only the first N")
    parser.add_argument(
        "--restart", action="store_true", help="play from the top, not on from where you stopped"
    )
    add_output(parser)


def run(args: argparse.Namespace, context: Context) -> int:
    if args.out is not None and args.output:
        raise UsageError("-o saves the previews and --output plays them; give one or the other")
    if args.out is None and (args.format or args.force):
        raise UsageError("--format and --force are for saving; add -o FILE")
    if args.out is not None and args.restart:
        raise UsageError("--restart is for playing; -o always saves every preview")

    from hookline.player.previews.parts import read_part
    from hookline.player.previews.totals import read_total

    args.part = "" if args.part is None else read_part(args.part)
    args.total = None if args.total is None else read_total(args.total)
    return _play(args, context) if args.out is None else _save(args, context)


def _play(args: argparse.Namespace, context: Context) -> int:
    from hookline.player.playback.device import open_device
    from hookline.player.previews.orders import in_order
    from hookline.player.previews.plan import playing_time

    found, beatmatch = _select(args, context), _beatmatch(args, context)
    reel, note = _reel(args, context, found), _note(found.left_out)
    if args.total:
        made, note = _plan(args, context, found, lambda some: playing_time(some, beatmatch))
        reel = replace(reel, picks=[preview.pick for preview in made.previews])
    elif args.order != "shuffled":
        reel = replace(reel, picks=in_order(context.library, reel.picks, args.order))
    reel, heard = _resumed(context, reel, args.restart)
    notes = [note] if note else []
    if heard:
        notes.append(
            f"going on at preview {heard + 1:,} of {len(reel):,}; --restart plays them all"
        )
    if not args.output:
        with suppress(NoPlayerError):  # a second player would play over the first
            given = {"reel": vars(reel), "heard": heard, "beatmatch": beatmatch}
            ask(context.home.data, "play", Choice(previews=given))
            context.say(*notes, HANDED_OVER)
            return 0
    device = open_device(args.output or context.settings.output)

    from hookline.cli.session.displays import listen  # the device loads meanwhile

    def start(session: "PlayerSession") -> None:
        session.player.set_options(beatmatch=beatmatch)
        session.player.play_previews(reel, heard)
        for line in notes:
            session.display.tell(line)

    return listen(context, device, start, "previews")


def _resumed(context: Context, reel: "Reel", restart: bool) -> tuple["Reel", int]:
    """Put first the previews that an unfinished run has played, and count them."""
    from hookline.player.previews.progress import forget_run, heard_in_run

    heard = heard_in_run(context.library, reel.title, reel[:])
    if restart or all(heard):
        forget_run(context.library, reel.title)
        return reel, 0
    rows = sorted(range(len(reel)), key=lambda row: not heard[row])
    return replace(reel, picks=[reel.picks[row] for row in rows]), sum(heard)


def _save(args: argparse.Namespace, context: Context) -> int:
    from hookline.player.previews.export import Target, export

    target, beatmatch = Target.named(args.out, args.format, args.force), _beatmatch(args, context)
    if args.beatmatch and not target.is_mix:
        raise UsageError("--beatmatch is for one mix, such as -o mix.mp3, or for playing")
    found = _select(args, context)
    made, note = _plan(args, context, found, lambda some: target.length_of(some, beatmatch))
    context.say(note)
    with progress_bar("saving", counted=False) as report:
        lines = export(context.library, made.previews, target, beatmatch, report)
    context.say(*lines)
    return 1 if made.problems else 0


def _select(args: argparse.Namespace, context: Context) -> "Selection":
    """Shuffle before the limit, so that it takes a sample; other orders need the analyses."""
    from hookline.library.query.arguments import join_arguments
    from hookline.player.previews.orders import in_order
    from hookline.player.previews.selection import select, without_rejected

    library, query = context.library, join_arguments(args.query)
    if not library.tracks.count():
        raise HooklineError(nothing_found(context))
    found = select(library, query, args.part)
    if args.out is not None or args.total:
        found = without_rejected(library, found, query)
    if not found.picks:
        raise _nothing_left(_note(found.left_out))
    picks = in_order(library, found.picks, "shuffled") if args.order == "shuffled" else found.picks
    picks = picks[: args.limit]
    if args.length:  # also 15, which as the setting stands for the thumbnail
        picks = [p if p.length or p.end else p._replace(length=args.length) for p in picks]
    return replace(found, picks=picks)


def _plan(
    args: argparse.Namespace, context: Context, found: "Selection", measure: "Stopwatch"
) -> tuple["Plan", str]:
    """Return the previews, analysed, in order and of their total length; and what was left out."""
    from hookline.cli.commands.analyze import analyse_tracks
    from hookline.player.previews.orders import in_order
    from hookline.player.previews.plan import plan
    from hookline.player.previews.totals import fitted

    library = context.library
    failed_before = set(library.tracks.ids("failed"))
    reel = _reel(args, context, found)
    final = not (args.total or _beatmatch(args, context))
    made = plan(
        library,
        reel,
        lambda ids: analyse_tracks(context, dict.fromkeys(ids)),
        args.total,
        final=final,
    )
    told = set(library.tracks.ids("failed")) - failed_before
    for track_id, problem in made.problems.items():
        if track_id not in told:
            context.say(problem)
    note = _note(found.left_out + made.left_out)
    if not made.previews:
        raise _nothing_left(note or "none of these tracks can be played")
    if args.order != "shuffled":
        by_pick = {preview.pick: preview for preview in made.previews}
        picks = in_order(library, [preview.pick for preview in made.previews], args.order)
        made.previews = [by_pick[pick] for pick in picks]
    if args.total:
        made.previews = fitted(made.previews, args.total, measure)
    return made, note


def _note(left_out: Counter[str]) -> str:
    """Return the screen's note as a message of the command, which begins in lower case."""
    from hookline.player.previews.selection import left_out_note

    note = left_out_note(left_out)
    return note[:1].lower() + note[1:]


def _nothing_left(note: str) -> HooklineError:
    if note:
        return HooklineError(f"there is no song to preview; {note}")
    return HooklineError("no track that can be played matches the query")


def _reel(args: argparse.Namespace, context: Context, found: "Selection") -> "Reel":
    from hookline.player.previews.reel import Reel

    title = (" ".join(args.query) or ALL_TRACKS) + f" ({args.part})" * bool(args.part)
    length = args.length or context.settings.screen.preview_length
    return Reel(found.picks, length, title, found.songs_only)


def _beatmatch(args: argparse.Namespace, context: Context) -> bool:
    return bool(context.settings.playback.beatmatch if args.beatmatch is None else args.beatmatch)


def _length(text: str) -> float:
    try:
        return read_length(text)
    except UsageError as error:
        raise argparse.ArgumentTypeError(str(error)) from None
