"""What someone who has read nothing is told."""

import pytest

from hookline.player.ui.keymap import Keymap


@pytest.mark.parametrize("view", "12345")
async def test_every_view_says_how_to_get_help_and_how_to_leave(open_app, view):
    async with open_app() as ui:
        await ui.press("enter", view)
        assert ui.lines()[-1].rstrip().endswith("? help  q quit")


async def test_a_hint_names_both_keys_of_a_pair_and_each_can_be_clicked(open_app):
    async with open_app() as ui:
        await ui.press("enter", "3")
        await ui.sees("e correct  L sheet  { } speed")
        await ui.click("{", -1)
        assert ui.state.options.speed == 0.95
        await ui.click("}", -1, times=2)
        assert ui.state.options.speed == 1.05


async def test_the_hint_for_space_says_what_it_will_do(open_app):
    async with open_app() as ui:
        assert "space play" in ui.lines()[-1]
        await ui.press("space")
        assert "space pause" in ui.lines()[-1]


async def test_an_unbound_action_has_no_hint(open_app):
    async with open_app(keymap=Keymap({"previous_section": [], "next_chorus": []})) as ui:
        assert ui.lines()[-1].startswith(" ] section  space play")


async def test_the_first_screen_of_the_help_has_the_main_keys_in_full(open_app):
    async with open_app() as ui:
        await ui.press("?")
        await ui.sees("Ten keys to start with")
        await ui.matches_snapshot("help-80x24")
        assert all(words in ui.text() for words in ("Search", "Quit", "1 2 3 4 5"))
        assert "…" not in ui.text()
