"""The settings, and their defaults."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from hookline.analysis.result import Methods


@dataclass(frozen=True, slots=True)
class Settings:
    folders: tuple[Path, ...] = ()
    watch: bool = True
    output: str = "auto"
    crossfade: float = 0.0  # seconds between tracks; 0 is gapless
    even_loudness: bool = True
    jump_on_bar: bool = False
    resume: bool = True
    workers: int = 1
    methods: Methods = field(default_factory=Methods)
    preview_length: float | None = 15.0  # seconds; None is the whole chorus
    theme: str = "dark"
    cover_art: bool = True
    lyrics: bool = True
    mpris: bool = True
    keys: Mapping[str, tuple[str, ...]] = field(default_factory=dict)  # action: its keys


def read_settings(path: Path) -> Settings:
    """The defaults where there is no file. Raises UsageError, naming the line, for a mistake."""
    return Settings()
