"""The backup's format: JSON that names each track by its sound and by its path."""

import json
from base64 import b64decode
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields, replace
from typing import Any, get_args

from hookline.analysis.corrections import edit_from_dict, upgraded_step
from hookline.library.store.playlists import KINDS, Kind
from hookline.library.store.track import MAX_RATING, Verdict

FORMAT = "hookline-backup"
VERSION = 3
_SIGNED = ("part", "shift")  # a hidden track has the place -1
_LATEST = 1 << 33  # seconds since 1970: the 23rd century


@dataclass(frozen=True)
class SavedEntry:
    audio: str
    path: str
    part: int
    title: str
    artist: str
    start: float | None
    end: float | None
    length: float | None


@dataclass(frozen=True)
class SavedPlaylist:
    name: str
    kind: Kind
    query: str | None
    entries: list[SavedEntry]


@dataclass(frozen=True)
class SavedCorrections:
    """A run of steps that were made on one sound. The runs of a recording are in order."""

    audio: str
    path: str | None  # for the reader; a forgotten track has none
    steps: list[list[dict[str, Any]]]


@dataclass(frozen=True)
class SavedListening:
    audio: str
    path: str | None
    rating: int | None
    rated: bool  # by the user, and not by a tag
    tag_plays: int
    previewed: int | None  # seconds since 1970
    mark: Verdict
    capo: int
    transposition: int
    plays: list[int]  # milliseconds since 1970
    skips: list[int]
    left_at: float = 0.0  # the second from which talk or a mix goes on


@dataclass(frozen=True)
class SavedSound:
    """What is needed to know a sound again, also in another encoding."""

    audio: str
    recording: str  # the sound under which its listening data is saved
    shift: float = 0.0  # seconds by which the music comes later than in that sound
    path: str | None = None  # of its track, with the next four; None if it has passed on its data
    title: str = ""
    artist: str = ""
    album: str = ""
    duration: float = 0.0
    fingerprint: str = ""  # Base64


@dataclass(frozen=True)
class Backup:
    folders: list[str]
    corrections: list[SavedCorrections]
    playlists: list[SavedPlaylist]
    listening: list[SavedListening]
    sounds: list[SavedSound]

    def renamed(self, names: Mapping[str, str]) -> "Backup":
        """With other names for some of its sounds."""

        def each(items: list[Any], field: str = "audio") -> list[Any]:
            return [replace(i, **{field: names.get(old := vars(i)[field], old)}) for i in items]

        playlists = [replace(saved, entries=each(saved.entries)) for saved in self.playlists]
        sounds = each(each(self.sounds), "recording")
        return Backup(self.folders, each(self.corrections), playlists, each(self.listening), sounds)

    def to_text(self) -> str:
        long: dict[str, Sequence[object]] = {"listening": self.listening, "sounds": self.sounds}
        data = {"format": FORMAT, "version": VERSION}
        data |= {name: value for name, value in vars(self).items() if name not in long}
        text = json.dumps(data, indent=1, ensure_ascii=False, default=vars).removesuffix("\n}")
        # A line for each recording: one for each of a million plays is slow, and no easier to read.
        for name, items in long.items():
            lines = (f"\n  {json.dumps(vars(each), ensure_ascii=False)}" for each in items)
            text += f',\n "{name}": [{",".join(lines)}\n ]'
        # Bytes of names that aren't UTF-8 become JSON's own escapes.
        return text.encode(errors="backslashreplace").decode() + "\n}\n"

    @classmethod
    def from_text(cls, text: str) -> "Backup":
        """Checks all of it, so that a damaged backup changes nothing. Raises ValueError."""
        try:
            data = json.loads(text)
        except (json.JSONDecodeError, RecursionError) as error:
            raise ValueError(f"is not a backup, or is cut off: {error}") from None
        except ValueError:
            raise ValueError("is damaged: a number in it is too long") from None
        if not isinstance(data, dict) or data.get("format") != FORMAT:
            raise ValueError("is not a Hookline backup")
        if isinstance(data.get("version"), int) and data["version"] > VERSION:
            raise ValueError("was written by a newer release of Hookline; upgrade to restore it")
        try:
            _checked(data["version"], int, "version")
            return cls(
                [_checked(folder, str, "path") for folder in data["folders"]],
                [_corrections(item) for item in data["corrections"]],
                [checked_playlist(item) for item in data["playlists"]],
                list(map(checked_listening, data["listening"] if data["version"] > 1 else [])),
                list(map(checked_sound, data["sounds"] if data["version"] > 2 else [])),
            )
        except KeyError as error:
            raise ValueError(f"is damaged: {error} is missing") from None
        except (TypeError, ValueError, OverflowError) as error:
            raise ValueError(f"is damaged: {error}") from None


