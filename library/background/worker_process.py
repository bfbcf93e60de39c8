"""The program that a worker process runs: pickled requests in, pickled replies out."""

import ctypes
import os
import queue
import signal
import sys
import threading
import traceback
from collections.abc import Callable
from dataclasses import asdict
from importlib import import_module

from hookline.analysis.methods import load
from hookline.analysis.result import Methods
from hookline.common.errors import HooklineError
from hookline.common.processes import Peer, parent
from hookline.library.background.tasks import Failure, Heard, Reply, Task, Unable

PR_SET_PDEATHSIG = 1


def serve(load_methods: Callable[[Methods], None], analyse: Callable[[Task], Heard]) -> None:
    """Answers `Methods` with None once they are loaded, and a `Task` with its reply."""
    if sys.platform == "linux":
        # The kernel ends us with our parent, even if we are stopped or stuck in native code.
        ctypes.CDLL(None).prctl(PR_SET_PDEATHSIG, signal.SIGKILL)
    peer = parent()
    requests: queue.SimpleQueue[Methods | Task] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(peer, requests), daemon=True).start()
    while True:
        request = requests.get()
        if isinstance(request, Task):
            peer.send(_try_task(analyse, request))
        else:
            peer.send(_try_loading(load_methods, request))


def _listen(peer: Peer, requests: queue.SimpleQueue[Methods | Task]) -> None:
    """The pipe closes when the parent ends, however it ends, and we follow at once."""
    try:
        for request in peer.messages:
            requests.put(request)
    finally:
        os._exit(0)


def _try_loading(load_methods: Callable[[Methods], None], methods: Methods) -> Unable | None:
    try:
        load_methods(methods)
    except HooklineError as error:
        return Unable(str(error))
    except Exception as error:
        return _broken(error)
    return None


def _broken(error: Exception) -> Unable:
    return Unable(f"the analysis can't be loaded ({error}); install Hookline again")


def _try_task(analyse: Callable[[Task], Heard], task: Task) -> Reply:
    try:
        return analyse(task)
    except HooklineError as error:
        return Failure(str(error))
    except MemoryError:
        return Failure("the analysis ran out of memory", crashed=True)
    except Exception as error:
        # A model or a module that is gone would fail every track in turn.
        other_file = isinstance(error, OSError) and error.filename not in (None, str(task.path))
        if other_file or isinstance(error, ImportError):
            return _broken(error)
        return Failure(f"the analysis went wrong: {error!r}", details=traceback.format_exc())


def _load_methods(methods: Methods) -> None:
    for kind, name in asdict(methods).items():
        load(kind, name)
    import_module("hookline.analysis.engine")


def _analyse(task: Task) -> Heard:
    from hookline.analysis.engine import analyse_features, analyse_threaded, file_features
    from hookline.audio.decoding import decode
    from hookline.audio.fingerprint import Meter, measure

    if task.known and task.known == measure(decode(task.path, task.start, task.end)).fingerprint():
        return Heard(task.known, None)
    meter = Meter()
    if task.urgent:
        analysis = analyse_threaded(task.path, task.methods, task.start, task.end, meter.tap)
    else:
        features = file_features(task.path, task.start, task.end, tap=meter.tap)
        analysis = analyse_features(features, task.methods)
    return Heard(meter.fingerprint(), analysis)


if __name__ == "__main__":
    serve(_load_methods, _analyse)
