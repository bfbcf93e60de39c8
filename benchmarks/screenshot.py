"""Remakes the README's picture: `python -m benchmarks.screenshot`.

It is the real app on the demo songs, which are rendered and analysed afresh.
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
from hookline.library.jobs import Request
from hookline.library.library import Library
from hookline.player.demos import ensure_demos
from hookline.player.playback.outputs.manual import ManualOutput
from hookline.player.playback.player import Player
from hookline.player.ui.app import HooklineApp
from hookline.player.ui.options import Options

PICTURE = Path(__file__).parents[1] / "docs" / "screenshot.svg"
SIZES = {"library": (112, 16), "song": (112, 30)}
INTO_THE_CHORUS = 5.2  # seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("picture", nargs="?", type=Path, default=PICTURE)
    parser.add_argument("--view", choices=SIZES, default="library")
    parser.add_argument("--theme", choices=("dark", "light"), default="dark")
    args = parser.parse_args()
    os.environ.pop("NO_COLOR", None)
    with tempfile.TemporaryDirectory() as folder, Library.open(Path(folder, "db")) as library:
        library.scanner.scan(ensure_demos(Path(folder, "demos")))
        request = Request(Methods())
        for track in library.tracks.all():
            if job := library.jobs.job(track.id, request):
                library.jobs.finish(job, analyse(track.path))
        with closing(Analyser(library, request, Pool(1))) as analyser:
            picture = asyncio.run(_photograph(library, analyser, args.view, args.theme))
    args.picture.write_text(picture, encoding="utf-8")
    print(args.picture)


async def _photograph(library: Library, analyser: Analyser, view: str, theme: str) -> str:
    output = ManualOutput()
    with closing(
        Player(output, lambda track: library.analyses.get(track.id), library.tracks.get)
    ) as player:
        app = HooklineApp(player, library, analyser, Options(theme=theme))
        async with app.run_test(size=SIZES[view]) as pilot:
            await pilot.press("enter", "c")
            output.advance(INTO_THE_CHORUS)
            app.deck.open(view)
            await pilot.pause(0.5)
            lines: list[list[Segment]] = [list(s) for s in app.screen._compositor.render_strips()]
            colours = app.current_theme
            return terminal_svg(lines, str(colours.foreground), str(colours.background))


if __name__ == "__main__":
    main()
