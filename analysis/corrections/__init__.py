"""A listener's corrections: small values that are stored, and replayed over any analysis."""

from hookline.analysis.corrections.chorus import chorus_starts_here, not_the_chorus
from hookline.analysis.corrections.edits import (
    Edit,
    Imported,
    Merge,
    MoveBoundary,
    NotChorus,
    Relabel,
    SetChord,
    SetChoruses,
    SetDownbeat,
    SetEntry,
    SetExactTempo,
    SetKey,
    SetMetre,
    SetPassageKey,
    SetTempo,
    SetThumbnail,
    Split,
    edit_from_dict,
    edit_to_dict,
    upgraded_step,
)
from hookline.analysis.corrections.repeats import chords_in_repeats
from hookline.analysis.corrections.replay import apply_edits
from hookline.analysis.corrections.shifting import shifted, shifted_analysis

__all__ = [
    "Edit",
    "Imported",
    "Merge",
    "MoveBoundary",
    "NotChorus",
    "Relabel",
    "SetChord",
    "SetChoruses",
    "SetDownbeat",
    "SetEntry",
    "SetExactTempo",
    "SetKey",
    "SetMetre",
    "SetPassageKey",
    "SetTempo",
    "SetThumbnail",
    "Split",
    "apply_edits",
    "chords_in_repeats",
    "chorus_starts_here",
    "edit_from_dict",
    "edit_to_dict",
    "not_the_chorus",
    "shifted",
    "shifted_analysis",
    "upgraded_step",
]
