import os
import signal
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


@pytest.fixture(scope="session", autouse=True)
def usual_signals():
    """A background job ignores Ctrl-C, and nohup a hang-up. Programs that we start must not.

    A signal that is ignored stays so in a child, but one that has a handler gets its default.
    """
    for name in ("SIGINT", "SIGQUIT", "SIGHUP", "SIGTERM", "SIGTSTP", "SIGTTIN", "SIGTTOU"):
        if (number := getattr(signal, name, None)) and signal.getsignal(number) == signal.SIG_IGN:
            signal.signal(number, lambda *_: None)


@pytest.fixture(autouse=True)
def home(tmp_path_factory, monkeypatch):
    """No test touches the real settings or library."""
    folder = tmp_path_factory.mktemp("home")
    monkeypatch.setenv("HOOKLINE_HOME", str(folder))
    return folder


@pytest.fixture(autouse=True)
def finished_files(monkeypatch):
    """A scan needn't wait to see whether a broken file that a test just wrote will grow."""
    monkeypatch.setattr("hookline.library.scanning.unfinished.COPY_PAUSE", 0)


@pytest.fixture(scope="session")
def data():
    """The folder of real songs and annotations."""
    if not os.environ.get("HOOKLINE_DATA"):
        pytest.skip("HOOKLINE_DATA is not set")
    return Path(os.environ["HOOKLINE_DATA"])