def _corrections(item: Any) -> SavedCorrections:
    steps = list(map(checked_step, _checked(item["steps"], list, "steps")))
    path = _checked(item["path"], str | None, "path")
    return SavedCorrections(_checked(item["audio"], str, "audio"), path, steps)


def checked_step(step: Any) -> list[dict[str, Any]]:
    edits = upgraded_step(_checked(step, list, "step"))
    for edit in edits:
        edit_from_dict(_checked(edit, dict, "edit"))
    return edits


def checked_entry(item: Any) -> SavedEntry:
    return SavedEntry(*(_checked(item[f.name], f.type, f.name) for f in fields(SavedEntry)))


def checked_sound(item: Any) -> SavedSound:
    sound = SavedSound(*(_checked(item[f.name], f.type, f.name) for f in fields(SavedSound)))
    if len(b64decode(sound.fingerprint, validate=True)) % 8 != 4 and sound.fingerprint:
        raise ValueError("a fingerprint is cut off")
    return sound


def checked_playlist(item: Any) -> SavedPlaylist:
    name = _checked(item["name"], str, "name")
    if item["kind"] not in KINDS:
        raise ValueError(f"the playlist {name!r} is of no known kind")
    query = _checked(item["query"], str if item["kind"] == "query" else type(None), "query")
    return SavedPlaylist(name, item["kind"], query, [checked_entry(e) for e in item["entries"]])


def checked_listening(item: Any) -> SavedListening:
    def optional(name: str, high: int) -> int | None:
        return None if item[name] is None else _whole(item[name], name, 0, high)

    def times(name: str) -> list[int]:
        return [_whole(ms, "time", 0, 1000 * _LATEST) for ms in _checked(item[name], list, name)]

    if item["mark"] not in get_args(Verdict):
        raise ValueError(f"{str(item['mark'])[:40]!r} can't be a mark")
    return SavedListening(
        audio=_checked(item["audio"], str, "audio"),
        path=_checked(item["path"], str | None, "path"),
        rating=optional("rating", MAX_RATING),
        rated=bool(_checked(item["rated"], int, "rated")),
        tag_plays=_whole(item["tag_plays"], "count of plays", 0, 10**9),
        previewed=optional("previewed", _LATEST),
        mark=item["mark"],
        capo=_whole(item["capo"], "capo", 0, 127),
        transposition=_whole(item["transposition"], "transposition", -127, 127),
        plays=times("plays"),
        skips=times("skips"),
        left_at=float(_checked(item.get("left_at", 0.0), float, "place to go on from")),
    )


def _whole(value: Any, name: str, low: int, high: int) -> int:
    if type(value) is not int or not low <= value <= high:
        raise ValueError(f"{str(value)[:40]!r} can't be a {name}")
    return value


def _checked(value: Any, kind: Any, name: str) -> Any:
    fits = isinstance(value, kind) or (isinstance(value, int) and isinstance(0.0, kind))
    lowest = -1e9 if name in _SIGNED else 0
    if not fits or (isinstance(value, int | float) and not lowest <= value < 1e9):
        raise ValueError(f"{str(value)[:40]!r} can't be a {name}")
    if isinstance(value, str):
        if "\0" in value:
            raise ValueError(f"a {name} holds a zero byte")
        value.encode(errors="surrogateescape" if name == "path" else "strict")
    return value
