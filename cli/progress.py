"""The one progress bar. It is drawn on standard error, and only in a terminal."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

ShowProgress = Callable[[float, float | None], None]


@contextmanager
def progress_bar(doing: str, *, counted: bool = True) -> Iterator[ShowProgress]:
    """Yield `report(done, total)`; total is None while unknown. Messages print above the bar.

    `counted` shows "212/1480"; without it the bar shows a percentage.
    """
    if not sys.stderr.isatty():
        yield lambda done, total: None
        return
    from rich import progress
    from rich.console import Console

    bar = progress.Progress(
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.MofNCompleteColumn() if counted else progress.TaskProgressColumn(),
        progress.TimeRemainingColumn(compact=True),
        progress.TextColumn("left"),
        console=Console(stderr=True, soft_wrap=True),
        transient=True,
        redirect_stdout=sys.stdout.isatty(),  # results that go to a pipe must stay in the pipe
        refresh_per_second=4,
        speed_estimate_period=300,  # long enough to span several slow tracks
    )
    with bar:
        task = bar.add_task(doing, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)
