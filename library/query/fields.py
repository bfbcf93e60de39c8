"""The fields of the query language: their names, what they read and how they sort."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

from hookline.analysis.chord_names import read_key
from hookline.analysis.keys import Key
from hookline.analysis.result import KINDS
from hookline.common.paths import real_path
from hookline.library.query import numbers
from hookline.library.query.catalog import Catalog
from hookline.library.query.conditions import (
    AllOf,
    Between,
    Condition,
    Contains,
    FormPattern,
    HasId,
    Not,
    OneOf,
    Selected,
    any_of,
    at_path,
    equals,
)
from hookline.library.query.likeness import NEAREST, like
from hookline.library.query.mixes import mixes
from hookline.library.query.results import Ids
from hookline.library.store import harmony
from hookline.library.store.corrections import CORRECTED
from hookline.library.store.folding import exact_path, fold
from hookline.library.store.lyrics import HAS_LYRICS, lyrics_search
from hookline.library.store.summary import FORM_LETTERS, key_number
from hookline.library.store.track import MAX_RATING, TRACK_FIELDS, TrackField
from hookline.library.store.tracks import canonical

T = TypeVar("T")
# It takes the operator (":", "=", "<", "<=", ">" or ">=") and the value. Raises ValueError.
ConditionMaker = Callable[[str, str], Condition]
# A field whose value is a query turns that query's tracks into its own, both in order.
Ranking = Callable[[Catalog, Ids], Ids]
RANDOM = "random"  # in the place of a column to sort by


@dataclass(frozen=True, slots=True)
class QueryField:
    name: str
    meaning: str
    example: str
    build: ConditionMaker | None  # None for those that the parser itself deals with
    column: str = ""  # what it sorts by, if it can
    numeric: bool = False
    spaces: bool = False  # whether its value may be several words
    listing: Ranking | None = None  # in the place of `build`
    most: int = 0  # tracks that are kept of a listing that ranks them all


def looks_like_path(text: str) -> bool:
    return len(text) > 1 and bool(re.match(r"(~|\.\.?|[A-Za-z]:)?/|[A-Za-z]:\\", text))


def under(text: str) -> Condition:
    """The library knows a file by its real folder, which a link on the way may hide."""
    try:
        path = Path(text).expanduser().absolute()
        real = (real_path(path), canonical(path))
    except (OSError, RuntimeError, ValueError):  # a NUL, an unknown user or no working folder
        return at_path(exact_path(text))
    return any_of(at_path(exact_path(spelling)) for spelling in (path, *real))


def _text(name: str, meaning: str, example: str, column: str) -> QueryField:
    def build(operator: str, value: str) -> Condition:
        if operator == "=" or not fold(value):
            return equals(column, fold(value), any_part=column not in ("title", "album"))
        return Contains(column, fold(value))

    return QueryField(name, meaning, example, build, column, spaces=True)


def _number(
    name: str,
    meaning: str,
    example: str,
    column: str,
    read: numbers.ValueReader = numbers.read_number,
) -> QueryField:
    def build(operator: str, value: str) -> Condition:
        return numbers.read_range(column, read, operator, value)

    return QueryField(name, meaning, example, build, column, numeric=True)


def _ranked(name: str, meaning: str, example: str, listing: Ranking, most: int = 0) -> QueryField:
    return QueryField(name, meaning, example, None, spaces=True, listing=listing, most=most)


def _declared(field: TrackField) -> QueryField:
    names = field.query, field.meaning, field.example
    if field.kind == "text":
        return _text(*names, field.name)
    if field.kind == "choice":
        choices = {name or "none": OneOf(field.name, (n,)) for n, name in enumerate(field.choices)}
        choices |= {us: choices[uk] for uk, us in _SPELLINGS.items() if uk in choices}
        return QueryField(*names, lambda _, value: _choice(choices, value), field.name)

    def build(operator: str, value: str) -> Condition:
        if field.kind in ("date", "stars") and operator in ":=" and value.lower() in _ANSWERS:
            return _whether(Between(field.name), value)
        return numbers.read_range(field.name, _READERS[field.kind], operator, value)

    return QueryField(*names, build, field.name, numeric=True)


def _whether(condition: Condition, answer: str) -> Condition:
    return condition if _choice(_ANSWERS, answer) else Not(condition)


def _stars(text: str) -> numbers.Extent:
    if (stars := numbers.read_number(text)).high > MAX_RATING:
        raise ValueError(f"ratings run from 0 to {MAX_RATING}")
    return stars


def _path(operator: str, value: str) -> Condition:
    if looks_like_path(value) or value in (".", "..", "~"):
        return under(value)
    anywhere = Contains("path", fold(value))
    return under(value) if operator == "=" else any_of([anywhere, under(value)])


def _track_id(_: str, value: str) -> Condition:
    if not re.fullmatch(r"[0-9]{1,15}", value):
        raise ValueError("trackid needs a whole number, as in trackid:12")
    return HasId((int(value),))


def _key(_: str, value: str) -> Condition:
    if (mode := value.lower()) in ("major", "minor"):
        return OneOf("key", tuple(key_number(Key(tonic, mode == "minor")) for tonic in range(12)))
    if value.strip()[:1].isdigit():
        return OneOf("key", (key_number(Key.from_camelot(value)),))
    return OneOf("key", (key_number(read_key(value)),))


def _choice(choices: Mapping[str, T], value: str) -> T:
    """Chooses by name, or by a beginning that leaves no doubt."""
    text = fold(value)
    if text in choices:
        return choices[text]
    meant = {choice for name, choice in choices.items() if name.startswith(text)}
    if len(meant) != 1:
        distinct = {choice: name for name, choice in reversed(list(choices.items()))}
        raise ValueError(f"choose from {', '.join(sorted(distinct.values()))}")
    return meant.pop()


_PARTS: dict[str, Condition] = {
    **{label: Contains("form", letter) for label, letter in FORM_LETTERS.items()},
    "prechorus": Contains("form", FORM_LETTERS["pre-chorus"]),
    "solo": Contains("form", FORM_LETTERS["instrumental"]),
    **{name: Not(equals(name, "")) for name in ("artist", "album", "genre", "composer", "comment")},
    "speech": Between("speech", 1),
    "lyrics": Selected(HAS_LYRICS),
    "chords": AllOf((Between("choruses"), Not(equals("chords", "")))),  # analysed, with some
    **{name: Between(name) for name in ("key", "tempo", "year", "rating")},
    "bpm": Between("tempo"),
    "key-change": Between("key_changes", 1),
}
_KINDS = {kind: n for n, kind in enumerate(KINDS)} | {"talk": KINDS.index("speech")}
_SPELLINGS = {"analysed": "analyzed"}
_ANSWERS = {"yes": True, "no": False}
_READERS: dict[str, numbers.ValueReader] = {
    "whole": numbers.read_number,
    "decimal": numbers.read_number,
    "stars": _stars,
    "year": numbers.read_year,
    "time": numbers.read_time,
    "date": numbers.read_date,
}


def _has(_: str, value: str) -> Condition:
    return _choice(_PARTS, value)


def _kind(_: str, value: str) -> Condition:
    return OneOf("kind", (_choice(_KINDS, value),))


def _lyrics(_: str, value: str) -> Condition:
    return Selected(*lyrics_search(value)) if fold(value) else Not(_PARTS["lyrics"])


def _corrected(_: str, value: str) -> Condition:
    return _whether(Selected(CORRECTED), value)


def _form(operator: str, value: str) -> Condition:
    return FormPattern.parse(value, whole=operator == "=")


def _chords(_: str, value: str) -> Condition:
    patterns, numerals = harmony.read_progression(value)
    column = "chords" if numerals else "named_chords"
    played = any_of(Contains(column, pattern) for pattern in patterns)
    return AllOf((Between("key"), played)) if numerals else played


_TIME = numbers.read_time
QUERY_FIELDS = (
    *(_declared(field) for field in TRACK_FIELDS.values() if field.query),
    _text("credit", "the artist, or the album's", "credit:coulton", "credits"),
    _number("albumyear", "the album's year", "albumyear:1994", "album_year", numbers.read_year),
    QueryField("lyrics", "words in a row", 'lyrics:"get up"', _lyrics, spaces=True),
    QueryField(
        "path", "a folder, a file or part of a path", "path:live", _path, "path", spaces=True
    ),
    QueryField("trackid", "one track", "trackid:12", _track_id),
    QueryField("playlist", "a playlist or saved query", "playlist:Kept", None, spaces=True),
    _number("bpm", "the tempo", "bpm:90..130", "tempo"),
    _number("metre", "beats in a bar", "metre:3", "metre"),
    QueryField("key", "the key, also as 8A, or its mode", "key:Am", _key, "key"),
    _number("chorus", "seconds to the first chorus", "chorus<40", "chorus", _TIME),
    _number("choruses", "how many choruses", "choruses>=3", "choruses"),
    _number("sure", "per cent sure of the chorus", "sure<60", "sure"),
    QueryField("corrected", "whether you corrected it", "corrected:yes", _corrected),
    _number("intro", "seconds of intro", "intro>30", "intro", _TIME),
    _number("outro", "seconds of outro", "outro>1:00", "outro", _TIME),
    QueryField("kind", "song, instrumental, speech or mix", "kind:mix", _kind, "kind"),
    QueryField("has", "a kind of section, or a tag", "has:bridge", _has),
    QueryField("form", "sections in a row", "form:VCVCBC", _form, "form"),
    QueryField("chords", "chords in a row, in any key", 'chords:"I V vi IV"', _chords, spaces=True),
    _ranked("mixes", "what goes well after it", "mixes:monkey", mixes),
    _ranked("like", "what is built like it", "like:monkey", like, NEAREST),
    QueryField("sort", "the order, or random; also year+", "sort:-year", None),
    QueryField("limit", "the first few only", "limit:25", None),
)
_ALIASES = {
    "album_artist": "albumartist",
    "duration": "time",
    "length": "time",
    "number": "track",
    "tempo": "bpm",
    "meter": "metre",
    "folder": "path",
    "chord": "chords",
    "last_played": "played",
}
BY_NAME = {field.name: field for field in QUERY_FIELDS}
BY_NAME |= {alias: BY_NAME[name] for alias, name in _ALIASES.items()}
