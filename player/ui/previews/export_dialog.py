"""Exports a list of previews while the screen goes on."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from hookline.common.errors import HooklineError, TargetExistsError
from hookline.player.previews.choices import CLIP_FORMATS
from hookline.player.previews.export import Target, export, file_name, plan
from hookline.player.previews.reel import Reel
from hookline.player.ui.view import View
from hookline.player.ui.widgets.paths import typed_path

_HINT = ".m3u8 .xspf · one mix: .mp3 .flac .opus .m4a .wav · clips: folder/"
_POLL = 0.2  # seconds between looks at the analysis


def ask_to_export(view: View, reel: Reel) -> None:
    def check(text: str) -> None:
        name = f"{typed_path(text)}{'/' * text.endswith('/')}"
        try:
            target = Target.named(name)
        except TargetExistsError as error:
            _offer_to_replace(view, error, lambda: start(Target.named(name, overwrite=True)))
            return
        if target.clips:
            choices = [(kind.upper(), replace(target, clips=f".{kind}")) for kind in CLIP_FORMATS]
            view.pick("The clips' format", choices, start)
        else:
            start(target)

    def start(target: Target) -> None:
        def finish(outcome: str | TargetExistsError) -> None:
            if isinstance(outcome, str):
                view.tell(outcome[0].upper() + outcome[1:])
            else:
                _offer_to_replace(view, outcome, partial(start, replace(target, overwrite=True)))

        view.in_background(partial(_export, view, reel, target), finish)

    view.ask("Export to", check, f"~/{file_name(reel.title) or 'previews'}.mp3", _HINT)


def _offer_to_replace(view: View, error: TargetExistsError, then: Callable[[], object]) -> None:
    view.confirm(f"{str(error).rpartition(';')[0]}. Replace it?", then)


def _export(view: View, reel: Reel, target: Target) -> str | TargetExistsError:
    app = view.hookline

    def show(text: str) -> None:
        if not app.is_running:
            raise HooklineError("the export was stopped")  # which removes the unfinished file
        app.progress = text

    try:
        _await_analyses(view, reel, show)
        beatmatch = target.is_mix and view.player.state.options.beatmatch
        cues, problems = plan(view.library, reel, beatmatch)
        for problem in problems.values():
            app.warn(problem)
        return export(
            view.library, cues, target, lambda done, total: show(f"exporting {done / total:.0%}")
        )
    except TargetExistsError as error:
        return error
    finally:
        app.progress = ""


def _await_analyses(view: View, reel: Reel, show: Callable[[str], None]) -> None:
    wanted, asked = dict.fromkeys(reel), False
    while pending := wanted.keys() & view.library.tracks.ids("pending"):
        if not asked:
            view.analyser.put_first(track_id for track_id in wanted if track_id in pending)
            asked = True
        show(f"exporting: {len(pending):,} to analyse first")
        if view.analyser.wait(_POLL):  # it has stopped, so the rest are left out
            return
