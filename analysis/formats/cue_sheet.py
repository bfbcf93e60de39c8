"""Writing cue sheets."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import PurePath

from hookline.common.errors import FileError
from hookline.common.text import printable

FRAMES = 75  # a second, as on a CD
# The first line of a sheet whose tracks are one song's sections, and so not an album's songs.
STRUCTURE_MARK = 'REM COMMENT "Hookline sections"'
_FILE_TYPES = {".mp3": "MP3", ".aif": "AIFF", ".aiff": "AIFF"}  # all else goes by WAVE


@dataclass(frozen=True, slots=True)
class CueEntry:
    start: float  # seconds into the file
    title: str
    performer: str = ""


def cue_sheet(
    file_name: str, entries: Sequence[CueEntry], title: str = "", performer: str = ""
) -> str:
    """Past the 99 tracks of a CD the numbers simply go on, which software players accept."""
    if any(character in file_name for character in '"\r\n'):
        raise FileError(
            f"a cue sheet cannot name {printable(file_name)}, which has a double quote or a"
            " line break in its name; rename it"
        )
    lines = _credits(title, performer, "")
    lines.append(
        f'FILE "{file_name}" {_FILE_TYPES.get(PurePath(file_name).suffix.lower(), "WAVE")}'
    )
    for number, entry in enumerate(entries, 1):
        seconds, frame = divmod(round(entry.start * FRAMES), FRAMES)
        lines.append(f"  TRACK {number:02} AUDIO")
        lines += _credits(entry.title, entry.performer, "    ")
        lines.append(f"    INDEX 01 {seconds // 60:02}:{seconds % 60:02}:{frame:02}")
    return "\n".join(lines) + "\n"


def _credits(title: str, performer: str, indent: str) -> list[str]:
    # The format has no escape for a double quote.
    return [
        f'{indent}{field} "' + printable(text).replace('"', "'") + '"'
        for field, text in (("TITLE", title), ("PERFORMER", performer))
        if text
    ]
