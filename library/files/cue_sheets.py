"""Reads the cue sheets of albums that were ripped as one file."""

import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from hookline.analysis.formats.cue_sheet import FRAMES
from hookline.common.errors import HooklineError
from hookline.common.text_files import read_text
from hookline.library.files.file_types import AUDIO_SUFFIXES
from hookline.library.files.locations import Locator, names_in, spellings
from hookline.library.files.tags import Tags, tags_from

SHEET_BYTES = 1 << 20
SHEET_LINES = 20_000
# Hookline's own sheets of a song's sections say so, and must not cut that song into tracks.
SECTIONS_MARK = re.compile(r"^[ \t]*REM\s+COMMENT\s+\"?Hookline sections", re.MULTILINE)
_REKORDBOX = re.compile(r'(?im)^[ \t]*REM\s+RECORDED_BY\s+"?rekordbox')
_REMARKS = ("genre", "date", "discnumber", "composer", "replaygain_")
_ALBUM_TAGS = {"title": "album", "performer": "albumartist", "songwriter": "composer"}
_TRACK_TAGS = {"performer": "artist", "songwriter": "composer"}
_TIME = re.compile(r"(\d{1,5}):(\d\d?)(?::(\d\d?))?")


class CueTrack(NamedTuple):
    file: str  # as the sheet spells it
    start: float
    tags: Tags
    in_hours: float | None = None  # the start, if its sheet may mean hours:minutes:seconds


@dataclass
class _Draft:
    line: int
    tags: dict[str, list[str]]
    indexes: dict[int, tuple[str, float]] = field(default_factory=dict)


def read_cue_sheet(path: Path, problems: list[str]) -> dict[Path, list[CueTrack]]:
    """Return the tracks of each audio file. Files that can't be found are added to `problems`."""
    try:
        tracks = parse_cue_sheet(read_text(path, SHEET_BYTES, SHEET_LINES))
    except ValueError as error:
        raise HooklineError(f"{path}: {error}") from error
    names, files = list(dict.fromkeys(track.file for track in tracks)), {}
    locator = Locator(path.parent)
    for name in names:
        stems = [name.rpartition(".")[0] or name, *([path.stem] if len(names) == 1 else [])]
        # Rips are compressed and renamed after their sheet is written.
        moved = (locator.find_beside(names_in(spelling)) for spelling in spellings(name))
        audio = locator.find(name) or next(filter(None, moved), None)
        if audio := audio or locator.find_stem(stems, AUDIO_SUFFIXES):
            files[audio] = [track for track in tracks if track.file == name]
        else:
            problems.append(f"{path} names {name or 'no file'}, which can't be found")
    return files


def parse_cue_sheet(text: str) -> list[CueTrack]:
    """Return the sheet's tracks. Raises ValueError, which names the line."""
    if SECTIONS_MARK.search(text):
        return []
    album: dict[str, list[str]] = {}
    drafts: list[_Draft] = []
    tags, names, file, draft = album, _ALBUM_TAGS, "", None
    # In the sheet of a DJ's recording, each TRACK names the FILE that was played.
    is_mix = by_rekordbox = bool(_REKORDBOX.search(text))
    for number, line in enumerate(re.split(r"\r\n?|\n", text), 1):
        command, rest = _first_word(line)
        if command == "rem":
            command, rest = _first_word(rest)
            if command.startswith(_REMARKS):
                tags[command] = [_unquoted(rest)]
        elif command == "file":
            opens_track = draft is not None and not draft.indexes
            is_mix = is_mix or bool(file and opens_track and len(drafts) == 1)
            if not (is_mix and opens_track):
                file = _unquoted(re.sub(r"(?i)\s(WAVE?|MP3|AIFF|FLAC|BINARY|MOTOROLA)$", "", rest))
        elif command == "track":
            count, kind = _first_word(rest)
            tags, names = {"track": [count]}, _TRACK_TAGS
            draft = _Draft(number, tags)
            if not kind.upper().startswith(("MODE", "CDI")):  # the data on a mixed disc
                drafts.append(draft)
        elif command == "index":
            index, time = _first_word(rest)
            if draft is None or not re.fullmatch(r"[0-9]{1,3}", index):
                raise ValueError(f"line {number}: INDEX needs a number, and a TRACK before it")
            draft.indexes[int(index)] = (file, _seconds(time, number))
        elif command in ("title", "performer", "songwriter"):
            tags[names.get(command, command)] = [_unquoted(rest)]
    if not drafts:
        raise ValueError("it has no audio TRACK, so it is not the cue sheet of an album")
    tracks = _tracks(drafts, {"artist": album.get("albumartist", []), **album}, is_mix)
    return [t._replace(in_hours=_in_hours(t.start)) for t in tracks] if by_rekordbox else tracks


def _tracks(drafts: list[_Draft], album: dict[str, list[str]], is_mix: bool) -> list[CueTrack]:
    """A gap before a track (INDEX 00) belongs to the track before it, as a CD plays it."""
    tracks: list[CueTrack] = []
    latest: dict[str, float] = {}
    for draft in drafts:
        if not (index := draft.indexes.get(1) or draft.indexes.get(0)):
            raise ValueError(f"line {draft.line}: this TRACK has no INDEX 01")
        file, start = index
        if is_mix and start == latest.get(file):  # two decks were started together
            tracks.pop()
        elif start <= latest.get(file, -1):
            raise ValueError(f"line {draft.line}: this TRACK starts no later than the one before")
        latest[file] = start
        tracks.append(CueTrack(file, start, tags_from({**album, **draft.tags})))
    return tracks


def _in_hours(start: float) -> float:
    """Read minutes:seconds:frames again as rekordbox means them: as hours:minutes:seconds."""
    seconds, frames = divmod(round(start * FRAMES), FRAMES)
    return 60.0 * seconds + frames


def _first_word(line: str) -> tuple[str, str]:
    word, rest, *_ = [*line.split(maxsplit=1), "", ""]
    return word.lower(), rest.strip()


def _unquoted(text: str) -> str:
    """Rippers don't escape quotes inside a value, so the last one closes it."""
    quoted = re.match(r'["“](.*)["”]', text.strip())
    return quoted[1] if quoted else text.strip().removeprefix('"')


def _seconds(time: str, line: int) -> float:
    found = _TIME.fullmatch(time)
    if not found or int(found[2]) > 59 or int(found[3] or 0) >= FRAMES:
        raise ValueError(f"line {line}: {time[:40]!r} is not a time as minutes:seconds:frames")
    return 60 * int(found[1]) + int(found[2]) + int(found[3] or 0) / FRAMES
