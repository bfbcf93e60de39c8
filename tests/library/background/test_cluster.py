"""On a real scheduler and two workers, which listen on loopback alone."""

import subprocess

import psutil
import pytest

from hookline.analysis.result import Methods
from hookline.cli.main import main
from hookline.common.errors import UsageError
from hookline.library.background.cluster import Cluster, run_task
from hookline.library.background.tasks import Task, Unable
from hookline.library.store.jobs import Request
from tests import audio
from tests.library.background.bench import STAND_IN
from tests.library.background.dask_cluster import dask_cluster, loopback_only
from tests.library.shelf import analyses_of
from tests.waiting import PATIENCE, has_ended, until

pytest.importorskip("distributed")


def test_results_equal_a_local_runs_although_a_dask_worker_is_killed(bench):
    bench.add("held", "a", "bb", "bad", "crash", "ccc")
    with dask_cluster(bench.folder) as dask:
        cluster = Cluster(dask.address, program=STAND_IN)
        until(lambda: cluster.threads == 2)
        analyser = bench.analyser(runner=cluster)
        analyser.start_batch(None)
        first = until(lambda: bench.pid("held"))
        by_pid = {worker.pid: worker for worker in dask.workers}
        by_pid[psutil.Process(first).ppid()].kill()
        until(lambda: has_ended(first))
        bench.release("held")
        assert analyser.wait(PATIENCE)
        assert analyser.progress.problem is None
        assert bench.begun().count("held") == 2
        remote = bench.statuses(), analyses_of(bench.library, bench.ids.values())

        bench.add("held-for-ever")
        stranded = bench.analyser(runner=Cluster(dask.address, program=STAND_IN))
        stranded.start_batch(None)
        until(lambda: bench.pid("held-for-ever"))
        dask.scheduler.kill()
        assert stranded.wait(PATIENCE)
        assert "was lost" in stranded.progress.problem
        assert bench.track("held-for-ever").status == "pending"

    del bench.ids["held-for-ever"]
    local = bench.analyser(request=Request(Methods(), force=True))
    local.start_batch(list(bench.ids.values()))
    assert local.wait(PATIENCE)
    assert remote == (bench.statuses(), analyses_of(bench.library, bench.ids.values()))
    assert len(remote[1]) == 4


def test_the_command_gives_the_real_analysis_of_a_local_run(bench, monkeypatch, capsys):
    monkeypatch.setenv("HOOKLINE_HOME", str(bench.folder))
    for seconds in (11, 12):
        audio.write(bench.folder / "music" / f"{seconds}.flac", audio.clicks(seconds))
    main(["scan", str(bench.folder / "music")])

    def listed():
        capsys.readouterr()
        assert main(["list", "--json"]) == 0
        return capsys.readouterr().out

    with dask_cluster(bench.folder) as dask:
        command = [*loopback_only("hookline.cli"), "analyze", "--cluster", dask.address]
        run = subprocess.run(command, capture_output=True, text=True, timeout=PATIENCE)
    assert run.returncode == 0, run.stderr
    remote = listed()
    assert remote.count('"status": "analysed"') == 2
    assert main(["analyze", "--force"]) == 0
    assert listed() == remote


def test_a_worker_of_another_release_refuses(tmp_path):
    reply = run_task(Task(tmp_path, Methods()), "neural.0 neural.0 neural.0", STAND_IN)
    assert isinstance(reply, Unable)
    assert "another release" in reply.reason


@pytest.mark.parametrize(
    "address", ["", ":8786", "127.0.0.1", "127.0.0.1:70000", "inproc://", "http://127.0.0.1:8787"]
)
def test_an_address_that_is_none_never_gets_to_dask(address, monkeypatch):
    monkeypatch.setattr("distributed.Client", lambda *_, **__: pytest.fail("Dask was asked"))
    with pytest.raises(UsageError, match="is not a scheduler's address"):
        Cluster(address)
