"""The player's status as one line of text. No title can add a line or an escape code to it."""

import json
from string import Formatter
from typing import Any

from hookline.common.errors import UsageError
from hookline.common.text import printable
from hookline.player.drawing.clock import clock

Fields = dict[str, Any]


def summary(status: Fields) -> str:
    """Return a line such as "playing · On the Run · Joshua Morin · 1:27 / 4:41 · chorus"."""
    parts = [status["status"]]
    if status["path"]:
        time = f"{clock(status['position'])} / {clock(status['duration'])}"
        parts += [status["title"], status["artist"], time, (status["section"] or {}).get("label")]
    return _joined(*parts, status["output_error"])


def queue_line(entry: Fields) -> str:
    """Return a line such as "> 3. On the Run · Joshua Morin · 4:41"."""
    track = _joined(entry["title"], entry["artist"], clock(entry["duration"]))
    return f"{'>' if entry['present'] else ' '} {entry['number']}. {track}"


def filled(template: str, fields: Fields) -> str:
    """Fills in `{title}`, `{section.start}`, `{tempo:.0f}` and `{position:clock}`.

    `str.format` would show None, and let a template reach any attribute of a value.
    """
    try:
        return "".join(
            text + ("" if name is None else printable(_shown(_value(name, fields), form or "")))
            for text, name, form, _ in Formatter().parse(template)
        )
    except (ValueError, TypeError) as error:
        raise UsageError(f"--format {template!r} can't be filled in: {error}") from error


def _value(name: str, fields: Fields) -> Any:
    value: Any = fields
    for part in name.split("."):
        if value is None:
            break
        if not (isinstance(value, dict) and part in value):
            raise UsageError(f"--format has no field {{{name}}}; --json shows them all")
        value = value[part]
    return value.get("label", value) if isinstance(value, dict) else value


def _shown(value: Any, form: str) -> str:
    if value is None:
        return ""
    if form == "clock":
        return clock(value)
    return format(json.dumps(value) if isinstance(value, bool | dict) else value, form)


def _joined(*parts: str | None) -> str:
    return printable(" · ".join(filter(None, parts)))
