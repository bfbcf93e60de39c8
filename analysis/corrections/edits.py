"""The kinds of correction, and the JSON form in which libraries and backups hold them.

Each states a fact about the music in seconds, never "the third section" or "twice as fast", so
that it stays true when another analysis lies beneath it.
"""

from collections.abc import Iterable, Mapping
from string import ascii_uppercase
from typing import Annotated, Any

import msgspec

from hookline.analysis import chord_names
from hookline.analysis.keys import Key
from hookline.analysis.result import Chord, KeySpan, Label, Section, Span

BEATS_A_BAR = range(2, 13)
LOWEST_BPM, HIGHEST_BPM = 20, 400


class Edit(msgspec.Struct, frozen=True, tag_field="kind", forbid_unknown_fields=True):
    """Stored data holds each kind's tag and the names of its fields, so these never change."""


class SetChoruses(Edit, tag="choruses", frozen=True):
    """These passages are the same chorus, and start exactly so. The first gets the thumbnail.

    One of no length only marks the chorus that starts there.
    """

    spans: tuple[Span, ...]
    confidence: float = 1.0


class SetEntry(Edit, tag="entry", frozen=True):
    """The section that starts at `at` is entered at `entry`."""

    at: float
    entry: float


class NotChorus(Edit, tag="not-chorus", frozen=True):
    """Whatever these passages are, they are not the chorus."""

    spans: tuple[Span, ...]


class Relabel(Edit, tag="relabel", frozen=True):
    """These passages, one section or all of a group, have this label."""

    spans: tuple[Span, ...]
    label: Label


class MoveBoundary(Edit, tag="move-boundary", frozen=True):
    """The section with this label, which started at `source`, starts at `target`."""

    source: float
    target: float
    label: Label


class Split(Edit, tag="split", frozen=True):
    """The section that ran from `start` to `end` is two, which meet exactly at `at`."""

    start: float
    at: float
    end: float


class Merge(Edit, tag="merge", frozen=True):
    """This passage is one section."""

    start: float
    end: float
    label: Label


class SetThumbnail(Edit, tag="thumbnail", frozen=True):
    start: float
    end: float


class SetChord(Edit, tag="chord", frozen=True):
    start: float
    end: float
    chord: str  # Harte's syntax


class SetKey(Edit, tag="key", frozen=True):
    """This is the main key. Unless it is one of the song's keys, the others move along with it."""

    key: str | None


class SetPassageKey(Edit, tag="passage-key", frozen=True):
    start: float
    end: float
    key: str


class SetTempo(Edit, tag="tempo", frozen=True):
    """The beats are halved or doubled until the tempo is nearest to this."""

    tempo: float


class SetExactTempo(Edit, tag="exact-tempo", frozen=True):
    """The beats are laid anew at this tempo, unless they have it."""

    tempo: float


class SetMetre(Edit, tag="metre", frozen=True):
    """A bar has this many beats."""

    metre: Annotated[int, msgspec.Meta(ge=BEATS_A_BAR[0], le=BEATS_A_BAR[-1])]


class SetDownbeat(Edit, tag="downbeat", frozen=True):
    """The beat at this time is the first of its bar."""

    at: float


class Imported(Edit, tag="imported", frozen=True):
    """A label file said this. Whatever it does not cover stays as analysed."""

    sections: tuple[Section, ...] = ()  # an empty group is filled in
    chords: tuple[Chord, ...] = ()
    key: str | None = None
    beats: tuple[float, ...] = ()
    downbeats: tuple[float, ...] = ()
    thumbnail: Span | None = None
    keys: tuple[KeySpan, ...] = ()


_KINDS = {kind.__struct_config__.tag: kind for kind in Edit.__subclasses__()}


def edit_to_dict(edit: Edit) -> dict[str, Any]:
    """Return the stored form, such as {"kind": "downbeat", "at": 48.5}."""
    data: dict[str, Any] = msgspec.to_builtins(edit)
    for section in data.get("sections", ()):  # a replay works these out anew
        del section["entry"], section["exit"], section["separate"]
    return {name: value for name, value in data.items() if value or name != "keys"}


def edit_from_dict(data: Mapping[str, Any]) -> Edit:
    """Check every field, as a backup may have been edited. Raises ValueError with the cause."""
    try:
        if (kind := data.get("kind")) not in _KINDS:
            raise ValueError(f"its kind, {kind!r}, is unknown to this release")
        return msgspec.convert(_checked(data), _KINDS[kind])
    except (TypeError, ValueError, AttributeError, msgspec.ValidationError) as error:
        raise ValueError(f"not a valid correction: {error}") from None


def upgraded_step(step: Iterable[Any]) -> list[Any]:
    """Turn a step of format version 1 or 2, which had the kind "chorus-start", into today's."""
    edits = []
    for data in step:
        if isinstance(data, dict) and data.get("kind") == "chorus-start":
            at = data.get("at")
            edits.append({"kind": "move-boundary", "source": at, "target": at, "label": "chorus"})
            edits.append({"kind": "choruses", "spans": [{"start": at, "end": at}]})
        else:
            edits.append(data)
    return edits


def _checked(value: Any, field: str = "") -> Any:
    """Check what the fields' types can't say, at any depth. Keys come back in our spelling."""
    if isinstance(value, dict):
        return {name: _checked(item, name) for name, item in value.items()}
    if isinstance(value, list | tuple):
        return [_checked(item) for item in value]
    if isinstance(value, int | float) and not 0 <= value < 1e9:
        raise ValueError(f"{value!r} is not a time or a tempo")
    if field == "group" and value.strip(ascii_uppercase):
        raise ValueError(f"{value!r} is not a group's letter")
    if field == "chord":
        chord_names.parse(value)
    return str(Key.parse(value)) if field == "key" and value is not None else value
