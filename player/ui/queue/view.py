"""The play queue: what has been heard, what plays and what comes."""

from collections.abc import Sequence
from functools import partial

from rich.text import Text
from textual.app import ComposeResult

from hookline.common.errors import UsageError
from hookline.common.text import counted
from hookline.library.query.catalog import total_seconds
from hookline.library.query.results import Row
from hookline.player.drawing.clock import rough_length
from hookline.player.playback.fetcher import forgotten
from hookline.player.ui import playlist_dialogs
from hookline.player.ui.rating import ask_rating
from hookline.player.ui.shell import Shell
from hookline.player.ui.view import View
from hookline.player.ui.widgets.columns import spread
from hookline.player.ui.widgets.lines import Lines
from hookline.player.ui.widgets.track_table import TrackTable, rows_of


class QueueView(View):
    def __init__(self, shell: Shell, name: str) -> None:
        super().__init__(shell, name)
        self.table = TrackTable(self.options, self._rows, lambda index, _: index == self._index)
        self._bar = Lines()
        self._queue: Sequence[int] = ()
        self._index: int | None = None
        self._later = 0.0  # seconds of the tracks after the present one

    def compose(self) -> ComposeResult:
        yield from (self._bar, self.table)

    def shown(self) -> None:
        add = self.way("library.enqueue")
        self.table.empty = f"The queue is empty.\n\nIn the Library, {add} adds a track to it."
        self.action_find_playing()

    def reload(self) -> None:
        self.table.load(len(self._queue))
        first = 0 if self._index is None else self._index + 1
        self._later = total_seconds(self.library.database, self._queue[first:])

    def tick(self) -> None:
        state, table = self.player.state, self.table
        if state.queue is not self._queue:
            self._queue = state.queue
            table.unmark()
            self.reload()
        if state.index != self._index:
            self._index = state.index
            self.reload()
        left = self._later + (state.duration - state.position) * (state.source == "queue")
        count = table.tally("track", state.index) + f" · {rough_length(left)} left" * (left >= 1)
        right = Text(f"{count} ", self._bar.ink("quiet"))
        self._bar.show(spread(Text("  Queue", "bold"), right, self.size.width))

    def action_choose(self) -> None:
        if self.table.count:
            self.player.play_index(self.table.cursor)

    def action_find_playing(self) -> None:
        self.table.cursor = self._index or 0

    def action_remove(self) -> None:
        rows = self._selection()
        self.player.remove(rows, undoable=True)
        self.table.cursor = rows[0]
        self.tell(
            f"Removed {counted(len(rows), 'track')} · {self.way('queue.bring_back')} undoes it"
        )

    def action_clear(self) -> None:
        self._selection()
        self.confirm(f"Clear the queue's {counted(self.table.count, 'track')}?", self.player.clear)

    def action_bring_back(self) -> None:
        if not self.player.bring_back_queue():
            raise UsageError("Nothing has been removed, and no queue replaced or cleared")
        self.tick()
        self.action_find_playing()

    def action_move_up(self) -> None:
        self._move(-1)

    def action_move_down(self) -> None:
        self._move(1)

    def action_play_next(self) -> None:
        rows = [row for row in self._selection() if row != self._index]
        tracks = [self._queue[row] for row in rows]
        self.player.remove(rows)
        self.player.play_next(tracks)

    def action_album(self) -> None:
        self._selection()
        track_id = self._queue[self.table.cursor]
        track = self.library.tracks.get(track_id) or forgotten(track_id)
        self.hookline.open_view("library", lambda view: view.open_album(track))

    def action_rate(self) -> None:
        ask_rating(self.hookline, [self._queue[row] for row in self._selection()])

    def action_add_to_playlist(self) -> None:
        playlist_dialogs.add_to_playlist(self, [self._queue[row] for row in self._selection()])

    def action_save(self) -> None:
        playlist_dialogs.new_playlist(self, self._all_ids())

    def action_export(self) -> None:
        entries = partial(playlist_dialogs.entries_of, self, self._all_ids())
        playlist_dialogs.export_playlist(self, "queue", entries)

    def _move(self, step: int) -> None:
        table, rows = self.table, self.table.rows_to_move(step)
        if rows:
            marked = {row + step for row in table.marked}
            self.player.move(rows, step)
            self.tick()
            table.marked = marked
            table.cursor += step

    def _selection(self) -> list[int]:
        if not self.table.count:
            raise UsageError("The queue is empty")
        return self.table.selection

    def _all_ids(self) -> list[int]:
        self._selection()
        return list(self._queue)

    def _rows(self, start: int, stop: int) -> list[Row | None]:
        ids = list(self._queue[start:stop])
        rows = rows_of(self.library, ids)
        return [row or Row(forgotten(track_id)) for row, track_id in zip(rows, ids, strict=True)]
