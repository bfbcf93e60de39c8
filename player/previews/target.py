"""Where previews are saved."""

import os
import re
from dataclasses import dataclass
from pathlib import Path

from hookline.audio.encoding import ENCODINGS
from hookline.common.errors import FileError, UsageError
from hookline.common.safe_write import check_target
from hookline.common.text import printable

PLAYLISTS = (".m3u8", ".m3u", ".xspf")  # PLS has no start and stop times
_LONGEST_NAME = 200  # bytes
_UNSAFE = re.compile(r'[/\\:*?"<>|]')  # in a file name on some system, or on a FAT stick


@dataclass(frozen=True, slots=True)
class Target:
    path: Path
    clips: str | None = None  # for a folder, the extension of its clips
    overwrite: bool = False

    @classmethod
    def named(cls, name: str, clips: str | None = None, overwrite: bool = False) -> "Target":
        """Raises now, not after long work, if it is of no known format or can't be written."""
        path = Path(os.path.expanduser(name))  # noqa: PTH111 (Path's own raises for "~x")
        suffix = path.suffix.lower()
        if not name:
            raise UsageError("name a file or a folder to save the previews in")
        if name.endswith(("/", os.sep)) or path.is_dir() or not suffix:
            if path.exists() and not path.is_dir():
                raise FileError(f"cannot make the folder {path}: a file has that name")
            return cls(path, f".{clips or 'mp3'}", overwrite)
        if suffix not in (*PLAYLISTS, *ENCODINGS):
            raise UsageError(
                f"previews can't be saved as {suffix}; use {', '.join((*PLAYLISTS, *ENCODINGS))},"
                " or end the name with / for a folder of clips"
            )
        if clips and f".{clips}" != suffix:
            raise UsageError(f"--format is for a folder of clips, and {path} is one file")
        check_target(path, overwrite=overwrite)
        if suffix in ENCODINGS and not ENCODINGS[suffix].chapters:
            check_target(path.with_suffix(".cue"), overwrite=overwrite)
        return cls(path, None, overwrite)


def file_name(title: str) -> str:
    name = _UNSAFE.sub("_", printable(title))
    return name.encode()[:_LONGEST_NAME].decode(errors="ignore").strip(" .")
