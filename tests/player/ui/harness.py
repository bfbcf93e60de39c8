"""Drives the real app, with a real Player and Library. Time passes only by `ui.hear(seconds)`."""

import asyncio
import os
import time
from contextlib import asynccontextmanager
from dataclasses import dataclass, field
from pathlib import Path

from hookline.analysis.result import Analysis, Methods
from hookline.library.background.analyser import Analyser
from hookline.library.background.pool import Pool
from hookline.library.library import Library
from hookline.library.store.jobs import Request
from hookline.player.playback.player import Player
from hookline.player.playback.state import Options as PlayerOptions
from hookline.player.ui.actions import ACTIONS
from hookline.player.ui.app import HooklineApp
from hookline.player.ui.options import ScreenOptions
from hookline.player.ui.widgets.dialogs import Steps
from tests import audio
from tests.manual_device import ManualDevice
from tests.songs import made_up_analysis
from tests.waiting import PATIENCE

SNAPSHOTS = Path(__file__).parent / "snapshots"
LOW_RATE = 8000  # keeps the files small and quick to make


@dataclass(frozen=True)
class Song:
    """A file to make. Without an analysis it is still pending, and lasts `seconds`."""

    title: str
    artist: str = "Example Band"
    album: str = "First Album"
    analysis: Analysis | None = field(default_factory=made_up_analysis)
    tags: dict = field(default_factory=dict)
    seconds: float = 30.0


_SHORT = (("verse", 8), ("pre-chorus", 4), ("chorus", 8), ("instrumental", 4), ("chorus", 8))
_NO_CHORUS = (("intro", 4), ("instrumental", 12), ("outro", 4))
# These are in the library's usual order. The first has its choruses at 24, 56 and 80 s.
SONGS = (
    Song("Morning", tags={"track": "1", "date": "2001", "genre": "Pop"}),
    Song(
        "Afternoon",
        analysis=made_up_analysis(_SHORT, ("A:min", "F:maj7", "C:maj", "E:7"), "A minor", 96.0),
        tags={"track": "2", "date": "2001", "genre": "Pop"},
    ),
    Song(
        "Evening",
        "Sample Trio",
        "Second Album",
        made_up_analysis(_NO_CHORUS, ("Eb:maj", "Ab:maj"), "Eb major", 150.0),
        {"track": "1", "date": "1994", "genre": "Jazz"},
    ),
    Song("Night", "Sample Trio", "Second Album", None, {"track": "2", "date": "1994"}),
)


def write_songs(folder, songs):
    """Return each file's song."""
    files = {}
    for number, song in enumerate(songs):
        seconds = song.analysis.duration if song.analysis else song.seconds
        samples = audio.warble(seconds, seed=number, rate=LOW_RATE)[:, 0]
        tags = {"title": song.title, "artist": song.artist, "album": song.album, **song.tags}
        path = audio.write(folder / f"{number:02}.flac", samples, rate=LOW_RATE, **tags)
        files[path] = song
    return files


def store_analysis(library, track, analysis):
    """Store it as if a worker had just finished."""
    library.jobs.store(library.jobs.job(track.id, Request(Methods(), force=True)), analysis)


def fill(library, analyses):
    """Index files, given with their analyses or None. Return their tracks in that order."""
    library.scanner.scan(sorted({path.parent for path in analyses}))
    for path, analysis in analyses.items():
        if analysis:
            store_analysis(library, library.tracks.at(path)[0], analysis)
    return [library.tracks.at(path)[0] for path in analyses]


@asynccontextmanager
async def running(home, analyses, size=(80, 24), output=None, **options):
    library = Library.open(home / "library.db")
    tracks = fill(library, analyses) if analyses else []
    output = output or ManualDevice()
    player = Player(
        output,
        lambda track: library.analyses.get(track.id),
        library.tracks.get,
        PlayerOptions(even_loudness=False),
        library.albums,
    )
    analyser = Analyser(library, Request(Methods()), Pool(1))  # never started
    app = HooklineApp(player, library, analyser, ScreenOptions(**options))
    try:
        async with app.run_test(size=size, notifications=True) as pilot:
            ui = Driver(app, pilot, output, tracks)
            await ui.until(lambda: app.view)
            yield ui
    finally:
        player.close()
        analyser.close()
        library.close()


