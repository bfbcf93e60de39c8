"""A file as tracks: one, or those of its cue sheet or its chapters."""

import os
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import NamedTuple

from hookline.common.errors import AudioError, HooklineError, UnreadableError
from hookline.library.files.cue_sheets import CueTrack, parse_cue_sheet, read_cue_sheet
from hookline.library.files.file_types import AUDIO_SUFFIXES, may_be_audio, unplayable_kind
from hookline.library.files.lyrics import best_lyrics
from hookline.library.files.metadata import Metadata, read_metadata
from hookline.library.files.path_tags import fill_from_path, leading_numbers
from hookline.library.files.tags import Tags, tags_from
from hookline.library.scanning.walker import FoundFile, SheetFile

HIDDEN_PLACE = -1
_SHORTEST_HIDDEN = 3.0  # seconds: before track 1, a disc's usual gap is two
_OF_AN_ALBUM = ("album", "album_artist", "genre", "year", "disc", "album_gain", "album_peak")
_NONE = Tags()


class FileTrack(NamedTuple):
    place: int  # in the cue sheet, from 1; 0 for a whole file; HIDDEN_PLACE before track 1
    audio: str
    tags: Tags
    duration: float
    start: float = 0.0
    end: float | None = None
    whole: "FileTrack | None" = None  # on the first chapter: the file as one track


class Reading(NamedTuple):
    """A reading is what one file gave. It has no tracks if the file holds no audio."""

    tracks: list[FileTrack] | None  # None if it can't be read now: the next scan tries again
    problems: Sequence[str] = ()
    fault: OSError | None = None  # these two are reasons that many files may share
    unplayable: str = ""  # such as "a tracker module"


class TrackReader:
    """Reads each cue sheet once. One that is at fault is reported, and its album stays whole."""

    def __init__(self, roots: list[Path], named: bool) -> None:
        """Files that the user has `named` are opened whatever they look like."""
        self.roots, self.named = roots, named
        self._problems: list[str] = []
        self._numbers_in = cache(leading_numbers)
        self._sheets: dict[SheetFile, dict[Path, list[CueTrack]]] = {}

    def read(self, found: FoundFile) -> Reading:
        name, self._problems = os.fsdecode(found.path), []
        try:
            if name[name.rfind(".") :].lower() not in AUDIO_SUFFIXES:
                if kind := unplayable_kind(Path(name)):
                    return Reading([], unplayable=kind)
                if not (self.named or may_be_audio(Path(name))):
                    return Reading([])
            return Reading(self._tracks(found, name), self._problems)
        except AudioError as error:
            return Reading(None if isinstance(error, UnreadableError) else [], [str(error)])
        except OSError as error:
            return Reading(None, fault=error)

    def _tracks(self, found: FoundFile, name: str) -> list[FileTrack]:
        """Most files need no Path, which would add a tenth to the time that they take."""
        metadata = read_metadata(name)
        tags = metadata.tags
        if not (tags.title and tags.artist):
            path = Path(name)
            root = next((root for root in self.roots if path.is_relative_to(root)), None)
            tags = fill_from_path(tags, path, root, self._numbers_in)
        if found.lrc:
            with suppress(HooklineError):  # the player says why, when it would show them
                tags = tags._replace(lyrics=best_lyrics(Path(os.fsdecode(found.lrc)), tags.lyrics))
        if not (found.sheets or metadata.cue_sheet or metadata.chapters):
            return [FileTrack(0, metadata.key, tags, metadata.duration)]
        path = Path(name)
        in_sheet = _on_clock(self._cues(found, path), metadata.duration) or _embedded_cues(metadata)
        cues = in_sheet or _chapters(metadata)
        inside = [cue for cue in cues if cue.start < metadata.duration]
        if len(cues) > 1 and len(inside) < len(cues):
            self._problems.append(f"{path} ends before track {len(inside) + 1} of its cue sheet")
        if len(inside) < 2:  # a sheet for one file a track lends only the names that are lacking
            named = _overlay(tags, cues[0].tags) if cues and not metadata.tags.title else tags
            return [FileTrack(0, metadata.key, named, metadata.duration)]
        first, *rest = _cut(metadata, tags, inside)
        whole = None if in_sheet else FileTrack(0, metadata.key, tags, metadata.duration)
        return [first._replace(whole=whole), *rest]

    def _cues(self, found: FoundFile, path: Path) -> list[CueTrack]:
        if not found.sheets:
            return []
        for sheet in found.sheets:
            if sheet not in self._sheets:
                self._sheets[sheet] = self._read_sheet(Path(os.fsdecode(sheet.path)), path)
        return max((self._sheets[s].get(path, []) for s in found.sheets), key=len)

    def _read_sheet(self, sheet: Path, audio: Path) -> dict[Path, list[CueTrack]]:
        # A stray sheet near a single file, as among downloads, is no fault of that file.
        ours = sheet.stem == audio.stem or any(map(sheet.is_relative_to, self.roots))
        problems = self._problems if ours else []
        try:
            return read_cue_sheet(sheet, problems)
        except HooklineError as error:
            problems.append(str(error))
            return {}


def _cut(metadata: Metadata, tags: Tags, cues: list[CueTrack]) -> Iterator[FileTrack]:
    """The file's title, gain and peak are those of the album."""
    album = tags._replace(
        album=metadata.tags.album or tags.title,
        album_gain=tags.replay_gain if tags.album_gain is None else tags.album_gain,
        album_peak=tags.album_peak or tags.replay_peak,
        replay_peak=None,
        title_sort="",
    )
    placed = list(enumerate(cues, 1))
    if cues[0].start >= _SHORTEST_HIDDEN:
        first = cues[0].tags
        shared = {name: getattr(first, name) for name in _OF_AN_ALBUM}
        hidden = Tags("Before track 1", first.album_artist or first.artist, **shared)
        placed.insert(0, (HIDDEN_PLACE, CueTrack("", 0.0, hidden)))
    ends = [*(cue.start for _, cue in placed[1:]), None]
    for (place, cue), end in zip(placed, ends, strict=True):
        words = tags.lyrics.within(cue.start, end)
        plain = album._replace(title=f"Track {place}", number=max(place, 0), lyrics=words)
        yield FileTrack(
            place,
            f"{metadata.key} {cue.start:.3f}-{'' if end is None else f'{end:.3f}'}",
            _overlay(plain, cue.tags),
            (end or metadata.duration) - cue.start,
            cue.start,
            end,
        )


def _on_clock(cues: list[CueTrack], duration: float) -> list[CueTrack]:
    """rekordbox writes hours:minutes:seconds, unless a tool has mended its sheet since."""
    hours = [cue._replace(start=cue.in_hours) for cue in cues if cue.in_hours is not None]
    return hours if hours and hours[-1].start < duration else cues


def _embedded_cues(metadata: Metadata) -> list[CueTrack]:
    try:
        return parse_cue_sheet(metadata.cue_sheet)
    except ValueError:
        return []


def _chapters(metadata: Metadata) -> list[CueTrack]:
    if len(metadata.chapters) < 2:
        return []
    titles = {chapter.start: chapter.title for chapter in metadata.chapters}
    starts = sorted(start for start in titles if 0 <= start < metadata.duration)
    return [CueTrack("", start, tags_from({"title": [titles[start]]})) for start in starts]


def _overlay(tags: Tags, better: Tags) -> Tags:
    return Tags._make(
        old if new == none else new for old, new, none in zip(tags, better, _NONE, strict=True)
    )
