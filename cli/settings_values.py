"""What each setting accepts. A reader returns the value, or raises ValueError("must be ...")."""

import json
import os
import re
from collections.abc import Callable, Collection
from contextlib import suppress
from pathlib import Path
from typing import Any
from urllib.parse import unquote, urlsplit

from hookline.cli.arguments import METHOD_NAMES, OUTPUTS, is_output
from hookline.common.text_files import parse_number
from hookline.player.playback.cues import LONGEST_FADE
from hookline.player.ui.options import THEMES

Reader = Callable[[object], Any]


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


def _folders(value: object) -> list[Path]:
    names: list[Any] = value if isinstance(value, list) else [value]
    if not all(isinstance(name, str) and name.strip() for name in names):
        raise _unfit('a list such as ["~/Music"]', value)
    return [_folder(name) for name in names]


def _folder(name: str) -> Path:
    if re.search(r"[\0-\x1f]", name):
        raise ValueError(r"has a backslash that was read as an escape; write / or use 'D:\music'")
    if name.lower().startswith("file:"):
        name = re.sub(r"^/(?=\w:)", "", unquote(urlsplit(name).path, errors="surrogateescape"))
    return Path(os.path.expanduser(name.replace("\\", "/")))  # noqa: PTH111 (never raises)


READERS: dict[str, dict[str, Reader]] = {
    "library": {"folders": _folders, "watch": _switch},
    "playback": {
        "output": _output,
        "crossfade": _number(0, LONGEST_FADE),
        "even_loudness": _switch,
        "jump_on_bar": _switch,
        "resume": _switch,
        "mpris": _switch,
    },
    "analysis": {
        "workers": _number(1, 256, whole=True, word="auto"),
        **{kind: _one_of(names) for kind, names in METHOD_NAMES.items()},
    },
    "previews": {"length": _number(10, 600, word="chorus"), "keep_playlist": _name},
    "screen": {"theme": _one_of(THEMES), "cover_art": _switch, "lyrics": _switch},
}
