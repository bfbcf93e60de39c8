import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=60,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def home(tmp_path_factory, monkeypatch):
    """No test touches the real settings or library."""
    folder = tmp_path_factory.mktemp("home")
    monkeypatch.setenv("HOOKLINE_HOME", str(folder))
    return folder


@pytest.fixture(autouse=True)
def finished_files(monkeypatch):
    """A scan needn't wait to see whether a broken file that a test just wrote will grow."""
    monkeypatch.setattr("hookline.library.scanning.unfinished.PAUSE", 0)


@pytest.fixture(scope="session")
def data():
    """The folder of real songs and annotations."""
    if not os.environ.get("HOOKLINE_DATA"):
        pytest.skip("HOOKLINE_DATA is not set")
    return Path(os.environ["HOOKLINE_DATA"])
