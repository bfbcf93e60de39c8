"""The JSON form of a correction. Libraries and backups hold it, so names here never change."""

from collections.abc import Callable, Mapping
from dataclasses import asdict
from typing import Any

from hookline.analysis import chord_names
from hookline.analysis.corrections import edits
from hookline.analysis.keys import Key
from hookline.analysis.result import LABELS, Chord, Section, Span

_KINDS: dict[str, type[edits.Edit]] = {
    "chorus-start": edits.ChorusStart,
    "relabel": edits.Relabel,
    "move-boundary": edits.MoveBoundary,
    "split": edits.Split,
    "merge": edits.Merge,
    "thumbnail": edits.SetThumbnail,
    "chord": edits.SetChord,
    "key": edits.SetKey,
    "tempo": edits.SetTempo,
    "imported": edits.Imported,
}
_NAMES = {kind: name for name, kind in _KINDS.items()}


def edit_to_dict(edit: edits.Edit) -> dict[str, Any]:
    """Such as {"kind": "chorus-start", "at": 48.5}."""
    return {"kind": _NAMES[type(edit)], **asdict(edit)}


def edit_from_dict(data: Mapping[str, Any]) -> edits.Edit:
    """Checks every field, as a backup may have been edited. Raises ValueError with the cause."""
    try:
        fields = dict(data)
        kind = fields.pop("kind", None)
        if kind not in _KINDS:
            raise ValueError(f"its kind, {kind!r}, is unknown to this release")
        return _build(_KINDS[kind], fields)
    except (TypeError, ValueError, AttributeError) as error:
        raise ValueError(f"not a valid correction: {error}") from None


def _build(kind: Callable[..., Any], fields: Mapping[str, Any]) -> Any:
    return kind(**{name: _READERS.get(name, _number)(value) for name, value in fields.items()})


def _number(value: Any) -> float:
    if isinstance(value, bool) or not isinstance(value, int | float) or not 0 <= value < 1e9:
        raise ValueError(f"{value!r} is not a time or a tempo")
    return float(value)


def _label(value: Any) -> str:
    if value not in LABELS:
        raise ValueError(f"{value!r} is not a label")
    return str(value)


def _group(value: Any) -> str:
    if value.strip("ABCDEFGHIJKLMNOPQRSTUVWXYZ"):
        raise ValueError(f"{value!r} is not a group's letter")
    return str(value)


def _chord(value: Any) -> str:
    chord_names.parse(value)
    return str(value)


_READERS: dict[str, Callable[[Any], Any]] = {
    "label": _label,
    "group": _group,
    "chord": _chord,
    "key": lambda key: None if key is None else str(Key.parse(key)),
    "thumbnail": lambda span: None if span is None else _build(Span, span),
    "spans": lambda spans: tuple(_build(Span, span) for span in spans),
    "sections": lambda sections: tuple(_build(Section, section) for section in sections),
    "chords": lambda chords: tuple(_build(Chord, chord) for chord in chords),
    "beats": lambda times: tuple(map(_number, times)),
    "downbeats": lambda times: tuple(map(_number, times)),
}
