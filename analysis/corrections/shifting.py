"""Corrections, and an analysis, for a file in which the same music starts earlier or later.

Every float in a stored edit is taken for a time, so a new kind of edit needs nothing here.
"""

from collections.abc import Iterable
from dataclasses import replace
from math import inf
from typing import Any

from hookline.analysis.corrections.edits import Edit, Imported
from hookline.analysis.result import Analysis, Span

_NO_TIMES = ("tempo", "confidence", "duration", "loudness", "lyrics_shift")
# These stop at the track's ends. Any other time that falls outside it takes its edit along.
_EDGES = ("start", "end", "entry", "exit", "source")
_GAPLESS = ("sections", "chords", "keys", "songs")
_SLACK = 0.1  # seconds: a downbeat or a chorus at the very start outlasts an encoder's delay
_OUTSIDE = object()


def shifted(edits: Iterable[Edit], seconds: float, length: float = inf) -> list[Edit]:
    """Move the edits later by `seconds`, and drop what then lies outside a track of this length."""
    moved = (_moved(edit, seconds, length) for edit in edits)
    return [edit for edit in moved if edit is not _OUTSIDE and edit != Imported()]


def shifted_analysis(analysis: Analysis, seconds: float, length: float) -> Analysis:
    """Move an analysis to stand in for a track's own. Its outer spans stretch to the ends."""
    moved = _with_times_moved(analysis, seconds, length := round(length, 3))
    covering = {}
    for name in _GAPLESS:
        if spans := list(getattr(moved, name)):
            spans[0] = replace(spans[0], start=0.0)
            covering[name] = (*spans[:-1], replace(spans[-1], end=length))
    if loudness := analysis.loudness:
        whole, outline = round(seconds), loudness.outline
        loudness = replace(loudness, outline=outline[:1] * whole + outline[max(-whole, 0) :])
    result: Analysis = replace(moved, duration=length, loudness=loudness, **covering)
    return result


def _moved(value: Any, seconds: float, length: float) -> Any:
    if isinstance(value, float):
        time = round(value + seconds, 3)
        return max(time, 0.0) if -_SLACK <= time <= length else _OUTSIDE
    if isinstance(value, tuple):
        moved = (_moved(item, seconds, length) for item in value)
        return tuple(item for item in moved if item is not _OUTSIDE)
    return _with_times_moved(value, seconds, length) if isinstance(value, Edit | Span) else value


def _with_times_moved(value: Any, seconds: float, length: float) -> Any:
    changes = {}
    for name in value.__struct_fields__ if isinstance(value, Edit) else value.__dataclass_fields__:
        old = getattr(value, name)
        if name in _NO_TIMES:
            changes[name] = old
        elif name in _EDGES:
            changes[name] = min(max(round(old + seconds, 3), 0.0), length)
        else:
            changes[name] = _moved(old, seconds, length)
    if changes.get("thumbnail") is _OUTSIDE:
        changes["thumbnail"] = None
    emptied = changes.get("spans") == () and value.spans
    ends = "end" in changes and (
        value.start + seconds >= length
        or value.end + seconds <= (-_SLACK if value.start == value.end else 0)  # a mere mark
    )
    return _OUTSIDE if emptied or ends or _OUTSIDE in changes.values() else type(value)(**changes)
