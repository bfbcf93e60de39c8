"""HOOKLINE_RANDOM_KEYS=1000 makes the run a full one; HOOKLINE_RANDOM_SEED makes it another."""

import os
import random

from hookline.player.ui.actions import ACTIONS
from tests.player.ui.harness import SONGS

PRESSES = int(os.environ.get("HOOKLINE_RANDOM_KEYS", 120))
SEED = int(os.environ.get("HOOKLINE_RANDOM_SEED", 0))
SIZES = [(80, 24), (200, 50), (120, 36), (60, 16), (30, 8), (10, 3), (1, 1)]


async def test_random_keys_clicks_and_resizes_bring_no_crash(open_app, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)  # some keys write files
    monkeypatch.setenv("HOME", str(tmp_path))
    choose = random.Random(SEED)
    async with open_app(songs=SONGS) as ui:
        keys = [key for name, a in ACTIONS.items() if name != "quit" for key in a.keys.split()]
        keys += [*'12345y"\\é語' * 2, *["enter"] * 12, *["escape"] * 14]
        keyless = [name for name, action in ACTIONS.items() if not action.keys]
        # A slash, or a completion, could lead a typed file name out of the test's folder.
        in_dialogs = [key for key in keys if key not in ("/", "tab")]
        for _ in range(PRESSES):
            await ui.pilot.press(choose.choice(in_dialogs if ui.app.screen.is_modal else keys))
            draw = choose.random()
            if draw < 0.06:
                await ui.pilot.resize_terminal(*choose.choice(SIZES))
            elif draw < 0.12:
                spot = tuple(choose.randrange(side) for side in ui.app.size)
                await ui.pilot.click(offset=spot, times=choose.choice((1, 2)))
            elif draw < 0.25:
                await ui.hear(choose.choice((0.1, 2)))
            elif draw < 0.6 and not ui.app.screen.is_modal:
                ui.app.call_later(ui.app.perform, choose.choice(keyless))
                await ui.settle()
            ui.strips()
        await ui.pilot.resize_terminal(80, 24)
        await ui.press("escape", "escape", "escape", "1", "/", "escape")
        assert "Library" in ui.lines()[0]
        assert ui.app.showing == "library"
