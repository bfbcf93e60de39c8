"""The backup's format: JSON that names each track by its audio and by its path."""

import json
from dataclasses import asdict, dataclass, fields
from typing import Any

from hookline.analysis.corrections import edit_from_dict
from hookline.library.store.playlists import KINDS, Kind

FORMAT = "hookline-backup"
VERSION = 1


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
    audio: str
    path: str | None  # for the reader; a forgotten track has none
    steps: list[list[dict[str, Any]]]


@dataclass(frozen=True)
class Backup:
    folders: list[str]
    corrections: list[SavedCorrections]
    playlists: list[SavedPlaylist]

    def to_text(self) -> str:
        data = {"format": FORMAT, "version": VERSION, **asdict(self)}
        text = json.dumps(data, indent=1, ensure_ascii=False)
        # Bytes of names that aren't UTF-8 become JSON's own escapes.
        return text.encode(errors="backslashreplace").decode() + "\n"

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
            )
        except KeyError as error:
            raise ValueError(f"is damaged: {error} is missing") from None
        except (TypeError, ValueError, OverflowError) as error:
            raise ValueError(f"is damaged: {error}") from None


def _corrections(item: Any) -> SavedCorrections:
    for step in _checked(item["steps"], list, "steps"):
        checked_step(step)
    return SavedCorrections(_checked(item["audio"], str, "audio"), item["path"], item["steps"])


def checked_step(step: Any) -> list[dict[str, Any]]:
    for edit in _checked(step, list, "step"):
        edit_from_dict(_checked(edit, dict, "edit"))
    return list(step)


def checked_entry(item: Any) -> SavedEntry:
    return SavedEntry(*(_checked(item[f.name], f.type, f.name) for f in fields(SavedEntry)))


def checked_playlist(item: Any) -> SavedPlaylist:
    name = _checked(item["name"], str, "name")
    if item["kind"] not in KINDS:
        raise ValueError(f"the playlist {name!r} is of no known kind")
    query = _checked(item["query"], str if item["kind"] == "query" else type(None), "query")
    return SavedPlaylist(name, item["kind"], query, [checked_entry(e) for e in item["entries"]])


def _checked(value: Any, kind: Any, name: str) -> Any:
    fits = isinstance(value, kind) or (isinstance(value, int) and isinstance(0.0, kind))
    if not fits or (isinstance(value, int | float) and not 0 <= value < 1e9):
        raise ValueError(f"{str(value)[:40]!r} can't be a {name}")
    if isinstance(value, str):
        if "\0" in value:
            raise ValueError(f"a {name} holds a zero byte")
        value.encode(errors="surrogateescape" if name == "path" else "strict")
    return value
