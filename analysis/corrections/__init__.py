"""A listener's corrections: small values that are stored, and replayed over any analysis."""

from hookline.analysis.corrections.edits import (
    ChorusStart,
    Edit,
    Imported,
    Merge,
    MoveBoundary,
    Relabel,
    SetChord,
    SetKey,
    SetTempo,
    SetThumbnail,
    Split,
)
from hookline.analysis.corrections.replay import apply, chorus_starts_here
from hookline.analysis.corrections.stored import from_dict, to_dict

__all__ = [
    "ChorusStart",
    "Edit",
    "Imported",
    "Merge",
    "MoveBoundary",
    "Relabel",
    "SetChord",
    "SetKey",
    "SetTempo",
    "SetThumbnail",
    "Split",
    "apply",
    "chorus_starts_here",
    "from_dict",
    "to_dict",
]
