import os

import pytest

from tests.library.background.bench import Bench


@pytest.fixture
def bench(tmp_path, monkeypatch, pytestconfig):
    monkeypatch.setenv("PYTHONPATH", str(pytestconfig.rootpath), prepend=os.pathsep)
    with Bench(tmp_path) as bench:
        yield bench
