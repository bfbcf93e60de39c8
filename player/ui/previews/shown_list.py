"""The list of previews that is in sight, which follows the library and the player."""

from functools import partial

from rich.text import Text
from textual.app import ComposeResult

from hookline.common.text import printable
from hookline.library.store.track import Track
from hookline.player.previews import lists
from hookline.player.previews.editor import ListEditor
from hookline.player.previews.progress import stopped_at
from hookline.player.previews.reel import Reel
from hookline.player.ui.previews.table import PreviewTable
from hookline.player.ui.previews.total import Total
from hookline.player.ui.shell import Shell
from hookline.player.ui.view import View
from hookline.player.ui.widgets.columns import spread
from hookline.player.ui.widgets.lines import Lines

_ANALYSED_FIRST = 200  # entries of the list in sight that go ahead of the rest of the library


class ShownList(View):
    """It shows the stored list that is open, or in front of it one that plays from elsewhere."""

    def __init__(self, shell: Shell, name: str) -> None:
        super().__init__(shell, name)
        self.table, self._bar = PreviewTable(self.library, self.options.camelot), Lines()
        self.editor = self._stored = ListEditor(shell, Reel((), None))
        self._total = Total(self)
        self._opening = 0  # lists that were opened here, of which the library doesn't know yet
        self._drawn: Reel | None = None
        self._followed: int | None = None  # the track that the cursor last went to
        self._heard: object = None  # the Player's list of previews, as last seen

    def compose(self) -> ComposeResult:
        yield from (self._bar, self.table)

    def shown(self) -> None:
        add, send = self.way("previews.add"), self.way("library.add_to_previews")
        self.table.empty = (
            "A list of choruses, to play through or export.\n\n"
            f"{add} adds tracks by a query, and {self.way('previews.open')} opens a playlist."
            f"\nIn the Library, {send} sends tracks here."
        )

    def reload(self) -> None:
        name, in_front = lists.open_name(self.library), self.editor is not self._stored
        settled = self._stored.in_step and not self._opening
        if changed := not self._stored.stored or (settled and self._stored.title != name):
            self._stored = self.editor_of(name)
        changed = self._stored.refresh() or changed
        if not in_front or (changed and self.editor.playing is None):
            self._show(self._stored)
        self.table.catch_up(self.hookline.revision)
        self.tick()

    def tick(self) -> None:
        self._follow_player()
        editor, table = self.editor, self.table
        if editor.reel is not self._drawn:
            self._drawn = editor.reel
            table.show(editor.reel)
            if editor.playing is None and len(editor.reel):
                self.analyser.put_first(editor.reel[:_ANALYSED_FIRST])
        playing = editor.playing
        if (heard := None if playing is None else editor.reel[playing]) != self._followed:
            self._followed = heard
            if playing is not None and not table.marked and not self.is_covered:
                table.cursor = playing
        if playing != table.playing:
            table.playing = playing
            table.refresh()
        quiet = self._bar.ink("quiet")
        left = Text.assemble(("  " + printable(editor.title), "bold"))
        left.append("" if editor.stored else "  not saved", quiet)
        sizes = table.tally("preview", playing), self._total.text(editor.reel)
        right = Text(f" {' · '.join(filter(None, sizes))} ", quiet)
        self._bar.show(spread(left, right, self.size.width))

    def action_cancel(self) -> None:
        self._show(self._stored)

    def action_find_playing(self) -> None:
        self._heard = None
        self.tick()
        if self.editor.playing is not None:
            self.table.cursor = self.editor.playing

    def _follow_player(self) -> None:
        """Previews that were started elsewhere come to the front, once."""
        reel = self.player.state.previews
        if reel is not self._heard:
            self._heard = reel
            if reel is self._stored.reel:
                self._show(self._stored)
            elif isinstance(reel, Reel) and reel is not self.editor.reel:
                self._show(ListEditor(self.hookline, reel))

    def editor_of(self, name: str) -> ListEditor:
        return ListEditor.open(self.hookline, name, self.options.preview_length)

    def make_current(self, editor: ListEditor) -> None:
        if editor.stored:
            self._stored, self._opening = editor, self._opening + 1
            self.write("", partial(lists.set_open, self.library, editor.title), self._opened)
        self._show(editor)

    def _opened(self, _: object) -> None:
        self._opening -= 1

    def _show(self, editor: ListEditor) -> None:
        if editor is not self.editor:
            self.editor = editor
            self.table.unmark()
            self.table.show(editor.reel)
            playing = editor.playing
            if playing is None:
                playing = stopped_at(self.library, editor.title, editor.reel[:])
            self.table.cursor = playing

    def track_at_cursor(self) -> Track | None:
        preview = self.table.preview(self.table.cursor) if self.table.count else None
        return preview.track if preview else None
