from contextlib import closing

import psutil
import pytest

from hookline.library.scanning import readers
from hookline.library.scanning.file_tracks import TrackReader
from hookline.library.scanning.report import ScanReport
from hookline.library.scanning.walker import walk
from tests.library.music import noise_file

NAMES = [f"{number:02}" for number in range(60)]


@pytest.fixture
def reading(music, monkeypatch):
    """Begins to read NAMES and an empty file, with two other processes."""
    monkeypatch.setattr(readers, "usable_cores", lambda: 3)
    monkeypatch.setattr(readers, "FILES_A_PROCESS", 5)
    monkeypatch.setattr(readers, "_CHUNK", 2)
    for seed, name in enumerate(NAMES):
        noise_file(music / f"{name}.wav", seed, 0.01)
    (music / "empty.mp3").touch()
    files, before = list(walk([music], ScanReport())), psutil.Process().children()

    def read(stopped=bool):
        with closing(readers.Readers(TrackReader([music], False), stopped)) as all_readers:
            yield from all_readers.read(files)

    yield read
    assert psutil.Process().children() == before


def titles(readings):
    return [track.tags.title for reading in readings for track in reading.tracks]


def test_other_processes_read_some_of_the_files_and_the_order_holds(reading, music, monkeypatch):
    here, read = [], TrackReader.read
    monkeypatch.setattr(TrackReader, "read", lambda *both: here.append(1) or read(*both))
    readings = list(reading())
    assert titles(readings) == NAMES
    assert readings[-1].problems == [f"{music}/empty.mp3 is empty"]
    assert len(here) < len(NAMES)


@pytest.mark.parametrize("command", [["true"], ["no such program"]])
def test_no_file_is_lost_with_a_process_that_fails(reading, monkeypatch, command):
    monkeypatch.setattr("hookline.common.processes.module_command", lambda _: command)
    assert titles(reading()) == NAMES


def test_a_stop_ends_the_reading(reading):
    readings = []
    for each in reading(lambda: len(readings) >= 4):
        readings.append(each)
    assert titles(readings) == NAMES[:4]
