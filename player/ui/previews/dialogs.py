"""The questions that the Previews view asks about its list."""

from collections.abc import Callable, Sequence
from functools import partial

from hookline.analysis.labels import section_runs
from hookline.analysis.result import Analysis
from hookline.common.errors import UsageError
from hookline.player.drawing.clock import clock
from hookline.player.previews import lists
from hookline.player.previews.choices import ORDERS, WHOLE, read_length
from hookline.player.previews.editor import ListEditor
from hookline.player.previews.excerpts import Pick, section_of
from hookline.player.previews.orders import in_order
from hookline.player.ui.view import View

_LENGTHS = (3.0, 5.0, 10.0, 15.0, 20.0, 30.0, 45.0)
_OTHER = -1.0
_KINDS = {"previews": "previews", "tracks": "playlist", "query": "saved query"}


def add_by_query(view: View, editor: ListEditor) -> None:
    def add(query: str) -> None:
        found = lists.select(view.library, query)
        if not found.picks:
            raise UsageError(found.note or "No track matches")
        editor.add(found.picks, found.note)

    hint = "words and fields, such as bpm:90..130; nothing adds every track"
    view.ask("Add the tracks that match", add, view.hookline.library_query, hint)


def pick_section(view: View, editor: ListEditor, row: int, analysis: Analysis) -> None:
    choices: list[tuple[str, float | None]] = [("The track's thumbnail", None)]
    pick, at = editor.picks[row], 0
    present = None if pick.start is None else section_of(analysis, pick.start)
    for run in section_runs(analysis):
        if present and run.start <= present.start < run.end:
            at = len(choices)
        if run.name != "Silence":
            choices.append((f"{run.title}\t{clock(run.start)} to {clock(run.end)}", run.start))
    alter = _if_unchanged(editor, lambda start: editor.alter([row], start=start))
    view.pick("Preview which section?", choices, alter, at)


def pick_length(view: View, editor: ListEditor, rows: Sequence[int]) -> None:
    alter = _if_unchanged(editor, lambda length: editor.alter(rows, length=length))

    def choose(length: float | None) -> None:
        if length == _OTHER:
            view.ask("How many seconds?", lambda text: alter(read_length(text)))
        else:
            alter(length)

    usual = editor.reel.length
    choices: list[tuple[str, float | None]] = [
        ("As in the settings\t" + (f"{usual:g} s" if usual and usual < WHOLE else "whole"), None),
        *((f"{seconds:g} s", seconds) for seconds in _LENGTHS),
        ("The whole section", WHOLE),
        ("Another length…", _OTHER),
    ]
    values, present = [value for _, value in choices], editor.picks[rows[0]].length
    at = values.index(present if present in values else _OTHER)
    view.pick("How long? It ends with a line or a bar, within its section", choices, choose, at)


def pick_order(view: View, editor: ListEditor) -> None:
    def choose(order: str) -> None:
        picks = editor.as_listed() if order == "listed" else editor.picks
        view.in_background(
            partial(in_order, view.library, picks, order), _if_unchanged(editor, editor.change)
        )

    view.pick("Order", [(label, order) for order, label in ORDERS.items()], choose)


def save_as(view: View, editor: ListEditor, then: Callable[[], object]) -> None:
    def save(name: str) -> None:
        editor.save_as(name)
        then()

    def check(name: str) -> None:
        taken = view.library.playlists.get(name)
        if taken and not (editor.stored and taken.name == editor.title):
            view.confirm(f"Replace the playlist {taken.name}?", partial(save, name))
        else:
            save(name)

    view.ask("Save these previews as", check, "", "later changes to the list are saved there too")


def pick_list(view: View, then: Callable[[str], object]) -> None:
    playlists = sorted(view.library.playlists.all(), key=lambda p: p.kind != "previews")
    choices = [(f"{p.name}\t{_KINDS[p.kind]}", p.name) for p in playlists]
    if not view.library.playlists.get(lists.DRAFT):
        choices.append(("A new list", lists.DRAFT))
    view.pick("Open", choices, then)


def _if_unchanged(editor: ListEditor, edit: Callable[..., object]) -> Callable[..., None]:
    """Rows mean nothing once the list has changed, as it can while a question is open."""
    picks: Sequence[Pick] = editor.picks

    def guarded(value: object) -> None:
        if editor.picks is not picks:
            raise UsageError("The list has changed meanwhile; try again")
        edit(value)

    return guarded
