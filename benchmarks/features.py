"""Times every feature through each interface that offers it, at one size and at ten times that.

    python -m benchmarks.speed SONGS --only features [--rows WORD...] [--scale 0.1]

At the full scale the larger size is 20,000 tracks, 10,000 previews and 10 minutes of audio. Times
are CPU times: of the command with its workers, of the player, and for `ctl` of both. The rows are
in feature_rows.py. Those with a floor in times `list` run on the tidy library of
made_up_library.py, and the others on that of varied_library.py.
"""

import os
import shlex
import shutil
import sys
import tempfile
import traceback
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from functools import cache
from itertools import cycle, islice, pairwise
from pathlib import Path
from statistics import median
from typing import NamedTuple

import numpy as np

from benchmarks import made_up_library, varied_library
from benchmarks.analysis_cost import join
from benchmarks.feature_rows import FEATURES, Feature
from benchmarks.player_process import PlayerProcess, open_player
from benchmarks.programs import cost_of, peak_megabytes
from benchmarks.table import Measurement, figure
from hookline.audio.decoding import RATE, decode
from hookline.library.library import Library
from hookline.library.store.track import Entry
from hookline.player.previews.lists import set_open
from hookline.player.remote.channel import ask
from hookline.player.ui.actions import ACTIONS

TRACKS, MINUTES, CLIPS = 20_000, 10, 20  # of the larger size, at the full scale
MOST_GROWTH = 12  # tenfold, and the noise of two single runs
_TOO_QUICK = 0.1  # seconds, under which growth is mostly noise
_STATUS = "open('/proc/self/status').read()"
_COMMAND = f"""import os, sys
out = os.dup(1)
os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
from hookline.cli.main import main
failed = main()
os.write(out, {_STATUS}.encode())
sys.exit(failed)"""
_API = f"""import sys, time, numpy
from hookline.analysis import *
song, samples = sys.argv[2], numpy.load(sys.argv[3]) if "samples" in sys.argv[1] else numpy.zeros(0)
analyse(song, end=5)
began = time.process_time()
exec(sys.argv[1], globals() | {{"rate": {RATE}}})
print(time.process_time() - began, samples.nbytes / 1e6, {_STATUS})"""
# Each action gets a key of its own, so that the steps hold whatever the default keys are.
_KEYS = {name: chr(0x4E00 + number) for number, name in enumerate(ACTIONS)}
_ESCAPE = "\x1b[27u"  # it also leaves a text field, which takes any other key for a letter
_TO_THE_START = 2 * _ESCAPE + "".join(
    _KEYS[a] for a in ("show_library", "cancel", "cancel", "first")
)


class Use(NamedTuple):
    seconds: float
    megabytes: float


