"""Whitespace-separated annotation files."""

from pathlib import Path


def read_rows(path: Path) -> list[list[str]]:
    return [line.split() for line in path.read_text().splitlines() if line.strip()]
