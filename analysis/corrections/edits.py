"""The kinds of correction.

Each states a fact about the music in seconds, never "the third section" or "twice as fast", so
that it stays true when another analysis lies beneath it.
"""

from dataclasses import dataclass

from hookline.analysis.result import Chord, Label, Section, Span


@dataclass(frozen=True, slots=True)
class ChorusStart:
    """A chorus starts exactly here."""

    at: float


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
    key: str | None


@dataclass(frozen=True, slots=True)
class SetTempo:
    """The beats are halved or doubled until the tempo is nearest to this."""

    tempo: float


@dataclass(frozen=True, slots=True)
class Imported:
    """What a label file said. Whatever it does not cover stays as analysed."""

    sections: tuple[Section, ...] = ()  # an empty group is filled in
    chords: tuple[Chord, ...] = ()
    key: str | None = None
    beats: tuple[float, ...] = ()
    downbeats: tuple[float, ...] = ()
    thumbnail: Span | None = None


Edit = (
    ChorusStart
    | Relabel
    | MoveBoundary
    | Split
    | Merge
    | SetThumbnail
    | SetChord
    | SetKey
    | SetTempo
    | Imported
)