class Inputs:
    """The inputs of one size, each made when a row first names it, as in "{song}"."""

    def __init__(self, folder: Path, share: float, songs: Sequence[Path]) -> None:
        self._folder, self._share, self._songs = folder, share, songs
        self.tracks, self.out = round(TRACKS * share), folder / "out"
        self.home = self.out / "home"
        folder.mkdir(parents=True, exist_ok=True)

    def __getitem__(self, name: str) -> Path:
        """Return the input of this name, and make it if it is not there from an earlier run."""
        if name == "out":
            return self.out
        path = self._folder / name.replace("_", ".")
        if not path.exists():
            getattr(self, f"_make_{name}")(path)
        return path

    def fresh_home(self, library: str) -> Path:
        """Return a fresh home, with a copy of that library, and empty the folder `out`."""
        source = library and self[library]
        shutil.rmtree(self.out, ignore_errors=True)
        self.home.mkdir(parents=True)
        if source:
            shutil.copy(source / "library.db", self.home)
        return self.home

    def _make_tidy(self, home: Path) -> None:
        made_up_library.build(home / "library.db", self.tracks)
        self._run(home, "playlist", "save", "All", "--fixed")
        self._run(home, "playlist", "export", "All", home / "all.m3u8")
        self._run(home, "backup", home / "backup.json")

    def _make_varied(self, home: Path) -> None:
        varied_library.build(home, self.tracks)
        with Library.open(home / "library.db") as library:
            set_open(library, "Hooks")
            tracks = [entry.track for entry in library.playlists.entries("Long")]
            (home / "one.wav").symlink_to(tracks[0].path)
        for name in ("long.m3u8", "long.xspf"):
            self._run(home, "playlist", "export", "Long", home / name)
        self._run(home, "backup", home / "backup.json")
        lists = {
            "paths.txt": (str(track.path) for track in tracks),
            "moved.m3u": ("\\".join(("D:", "Music", *t.path.parts[-3:])) for t in tracks),
            "stick.m3u": (f"#EXTINF:1,{t.artist} - {t.title}\nE:\\{t.path.name}" for t in tracks),
        }
        for name, lines in lists.items():
            (home / name).write_text("\n".join(lines), encoding="utf-8")
        times = np.linspace(0, tracks[0].duration, self.tracks // 20 + 1).round(3)
        labels = (f"{a} {b} {'CGAF'[n % 4]}:maj" for n, (a, b) in enumerate(pairwise(times)))
        (home / "chords.lab").write_text("\n".join(labels))

    def _make_forgotten(self, home: Path) -> None:
        home.mkdir()
        shutil.copy(self["varied"] / "library.db", home)
        self._run(home, "forget", self["varied"] / "music")

    def _make_song_mp3(self, path: Path) -> None:
        join(
            [song for song in self._songs if song.suffix == ".mp3"],
            60 * MINUTES * self._share,
            path,
        )

    def _make_samples_npy(self, path: Path) -> None:
        np.save(path, np.concatenate(list(decode(self["song_mp3"]))))

    def _make_unheard(self, home: Path) -> None:
        self._run(home, "scan", self["song_mp3"])

    def _make_real(self, home: Path) -> None:
        """Analyse two real songs, and list them in turns as the playlist Clips."""
        self._run(home, "scan", *sorted(self._songs, key=os.path.getsize)[:2])
        self._run(home, "analyze")
        with Library.open(home / "library.db") as library:
            turns = islice(cycle(library.tracks.all()), max(round(CLIPS * self._share), 1))
            library.playlists.save("Clips", map(Entry, turns), "previews")

    def _run(self, home: Path, *words: str | Path) -> None:
        cost_of([sys.executable, "-m", "hookline.cli", *words], home)


def measure(
    songs: Sequence[Path], words: Sequence[str] = (), scale: float = 1, keep: Path | None = None
) -> list[Measurement]:
    """Time the rows whose names have one of the words. Inputs in `keep` are used again."""
    chosen = [row for row in FEATURES if not words or any(word in row.name for word in words)]
    with tempfile.TemporaryDirectory() as temporary:
        top = (keep or Path(temporary)).resolve()
        sizes = [Inputs(top / f"{share:g}", share, songs) for share in (scale / 10, scale)]
        uses = [dict(_uses(chosen, inputs)) for inputs in sizes]
        lists = {row.library for row in chosen if row.interface == "command"} & {"tidy", "varied"}
        yardsticks = {name: _yardstick(sizes[1], name) for name in lists}
    return [
        _row(
            row,
            uses[0][row],
            uses[1][row],
            yardsticks.get(row.library) if row.interface == "command" else None,
        )
        for row in chosen
    ]


def _row(
    feature: Feature, small: Use | None, large: Use | None, yardstick: float | None
) -> Measurement:
    if not (small and large):
        return Measurement(feature.name, "", "failed", False)
    growth = large.seconds / max(small.seconds, 0.001)
    measured = f"{figure(small.seconds, 's')} to {figure(large.seconds, 's')}"
    measured += f" ({figure(growth, '×')}), {figure(large.megabytes, 'MB')}"
    floors = {"linear": growth <= MOST_GROWTH or large.seconds < _TOO_QUICK}
    if yardstick:
        measured += f", {figure(large.seconds / yardstick, '×')} `list`"
    if yardstick and feature.lists:
        floors[f"{feature.lists:g}× `list`"] = large.seconds <= feature.lists * yardstick
    if feature.seconds:
        floors[figure(1000 * feature.seconds, "ms")] = large.seconds <= feature.seconds
    if feature.megabytes:
        floors[figure(feature.megabytes, "MB")] = large.megabytes <= feature.megabytes
    return Measurement(feature.name, ", ".join(floors), measured, all(floors.values()))


def _yardstick(inputs: Inputs, library: str) -> float:
    return median(_command(["list"], inputs.fresh_home(library)).seconds for _ in range(3))


def _uses(features: Sequence[Feature], inputs: Inputs) -> Iterator[tuple[Feature, Use | None]]:
    """Yield None for a row that fails: the others took minutes, and still count."""
    with ExitStack() as stack:
        player = cache(lambda: stack.enter_context(_player(inputs)))
        for feature in features:
            try:
                yield feature, _use(feature, inputs, player)
            except (RuntimeError, OSError):
                traceback.print_exc()
                yield feature, None


def _use(feature: Feature, inputs: Inputs, player: Callable[[], PlayerProcess]) -> Use:
    if feature.interface == "command":
        home = inputs.fresh_home("" if feature.from_nothing else feature.library)
        return _command(_words(feature.call, inputs), home, feature.status)
    if feature.interface == "API":
        files = inputs["song_mp3"], inputs["samples_npy"]
        output = cost_of([sys.executable, "-c", _API, feature.call, *files]).output
        seconds, given = map(float, output.split()[:2])
        return Use(seconds, peak_megabytes(output) - given)
    return _in_player(feature, inputs, player())


def _command(words: Sequence[str], home: Path, status: int = 0, given: bytes = b"") -> Use:
    cost = cost_of([sys.executable, "-c", _COMMAND, *words], home, status=status, given=given)
    return Use(cost.cpu, peak_megabytes(cost.output))


def _words(call: str, inputs: Inputs) -> list[str]:
    return [word.format_map(inputs) for word in shlex.split(call)]


@contextmanager
def _player(inputs: Inputs) -> Iterator[PlayerProcess]:
    """Open the player on the varied library, and let it check its files."""
    home = inputs.fresh_home("varied")
    keys = (f'{name} = ["{key}"]' for name, key in _KEYS.items())
    (home / "settings.toml").write_text("\n".join(("[keys]", *keys)), encoding="utf-8")
    with open_player(home, cpu=True) as player:
        player.wait_for("Library")
        player.wait_until_idle(2)
        yield player


def _in_player(feature: Feature, inputs: Inputs, player: PlayerProcess) -> Use:
    """Each row starts from the same queue, paused. Only its last step is timed."""
    for command, value in (("play", [["playlist:Long"]]), ("pause", None)):
        ask(inputs.home, command, value)
    *steps, last = _words(feature.call, inputs)
    own = 0.0
    player.forget_peak()
    if feature.interface == "ctl":
        given = (inputs["varied"] / "paths.txt").read_bytes() * (last == "-")
        player.busy()
        player.press("")
        own = _command(["ctl", *steps, last], inputs.home, given=given).seconds
    else:
        for step in (_TO_THE_START, *steps):
            player.press(_KEYS.get(step, step))
            player.busy(0.05)
        player.busy()
        player.press(_KEYS.get(last, last))
        player.wait_for(feature.shows)
    return Use(own + player.busy() / 1000, player.peak_megabytes())
