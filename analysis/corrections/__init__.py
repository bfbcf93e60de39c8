"""A listener's corrections: small values that are stored, and replayed over any analysis."""

from hookline.analysis.corrections.chorus import chorus_starts_here, not_the_chorus
from hookline.analysis.corrections.edits import (
    ChorusStart,
    Edit,
    Imported,
    Merge,
    MoveBoundary,
    NotChorus,
    Relabel,
    SetChord,
    SetChoruses,
    SetDownbeat,
    SetExactTempo,
    SetKey,
    SetMetre,
    SetTempo,
    SetThumbnail,
    Split,
    edit_from_dict,
    edit_to_dict,
)
from hookline.analysis.corrections.repeats import chords_in_repeats
from hookline.analysis.corrections.replay import apply_edits

__all__ = [
    "ChorusStart",
    "Edit",
    "Imported",
    "Merge",
    "MoveBoundary",
    "NotChorus",
    "Relabel",
    "SetChord",
    "SetChoruses",
    "SetDownbeat",
    "SetExactTempo",
    "SetKey",
    "SetMetre",
    "SetTempo",
    "SetThumbnail",
    "Split",
    "apply_edits",
    "chords_in_repeats",
    "chorus_starts_here",
    "edit_from_dict",
    "edit_to_dict",
    "not_the_chorus",
]
