"""What analysis finds in a track. Times are seconds from the first decoded sample."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field, fields
from itertools import pairwise
from typing import Any, Literal, get_args

SCHEMA = 1
Label = Literal[
    "intro", "verse", "pre-chorus", "chorus", "bridge", "instrumental", "outro", "silence", "speech"
]
ALL_LABELS: tuple[Label, ...] = get_args(Label)
LABELS = ALL_LABELS[:-1]  # those of music, which the models and the statistics know by position
SUNG: tuple[Label, ...] = ("verse", "pre-chorus", "bridge")  # a chorus may be a drop or a theme
NO_MUSIC: tuple[Label, ...] = ("silence", "speech")  # they have no bars, and no place in a form
Kind = Literal["song", "instrumental", "speech", "mix"]
KINDS: tuple[Kind, ...] = get_args(Kind)
TALK_AND_MIX: tuple[Kind, ...] = ("speech", "mix")  # they are heard in sittings, and have no form
MOSTLY = 2 / 3  # of a track's sound: with less talk, it is a song after a scene or an announcement
DOUBTFUL = 0.5  # below this confidence a label is more often wrong than right
NO_CHORD = "N"


@dataclass(frozen=True, slots=True)
class Span:
    start: float
    end: float

    @property
    def length(self) -> float:
        return self.end - self.start


@dataclass(frozen=True, slots=True)
class Passage(Span):
    """A span that is played. `start` and `end` are for the eye; `entry` and `exit` for the ear."""

    # In the breath before the first sung word, and after the last has rung out. They may lie on
    # either side of the bar lines, which they equal unless given.
    entry: float = field(default=math.nan, kw_only=True)
    exit: float = field(default=math.nan, kw_only=True)

    def __post_init__(self) -> None:
        if math.isnan(self.entry):
            object.__setattr__(self, "entry", self.start)
        if math.isnan(self.exit):
            object.__setattr__(self, "exit", self.end)


@dataclass(frozen=True, slots=True)
class Section(Passage):
    label: Label
    group: str  # a letter shared by sections that are the same music
    confidence: float = 1.0  # the probability that the label is right
    # Neighbours with one label count as one, unless the listener said that a new one starts here.
    separate: bool = field(default=False, kw_only=True)


@dataclass(frozen=True, slots=True)
class Chord(Span):
    chord: str  # Harte's syntax, such as "C:min7" or "G:maj/3"


@dataclass(frozen=True, slots=True)
class KeySpan(Span):
    key: str  # such as "Eb major"


@dataclass(frozen=True, slots=True)
class Methods:
    sections: str = "neural"
    chords: str = "neural"
    beats: str = "neural"


@dataclass(frozen=True, slots=True)
class Loudness:
    integrated: float  # LUFS of the whole track
    peak: float  # the largest sample; full scale is 1
    outline: tuple[int, ...]  # LUFS of each second, no lower than -70


@dataclass(frozen=True, slots=True)
class Analysis:
    """Sections, chords and keys cover the track without gaps. What it lacks is None or empty."""

    duration: float
    methods: Methods = field(default_factory=Methods)
    tempo: float | None = None
    metre: int | None = None
    key: str | None = None  # the main one among `keys`
    beats: tuple[float, ...] = ()
    downbeats: tuple[float, ...] = ()
    sections: tuple[Section, ...] = ()
    chords: tuple[Chord, ...] = ()
    thumbnail: Passage | None = None
    loudness: Loudness | None = None
    corrected: tuple[str, ...] = field(default=(), compare=False)  # the fields a person changed
    sung_lines: tuple[Span, ...] = ()  # from a line's first sound to its last; none overlap
    keys: tuple[KeySpan, ...] = ()  # neighbours differ; unless given, `key` holds throughout
    kind: Kind = "song"
    songs: tuple[Span, ...] = ()  # those of a mix, which they cover without gaps
    lyrics_shift: float = 0.0  # seconds that put the stamps of its timed lyrics on the singing

    def __post_init__(self) -> None:
        if len(self.keys) < 2 or self.key not in {span.key for span in self.keys}:
            whole = (KeySpan(0.0, self.duration, self.key),) if self.key else ()
            object.__setattr__(self, "keys", whole)

    def key_at(self, time: float) -> str | None:
        """The key of that moment. A time outside the track gets the first or the last."""
        return self.keys[bisect_right(self.key_changes, time)].key if self.keys else None

    @property
    def key_changes(self) -> tuple[float, ...]:
        """The times at which a new key begins."""
        return tuple(span.start for span in self.keys[1:])

    @property
    def time_signature(self) -> str | None:
        """This reads like "4/4". The default tracker counts in two only where beats are dotted."""
        tracked = self.methods.beats == "neural" and not {"metre", "tempo"} & {*self.corrected}
        return "6/8" if self.metre == 2 and tracked else f"{self.metre}/4" if self.metre else None

    def song_at(self, time: float) -> int:
        """The place in `songs` of the one that plays at that moment; 0 in any other track."""
        return max(0, bisect_right(self.songs, time, key=lambda song: song.start) - 1)

    def tempo_at(self, time: float) -> float | None:
        """The tempo of that moment's song in a mix, and otherwise the track's."""
        if not self.songs:
            return self.tempo
        song = self.songs[self.song_at(time)]
        first, end = (bisect_left(self.beats, edge) for edge in (song.start, song.end))
        return tempo_of(self.beats[first:end])

    @property
    def choruses(self) -> tuple[Section, ...]:
        return tuple(section for section in self.sections if section.label == "chorus")

    def to_dict(self) -> dict[str, Any]:
        """The documented JSON object."""
        return {"schema": SCHEMA, **asdict(self)}

    def to_json(self, *, compact: bool = False) -> str:
        """Return `json.dumps(self.to_dict())` in a fifteenth of the time, or without its spaces."""
        from msgspec import json

        data = {"schema": SCHEMA} | {f.name: getattr(self, f.name) for f in fields(self)}
        text = json.encode(data, enc_hook=lambda scalar: scalar.item())  # numpy's numbers
        return (text if compact else json.format(text, indent=0)).decode()

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> "Analysis":
        thumbnail, loudness = data.get("thumbnail"), data.get("loudness")
        sections = tuple(Section(**section) for section in data.get("sections", ()))
        return cls(
            duration=data["duration"],
            methods=Methods(**data.get("methods", {})),
            tempo=data.get("tempo"),
            metre=data.get("metre"),
            key=data.get("key"),
            beats=tuple(data.get("beats", ())),
            downbeats=tuple(data.get("downbeats", ())),
            sections=sections,
            chords=tuple(Chord(**chord) for chord in data.get("chords", ())),
            thumbnail=Passage(**thumbnail) if thumbnail else None,
            loudness=Loudness(loudness["integrated"], loudness["peak"], tuple(loudness["outline"]))
            if loudness
            else None,
            corrected=tuple(data.get("corrected", ())),
            sung_lines=tuple(Span(**line) for line in data.get("sung_lines", ())),
            keys=tuple(KeySpan(**span) for span in data.get("keys", ())),
            kind=data.get("kind") or kind_by_labels(sections),
            songs=tuple(Span(**song) for song in data.get("songs", ())),
            lyrics_shift=data.get("lyrics_shift", 0.0),
        )


def tempo_of(beats: Sequence[float]) -> float | None:
    if not (gaps := sorted(later - earlier for earlier, later in pairwise(beats))):
        return None
    usual = gaps[len(gaps) // 2]
    # On a click's grid the gaps differ only by their rounding, and a free ending must not count.
    counted = [gap for gap in gaps if abs(gap - usual) < 0.0015]
    if len(counted) <= 0.6 * len(gaps):
        counted = [gap for gap in gaps if abs(gap - usual) <= 0.1 * usual]
    return round(60 * len(counted) / sum(counted), 2)


def kind_by_labels(sections: Sequence[Section]) -> Kind:
    """What these sections make of a track. Labels alone cannot show a mix."""
    talk = sum(section.length for section in sections if section.label == "speech")
    if talk > MOSTLY * sum(section.length for section in sections if section.label != "silence"):
        return "speech"
    return "song" if any(section.label in SUNG for section in sections) else "instrumental"


def group_letter(index: int) -> str:
    """A to Z, then AA, AB and so on: a long mix has more than 26 groups."""
    rest, letter = divmod(index, 26)
    return (group_letter(rest - 1) if rest else "") + chr(ord("A") + letter)
