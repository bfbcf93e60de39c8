import pytest

from hookline.player.ui.widgets.paths import completed


@pytest.mark.parametrize(
    ("typed", "expected"),
    [("~/M", "~/Mu"), ("~/Mus", "~/Music/"), ("~/", "~/Mu"), ("~/x", "~/x"), ("~/no/M", "~/no/M")],
)
def test_tab_completes_as_far_as_the_names_agree(tmp_path, monkeypatch, typed, expected):
    monkeypatch.setenv("HOME", str(tmp_path))
    for name in ("Music", "Mud", ".hidden"):
        (tmp_path / name).mkdir()
    assert completed(typed) == expected


async def test_a_folder_is_named_with_tab_and_a_wrong_name_keeps_the_prompt(
    open_app, tmp_path, monkeypatch
):
    monkeypatch.setenv("HOME", str(tmp_path))
    (tmp_path / "Records").mkdir()
    added = []
    async with open_app(songs=[], size=(200, 24), add_folder=added.append) as ui:
        await ui.press("F")
        await ui.sees("tab completes")
        await ui.press("~", "/", "R", "tab")
        await ui.sees("~/Records/")
        await ui.press("x", "enter")
        await ui.sees("directory")
        await ui.answer("~/Records/")
        assert added == [(tmp_path / "Records").resolve()]
