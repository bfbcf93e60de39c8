"""The settings, their defaults, and reading them from the user's TOML file."""

import json
import os
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field, fields
from difflib import get_close_matches
from pathlib import Path
from typing import Annotated, Any, Literal

from msgspec import Meta, ValidationError, convert

from hookline.analysis.result import Methods
from hookline.cli.arguments import METHOD_NAMES, OUTPUT_FORM, OUTPUTS
from hookline.cli.toml_lines import KeyPath, line_of, parse
from hookline.common.errors import FileError, UsageError
from hookline.common.paths import file_url_path
from hookline.common.safe_write import write_file
from hookline.common.text_files import parse_number, read_text
from hookline.player.playback.state import GAIN_MODES, LONGEST_FADE, Options
from hookline.player.ui.keymap import Keymap, KeymapError
from hookline.player.ui.options import COLUMN_NAMES, THEMES, ScreenOptions

SETTINGS_BYTES, SETTINGS_LINES = 1 << 17, 1000  # a larger file is refused
MOST_MISTAKES = 10  # more in one message would not be read

Mistake = tuple[KeyPath, str]
Rule = tuple[Any, str]  # the type that msgspec checks a value against, and that type in words


@dataclass(frozen=True, slots=True)
class Settings:
    """Each setting is a field here, or of the same name in one of the last three."""

    folders: tuple[Path, ...] = ()
    watch: bool = True
    output: str = "auto"
    autoplay: bool = False
    resume: bool = True
    mpris: bool = True
    workers: int | None = None  # None leaves it to the number of cores
    methods: Methods = field(default_factory=Methods)
    playback: Options = field(default_factory=Options)
    screen: ScreenOptions = field(default_factory=ScreenOptions)


def _one_of(names: Iterable[str]) -> Rule:
    return Literal[*names], "one of " + ", ".join(f'"{name}"' for name in names)


_SWITCH = bool, "true or false"
_COLUMN, _COLUMN_WORDS = _one_of(COLUMN_NAMES)
# In double quotes TOML reads the \t of D:\tunes as a tab, so control codes are refused.
_FOLDER = Annotated[str, Meta(pattern=r"^(?=.*\S)[^\0-\x1f]+\Z")]
RULES: dict[str, dict[str, Rule]] = {
    "library": {
        "folders": (list[_FOLDER], r"""a list such as ["~/Music", 'D:\music']"""),
        "watch": _SWITCH,
    },
    "playback": {
        "output": (Annotated[str, Meta(pattern=OUTPUT_FORM)], _one_of((*OUTPUTS, "wav:FILE"))[1]),
        "crossfade": (
            Annotated[float, Meta(ge=0, le=LONGEST_FADE)],
            f"a number from 0 to {LONGEST_FADE:g}",
        ),
        "even_loudness": _SWITCH,
        "gain": _one_of(GAIN_MODES),
        "jump_on_bar": _SWITCH,
        "transpose_sound": _SWITCH,
        "autoplay": _SWITCH,
        "resume": _SWITCH,
        "mpris": _SWITCH,
    },
    "analysis": {
        "workers": (
            Annotated[int, Meta(ge=1, le=256)] | Literal["auto"],
            'a whole number from 1 to 256 or "auto"',
        ),
        **{kind: _one_of(names) for kind, names in METHOD_NAMES.items()},
    },
    "previews": {
        "length": (
            Annotated[float, Meta(ge=3, le=600)] | Literal["chorus"],
            'a number from 3 to 600 or "chorus"',
        ),
        "keep_playlist": (Annotated[str, Meta(min_length=1)], "a name in quotes"),
        "beatmatch": _SWITCH,
    },
    "screen": {
        "theme": _one_of(THEMES),
        "cover_art": _SWITCH,
        "lyrics": _SWITCH,
        "chord_lane": _SWITCH,
        "columns": (list[_COLUMN], f"a list, with each entry {_COLUMN_WORDS}"),  # type: ignore[valid-type]
        "camelot": _SWITCH,
    },
}


