import os
import signal
import subprocess
import sys

import psutil
import pytest

from hookline.analysis import methods
from hookline.analysis.result import Methods
from hookline.library.background.tasks import Outcome
from hookline.library.background.worker import LOWEST, Patience
from hookline.library.store.jobs import Request
from tests.library.shelf import analyse
from tests.songs import made_up_analysis
from tests.waiting import has_ended, until

OTHER_PROCESS = """
import sys
from pathlib import Path
from tests.library.background.bench import Bench
with Bench(Path(sys.argv[1])) as bench:
    bench.run_batch()
"""


def other_process(bench):
    process = bench.enter_context(
        subprocess.Popen([sys.executable, "-c", OTHER_PROCESS, bench.folder])
    )
    bench.callback(process.kill)
    return process


def test_the_playing_track_waits_for_no_job_and_the_queue_goes_before_the_rest(bench):
    bench.add("held", "a", "b", "c", "d")
    analyser = bench.analyser(express=True)
    analyser.start()
    until(bench.begun)
    analyser.put_first([bench.ids["c"], bench.ids["b"]])
    analyser.analyse_now(bench.ids["d"])
    assert until(lambda: bench.outcomes) == [Outcome(bench.ids["d"])]
    assert bench.library.analyses.get(bench.ids["d"]).tempo == 101
    bench.release("held")
    until(lambda: analyser.progress.done == 5)
    assert bench.begun() == ["held", "d", "c", "b", "a"]


def test_skipping_to_another_track_takes_the_express_worker_from_the_last(bench):
    bench.add("held-1", "held-2", "a")
    analyser = bench.analyser(express=True)
    analyser.start()
    until(bench.begun)
    analyser.analyse_now(bench.ids["held-2"])
    express = until(lambda: bench.pid("held-2"))
    analyser.analyse_now(bench.ids["a"])
    assert until(lambda: bench.outcomes) == [Outcome(bench.ids["a"])]
    assert has_ended(express)
    bench.release("held-1")
    bench.release("held-2")
    until(lambda: set(bench.statuses().values()) == {"analysed"})


def test_the_playing_track_is_not_left_to_a_starved_worker(bench):
    bench.add("held")
    analyser = bench.analyser(express=True)
    analyser.start()
    starved = until(lambda: bench.pid("held"))
    psutil.Process(starved).suspend()
    bench.release("held")
    analyser.analyse_now(bench.ids["held"])
    assert until(lambda: bench.outcomes) == [Outcome(bench.ids["held"])]
    assert has_ended(starved)


def test_tracks_added_later_go_before_stale_ones_whose_result_serves_meanwhile(bench, monkeypatch):
    bench.add("old", "held")
    analyse(bench.library, bench.ids["old"], made_up_analysis(tempo=77.0))
    monkeypatch.setitem(methods.CHORDS, "neural", ("neural", 999))
    analyser = bench.analyser()
    analyser.start()
    until(bench.begun)
    bench.add("new")
    until(lambda: analyser.progress.total == 3)
    assert bench.library.analyses.get(bench.ids["old"]).tempo == 77
    bench.release("held")
    until(lambda: analyser.progress.done == 3)
    assert bench.begun() == ["held", "new", "old"]
    assert bench.library.analyses.get(bench.ids["old"]).tempo == 103


def test_a_fault_costs_one_track_and_only_a_crash_is_tried_twice(bench):
    bench.add("bad", "bug", "crash", "good")
    bench.run_batch()
    assert bench.begun() == ["bad", "bug", "crash", "good", "crash"]
    assert list(bench.statuses().values()) == ["failed", "failed", "failed", "analysed"]
    assert bench.track("bad").error.endswith("bad.wav is damaged")
    assert "ZeroDivisionError" in bench.track("bug").error
    assert "crashed" in bench.track("crash").error
    assert bench.run_batch().progress.total == 0


@pytest.mark.parametrize(
    ("name", "patience"), [("stall", Patience(stalled=1)), ("spin", Patience(processor=0.5))]
)
def test_a_hung_worker_is_killed_and_costs_one_track(bench, name, patience):
    bench.add(name, "good")
    bench.run_batch(patience=patience)
    assert bench.statuses() == {name: "failed", "good": "analysed"}
    assert "hung" in bench.track(name).error
    assert has_ended(bench.pid(name))


def test_a_worker_killed_while_idle_is_no_tracks_fault(bench):
    bench.add("a")
    bench.analyser().start()
    until(lambda: bench.outcomes)
    psutil.Process(bench.pid("a")).kill()
    bench.add("crash")
    until(lambda: len(bench.outcomes) == 2)
    assert bench.begun() == ["a", "crash", "crash"]


def test_a_missing_method_is_said_once_and_marks_no_track(bench):
    bench.add("a", "b", "c")
    analyser = bench.run_batch(2, request=Request(Methods(beats="madmom"), chosen=True))
    assert analyser.progress.problem == "madmom is not installed"
    assert bench.outcomes == []
    assert set(bench.statuses().values()) == {"pending"}


def test_a_broken_installation_marks_no_track(bench):
    bench.add("no-model")
    assert "no analysis worker" in bench.run_batch(program="no_such_module").progress.problem
    assert "model.npz" in bench.run_batch().progress.problem
    assert bench.statuses() == {"no-model": "pending"}


@pytest.mark.skipif(sys.platform != "linux", reason="reads the priority as Linux has it")
def test_closing_keeps_finished_work_and_ends_the_low_priority_workers(bench, monkeypatch):
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "8")
    bench.add("a", "held")
    analyser = bench.analyser(niceness=LOWEST)
    analyser.start()
    worker = psutil.Process(until(lambda: bench.pid("held")))
    assert worker.nice() == 19
    assert not hasattr(os, "SCHED_IDLE") or os.sched_getscheduler(worker.pid) == os.SCHED_IDLE
    assert worker.environ()["OPENBLAS_NUM_THREADS"] == "1"
    assert os.getsid(worker.pid) == os.getsid(0)
    analyser.close()
    assert not worker.is_running()
    assert bench.statuses() == {"a": "analysed", "held": "pending"}


def test_two_processes_share_the_work(bench):
    bench.add("held", "a", "b")
    other = other_process(bench)
    until(bench.begun)
    analyser = bench.analyser()
    analyser.start_batch(None)
    until(lambda: len(bench.outcomes) == 2)
    bench.release("held")
    until(lambda: analyser.wait(0))
    assert other.wait() == 0
    assert bench.begun() == ["held", "a", "b"]


@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere a stopped worker stays")
def test_kill_9_leaves_no_worker_and_no_claim(bench):
    bench.add("held")
    other = other_process(bench)
    worker = until(lambda: bench.pid("held"))
    os.kill(worker, signal.SIGSTOP)
    other.kill()
    until(lambda: has_ended(worker))
    bench.release("held")
    bench.run_batch()
    assert bench.statuses() == {"held": "analysed"}
