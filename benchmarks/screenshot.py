"""Remakes the pictures in docs/: `python -m benchmarks.screenshot`.

They are of the real app on the demo songs, which are rendered and analysed afresh.
"""

import argparse
import asyncio
import os
import tempfile
from contextlib import closing
from pathlib import Path

from rich.segment import Segment

from benchmarks.terminal_svg import terminal_svg
from hookline.analysis.engine import analyse
from hookline.analysis.result import Methods
from hookline.library.background.analyser import Analyser
from hookline.library.background.pool import Pool
from hookline.library.library import Library
from hookline.library.store.jobs import Request
from hookline.player.demos import demo_songs
from hookline.player.playback.player import Player
from hookline.player.ui.app import HooklineApp
from hookline.player.ui.options import ScreenOptions
from tests.manual_device import ManualDevice

DOCS = Path(__file__).parents[1] / "docs"
PICTURES = {"library": "screenshot.svg", "song": "song.svg"}  # by view
SIZES = {"library": (100, 16), "song": (100, 26)}
INTO_THE_CHORUS = 5.2  # seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, default=DOCS)
    parser.add_argument("--theme", choices=("dark", "light"), default="dark")
    args = parser.parse_args()
    os.environ.pop("NO_COLOR", None)
    with tempfile.TemporaryDirectory() as folder, Library.open(Path(folder, "db")) as library:
        library.scanner.scan(list(demo_songs(Path(folder, "demos"))))
        request = Request(Methods())
        for track in library.tracks.all():
            if job := library.jobs.job(track.id, request):
                library.jobs.finish(job, analyse(track.path))
        with closing(Analyser(library, request, Pool(1))) as analyser:
            for view, name in PICTURES.items():
                picture = asyncio.run(_photograph(library, analyser, view, args.theme))
                (args.folder / name).write_text(picture, encoding="utf-8")
                print(args.folder / name)


async def _photograph(library: Library, analyser: Analyser, view: str, theme: str) -> str:
    output: ManualDevice = ManualDevice()
    with closing(
        Player(output, lambda track: library.analyses.get(track.id), library.tracks.get)
    ) as player:
        app = HooklineApp(player, library, analyser, ScreenOptions(theme=theme, view="library"))
        async with app.run_test(size=SIZES[view]) as pilot:
            await pilot.pause()
            await pilot.press("enter", "c", "c")
            output.advance(INTO_THE_CHORUS)
            app.open_view(view)
            before, lines = None, _screen(app)
            while lines != before:  # however busy the machine, until the screen is at rest
                app.redraw()
                await pilot.pause(0.3)
                before, lines = lines, _screen(app)
            colours = app.current_theme
            return terminal_svg(lines, str(colours.foreground), str(colours.background))


def _screen(app: HooklineApp) -> list[list[Segment]]:
    return [list(strip) for strip in app.screen._compositor.render_strips()]


if __name__ == "__main__":
    main()
