"""Exports a list of previews while the screen goes on."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from hookline.common.errors import HooklineError, TargetExistsError
from hookline.player.previews.choices import CLIP_FORMATS
from hookline.player.previews.export import Target, caption, export, file_name
from hookline.player.previews.plan import plan
from hookline.player.previews.reel import Reel
from hookline.player.previews.selection import Selection, left_out_note, without_rejected
from hookline.player.ui.view import View
from hookline.player.ui.widgets.field import typed_path

_HINT = ".m3u8 .xspf · mix: .mp3 .flac .opus .m4a .wav .m4r · folder/"
_POLL = 0.2  # seconds between looks at the analysis


def ask_to_export(view: View, reel: Reel) -> None:
    def check(text: str) -> None:
        name = f"{typed_path(text)}{'/' * text.endswith('/')}"
        try:
            target = Target.named(name)
        except TargetExistsError as error:
            view.ask_to_replace([error], lambda: start(Target.named(name, overwrite=True)))
            return
        if target.clips:
            choices = [(kind.upper(), replace(target, clips=f".{kind}")) for kind in CLIP_FORMATS]
            view.pick("The clips' format", choices, start)
        else:
            start(target)

    def start(target: Target) -> None:
        def finish(outcome: str | TargetExistsError) -> None:
            if isinstance(outcome, str):
                view.tell(outcome)
            else:
                view.ask_to_replace([outcome], partial(start, replace(target, overwrite=True)))

        view.in_background(partial(_export, view, reel, target), finish)

    only = view.library.tracks.get(reel[0]) if len(reel) == 1 else None
    name = file_name(caption(only) if only else reel.title)
    view.ask_path("Export to", check, f"~/{name or 'previews'}.mp3", _HINT)


def _export(view: View, reel: Reel, target: Target) -> str | TargetExistsError:
    found = without_rejected(view.library, Selection(list(reel.picks)))
    if not found.picks:
        raise HooklineError(f"There is no song to export. {found.note}")
    beatmatch = view.player.state.options.beatmatch
    with view.showing_progress("exporting") as show:
        reel = replace(reel, picks=found.picks)
        made = plan(view.library, reel, partial(await_analyses, view, show), final=not beatmatch)
        for problem in made.problems.values():
            view.warn(problem)

        def report(done: float, total: float) -> None:
            show(f"{done / total:.0%}")

        try:
            lines = export(view.library, made.previews, target, beatmatch, report)
        except TargetExistsError as error:
            return error
    lines.append(left_out_note(found.left_out + made.left_out))
    return ". ".join(line[0].upper() + line[1:] for line in lines if line)


def await_analyses(view: View, show: Callable[[str], None], ids: list[int]) -> None:
    wanted, asked = dict.fromkeys(ids), False
    while pending := wanted.keys() & view.library.tracks.ids("pending"):
        if not asked:
            view.analyser.put_first(track_id for track_id in wanted if track_id in pending)
            asked = True
        show(f"{len(pending):,} to analyse first")
        if view.analyser.wait(_POLL):  # it has stopped, so the rest are left out
            return