class Driver:
    waits_for_writes = True

    def __init__(self, app, pilot, output, tracks):
        self.app, self.pilot, self.output, self.tracks = app, pilot, output, tracks
        self.player, self.library = app.player, app.library

    @property
    def view(self):
        return self.app.view

    @property
    def state(self):
        return self.player.state

    @property
    def notices(self):
        return [notice.text for notice in self.app.notices]

    async def press(self, *keys):
        """The name of an action, in place of a key, is chosen from the menu."""
        for key in keys:
            await (self.choose(key) if key in ACTIONS else self.pilot.press(key))
            if self.waits_for_writes and self.app.writes.unstored:
                await self.settle()
        await self.settle()

    async def choose(self, action):
        await self.pilot.press("m")
        await self.answer(ACTIONS[action].description)
        if isinstance(self.app.screen, Steps):
            await self.pilot.press("escape")

    async def type(self, text):
        await self.press(*("space" if letter == " " else letter for letter in text))

    async def answer(self, text):
        """Replace what a prompt offers, or narrow a picker, and accept."""
        await self.until(lambda: hasattr(self.app.focused, "value"))
        self.app.focused.value = text
        await self.settle()
        await self.press("enter")

    async def click(self, text, line=None, **how):
        """Click the first place where the screen, or that line of it, shows this text."""
        lines = self.lines()
        y = next(y for y, row in enumerate(lines) if text in row) if line is None else line
        await self.pilot.click(offset=(lines[y].index(text), y % len(lines)), **how)
        await self.settle()

    async def hear(self, seconds):
        """Let the music play on, and return those (n, 2) 16-bit samples."""
        samples = self.output.advance(seconds)
        await self.settle()
        return samples

    def heard(self):
        return self.output.samples

    async def settle(self):
        """The player's events are delivered and the screen is up to date."""
        if isinstance(self.output, ManualDevice):
            self.output.advance(0)
        await self.pilot.pause(0)
        if self.waits_for_writes and not self.app.writes.flush(0):
            assert await asyncio.to_thread(self.app.writes.flush, PATIENCE)
            await self.pilot.pause(0)
        self.app.redraw()
        await self.pilot.pause(0)

    async def reads_below(self, text):
        """Wait for the bottom line: Textual builds its footer and its toasts in several turns."""
        await self.until(lambda: text in self.lines()[-1])

    async def until(self, condition):
        deadline = time.monotonic() + PATIENCE / 3
        await self.settle()
        while not condition():
            assert time.monotonic() < deadline, f"never came true:\n{self.text()}"
            await asyncio.sleep(0.03)
            await self.settle()

    async def sees(self, text):
        await self.until(lambda: text in self.text())

    async def is_told(self, text):
        """Wait for a notice in their history, where no key or later notice removes it."""
        await self.until(lambda: any(text in notice for notice in self.notices))

    def strips(self):
        return self.app.screen._compositor.render_strips()

    def lines(self):
        return [strip.text for strip in self.strips()]

    def text(self):
        return "".join(line.rstrip() + "\n" for line in self.lines())

    async def matches_snapshot(self, name):
        """Wait for this screen, without notices. HOOKLINE_UPDATE_SNAPSHOTS=1 stores it."""
        path = SNAPSHOTS / f"{name}.txt"
        self.app.dismiss_notices(lasting_too=True)
        if os.environ.get("HOOKLINE_UPDATE_SNAPSHOTS"):
            await self.app.workers.wait_for_complete()
            await self.pilot.pause(1)
            path.write_text(self.text(), encoding="utf-8")
        await self.until(lambda: self.text() == path.read_text(encoding="utf-8"))
