"""A small library, and analysers that run the stand-in worker on it."""

from contextlib import ExitStack, closing
from functools import partial

from hookline.analysis.result import Methods
from hookline.library.background.analyser import Analyser
from hookline.library.background.pool import Pool
from hookline.library.background.worker import Worker
from hookline.library.library import Library
from hookline.library.store.jobs import Request
from tests import audio
from tests.waiting import PATIENCE

STAND_IN = "tests.library.background.stand_in"


class Bench(ExitStack):
    def __init__(self, folder):
        super().__init__()
        self.folder = folder
        self.library = self.enter_context(Library.open(folder / "library.db"))
        self.ids = {}
        self.outcomes = []
        (folder / "music").mkdir(exist_ok=True)

    def add(self, *names):
        for name in names:
            path = self.folder / "music" / f"{name}.wav"
            audio.write(path, audio.tone(0.1, 200 + 10 * len(self.ids)))
            self.library.scanner.refresh([path])
            self.ids[name] = self.library.tracks.at(path)[0].id

    def analyser(self, workers=1, *, express=False, request=None, runner=None, **worker_options):
        make = partial(Worker, **{"niceness": 1, "program": STAND_IN, **worker_options})
        analyser = Analyser(
            self.library,
            request or Request(Methods()),
            runner or Pool(workers, make),
            Pool(1, make) if express else None,
        )
        analyser.subscribe(self.outcomes.append)
        return self.enter_context(closing(analyser))

    def run_batch(self, *args, **options):
        analyser = self.analyser(*args, **options)
        analyser.start_batch(None)
        assert analyser.wait(PATIENCE)
        return analyser

    def release(self, name):
        (self.folder / f"release-{name}").touch()

    def track(self, name):
        return self.library.tracks.get(self.ids[name])

    def statuses(self):
        return {name: self.track(name).status for name in self.ids}

    def begun(self):
        return [name for name, _ in self._notes()]

    def pid(self, name):
        """Return the process id of the worker that last began the track."""
        return next((int(pid) for noted, pid in reversed(self._notes()) if noted == name), None)

    def _notes(self):
        notes = self.folder / "begun"
        lines = notes.read_text().split("\n")[:-1] if notes.exists() else []
        return [line.split() for line in lines]
