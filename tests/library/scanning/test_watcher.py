import threading
import time

import psutil
import pytest

from hookline.library.scanning import watcher
from hookline.library.scanning.file_events import file_events
from tests.library.music import noise_file


@pytest.fixture
def start(library):
    stop, reports = threading.Event(), []
    thread = threading.Thread(
        target=watcher.watch, args=(library.scanner, stop, reports.append, 0.05)
    )
    yield thread.start
    stop.set()
    thread.join()
    assert any(report.added for report in reports)


def wait_for(library, expected):
    deadline = time.monotonic() + 60
    while (now := {t.path.name: t.status for t in library.tracks.all()}) != expected:
        assert time.monotonic() < deadline, now
        time.sleep(0.05)


def test_files_appear_move_and_vanish_while_it_watches(library, music, start):
    library.scanner.scan([music])
    noise_file(music / "first.wav", 1)
    start()
    wait_for(library, {"first.wav": "pending"})
    noise_file(music / "new album" / "second.wav", 2)
    wait_for(library, {"first.wav": "pending", "second.wav": "pending"})
    (music / "first.wav").rename(music / "new album" / "renamed.wav")
    wait_for(library, {"renamed.wav": "pending", "second.wav": "pending"})
    noise_file(music / "caf\udce9.wav", 3)
    wait_for(library, dict.fromkeys(["renamed.wav", "second.wav", "caf\udce9.wav"], "pending"))
    music.rename(music.with_name("unmounted"))
    wait_for(library, dict.fromkeys(["renamed.wav", "second.wav", "caf\udce9.wav"], "missing"))


def test_a_folder_that_joins_later_is_watched_too(library, music, start):
    start()
    library.folders.add(music)
    noise_file(music / "a.wav")
    wait_for(library, {"a.wav": "pending"})


def test_the_watcher_says_why_it_cannot_watch_and_leaves_no_process(music):
    before, stop = psutil.Process().children(), threading.Event()
    events = file_events([music], stop, 0.05, 0.05)
    assert next(event for event in events if event is not None) == []
    assert len(psutil.Process().children()) == len(before) + 1
    stop.set()
    assert list(events) == []
    with pytest.raises(OSError, match=r"(?i)no such file|not found|no path"):
        list(file_events([music / "gone"], threading.Event(), 0.05, 0.05))
    assert psutil.Process().children() == before


def test_where_the_system_refuses_to_watch_it_rescans(library, music, start, monkeypatch):
    def refuse(*_, **__):
        raise OSError("OS file watch limit reached")

    monkeypatch.setattr(watcher, "file_events", refuse)
    monkeypatch.setattr(watcher, "RESCAN_UNWATCHED", 0.1)
    library.folders.add(noise_file(music / "a.wav", 1).parent)
    start()
    wait_for(library, {"a.wav": "pending"})
    noise_file(music / "b.wav", 2)
    wait_for(library, {"a.wav": "pending", "b.wav": "pending"})
