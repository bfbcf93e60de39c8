import pytest

from hookline.player.ui.widgets.field import PathSuggester


@pytest.mark.parametrize(
    ("typed", "expected"),
    [
        ("~/M", "~/Mud/"), ("~/Mus", "~/Music/"), ("~/", "~/Mud/"), ("~/.", "~/.hidden/"),
        ("~/[", "~/[live].m3u"), ("~/x", None), ("~/no/M", None), ("~/\0/", None),
    ],
)  # fmt: skip
async def test_the_first_name_that_begins_so_is_suggested(tmp_path, monkeypatch, typed, expected):
    monkeypatch.setenv("HOME", str(tmp_path))
    for name in ("Music", "Mud", ".hidden"):
        (tmp_path / name).mkdir()
    (tmp_path / "[live].m3u").touch()
    assert await PathSuggester().get_suggestion(typed) == expected


async def test_a_folder_is_named_with_tab_and_a_wrong_name_keeps_the_prompt(
    open_app, tmp_path, monkeypatch
):
    monkeypatch.setenv("HOME", str(tmp_path))
    (tmp_path / "Records").mkdir()
    added = []
    async with open_app(songs=[], size=(200, 24), add_folder=added.append) as ui:
        await ui.press("library.add_folder")
        await ui.sees("tab completes")
        await ui.press(*"~/R")
        await ui.sees("~/Records/")
        await ui.press("tab")
        assert ui.app.focused.value == "~/Records/"
        await ui.press("x", "enter")
        await ui.sees("directory")
        await ui.answer("~/Records/")
        assert added == [(tmp_path / "Records").resolve()]
