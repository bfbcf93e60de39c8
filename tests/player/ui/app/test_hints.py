"""What someone who has read nothing is told."""

import pytest

from hookline.player.ui.help import MEANINGS
from hookline.player.ui.keymap import Keymap


@pytest.mark.parametrize(
    ("view", "hint"),
    [("1", "/ search"), ("2", "d remove"), ("3", "l loop"), ("4", "v add"), ("5", "tab next plot")],
)
async def test_every_view_says_how_to_get_help_and_how_to_leave(open_app, view, hint):
    async with open_app() as ui:
        await ui.press("enter", view)
        await ui.reads_below(hint)
        assert ui.lines()[-1].rstrip().endswith("m menu  ? help  q quit")


async def test_a_hint_names_both_keys_of_a_pair_and_each_can_be_clicked(open_app):
    async with open_app() as ui:
        await ui.press("enter", "3")
        await ui.sees("l loop  L sheet  { } speed")
        await ui.click("{", -1)
        assert ui.state.options.speed == 0.95
        await ui.click("}", -1, times=2)
        assert ui.state.options.speed == 1.05


async def test_the_hint_for_space_says_what_it_will_do(open_app):
    async with open_app() as ui:
        await ui.reads_below("space play")
        await ui.press("space")
        await ui.reads_below("space pause")


async def test_an_unbound_action_has_no_hint(open_app):
    async with open_app(keymap=Keymap({"previous_section": [], "next_chorus": []})) as ui:
        await ui.reads_below("a queue  ] section")
        assert "chorus" not in ui.lines()[-1]


async def test_without_a_key_for_the_menu_hints_and_messages_name_the_palette(open_app):
    async with open_app(songs=[], keymap=Keymap({"mute": "m"})) as ui:
        await ui.reads_below(": palette  ? help  q quit")
        assert ": (palette) adds a folder of music" in ui.text()


async def test_a_message_names_the_key_in_force(open_app):
    async with open_app(songs=[], keymap=Keymap({"library.add_folder": "f7"})) as ui:
        await ui.sees("f7 adds a folder of music")


async def test_a_key_that_a_view_has_taken_is_not_named_there_for_its_old_action(open_app):
    async with open_app(keymap=Keymap({"queue.clear": "c", "queue.save": "m"})) as ui:
        await ui.press("2")
        await ui.reads_below(": palette")
        assert "chorus" not in ui.lines()[-1]
        await ui.press("e")
        assert ui.notices == ["e does nothing here; try : (palette)"]


async def test_a_key_with_no_action_points_to_the_menu(open_app):
    async with open_app() as ui:
        await ui.press("e")
        assert ui.notices == ["e does nothing here; try m (menu)"]


async def test_the_first_screen_of_the_help_has_every_key(open_app):
    async with open_app() as ui:
        await ui.press("?")
        await ui.sees("To start with")
        await ui.matches_snapshot("help-80x24")
        assert [m for rows in MEANINGS.values() for m in rows.values() if m not in ui.text()] == []
