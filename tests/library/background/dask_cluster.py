"""A Dask scheduler and two workers, as processes, on loopback and without dashboards."""

import json
import subprocess
import sys
from contextlib import ExitStack, contextmanager
from types import SimpleNamespace

from tests.waiting import until

LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


@contextmanager
def dask_cluster(folder):
    with ExitStack() as stack:

        def launch(program, *arguments):
            command = [sys.executable, "-m", f"distributed.cli.{program}", *arguments, *LOOPBACK]
            process = stack.enter_context(subprocess.Popen(command, stderr=subprocess.DEVNULL))
            stack.callback(process.kill)
            return process

        card = folder / "scheduler.json"
        scheduler = launch("dask_scheduler", "--port", "0", "--scheduler-file", card)
        until(lambda: card.exists() and card.read_text().endswith("}"))
        address = json.loads(card.read_text())["address"]
        options = ["--nthreads", "1", "--no-nanny", "--local-directory", folder / "dask"]
        workers = [launch("dask_worker", address, *options) for _ in range(2)]
        yield SimpleNamespace(address=address, scheduler=scheduler, workers=workers)
