"""The questions that the Previews view asks about its list."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

from hookline.analysis.labels import section_runs
from hookline.analysis.result import Analysis
from hookline.common.errors import UsageError
from hookline.common.text import counted
from hookline.library.query.search import search
from hookline.player.drawing.clock import clock
from hookline.player.previews import lists
from hookline.player.previews.choices import PARTS, PREVIEW_ORDERS, WHOLE_SECTION, read_length
from hookline.player.previews.editor import ListEditor
from hookline.player.previews.excerpts import Pick, section_of, settled
from hookline.player.previews.orders import in_order
from hookline.player.previews.parts import part_name
from hookline.player.previews.selection import Selection, left_out_note, select, without_rejected
from hookline.player.ui.view import View

_LENGTHS = (3.0, 5.0, 10.0, 15.0, 20.0, 30.0, 45.0)
_TURNS = {"lift": "The lift into the chorus", "key-change": "The key change"}
_KINDS = {"previews": "previews", "tracks": "playlist", "query": "saved query"}


def add_by_query(view: View, editor: ListEditor) -> None:
    def places(query: str) -> tuple[list[Pick], str]:
        found = select(view.library, query)
        if not found.picks:
            raise UsageError(found.note)
        picks = lists.as_places(view.library, found.picks, editor.reel.length)
        return list(filter(None, picks)), found.note

    def add(query: str) -> None:
        if not search(view.library, query, playable=True):
            raise UsageError("No track matches")
        # Finding where chords or lyrics match reads each song.
        view.in_background(partial(places, query), lambda found: editor.add(*found))

    hint = "words and fields, such as bpm:90..130; nothing adds every track"
    view.ask("Add the tracks that match", add, view.hookline.library_query, hint)


def pick_section(view: View, editor: ListEditor, row: int, analysis: Analysis) -> None:
    pick, length, at = editor.picks[row], editor.reel.length, 0
    usual = Pick(pick.track_id, length=pick.own_length)
    choices = [("The track's thumbnail", usual)]
    present = None if pick.start is None else section_of(analysis, pick.start)
    for run in section_runs(analysis):
        if present and run.start <= present.start < run.end:
            at = len(choices)
        if run.name != "Silence":
            label = f"{run.title}\t{clock(run.start)} to {clock(run.end)}"
            choices.append((label, usual._replace(start=run.start)))
    for part, name in _TURNS.items():
        if turn := settled(usual._replace(part=part), analysis, length):
            choices.append((f"{name}\t{clock(turn.start or 0)} to {clock(turn.end or 0)}", turn))

    def choose(new: Pick) -> None:
        editor.change([*editor.picks[:row], new, *editor.picks[row + 1 :]])

    view.pick("Preview which section?", choices, _if_unchanged(editor, choose), at)


def pick_part(
    view: View, editor: ListEditor, rows: Sequence[int], then: Callable[[], None]
) -> None:
    """Ask for several entries at once. Those without the part leave, until that is undone."""
    picks = editor.picks

    def place(part: str) -> tuple[list[Pick], str]:
        wanted = [Pick(picks[r].track_id, length=picks[r].own_length, part=part) for r in rows]
        places = lists.as_places(view.library, wanted, editor.reel.length)
        if not any(places):
            raise UsageError(f"None of these tracks has any {part_name(part)}")
        placed = dict(zip(rows, places, strict=True))
        kept = filter(None, (placed.get(row, pick) for row, pick in enumerate(picks)))
        note = left_out_note(+Counter({part: places.count(None)}))
        return list(kept), note and f"{note}; {view.way('previews.undo')} undoes it"

    def finish(placed: tuple[list[Pick], str]) -> None:
        then()
        editor.change(*placed)

    guarded = _if_unchanged(editor, finish)
    parts = [(_TURNS.get(part, part.capitalize()), part) for part in PARTS if part != "silence"]
    view.pick(
        f"Preview which part of {counted(len(rows), 'track')}?",
        [("Each track's thumbnail", ""), *parts],
        lambda part: view.in_background(partial(place, part), guarded),
    )


def pick_length(view: View, editor: ListEditor, rows: Sequence[int]) -> None:
    alter = _if_unchanged(editor, lambda length: editor.alter(rows, length=length))
    usual, present = editor.reel.length, editor.picks[rows[0]].length
    lengths: dict[float | None, str] = {
        None: "As in the settings\t"
        + (f"{usual:g} s" if usual and usual < WHOLE_SECTION else "whole"),
        **{seconds: f"{seconds:g} s" for seconds in _LENGTHS},
        WHOLE_SECTION: "The whole section",
    }
    ask = partial(view.ask, "How many seconds?", lambda text: alter(read_length(text)))
    choices: list[tuple[str, Callable[[], None]]]
    choices = [(label, partial(alter, length)) for length, label in lengths.items()]
    choices.append(("Another length…", ask))
    at = list(lengths).index(present) if present in lengths else len(lengths)
    view.pick("How long? It ends with a line or a bar", choices, lambda act: act(), at)


def ask_total(view: View, editor: ListEditor) -> None:
    from hookline.player.previews.plan import plan, playing_time
    from hookline.player.previews.totals import fitted, read_total
    from hookline.player.ui.previews.export_dialog import await_analyses

    reel = editor.reel

    def fit(total: float) -> tuple[list[Pick], str]:
        measure = partial(playing_time, beatmatch=view.player.state.options.beatmatch)
        found = without_rejected(view.library, Selection(list(reel.picks)))
        with view.showing_progress("fitting") as show:
            wait = partial(await_analyses, view, show)
            made = plan(view.library, replace(reel, picks=found.picks), wait, total)
            if not made.previews:
                raise UsageError(found.note or "None of these tracks has a preview")
            picks = [preview.pick for preview in fitted(made.previews, total, measure)]
        shared = f"Shared {clock(total)} among {len(picks):,} of {counted(len(reel), 'preview')}"
        undo = f"{shared}; {view.way('previews.undo')} undoes it"
        return picks, f"{undo}. {found.note}" if found.note else undo

    finish = _if_unchanged(editor, lambda fitting: editor.change(*fitting))
    view.ask(
        "How long shall the list last?",
        lambda text: view.in_background(partial(fit, read_total(text)), finish),
        hint="such as 15:00; of too many songs, the first are kept",
    )


def pick_order(view: View, editor: ListEditor) -> None:
    def choose(order: str) -> None:
        picks = editor.as_listed() if order == "listed" else editor.picks
        view.in_background(
            partial(in_order, view.library, picks, order), _if_unchanged(editor, editor.change)
        )

    view.pick("Order", [(label, order) for order, label in PREVIEW_ORDERS.items()], choose)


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
