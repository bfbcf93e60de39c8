"""`hookline previews`: play the choruses of a query's tracks, or save them."""

import argparse
from typing import TYPE_CHECKING

from hookline.cli.arguments import add_output, add_query, positive_int
from hookline.cli.context import Context
from hookline.cli.progress import progress_bar
from hookline.common.errors import HooklineError, UsageError
from hookline.player.previews.choices import ALL_TRACKS, CLIP_FORMATS, ORDERS, read_length

if TYPE_CHECKING:
    from hookline.cli.session.wiring import PlayerSession
    from hookline.player.previews.lists import Selection
    from hookline.player.previews.reel import Reel


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_query(parser)
    parser.add_argument(
        "-o",
        "--out",
        metavar="FILE",
        help="save as a playlist (.m3u8 .xspf), one mix (.mp3 .flac .opus .m4a .wav),"
        " or clips in FOLDER/",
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
        "--order",
        choices=list(ORDERS),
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
    return _play(args, context) if args.out is None else _save(args, context)


def _play(args: argparse.Namespace, context: Context) -> int:
    from hookline.player.playback.device import open_device

    found = _select(args, context)
    reel, heard = _resumed(context, _reel(args, context, found), args.restart)
    device = open_device(args.output or context.settings.output)

    from hookline.cli.session.displays import listen  # the device loads meanwhile

    def start(session: "PlayerSession") -> None:
        session.player.set_options(beatmatch=_beatmatch(args, context))
        session.player.play_previews(reel, reel.cut, heard)
        if found.note:
            session.display.tell(found.note)
        if heard:
            place = f"{heard + 1:,} of {len(reel):,}"
            session.display.tell(f"Going on at preview {place}; --restart plays them all")

    return listen(context, device, start, "previews")


def _resumed(context: Context, reel: "Reel", restart: bool) -> tuple["Reel", int]:
    """With those first that an unfinished run has played, whatever the order; and their number."""
    from dataclasses import replace

    from hookline.player.previews.progress import forget_run, heard_in_run

    heard = heard_in_run(context.library, reel.title, reel[:])
    if restart or all(heard):
        forget_run(context.library, reel.title)
        return reel, 0
    rows = sorted(range(len(reel)), key=lambda row: not heard[row])
    return replace(reel, picks=[reel.picks[row] for row in rows]), sum(heard)


def _save(args: argparse.Namespace, context: Context) -> int:
    from hookline.cli.commands.analyze import analyse_tracks
    from hookline.player.previews.export import Target, export, plan
    from hookline.player.previews.lists import songs_among

    target = Target.named(args.out, args.format, args.force)
    if args.beatmatch and not target.is_mix:
        raise UsageError("--beatmatch is for one mix, such as -o mix.mp3, or for playing")
    found = _select(args, context)
    failed_before = set(context.library.tracks.ids("failed"))
    analyse_tracks(context, dict.fromkeys(pick.track_id for pick in found.picks))
    told = set(context.library.tracks.ids("failed")) - failed_before
    if found.songs_only:  # some have only now turned out to be talk or mixes
        songs = songs_among(context.library, "", [pick.track_id for pick in found.picks])
        found = _checked(songs._replace(left_out=found.left_out + songs.left_out))
    if found.note:
        context.say(found.note)
    reel = _reel(args, context, found)
    cues, problems = plan(context.library, reel, target.is_mix and _beatmatch(args, context))
    for track_id, problem in problems.items():
        if track_id not in told:
            context.say(problem)
    with progress_bar("saving", counted=False) as report:
        summary = export(context.library, cues, target, report)
    context.say(summary)
    return 1 if problems else 0


def _select(args: argparse.Namespace, context: Context) -> "Selection":
    """Shuffled before the limit, so that it takes a sample; other orders need the analyses."""
    from hookline.library.query.arguments import join_arguments
    from hookline.player.previews.lists import select
    from hookline.player.previews.orders import in_order

    library = context.library
    if not library.tracks.count():
        raise HooklineError("the library is empty; add music with `hookline scan FOLDER`")
    found = _checked(select(library, join_arguments(args.query)))
    picks = in_order(library, found.picks, "shuffled") if args.order == "shuffled" else found.picks
    return found._replace(picks=picks[: args.limit])


def _checked(found: "Selection") -> "Selection":
    if not found.picks:
        raise HooklineError(
            f"there is no song to preview. {found.note}"
            if found.note
            else "no track that can be played matches the query"
        )
    return found


def _reel(args: argparse.Namespace, context: Context, found: "Selection") -> "Reel":
    from hookline.player.previews.orders import in_order
    from hookline.player.previews.reel import Reel

    picks = found.picks
    if args.order != "shuffled":
        picks = in_order(context.library, picks, args.order)
    length = args.length or context.settings.preview_length
    return Reel(picks, length, " ".join(args.query) or ALL_TRACKS, found.songs_only)


def _beatmatch(args: argparse.Namespace, context: Context) -> bool:
    return bool(context.settings.beatmatch if args.beatmatch is None else args.beatmatch)


def _length(text: str) -> float:
    try:
        return read_length(text)
    except UsageError as error:
        raise argparse.ArgumentTypeError(str(error)) from None
