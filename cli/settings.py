"""The settings, their defaults, and reading them from the user's TOML file."""

import json
import os
import re
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from difflib import get_close_matches
from importlib.resources import files
from pathlib import Path
from typing import Any

from hookline.analysis.result import Methods
from hookline.cli.arguments import METHOD_NAMES, OUTPUTS, is_output
from hookline.cli.toml_lines import Name, line_of, parse
from hookline.common.errors import FileError, UsageError
from hookline.common.paths import file_url_path
from hookline.common.safe_write import write_file
from hookline.common.text_files import parse_number, read_text
from hookline.player.playback.state import GAIN_MODES, LONGEST_FADE, GainMode
from hookline.player.ui.keymap import Keymap, KeymapError
from hookline.player.ui.options import COLUMN_NAMES, THEMES

SIZE_LIMIT = 1 << 17  # bytes
MOST_LINES = 1000
MOST_MISTAKES = 10  # more in one message would not be read

Mistake = tuple[Name, str]
Reader = Callable[[object], Any]  # returns a setting's value, or raises ValueError("must be ...")


@dataclass(frozen=True, slots=True)
class Settings:
    folders: tuple[Path, ...] = ()
    watch: bool = True
    output: str = "auto"
    crossfade: float = 0.0  # seconds between tracks; 0 is gapless
    even_loudness: bool = True
    gain: GainMode = "auto"
    jump_on_bar: bool = False
    transpose_sound: bool = False
    autoplay: bool = False
    resume: bool = True
    mpris: bool = True
    workers: int | None = None  # None leaves it to the number of cores
    methods: Methods = field(default_factory=Methods)
    preview_length: float | None = 15.0  # seconds; None is the whole chorus
    keep_playlist: str = "Kept"
    beatmatch: bool = False
    theme: str = "dark"
    cover_art: bool = True
    lyrics: bool = True
    chord_lane: bool = True
    columns: tuple[str, ...] = ()  # with none, they follow the width
    camelot: bool = False
    keys: Mapping[str, Any] = field(default_factory=dict)  # as Keymap takes them


def read_settings(path: Path) -> Settings:
    """The defaults where there is no file. Raises UsageError, naming the line, for a mistake."""
    if not os.path.lexists(path):
        return Settings()
    try:
        text = read_text(path, SIZE_LIMIT, MOST_LINES)
        tables = parse(text)
    except FileError as error:
        raise UsageError(str(error)) from error
    except ValueError as error:
        raise UsageError(f"{path}, {error}") from error
    values: dict[str, Any] = {}
    keys: dict[str, Any] = {}
    mistakes = [*_read_tables(tables, values), *_read_keys(tables.get("keys"), keys)]
    if mistakes:
        lines = sorted((line_of(text, name), fault) for name, fault in mistakes[:MOST_MISTAKES])
        raise UsageError(f"{path}, " + ". Also ".join(f"line {n}: {fault}" for n, fault in lines))
    methods = Methods(**{kind: values.pop(kind) for kind in METHOD_NAMES if kind in values})
    values["folders"] = tuple(path.parent / folder for folder in values.get("folders", ()))
    if "length" in values:
        values["preview_length"] = values.pop("length")
    return Settings(**values, methods=methods, keys=keys)


def template() -> str:
    return (files("hookline.assets") / "settings.toml").read_text(encoding="utf-8")


def offer_template(path: Path) -> None:
    """Leave a file to edit where there is none. It is all comments, so defaults may change."""
    with suppress(FileError, OSError):
        if not os.path.lexists(path):
            path.parent.mkdir(parents=True, exist_ok=True)
            write_file(path, template())


def _read_tables(tables: dict[str, Any], values: dict[str, Any]) -> Iterator[Mistake]:
    for table, entries in tables.items():
        if table not in (*READERS, "keys"):
            yield (table,), _unknown(table, None)
        elif not isinstance(entries, dict):
            yield (table,), f"{table} is a heading; write [{table}] with its settings below"
        elif table != "keys":
            for name, value in entries.items():
                if name not in READERS[table]:
                    yield (table, name), _unknown(name, table)
                    continue
                try:
                    values[name] = READERS[table][name](value)
                except ValueError as error:
                    yield (table, name), f"{name} {error}"


