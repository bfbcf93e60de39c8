"""`hookline doctor`: try each part that can be missing or broken, and say what was found."""

import argparse
import os
import platform
import zlib
from collections.abc import Iterator
from contextlib import closing
from importlib.metadata import version
from importlib.resources import files
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Literal
from zipfile import BadZipFile

from hookline.analysis.result import Methods
from hookline.cli.context import Context
from hookline.cli.settings import Settings
from hookline.common.errors import HooklineError, explain
from hookline.common.text import printable

# "off" is an optional part that is absent: it doesn't make the check fail.
Diagnosis = tuple[Literal["ok", "off", "FAULT"], str, str]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """The command takes no arguments."""


def run(args: argparse.Namespace, context: Context) -> int:
    faults = 0
    for verdict, name, detail in _diagnoses(context):
        # The first line comes after 0.2 s. A table would wait 1.9 s for the last, which may hang.
        print(f"{verdict:<6}{name:<11}{printable(detail)}", flush=True)
        faults += verdict == "FAULT"
    return 1 if faults else 0


def _diagnoses(context: Context) -> Iterator[Diagnosis]:
    for part, check in _CHECKS.items():
        try:
            yield from check(context)
        except (HooklineError, OSError, ImportError) as error:
            yield "FAULT", part, explain(error)


def _versions(context: Context) -> Iterator[Diagnosis]:
    python = f"Python {platform.python_version()} on {platform.system()}"
    yield "ok", "hookline", f"{version('hookline')}, {python}; the log is {context.home.log}"


def _settings(context: Context) -> Iterator[Diagnosis]:
    path, _ = context.home.settings, context.settings
    yield "ok", "settings", str(path) if path.exists() else f"the defaults; there is no {path}"


def _database(context: Context) -> Iterator[Diagnosis]:
    path = context.home.database
    nearest = next(place for place in (path, *path.parents) if os.path.lexists(place))
    if not os.access(nearest, os.W_OK) or (nearest != path and not nearest.is_dir()):
        yield "FAULT", "database", f"{nearest} can't be written; set HOOKLINE_HOME to a folder"
    elif nearest != path:
        yield "ok", "database", f"none yet; it will be {path}"
    elif faults := context.library.database.check():
        yield "FAULT", "database", f"{path} is damaged: {faults[0]}"
    else:
        counts = context.library.tracks.counts()
        tracks = ", ".join(f"{count:,} {status}" for status, count in counts.items() if count)
        yield "ok", "database", f"{path} is sound: {tracks or 'no tracks'}"
        for folder in context.library.folders.all():
            if not os.access(folder, os.R_OK):
                yield "FAULT", "folder", f"{folder} is missing or shut. Is the drive mounted?"


def _sound(context: Context) -> Iterator[Diagnosis]:
    from hookline.player.playback.device import check_outputs

    outputs = {name: (works, detail) for name, works, detail in check_outputs()}
    for name, (works, detail) in outputs.items():
        yield "ok" if works else "off", "libVLC" if name == "vlc" else name, detail
    chosen = _readable_settings(context).output
    candidates = list(outputs) if chosen == "auto" else [chosen]
    if chosen != "auto" and chosen not in outputs:
        yield "off", "sound", f"the settings send it to {chosen}"
    elif working := [name for name in candidates if outputs[name][0]]:
        yield "ok", "sound", f"plays through {working[0]}"
    else:
        yield "FAULT", "sound", f"nothing can be heard through {' or '.join(candidates)}"


def _models(context: Context) -> Iterator[Diagnosis]:
    """Every file is read whole, and a real worker analyses a short tone."""
    from hookline.analysis.weights import load_weights

    models = (files("hookline.assets") / "models").iterdir()
    names = sorted(model.name.removesuffix(".npz") for model in models if model.name[-4:] == ".npz")
    for name in names:
        try:
            load_weights(name)
        except (BadZipFile, zlib.error, ValueError, EOFError):
            raise HooklineError(f"{name}.npz is damaged; install Hookline again") from None
    yield "ok", "models", ", ".join(names)
    methods = _readable_settings(context).methods
    if reason := _trial_analysis(methods):
        yield "FAULT", "analysis", reason
    else:
        used = f"sections {methods.sections}, chords {methods.chords}, beats {methods.beats}"
        yield "ok", "analysis", f"a worker decodes and analyses ({used})"


def _trial_analysis(methods: Methods) -> str | None:
    """Have a worker analyse a tone, and return why that failed, if it did."""
    import numpy as np

    from hookline.audio.decoding import RATE
    from hookline.audio.encoding import write_audio
    from hookline.library.background.tasks import Heard, Task
    from hookline.library.background.worker import Worker

    time = np.arange(12 * RATE) / RATE
    plucks = 0.3 * np.sin(2 * np.pi * 220 * time) * np.exp(-8 * (time % 0.5))
    with TemporaryDirectory() as folder, closing(Worker(niceness=0)) as worker:
        path = Path(folder, "trial.flac")
        write_audio(path, [np.column_stack([plucks, plucks]).astype(np.float32)])
        reply = worker.run(Task(path, methods))
    return None if isinstance(reply, Heard) else reply.reason


def _remote(context: Context) -> Iterator[Diagnosis]:
    from hookline.player.remote.channel import RemoteError, ask
    from hookline.player.remote.mpris import bus_address

    try:
        status = ask(context.home.data, "status").status
        yield "ok", "ctl", f"a player answers: {status['status']}"
    except RemoteError as error:
        yield "off", "ctl", str(error)
    if not _readable_settings(context).mpris:
        yield "off", "MPRIS", "switched off in the settings"
    elif address := bus_address():
        yield "ok", "MPRIS", f"the session bus is {address.partition(',')[0]}"
    else:
        yield "off", "MPRIS", "there is no D-Bus session, so media keys won't reach the player"


def _extras(context: Context) -> Iterator[Diagnosis]:
    extras = (("madmom", "madmom", "--beats madmom"), ("Dask", "distributed", "--cluster"))
    for name, module, use in extras:
        if find_spec(module):
            yield "ok", name, f"installed, for {use}"
        else:
            yield "off", name, f"not installed; only {use} needs it"


def _readable_settings(context: Context) -> Settings:
    """A mistake in the settings is one fault, not one for each check."""
    try:
        return context.settings
    except HooklineError:
        return Settings()


_CHECKS = {
    "hookline": _versions,
    "settings": _settings,
    "database": _database,
    "sound": _sound,
    "models": _models,
    "ctl": _remote,
    "extras": _extras,
}
