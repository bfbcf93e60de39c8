"""On a real scheduler and two workers, which listen on loopback alone."""

import psutil
import pytest

from hookline.analysis.errors import HooklineError
from hookline.analysis.result import Methods
from hookline.library.background.cluster import Cluster, run_task
from hookline.library.background.tasks import Task, Unable
from hookline.library.jobs import Request
from tests.library.background.bench import STAND_IN
from tests.library.background.dask_cluster import dask_cluster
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
        psutil.Process(first).parent().kill()
        until(lambda: has_ended(first))
        bench.release("held")
        assert analyser.wait(PATIENCE)
        assert analyser.progress.problem is None
        assert bench.begun().count("held") == 2
        remote = bench.statuses(), bench.library.analyses.get_many(bench.ids.values())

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
    assert remote == (bench.statuses(), bench.library.analyses.get_many(bench.ids.values()))
    assert len(remote[1]) == 4


def test_a_worker_of_another_release_refuses(tmp_path):
    reply = run_task(Task(tmp_path, Methods()), "neural.0 neural.0 neural.0", STAND_IN)
    assert isinstance(reply, Unable)
    assert "another release" in reply.reason


def test_an_address_that_is_none_gets_one_line():
    with pytest.raises(HooklineError, match="no Dask scheduler answers at nonsense://"):
        Cluster("nonsense://127.0.0.1")
