"""Remakes the pictures in docs/: `python -m benchmarks.screenshot`.

They show the real app. The demo songs are rendered and analysed afresh, and the statistics are
those of an invented library, since three songs make none.
"""

import argparse
import asyncio
import os
import re
import tempfile
from contextlib import AbstractAsyncContextManager
from pathlib import Path
from typing import NamedTuple

from benchmarks import made_up_library
from hookline.analysis.engine import analyse
from hookline.player.demos import demo_songs
from tests.player.ui.harness import Driver, running

DOCS = Path(__file__).parents[1] / "docs"
INTO_THE_CHORUS = 5.2  # seconds
INVENTED_TRACKS = 1200
_WEB_FONT = re.compile(r"\s*@font-face \{.*?\}", re.DOTALL)  # a picture should fetch nothing


class Scene(NamedTuple):
    size: tuple[int, int]
    steps: str  # keys, and the names of actions
    ready: str  # on the screen once the steps have had their effect
    invented: bool = False


SCENES = {
    "screenshot.svg": Scene((100, 16), "enter c c", "Chorus 2"),
    "previews.svg": Scene((100, 16), "mark_all v 4 down enter", "preview 2 of 3"),
    "structure.svg": Scene((100, 27), "tab tab tab", "middle half", invented=True),
    "song.svg": Scene((100, 26), "enter c c 3", "% sure"),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, default=DOCS)
    parser.add_argument("--theme", choices=("dark", "light"), default="dark")
    args = parser.parse_args()
    os.environ.pop("NO_COLOR", None)
    with tempfile.TemporaryDirectory() as folder:
        demos = {path: analyse(path) for path in demo_songs(Path(folder, "demos"))}
        for name, scene in SCENES.items():
            (home := Path(folder, name)).mkdir()
            if scene.invented:
                made_up_library.build(home / "library.db", INVENTED_TRACKS)
            app = running(home, demos, scene.size, theme=args.theme)
            (args.folder / name).write_text(asyncio.run(_photograph(app, scene)), encoding="utf-8")
            print(args.folder / name)


async def _photograph(app: AbstractAsyncContextManager[Driver], scene: Scene) -> str:
    async with app as ui:
        await ui.sees("q quit")
        if scene.invented:  # its own files are empty
            ui.player.play([ui.tracks[0].id])
            await ui.press("c", "5")
            await ui.sees("Half reach")
        await ui.press(*scene.steps.split())
        await ui.sees(scene.ready)
        await ui.hear(INTO_THE_CHORUS)
        await ui.sees("q quit")  # a notice may have covered the footer
        before = None
        while ui.text() != before:  # however busy the machine, until the screen is at rest
            before = ui.text()
            await ui.pilot.pause(0.3)
        return _WEB_FONT.sub("", ui.app.export_screenshot(simplify=True))


if __name__ == "__main__":
    main()
