"""A process that scans, stores analyses and corrects, and prints each correction once confirmed.

Usage: python -m tests.library.busy_user DATABASE FOLDER ROUNDS
"""

import random
import sys
from pathlib import Path

from hookline.analysis.result import Methods
from hookline.library.library import Library
from hookline.library.query.search import search
from hookline.library.store.jobs import Request
from tests.library.music import noise_file
from tests.library.shelf import relabel
from tests.songs import made_up_analysis


def work(database, folder, rounds):
    rng, request = random.Random(folder.name), Request(Methods())
    print("ready", flush=True)
    library = Library.open(database)
    for _ in range(rounds):
        seeds = [rng.getrandbits(60) for _ in range(3)]
        paths = [noise_file(folder / f"{seed}.wav", seed, 0.01) for seed in seeds]
        library.scanner.scan([folder])
        for track in (library.tracks.at(path)[0] for path in paths):
            library.jobs.finish(library.jobs.job(track.id, request), made_up_analysis())
            library.corrections.add(track.id, relabel(0, "chorus"))
            print(track.id, flush=True)
        library.state.set("position", len(search(library, "chorus<1")))


if __name__ == "__main__":
    work(Path(sys.argv[1]), Path(sys.argv[2]), int(sys.argv[3]))
