"""The kinds of correction, and the JSON form in which libraries and backups hold them.

Each states a fact about the music in seconds, never "the third section" or "twice as fast", so
that it stays true when another analysis lies beneath it.
"""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import asdict, dataclass
from typing import Any

from hookline.analysis import chord_names
from hookline.analysis.keys import Key
from hookline.analysis.result import ALL_LABELS, Chord, KeySpan, Label, Section, Span

METRES = range(2, 13)
SLOWEST, FASTEST = 20, 400  # BPM


@dataclass(frozen=True, slots=True)
class SetChoruses:
    """These passages are the same chorus, and start exactly so. The first gets the thumbnail.

    One of no length only marks the chorus that starts there.
    """

    spans: tuple[Span, ...]
    confidence: float = 1.0


@dataclass(frozen=True, slots=True)
class SetEntry:
    """The section that starts at `at` is entered at `entry`."""

    at: float
    entry: float


@dataclass(frozen=True, slots=True)
class NotChorus:
    """Whatever these passages are, they are not the chorus."""

    spans: tuple[Span, ...]


@dataclass(frozen=True, slots=True)
class Relabel:
    """These passages, one section or all of a group, have this label."""

    spans: tuple[Span, ...]
    label: Label


@dataclass(frozen=True, slots=True)
class MoveBoundary:
    """The section with this label, which started at `source`, starts at `target`."""

    source: float
    target: float
    label: Label


@dataclass(frozen=True, slots=True)
class Split:
    """The section that ran from `start` to `end` is two, which meet exactly at `at`."""

    start: float
    at: float
    end: float


@dataclass(frozen=True, slots=True)
class Merge:
    """This passage is one section."""

    start: float
    end: float
    label: Label


@dataclass(frozen=True, slots=True)
class SetThumbnail:
    start: float
    end: float


@dataclass(frozen=True, slots=True)
class SetChord:
    start: float
    end: float
    chord: str  # Harte's syntax


@dataclass(frozen=True, slots=True)
class SetKey:
    """The main key. Unless it is one of the song's keys, the others move along with it."""

    key: str | None


@dataclass(frozen=True, slots=True)
class SetPassageKey:
    start: float
    end: float
    key: str


@dataclass(frozen=True, slots=True)
class SetTempo:
    """The beats are halved or doubled until the tempo is nearest to this."""

    tempo: float


@dataclass(frozen=True, slots=True)
class SetExactTempo:
    """The beats are laid anew at this tempo, unless they have it."""

    tempo: float


@dataclass(frozen=True, slots=True)
class SetMetre:
    """A bar has this many beats."""

    metre: int


@dataclass(frozen=True, slots=True)
class SetDownbeat:
    """The beat at this time is the first of its bar."""

    at: float


@dataclass(frozen=True, slots=True)
class Imported:
    """What a label file said. Whatever it does not cover stays as analysed."""

    sections: tuple[Section, ...] = ()  # an empty group is filled in
    chords: tuple[Chord, ...] = ()
    key: str | None = None
    beats: tuple[float, ...] = ()
    downbeats: tuple[float, ...] = ()
    thumbnail: Span | None = None
    keys: tuple[KeySpan, ...] = ()


Edit = (
    SetChoruses
    | SetEntry
    | NotChorus
    | Relabel
    | MoveBoundary
    | Split
    | Merge
    | SetThumbnail
    | SetChord
    | SetKey
    | SetPassageKey
    | SetTempo
    | SetExactTempo
    | SetMetre
    | SetDownbeat
    | Imported
)


# Stored data holds these names, and those of the fields: they never change.
_KINDS: dict[str, type[Edit]] = {
    "relabel": Relabel,
    "move-boundary": MoveBoundary,
    "split": Split,
    "merge": Merge,
    "thumbnail": SetThumbnail,
    "chord": SetChord,
    "key": SetKey,
    "tempo": SetTempo,
    "imported": Imported,
    "choruses": SetChoruses,
    "not-chorus": NotChorus,
    "exact-tempo": SetExactTempo,
    "metre": SetMetre,
    "downbeat": SetDownbeat,
    "entry": SetEntry,
    "passage-key": SetPassageKey,
}
_NAMES = {kind: name for name, kind in _KINDS.items()}


def edit_to_dict(edit: Edit) -> dict[str, Any]:
    """Such as {"kind": "downbeat", "at": 48.5}."""
    return {"kind": _NAMES[type(edit)], **asdict(edit, dict_factory=_stated)}


def _stated(fields: list[tuple[str, Any]]) -> dict[str, Any]:
    """A passage is stored without what a replay works out anew, and `keys` only if it has some."""
    worked_out = ("entry", "exit", "separate") if "exit" in dict(fields) else ()
    return {
        name: value
        for name, value in fields
        if name not in worked_out and (value or name != "keys")
    }


def edit_from_dict(data: Mapping[str, Any]) -> Edit:
    """Checks every field, as a backup may have been edited. Raises ValueError with the cause."""
    try:
        fields = dict(data)
        kind = fields.pop("kind", None)
        if kind not in _KINDS:
            raise ValueError(f"its kind, {kind!r}, is unknown to this release")
        return _build(_KINDS[kind], fields)
    except (TypeError, ValueError, AttributeError) as error:
        raise ValueError(f"not a valid correction: {error}") from None


def upgraded_step(step: Iterable[Any]) -> list[Any]:
    """A step of format version 1 or 2, in which "chorus-start" was a kind, in today's kinds."""
    edits = []
    for data in step:
        if isinstance(data, dict) and data.get("kind") == "chorus-start":
            at = data.get("at")
            edits.append({"kind": "move-boundary", "source": at, "target": at, "label": "chorus"})
            edits.append({"kind": "choruses", "spans": [{"start": at, "end": at}]})
        else:
            edits.append(data)
    return edits


def _build(kind: Callable[..., Any], fields: Mapping[str, Any]) -> Any:
    return kind(**{name: _READERS.get(name, _number)(value) for name, value in fields.items()})


def _number(value: Any) -> float:
    if isinstance(value, bool) or not isinstance(value, int | float) or not 0 <= value < 1e9:
        raise ValueError(f"{value!r} is not a time or a tempo")
    return float(value)


def _metre(value: Any) -> int:
    if not isinstance(value, int) or value not in METRES:
        raise ValueError(f"{value!r} is not a number of beats in a bar")
    return value


def _label(value: Any) -> str:
    if value not in ALL_LABELS:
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
    "metre": _metre,
    "group": _group,
    "chord": _chord,
    "key": lambda key: None if key is None else str(Key.parse(key)),
    "thumbnail": lambda span: None if span is None else _build(Span, span),
    "spans": lambda spans: tuple(_build(Span, span) for span in spans),
    "sections": lambda sections: tuple(_build(Section, section) for section in sections),
    "chords": lambda chords: tuple(_build(Chord, chord) for chord in chords),
    "keys": lambda keys: tuple(_build(KeySpan, key) for key in keys),
    "beats": lambda times: tuple(map(_number, times)),
    "downbeats": lambda times: tuple(map(_number, times)),
}
