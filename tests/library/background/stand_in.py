"""A worker program whose result follows from the file's name. It notes each task in `begun`."""

import hashlib
import os
import time
from dataclasses import replace

from hookline.common.errors import AudioError, HooklineError
from hookline.library.background.tasks import Heard
from hookline.library.background.worker_process import serve
from tests.songs import made_up_analysis


def load_methods(methods):
    if methods.beats == "madmom":
        raise HooklineError("madmom is not installed")


def analyse(task):
    name, folder = task.path.stem, task.path.parent.parent
    with (folder / "begun").open("a") as notes:
        print(name, os.getpid(), file=notes)
    print("chatter that must not reach the parent")
    if name.startswith("bad"):
        raise AudioError(f"{task.path} is damaged")
    if name.startswith("bug"):
        raise ZeroDivisionError
    if name.startswith("no-model"):
        (folder / "model.npz").read_bytes()
    if name.startswith("crash"):
        os._exit(9)
    if name.startswith("stall"):
        time.sleep(600)
    while name.startswith("spin"):
        pass
    while name.startswith("held") and not (folder / f"release-{name}").exists():
        time.sleep(0.01)
    if (fingerprint := hashlib.sha1(task.path.read_bytes()).digest()) == task.known:
        return Heard(fingerprint, None)
    tempo = 100.0 + len(name)
    return Heard(fingerprint, replace(made_up_analysis(tempo=tempo), methods=task.methods))


if __name__ == "__main__":
    serve(load_methods, analyse)
