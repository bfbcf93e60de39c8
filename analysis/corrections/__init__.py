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
    edit_from_dict,
    edit_to_dict,
)
from hookline.analysis.corrections.replay import apply_edits, chorus_starts_here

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
    "apply_edits",
    "chorus_starts_here",
    "edit_from_dict",
    "edit_to_dict",
]
