"""Keys under keyboard layouts that have no Latin letters."""

import pytest

from hookline.player.ui.keymap import Keymap

# What the keys of x, a, c and ] type. In Greek the last is not a letter.
RUSSIAN, GREEK = "чфсъ", "χαψ]"


@pytest.mark.parametrize("keys", [RUSSIAN, GREEK])
async def test_a_letter_acts_as_the_latin_one_on_its_key(open_app, keys):
    async with open_app() as ui:
        await ui.press(*keys[:2], "space", *keys[2:])
        assert (ui.state.queue, ui.state.position) == ((ui.tracks[0].id,), 40)
        await ui.press(keys[2].upper())
        assert ui.state.position == 24


@pytest.mark.parametrize("text", [RUSSIAN, GREEK + ";"])
async def test_text_in_a_field_stays_as_typed(open_app, text):
    async with open_app() as ui:
        await ui.press("/", *text)
        assert ui.app.focused.value == text
        await ui.press("escape", "A", *text, "enter")
        assert ui.library.playlists.get(text)


async def test_the_menu_and_its_questions_need_no_change_of_layout(open_app):
    async with open_app() as ui:
        await ui.press("enter", "2", *"ьсдуфк", "enter")  # m, and then "clear"
        await ui.sees("Clear the queue's 4 tracks?")
        await ui.press("н")
        assert not ui.state.queue


async def test_a_letter_that_the_user_has_bound_keeps_that_meaning(open_app):
    async with open_app(keymap=Keymap({"shuffle": "й"})) as ui:
        await ui.press("й")
        assert ui.state.options.shuffle and not ui.app._exit


async def test_the_semicolon_on_the_key_of_q_quits_only_among_greek_letters(open_app):
    async with open_app() as ui:
        await ui.press("ξ", "j", ";")
        assert ui.notices == ["; does nothing here; try m (menu)"]
        await ui.pilot.press("ξ", ";")
        assert ui.app._exit
