import os
import random
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from hookline.library.library import Library
from hookline.library.query.search import search
from hookline.library.store.track import Entry
from tests.library.music import noise_file
from tests.library.shelf import analyses_of

KILLS = int(os.environ.get("HOOKLINE_KILLS", "4"))


def start(database, folder, rounds):
    command = [sys.executable, "-m", "tests.library.busy_user", database, folder, str(rounds)]
    return subprocess.Popen(command, stdout=subprocess.PIPE, cwd=Path(__file__).parents[2])


def test_a_kill_at_any_moment_leaves_a_sound_database_and_every_confirmed_correction(home, music):
    rng, confirmed = random.Random(0), set()
    for number in range(KILLS):
        with start(home / "library.db", music / str(number), 10_000) as process:
            # Counting lines, not only seconds, puts the kill amid the work on a slow machine too.
            lines = [process.stdout.readline() for _ in range(1 + number % 5)]
            time.sleep(rng.uniform(0, 0.05))
            process.kill()
            lines += process.stdout.readlines()
        assert process.returncode != 1
        confirmed |= {int(line) for line in lines[1:] if line.endswith(b"\n")}
        with Library.open(home / "library.db") as library:
            assert library.database.check() == []
            assert confirmed <= set(search(library, "chorus<1").ids)
            analyses = analyses_of(library, library.tracks.ids())
            assert sorted(analyses) == library.tracks.ids("analysed")
            assert all(analyses[i].sections[0].label == "chorus" for i in confirmed)
    assert confirmed


def test_programs_that_start_at_once_on_a_new_database_all_finish(home, music):
    processes = [start(home / "library.db", music / str(number), 8) for number in range(3)]
    for process in processes:
        process.communicate(timeout=300)
    assert [process.returncode for process in processes] == [0, 0, 0]
    with Library.open(home / "library.db") as library:
        assert len(search(library, "chorus<1")) == 3 * 8 * 3


def test_threads_share_a_library_and_scan_one_folder_without_doubles(library, music):
    for seed in range(40):
        noise_file(music / f"{seed}.wav", seed, 0.01)

    def use(_):
        library.scanner.scan([music])
        for track in library.tracks.all()[:5]:
            library.playlists.append("kept", [Entry(track)])

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(use, range(4)))
    assert (library.tracks.count(), library.playlists.get("kept").size) == (40, 20)
