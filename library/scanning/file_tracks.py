"""A file as tracks: one, or those of its cue sheet."""

import os
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import NamedTuple

from hookline.common.errors import HooklineError
from hookline.library.files.cue_sheets import CueTrack, parse_cue_sheet, read_cue_sheet
from hookline.library.files.metadata import Metadata, read_metadata
from hookline.library.files.path_tags import fill_from_path, leading_numbers
from hookline.library.files.tags import Tags
from hookline.library.scanning.walker import FoundFile, SheetFile


class FileTrack(NamedTuple):
    place: int  # in the cue sheet, from 1; 0 for a whole file
    audio: str
    tags: Tags
    duration: float
    start: float = 0.0
    end: float | None = None


class TrackReader:
    """Reads each cue sheet once. One that is at fault is reported, and its album stays whole."""

    def __init__(self, roots: list[Path], problems: list[str]) -> None:
        self._roots = roots
        self._problems = problems
        self._numbers_in = cache(leading_numbers)
        self._sheets: dict[SheetFile, dict[Path, list[CueTrack]]] = {}

    def read(self, found: FoundFile) -> list[FileTrack]:
        """Raises AudioError if the file holds no audio, and OSError if it can't be read."""
        path = Path(os.fsdecode(found.path))
        metadata = read_metadata(path)
        root = next((root for root in self._roots if path.is_relative_to(root)), None)
        tags = fill_from_path(metadata.tags, path, root, self._numbers_in)
        cues = self._cues(found, path) or _embedded_cues(metadata)
        inside = [cue for cue in cues if cue.start < metadata.duration]
        if len(cues) > 1 and len(inside) < len(cues):
            self._problems.append(f"{path} ends before track {len(inside) + 1} of its cue sheet")
        if len(inside) < 2:  # a sheet for one file a track lends only the names that are lacking
            named = _overlay(tags, cues[0].tags) if cues and not metadata.tags.title else tags
            return [FileTrack(0, metadata.key, named, metadata.duration)]
        album = replace(tags, title="", album=metadata.tags.album or tags.title, replay_peak=None)
        ends = [*(cue.start for cue in inside[1:]), None]
        return [
            FileTrack(
                place,
                f"{metadata.key} {cue.start:.3f}-{'' if end is None else f'{end:.3f}'}",
                _overlay(replace(album, title=f"Track {place}", number=place), cue.tags),
                (end or metadata.duration) - cue.start,
                cue.start,
                end,
            )
            for place, (cue, end) in enumerate(zip(inside, ends, strict=True), 1)
        ]

    def _cues(self, found: FoundFile, path: Path) -> list[CueTrack]:
        for sheet in found.sheets:
            if sheet not in self._sheets:
                self._sheets[sheet] = self._read_sheet(Path(os.fsdecode(sheet.path)), path)
        return max((self._sheets[s].get(path, []) for s in found.sheets), key=len, default=[])

    def _read_sheet(self, sheet: Path, audio: Path) -> dict[Path, list[CueTrack]]:
        # A stray sheet near a single file, as among downloads, is no fault of that file.
        ours = sheet.stem == audio.stem or any(map(sheet.is_relative_to, self._roots))
        problems = self._problems if ours else []
        try:
            return read_cue_sheet(sheet, problems)
        except HooklineError as error:
            problems.append(str(error))
            return {}


def file_key(audio: str) -> str:
    """The part of a track's key that all tracks of its file share."""
    return audio.partition(" ")[0]


def _embedded_cues(metadata: Metadata) -> list[CueTrack]:
    try:
        return parse_cue_sheet(metadata.cue_sheet) if metadata.cue_sheet else []
    except ValueError:
        return []


def _overlay(tags: Tags, better: Tags) -> Tags:
    values = {name: getattr(better, name) for name in Tags.__slots__}
    return replace(tags, **{name: v for name, v in values.items() if v not in ("", None)})
