"""The selectable methods, by name. Light to import: a method's module loads on first use."""

from importlib import import_module
from typing import Any

from hookline.analysis.result import Methods
from hookline.common.errors import UsageError

# name: (module, version). Raising a version re-analyses the tracks that the method did.
SECTIONS = {
    "neural": ("neural", 3),
    "fitness": ("fitness", 2),
    "hsmm": ("hsmm", 2),
    "texture": ("texture", 2),
}
CHORDS = {"neural": ("neural", 3), "bass-key": ("bass_key", 3)}
BEATS = {"neural": ("neural", 3), "madmom": ("madmom", 2), "librosa": ("librosa", 3)}
_KINDS = {"sections": SECTIONS, "chords": CHORDS, "beats": BEATS}


def version(methods: Methods) -> str:
    """Names the code and models behind a result; a stored one with another version is stale."""
    return " ".join(
        f"{getattr(methods, kind)}.{_entry(kind, getattr(methods, kind))[1]}" for kind in _KINDS
    )


def load(kind: str, name: str) -> Any:
    """The method's module, which has one function for its kind.

    beats:    find_beats(Sound) -> Rhythm
    sections: find_sections(Sound, Rhythm) -> list[Section]
    chords:   find_chords(Sound, Rhythm, Sequence[Section]) -> Harmony
    """
    return import_module(f"hookline.analysis.{kind}.{_entry(kind, name)[0]}")


def _entry(kind: str, name: str) -> tuple[str, int]:
    if name not in _KINDS[kind]:
        raise UsageError(f"no {kind} method is called {name!r}; choose {', '.join(_KINDS[kind])}")
    return _KINDS[kind][name]
