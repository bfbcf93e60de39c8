"""Keeps the system's sound libraries from writing over the screen.

Standard error can't simply be closed to them, because the screen is drawn on it.
"""

import ctypes
import os
import sys
from functools import cache

_HANDLER_SETTERS = {
    "libasound.so.2": ("snd_lib_error_set_handler",),
    "libjack.so.0": ("jack_set_error_function", "jack_set_info_function"),
}


@cache
def silence_sound_libraries() -> None:
    if not sys.platform.startswith("linux"):
        return
    os.environ.setdefault("PULSE_LOG_SYSLOG", "1")
    os.environ.setdefault("PIPEWIRE_DEBUG", "0")
    # Any C function that ignores its arguments will do. One of ours could be called during exit.
    do_nothing = ctypes.cast(ctypes.CDLL(None).getpid, ctypes.c_void_p)
    for name, setters in _HANDLER_SETTERS.items():
        try:
            library = ctypes.CDLL(name)
            for setter in setters:
                getattr(library, setter)(do_nothing)
        except (OSError, AttributeError):
            continue
