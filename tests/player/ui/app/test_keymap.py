import re
import subprocess
import sys
import tomllib
from collections import Counter, defaultdict
from pathlib import Path

import pytest

from hookline.cli.settings import read_settings
from hookline.player.ui.actions import ACTIONS, CURSOR, VIEWS, view_of
from hookline.player.ui.help import MEANINGS
from hookline.player.ui.keymap import Keymap, KeymapError

DEFAULTS = {name: action.keys.split() for name, action in ACTIONS.items()}
RELEASED = tomllib.loads((Path(__file__).parent / "released_keys.toml").read_text("utf-8"))
# The actions of different views that are one thing to the user, and so may share a key.
SAME_MEANING = [
    {"add_to_previews", "add"},
    {"undo", "bring_back"},
    {"find_playing", "follow"},
    {"sort", "order"},
    {"lead_sheet", "compare"},  # another layout of what is in sight
]


def test_the_keys_of_the_contract_work_in_every_view():
    expected = {
        "space": "pause", "c": "next_chorus", "C": "previous_chorus", "]": "next_section",
        "[": "previous_section", "l": "loop", "left": "back", "right": "forward",
        ">": "next_track", "<": "previous_track", "-": "volume_down", "+": "volume_up",
        "/": "search", "1": "show_library", "5": "show_statistics", "?": "help", "q": "quit",
    }  # fmt: skip
    for view in VIEWS:
        assert {key: Keymap().bound(view)[key] for key in expected} == expected


def test_at_most_65_keys_are_bound():
    assert len({key for view in VIEWS for key in Keymap().bound(view)}) <= 65


def test_each_key_has_one_meaning_everywhere():
    holders = defaultdict(list)
    for name, keys in DEFAULTS.items():
        for key in keys:
            holders[key].append(name)
    for key, names in holders.items():
        views, meanings = [view_of(n) for n in names], {n.rpartition(".")[2] for n in names}
        assert len(meanings) == 1 or meanings in SAME_MEANING, key
        assert views == [""] or ("" not in views and len(set(views)) == len(views)), key
    explained = Counter(key for rows in MEANINGS.values() for keys in rows for key in keys.split())
    assert explained == Counter(holders.keys())


def test_the_changelogs_lines_bring_back_every_released_key(tmp_path):
    changelog = (Path(__file__).parents[4] / "CHANGELOG.md").read_text(encoding="utf-8")
    (lines,) = re.findall(r"```toml\n(\[keys\]\n.*?)```", changelog, re.DOTALL)
    (tmp_path / "settings.toml").write_text(lines, encoding="utf-8")
    keymap = read_settings(tmp_path / "settings.toml").screen.keymap
    assert len({key for keys in RELEASED.values() for key in keys}) == 112
    assert {name: list(keymap.keys(name)) for name in RELEASED} == RELEASED
    for view in VIEWS:
        was = {k: n for n, keys in RELEASED.items() if view_of(n) in ("", view) for k in keys}
        assert keymap.bound(view) == was | {"f2": "menu"}


async def test_every_action_has_its_method(open_app):
    async with open_app() as ui:
        found = {f"show_{view}" for view in VIEWS} | {action.name for action in CURSOR}
        for digit, view in enumerate(VIEWS, 1):
            await ui.press(str(digit))
            found |= {f"{view}.{name.removeprefix('action_')}" for name in dir(ui.view)}
            for part in (ui.app._controls, ui.app.focused):
                found |= {name.removeprefix("action_") for name in dir(part)}
        assert ACTIONS.keys() - found == set()


def test_every_default_key_could_be_written_in_the_settings():
    keymap = Keymap(DEFAULTS)
    assert {name: list(keymap.keys(name)) for name in DEFAULTS} == DEFAULTS


def test_a_chosen_key_is_taken_from_the_action_that_had_it():
    keymap = Keymap({"pause": "p", "queue.clear": "c", "help": []})
    assert keymap.bound("library")["p"] == "pause"
    assert keymap.keys("library.preview") == ()
    assert not {"space", "?"} & keymap.bound("library").keys()
    assert keymap.bound("queue")["c"] == "queue.clear"
    assert keymap.bound("library")["c"] == "next_chorus"


async def test_the_users_key_wins_over_one_that_has_since_become_a_default(open_app):
    async with open_app(keymap=Keymap({"queue.remove": "m", "shuffle": "v"})) as ui:
        await ui.press("enter", "2", "m", "4", "v")
        assert (len(ui.state.queue), ui.state.options.shuffle) == (3, True)
        assert not ui.app.screen.is_modal


def test_modifiers_may_come_in_any_order():
    assert Keymap({"stop": "shift+ctrl+up"}).bound("song")["ctrl+shift+up"] == "stop"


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
