"""Paths as people type them into a prompt."""

import os
from pathlib import Path

from hookline.common.errors import UsageError
from hookline.common.paths import dropped_path


def typed_path(text: str) -> Path:
    if not text.strip(" '\"") or "\0" in text:
        raise UsageError("type the name of a file or folder")
    return dropped_path(text)


def completed(text: str) -> str:
    """As a shell's tab key: extended as far as all the names that it could become agree."""
    above, start = os.path.split(text)
    try:
        with os.scandir(typed_path(above or ".")) as entries:
            names = [
                entry.name + os.sep * entry.is_dir()
                for entry in entries
                if entry.name.startswith(start) and entry.name.isprintable()
                if start or not entry.name.startswith(".")
            ]
    except (OSError, UsageError):
        return text
    return text + os.path.commonprefix(names).removeprefix(start)  # noqa: RUF071 (by letters)
