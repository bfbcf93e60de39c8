import os
import re
from functools import partial

import pytest

from hookline.cli.commands import analyze
from hookline.cli.main import main
from hookline.library.background.pool import Pool
from hookline.library.background.worker import Worker
from tests.library.background.bench import STAND_IN, Bench


@pytest.fixture
def bench(home, monkeypatch, pytestconfig):
    monkeypatch.setenv("PYTHONPATH", str(pytestconfig.rootpath), prepend=os.pathsep)
    monkeypatch.setattr(analyze, "_pool", lambda *_: Pool(1, partial(Worker, 1, STAND_IN)))
    with Bench(home) as bench:
        yield bench


@pytest.fixture
def run(capsys):
    def run(*words):
        status = main(["analyze", *words])
        out, err = capsys.readouterr()
        assert out == ""
        return status, err

    return run


def test_a_failure_is_named_and_the_rest_is_done(bench, run):
    assert run() == (0, "hookline: the library is empty; add music with `hookline scan FOLDER`\n")
    bench.add("bad", "bug", "good")
    status, said = run()
    assert status == 1
    assert re.fullmatch(
        r"hookline: \S+bad.wav is damaged\n"
        r"hookline: \S+bug.wav: the analysis went wrong.*\n"
        r"hookline: analysed 1 track in [\d:]+; 2 failed\n",
        said,
    )
    assert "Traceback" in (bench.folder / "hookline.log").read_text()
    assert run() == (
        0,
        "hookline: nothing needs analysis; 2 failed earlier, and --force tries again\n",
    )


def test_a_query_selects_and_force_repeats(bench, run):
    bench.add("alpha", "beta")
    assert run("title:gamma") == (0, "hookline: no tracks match the query\n")
    run("-title:alpha")
    assert bench.begun() == ["beta"]
    run("title:beta", "--force")
    assert bench.begun() == ["beta", "beta"]


def test_methods_come_from_the_settings_and_then_from_the_call(bench, run, home):
    bench.add("song")
    (home / "settings.toml").write_text("[analysis]\nchords = 'bass-key'\nsections = 'hsmm'")
    run("--sections", "texture")
    methods = bench.library.analyses.get(bench.ids["song"]).methods
    assert (methods.sections, methods.chords, methods.beats) == ("texture", "bass-key", "neural")


def test_a_missing_method_gets_one_line(bench, run):
    bench.add("a", "b")
    assert run("--beats", "madmom") == (1, "hookline: madmom is not installed\n")
    assert set(bench.statuses().values()) == {"pending"}