def read_settings(path: Path) -> Settings:
    """Return the defaults where there is no file. A mistake raises UsageError, naming its line."""
    if not os.path.lexists(path):
        return Settings()
    try:
        text = read_text(path, SETTINGS_BYTES, SETTINGS_LINES)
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
    values["folders"] = tuple(path.parent / _folder(name) for name in values.get("folders", ()))
    values["columns"] = tuple(dict.fromkeys(values.get("columns", ())))
    if values.get("workers") == "auto":
        del values["workers"]
    if length := values.pop("length", None):
        values["preview_length"] = None if length == "chorus" else length
    values["keymap"] = Keymap(keys)
    for part, kind in (("methods", Methods), ("playback", Options), ("screen", ScreenOptions)):
        values[part] = kind(
            **{f.name: values.pop(f.name) for f in fields(kind) if f.name in values}
        )
    return Settings(**values)


def template() -> str:
    from importlib.resources import files

    return (files("hookline.assets") / "settings.toml").read_text(encoding="utf-8")


def offer_template(path: Path) -> None:
    """Leave a file to edit where there is none. It is all comments, so defaults may change."""
    with suppress(FileError, OSError):
        if not os.path.lexists(path):
            path.parent.mkdir(parents=True, exist_ok=True)
            write_file(path, template())


def _read_tables(tables: dict[str, Any], values: dict[str, Any]) -> Iterator[Mistake]:
    for table, entries in tables.items():
        if table not in (*RULES, "keys"):
            yield (table,), _unknown(table, None)
        elif not isinstance(entries, dict):
            yield (table,), f"{table} is a heading; write [{table}] with its settings below"
        elif table != "keys":
            for name, value in entries.items():
                if name not in RULES[table]:
                    yield (table, name), _unknown(name, table)
                    continue
                kind, wanted = RULES[table][name]
                try:
                    values[name] = convert(_as_meant(name, value), kind, strict=False)
                except ValidationError:
                    written = json.dumps(value, default=str, ensure_ascii=False)
                    yield (table, name), f"{name} must be {wanted}, not {written}"


def _as_meant(name: str, value: Any) -> Any:
    """Forgive capitals, spaces, a number in quotes, and one folder in place of a list."""
    if name == "folders":
        return [value] if isinstance(value, str) else value
    if isinstance(value, list):
        return [_as_meant(name, entry) for entry in value]
    if not isinstance(value, str):
        return value
    if name in ("output", "keep_playlist"):
        return value.strip()
    with suppress(ValueError):
        return parse_number(value)
    return value.strip().lower()


def _folder(name: str) -> Path:
    name = (file_url_path(name) or name).replace("\\", "/")
    return Path(os.path.expanduser(name))  # noqa: PTH111 (never raises)


def _read_keys(table: object, keys: dict[str, Any]) -> Iterator[Mistake]:
    places: dict[str, KeyPath] = {}
    for name, value in table.items() if isinstance(table, dict) else ():
        entries: dict[KeyPath, Any] = {(name,): value}
        if isinstance(value, dict):
            entries = {(name, action): key for action, key in value.items()}
        for place, key in entries.items():
            action = ".".join(place)
            keys[action], places[action] = key, ("keys", *place)
    for _ in range(MOST_MISTAKES if keys else 0):
        try:
            Keymap(keys)
            return
        except KeymapError as error:
            del keys[error.action]
            yield places[error.action], _misplaced(error.action) or str(error)


def _misplaced(name: str) -> str | None:
    homes = [table for table, rules in RULES.items() if name in rules]
    return f"{name} belongs under [{homes[0]}]" if homes else None


def _unknown(name: str, table: str | None) -> str:
    known = list(RULES[table]) if table else [*RULES, "keys"]
    close = get_close_matches(name.lower(), known, 1)
    advice = f"did you mean {close[0]}?" if close else f"there are {', '.join(known)}"
    what = f"setting under [{table}]" if table else "heading"
    return _misplaced(name) or f"no {what} is called {name!r}; {advice}"