def _read_keys(table: object, keys: dict[str, Any]) -> Iterator[Mistake]:
    for name, value in table.items() if isinstance(table, dict) else ():
        entries: dict[Name, Any] = {(name,): value}
        if isinstance(value, dict):
            entries = {(name, action): key for action, key in value.items()}
        for place, key in entries.items():
            action = ".".join(place)
            try:
                Keymap({**keys, action: key})
                keys[action] = key
            except KeymapError as error:
                yield ("keys", *place), _misplaced(action) or str(error)


def _misplaced(name: str) -> str | None:
    homes = [table for table, readers in READERS.items() if name in readers]
    return f"{name} belongs under [{homes[0]}]" if homes else None


def _unknown(name: str, table: str | None) -> str:
    known = list(READERS[table]) if table else [*READERS, "keys"]
    close = get_close_matches(name.lower(), known, 1)
    advice = f"did you mean {close[0]}?" if close else f"there are {', '.join(known)}"
    what = f"setting under [{table}]" if table else "heading"
    return _misplaced(name) or f"no {what} is called {name!r}; {advice}"


def _unfit(wanted: str, value: object) -> ValueError:
    return ValueError(f"must be {wanted}, not {json.dumps(value, default=str, ensure_ascii=False)}")


def _switch(value: object) -> bool:
    if not isinstance(value, bool):
        raise _unfit("true or false, without quotes", value)
    return value


def _name(value: object) -> str:
    if not isinstance(value, str) or not value.strip():
        raise _unfit("a name in quotes", value)
    return value.strip()


def _one_of(names: Collection[str]) -> Reader:
    def read(value: object) -> str:
        if not isinstance(value, str) or value.strip().lower() not in names:
            raise _unfit("one of " + ", ".join(f'"{name}"' for name in names), value)
        return value.strip().lower()

    return read


def _number(low: float, high: float, *, whole: bool = False, word: str = "") -> Reader:
    """`word` may stand in place of the number, and reads as None."""
    wanted = f"a {'whole ' if whole else ''}number from {low:g} to {high:g}"

    def read(value: object) -> float | None:
        if word and str(value).strip().lower() == word:
            return None
        with suppress(ValueError):
            number = parse_number(str(value))
            if low <= number <= high and (number.is_integer() or not whole):
                return int(number) if whole else number
        raise _unfit(f'{wanted} or "{word}"' if word else wanted, value)

    return read


def _output(value: object) -> str:
    if not isinstance(value, str) or not is_output(value.strip()):
        raise _unfit("one of " + ", ".join(f'"{n}"' for n in (*OUTPUTS, "wav:FILE")), value)
    return value.strip()


def _columns(value: object) -> tuple[str, ...]:
    if not isinstance(value, list):
        raise _unfit('a list such as ["title", "artist", "rating"]', value)
    try:
        return tuple(dict.fromkeys(map(_one_of(COLUMN_NAMES), value)))
    except ValueError as error:
        raise ValueError(f"has an entry that {error}") from None


def _folders(value: object) -> list[Path]:
    names: list[Any] = value if isinstance(value, list) else [value]
    if not all(isinstance(name, str) and name.strip() for name in names):
        raise _unfit('a list such as ["~/Music"]', value)
    return [_folder(name) for name in names]


def _folder(name: str) -> Path:
    if re.search(r"[\0-\x1f]", name):
        raise ValueError(r"has a backslash that was read as an escape; write / or use 'D:\music'")
    name = file_url_path(name) or name
    return Path(os.path.expanduser(name.replace("\\", "/")))  # noqa: PTH111 (never raises)


READERS: dict[str, dict[str, Reader]] = {
    "library": {"folders": _folders, "watch": _switch},
    "playback": {
        "output": _output,
        "crossfade": _number(0, LONGEST_FADE),
        "even_loudness": _switch,
        "gain": _one_of(GAIN_MODES),
        "jump_on_bar": _switch,
        "transpose_sound": _switch,
        "autoplay": _switch,
        "resume": _switch,
        "mpris": _switch,
    },
    "analysis": {
        "workers": _number(1, 256, whole=True, word="auto"),
        **{kind: _one_of(names) for kind, names in METHOD_NAMES.items()},
    },
    "previews": {
        "length": _number(3, 600, word="chorus"),
        "keep_playlist": _name,
        "beatmatch": _switch,
    },
    "screen": {
        "theme": _one_of(THEMES),
        "cover_art": _switch,
        "lyrics": _switch,
        "chord_lane": _switch,
        "columns": _columns,
        "camelot": _switch,
    },
}
