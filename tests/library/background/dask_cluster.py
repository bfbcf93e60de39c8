"""A Dask scheduler and two workers, as processes, on loopback and without dashboards."""

import json
import subprocess
import sys
from contextlib import ExitStack, contextmanager
from types import SimpleNamespace

from tests.library.background.loopback_only import STRAYED
from tests.waiting import until

LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


def loopback_only(module):
    return [sys.executable, "-m", "tests.library.background.loopback_only", module]


@contextmanager
def dask_cluster(folder):
    with ExitStack() as stack:

        def launch(program, *arguments):
            command = [*loopback_only(f"distributed.cli.{program}"), *arguments, *LOOPBACK]
            process = stack.enter_context(subprocess.Popen(command))
            stack.callback(process.kill)
            return process

        card = folder / "scheduler.json"
        scheduler = launch("dask_scheduler", "--port", "0", "--scheduler-file", card)
        until(lambda: scheduler.poll() or (card.exists() and card.read_text().endswith("}")))
        address = json.loads(card.read_text())["address"]
        options = ["--nthreads", "1", "--no-nanny", "--local-directory", folder / "dask"]
        workers = [launch("dask_worker", address, *options) for _ in range(2)]
        yield SimpleNamespace(address=address, scheduler=scheduler, workers=workers)
        assert STRAYED not in [process.poll() for process in (scheduler, *workers)]
