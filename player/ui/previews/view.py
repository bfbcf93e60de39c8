"""The Previews view, and what can be done with its list."""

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
from hookline.player.navigation import passage_at
from hookline.player.previews import lists
from hookline.player.previews.choices import PARTS, PREVIEW_ORDERS, WHOLE_SECTION, read_length
from hookline.player.previews.editor import ListEditor
from hookline.player.previews.excerpts import Pick, section_of, settled
from hookline.player.previews.orders import in_order
from hookline.player.previews.parts import part_name
from hookline.player.previews.reel import Reel
from hookline.player.previews.selection import Selection, left_out_note, select, without_rejected
from hookline.player.ui.previews.shown_list import ShownList
from hookline.player.ui.previews.table import Preview

_LENGTHS = (3.0, 5.0, 10.0, 15.0, 20.0, 30.0, 45.0)
_TURNS = {"lift": "The lift into the chorus", "key-change": "The key change"}
_KINDS = {"previews": "previews", "tracks": "playlist", "query": "saved query"}


class PreviewsView(ShownList):
    def action_choose(self) -> None:
        if self.table.count:
            self.editor.play(self.table.cursor)

    def action_preview(self) -> None:
        self._selection()
        self._preview(row := self.table.cursor)  # it refuses a track that has gone
        self.player.audition(Reel([self.editor.picks[row]], self.editor.reel.length))

    def action_add(self) -> None:
        editor = self.editor

        def places(query: str) -> tuple[list[Pick], str]:
            found = select(self.library, query)
            if not found.picks:
                raise UsageError(found.note)
            picks = lists.as_places(self.library, found.picks, editor.reel.length)
            return list(filter(None, picks)), found.note

        def add(query: str) -> None:
            if not search(self.library, query, playable=True):
                raise UsageError("No track matches")
            # Finding where chords or lyrics match reads each song.
            self.in_background(partial(places, query), lambda found: editor.add(*found))

        hint = "words and fields, such as bpm:90..130; nothing adds every track"
        self.ask("Add the tracks that match", add, self.hookline.library_query, hint)

    def action_add_playing(self) -> None:
        state = self.player.state
        if not state.track:
            raise UsageError("Nothing is playing")
        sections = state.analysis.sections if state.analysis else ()
        section = passage_at(sections, state.position)
        self.editor.add([Pick(state.track.id, section.start if section else None)])

    def action_remove(self) -> None:
        rows = self._selection()
        self.editor.remove(rows)
        self.table.unmark()
        self.table.cursor = rows[0]

    def action_clear(self) -> None:
        self._selection()
        question = f"Take all {counted(self.table.count, 'preview')} out of {self.editor.title}?"
        self.confirm(question, partial(self.editor.change, []))

    def action_move_up(self) -> None:
        self._move(-1)

    def action_move_down(self) -> None:
        self._move(1)

    def action_section(self) -> None:
        if len(rows := self._selection()) > 1:
            self._pick_part(rows)
        else:
            self._pick_section(rows[0])

    def action_length(self) -> None:
        rows, editor = self._selection(), self.editor
        alter = _if_unchanged(editor, lambda length: editor.alter(rows, length=length))
        usual, present = editor.reel.length, editor.picks[rows[0]].length
        lengths: dict[float | None, str] = {
            None: "As in the settings\t"
            + (f"{usual:g} s" if usual and usual < WHOLE_SECTION else "whole"),
            **{seconds: f"{seconds:g} s" for seconds in _LENGTHS},
            WHOLE_SECTION: "The whole section",
        }
        ask = partial(self.ask, "How many seconds?", lambda text: alter(read_length(text)))
        choices: list[tuple[str, Callable[[], None]]]
        choices = [(label, partial(alter, length)) for length, label in lengths.items()]
        choices.append(("Another length…", ask))
        at = list(lengths).index(present) if present in lengths else len(lengths)
        self.pick("How long? It ends with a line or a bar", choices, lambda act: act(), at)

    def action_start_earlier(self) -> None:
        self._move_bars((-1, 0))

    def action_start_later(self) -> None:
        self._move_bars((1, 0))

    def action_end_earlier(self) -> None:
        self._move_bars((0, -1))

    def action_end_later(self) -> None:
        self._move_bars((0, 1))

    def action_total(self) -> None:
        from hookline.player.previews.plan import plan, playing_time
        from hookline.player.previews.totals import fitted, read_total
        from hookline.player.ui.previews.export_dialog import await_analyses

        self._selection()
        self.table.unmark()
        editor, reel = self.editor, self.editor.reel

        def fit(total: float) -> tuple[list[Pick], str]:
            measure = partial(playing_time, beatmatch=self.player.state.options.beatmatch)
            found = without_rejected(self.library, Selection(list(reel.picks)))
            with self.showing_progress("fitting") as show:
                wait = partial(await_analyses, self, show)
                made = plan(self.library, replace(reel, picks=found.picks), wait, total)
                if not made.previews:
                    raise UsageError(found.note or "None of these tracks has a preview")
                picks = [preview.pick for preview in fitted(made.previews, total, measure)]
            shared = (
                f"Shared {clock(total)} among {len(picks):,} of {counted(len(reel), 'preview')}"
            )
            undo = f"{shared}; {self.way('previews.undo')} undoes it"
            return picks, f"{undo}. {found.note}" if found.note else undo

        finish = _if_unchanged(editor, lambda fitting: editor.change(*fitting))
        self.ask(
            "How long shall the list last?",
            lambda text: self.in_background(partial(fit, read_total(text)), finish),
            hint="such as 15:00; of too many songs, the first are kept",
        )

    def action_order(self) -> None:
        self._selection()
        self.table.unmark()
        editor = self.editor

        def choose(order: str) -> None:
            picks = editor.as_listed() if order == "listed" else editor.picks
            self.in_background(
                partial(in_order, self.library, picks, order), _if_unchanged(editor, editor.change)
            )

        self.pick("Order", [(label, order) for order, label in PREVIEW_ORDERS.items()], choose)

    def action_undo(self) -> None:
        self.table.unmark()
        if not self.editor.undo():
            self.tell("Nothing to undo")

    def action_save(self) -> None:
        self._selection()
        editor = self.editor

        def save(name: str) -> None:
            editor.save_as(name)
            self.make_current(editor)

        def check(name: str) -> None:
            taken = self.library.playlists.get(name)
            if taken and not (editor.stored and taken.name == editor.title):
                self.confirm(f"Replace the playlist {taken.name}?", partial(save, name))
            else:
                save(name)

        self.ask(
            "Save these previews as", check, "", "later changes to the list are saved there too"
        )

    def action_open(self) -> None:
        playlists = sorted(self.library.playlists.all(), key=lambda p: p.kind != "previews")
        choices = [(f"{p.name}\t{_KINDS[p.kind]}", p.name) for p in playlists]
        if not self.library.playlists.get(lists.DRAFT):
            choices.append(("A new list", lists.DRAFT))
        self.pick("Open", choices, lambda name: self.make_current(self.editor_of(name)))

    def action_export(self) -> None:
        from hookline.player.ui.previews.export_dialog import ask_to_export

        self._selection()
        ask_to_export(self, self.editor.reel)

    def _pick_section(self, row: int) -> None:
        editor, analysis = self.editor, self._analysis(row)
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
                choices.append(
                    (f"{name}\t{clock(turn.start or 0)} to {clock(turn.end or 0)}", turn)
                )

        def choose(new: Pick) -> None:
            editor.change([*editor.picks[:row], new, *editor.picks[row + 1 :]])

        self.pick("Preview which section?", choices, _if_unchanged(editor, choose), at)

    def _pick_part(self, rows: Sequence[int]) -> None:
        """Ask for several entries at once. Those without the part leave, until that is undone."""
        editor, picks = self.editor, self.editor.picks

        def place(part: str) -> tuple[list[Pick], str]:
            wanted = [Pick(picks[r].track_id, length=picks[r].own_length, part=part) for r in rows]
            places = lists.as_places(self.library, wanted, editor.reel.length)
            if not any(places):
                raise UsageError(f"None of these tracks has any {part_name(part)}")
            placed = dict(zip(rows, places, strict=True))
            kept = filter(None, (placed.get(row, pick) for row, pick in enumerate(picks)))
            note = left_out_note(+Counter({part: places.count(None)}))
            return list(kept), note and f"{note}; {self.way('previews.undo')} undoes it"

        def finish(placed: tuple[list[Pick], str]) -> None:
            self.table.unmark()
            editor.change(*placed)

        guarded = _if_unchanged(editor, finish)
        parts = [(_TURNS.get(part, part.capitalize()), part) for part in PARTS if part != "silence"]
        self.pick(
            f"Preview which part of {counted(len(rows), 'track')}?",
            [("Each track's thumbnail", ""), *parts],
            lambda part: self.in_background(partial(place, part), guarded),
        )

    def _move(self, step: int) -> None:
        table = self.table
        if self.editor.move(self._selection(), step):
            table.marked = {row + step for row in table.marked}
            table.cursor += step

    def _move_bars(self, steps: tuple[int, int]) -> None:
        self._selection()
        self.editor.move_bars(self.table.cursor, self._analysis(self.table.cursor), steps)

    def _analysis(self, row: int) -> Analysis:
        preview = self._preview(row)
        if not preview.analysis:
            raise UsageError(f"{preview.track.title} is not analysed yet, so it has no sections")
        return preview.analysis

    def _selection(self) -> list[int]:
        self.tick()
        if not self.table.count:
            raise UsageError(f"The list is empty; {self.way('previews.add')} adds tracks")
        return self.table.selection

    def _preview(self, row: int) -> Preview:
        if not (preview := self.table.preview(row)):
            raise UsageError("That track is no longer in the library")
        return preview


def _if_unchanged(editor: ListEditor, edit: Callable[..., object]) -> Callable[..., None]:
    """Rows mean nothing once the list has changed, as it can while a question is open."""
    picks: Sequence[Pick] = editor.picks

    def guarded(value: object) -> None:
        if editor.picks is not picks:
            raise UsageError("The list has changed meanwhile; try again")
        edit(value)

    return guarded
