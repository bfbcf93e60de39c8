import os
import subprocess
import sys
from collections import Counter
from pathlib import Path

import pytest

from hookline.player.ui.actions import (
    CURSOR,
    GLOBAL,
    GLOBAL_GROUPS,
    VIEWS,
    all_actions,
    view_actions,
)
from hookline.player.ui.controls import GlobalActions
from hookline.player.ui.keymap import Keymap, KeymapError


def test_the_keys_of_the_contract_work_in_every_view():
    expected = {
        "space": "pause", "c": "next_chorus", "C": "previous_chorus", "]": "next_section",
        "[": "previous_section", "l": "loop", "left": "back", "right": "forward",
        ">": "next_track", "<": "previous_track", "-": "volume_down", "+": "volume_up",
        "/": "search", "1": "show_library", "5": "show_statistics", "?": "help", "q": "quit",
    }  # fmt: skip
    for view in VIEWS:
        assert {key: Keymap().action(key, view) for key in expected} == expected


@pytest.mark.parametrize("view", VIEWS)
def test_no_default_key_has_two_meanings(view):
    uses = Counter(key for action in GLOBAL + CURSOR + view_actions(view) for key in action.keys)
    assert [key for key, count in uses.items() if count > 1] == []


async def test_every_action_of_a_view_has_its_method(open_app):
    async with open_app() as ui:
        for digit, view in enumerate(VIEWS, 1):
            await ui.press(str(digit))
            await ui.until(lambda view=view: ui.app.showing == view)
            known = {name for part in (ui.view, *ui.view.parts) for name in dir(part)}
            assert [a.name for a in view_actions(view) if f"action_{a.name}" not in known] == []


def test_every_global_action_has_its_method():
    lacking = [a.name for a in GLOBAL if not hasattr(GlobalActions, f"action_{a.name}")]
    assert lacking == [f"show_{view}" for view in VIEWS]


def test_every_default_key_could_be_written_in_the_settings():
    defaults = {name: list(action.keys) for name, action in all_actions().items()}
    keymap = Keymap(defaults)
    assert {name: list(keymap.keys(name)) for name in defaults} == defaults


def test_a_chosen_key_is_taken_from_the_action_that_had_it():
    keymap = Keymap({"pause": "p", "queue.clear": "c", "help": []})
    assert keymap.action("p", "library") == "pause"
    assert keymap.keys("library.preview") == ()
    assert keymap.action("space") is None
    assert keymap.action("?") is None
    assert keymap.action("c", "queue") == "queue.clear"
    assert keymap.action("c", "library") == "next_chorus"


def test_modifiers_may_come_in_any_order():
    assert Keymap({"stop": "shift+ctrl+up"}).action("ctrl+shift+up") == "stop"


@pytest.mark.parametrize(
    ("changes", "action", "words"),
    [
        ({"puase": "p"}, "puase", "did you mean pause"),
        ({"pause": "spacebar"}, "pause", "'spacebar' is not a key"),
        ({"pause": 7}, "pause", "7 is not a key"),
        ({"pause": ["p", ""]}, "pause", "'' is not a key"),
        ({"pause": "y", "song.split": "y"}, "song.split", "both pause and song.split"),
    ],
)
def test_a_mistake_names_its_action(changes, action, words):
    with pytest.raises(KeymapError, match=words) as raised:
        Keymap(changes)
    assert raised.value.action == action


def test_settings_are_checked_without_loading_textual_or_numpy():
    code = (
        "import sys; from hookline.player.ui.options import ScreenOptions; ScreenOptions();"
        "print(sorted({'textual', 'numpy'} & set(sys.modules)))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "[]\n"


def test_the_manual_lists_every_action_with_its_keys():
    """HOOKLINE_UPDATE_SNAPSHOTS=1 rewrites the tables."""
    groups = [(title, "", actions) for title, actions in GLOBAL_GROUPS.items()]
    groups += [("In a list", "", CURSOR)]
    groups += [(f"{view.title()} view", f"{view}.", view_actions(view)) for view in VIEWS]
    tables = ""
    for title, prefix, actions in groups:
        tables += f"\n### {title}\n\n| keys | action | does |\n| --- | --- | --- |\n"
        for action in actions:
            keys = " ".join(f"`{key}`" for key in action.keys)
            tables += f"| {keys} | `{prefix}{action.name}` | {action.description} |\n"
    manual, heading = Path(__file__).parents[4] / "docs" / "keys.md", "## All actions\n"
    if os.environ.get("HOOKLINE_UPDATE_SNAPSHOTS"):
        prose = manual.read_text(encoding="utf-8").partition(heading)[0]
        manual.write_text(prose + heading + tables, encoding="utf-8")
    assert manual.read_text(encoding="utf-8").partition(heading)[2] == tables
