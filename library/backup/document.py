"""The backup's format: JSON that names each track by its sound and by its path.

The types say what a backup may hold, and `msgspec.convert` holds what is read to them.
"""

import json
import re
from base64 import b64decode
from collections.abc import Iterator, Mapping
from typing import Annotated, Any

import msgspec
from msgspec import Meta, Struct
from msgspec.structs import asdict, replace

from hookline.analysis.corrections.edits import edit_from_dict, upgraded_step
from hookline.library.store.playlists import PlaylistKind
from hookline.library.store.track import MAX_RATING, Verdict

FORMAT = "hookline-backup"
BACKUP_VERSION = 3
_LATEST = 1 << 33  # seconds since 1970: the 23rd century
# No text holds a zero byte. Only a path holds surrogates, which stand for bytes that aren't UTF-8.
Text = Annotated[str, Meta(pattern=r"\A[^\0\ud800-\udfff]*\Z")]
PathText = Annotated[str, Meta(pattern=r"\A[^\0\ud800-\udc7f\udd00-\udfff]*\Z")]
Length = Annotated[float, Meta(ge=0, lt=1e9)]  # seconds
Moment = Annotated[int, Meta(ge=0, le=1000 * _LATEST)]  # milliseconds since 1970
Step = list[dict[str, Any]]  # the edits that one undo takes back


class SavedEntry(Struct, frozen=True):
    audio: Text
    path: PathText
    part: Annotated[int, Meta(ge=-(10**9), lt=10**9)]  # a hidden track has the place -1
    title: Text
    artist: Text
    start: Length | None
    end: Length | None
    length: Length | None


class SavedPlaylist(Struct, frozen=True):
    name: Text
    kind: PlaylistKind
    query: Text | None
    entries: list[SavedEntry]

    def __post_init__(self) -> None:
        if not self.name.strip():
            raise ValueError("a playlist has no name")
        if (self.kind == "query") != (self.query is not None):
            raise ValueError("a saved query, and no other playlist, has a query")


class SavedCorrections(Struct):
    """This run of steps was made on one sound. The runs of a recording are in order."""

    audio: Text
    path: PathText | None  # for the reader; a forgotten track has none
    steps: list[Step]

    def __post_init__(self) -> None:
        self.steps = list(map(checked_step, self.steps))


class SavedListening(Struct, frozen=True):
    audio: Text
    path: PathText | None
    rating: Annotated[int, Meta(ge=0, le=MAX_RATING)] | None
    rated: bool  # by the user, and not by a tag
    tag_plays: Annotated[int, Meta(ge=0, le=10**9)]
    previewed: Annotated[int, Meta(ge=0, le=_LATEST)] | None  # seconds since 1970
    mark: Verdict
    capo: Annotated[int, Meta(ge=0, le=127)]
    transposition: Annotated[int, Meta(ge=-127, le=127)]
    plays: list[Moment]
    skips: list[Moment]
    left_at: Length = 0.0  # the second from which talk or a mix goes on


class SavedSound(Struct, frozen=True):
    """A saved sound has what is needed to know it again, also in another encoding."""

    audio: Text
    recording: Text  # the sound under which its listening data is saved
    # The music comes this many seconds later than in that sound.
    shift: Annotated[float, Meta(ge=-1e9, lt=1e9)] = 0.0
    # This and the next four describe its track. It is None if that has passed on its data.
    path: PathText | None = None
    title: Text = ""
    artist: Text = ""
    album: Text = ""
    duration: Length = 0.0
    fingerprint: str = ""  # Base64

    def __post_init__(self) -> None:
        if self.fingerprint and len(b64decode(self.fingerprint, validate=True)) % 8 != 4:
            raise ValueError("a fingerprint is cut off")


class Backup(Struct, frozen=True):
    folders: list[PathText]
    corrections: list[SavedCorrections]
    playlists: list[SavedPlaylist]
    listening: list[SavedListening]  # since version 2
    sounds: list[SavedSound]  # since version 3

    def renamed(self, names: Mapping[str, str]) -> "Backup":
        """Return this backup with other names for some of its sounds."""

        def each(items: list[Any], field: str = "audio") -> list[Any]:
            return [replace(i, **{field: names.get(old := getattr(i, field), old)}) for i in items]

        playlists = [replace(saved, entries=each(saved.entries)) for saved in self.playlists]
        sounds = each(each(self.sounds), "recording")
        return Backup(self.folders, each(self.corrections), playlists, each(self.listening), sounds)

    def to_text(self) -> Iterator[str]:
        """Yield the text in pieces: with its fingerprints, a track takes 3 kB."""
        data = {"format": FORMAT, "version": BACKUP_VERSION, **asdict(self)}
        long = {name: data.pop(name) for name in ("listening", "sounds")}
        yield _json(data, indent=1).removesuffix("\n}")
        # Each recording gets one line: one for each of a million plays is no easier to read.
        for name, items in long.items():
            yield f',\n "{name}": ['
            yield from (f"{',' * bool(n)}\n  {_json(item)}" for n, item in enumerate(items))
            yield "\n ]"
        yield "\n}\n"

    @classmethod
    def from_text(cls, text: str) -> "Backup":
        """Checks all of it, so that a damaged backup changes nothing. Raises ValueError."""
        try:
            data = json.loads(text)  # msgspec's own reader refuses the surrogates of paths
        except (json.JSONDecodeError, RecursionError) as error:
            raise ValueError(f"is not a backup, or is cut off: {error}") from None
        except ValueError:
            raise ValueError("is damaged: a number in it is too long") from None
        if not isinstance(data, dict) or data.get("format") != FORMAT:
            raise ValueError("is not a Hookline backup")
        if not isinstance(version := data.get("version"), int) or version < 0:
            raise ValueError("is damaged: it has no version")
        if version > BACKUP_VERSION:
            raise ValueError("was written by a newer release of Hookline; upgrade to restore it")
        data |= {name: [] for name, since in (("listening", 2), ("sounds", 3)) if version < since}
        try:
            return msgspec.convert(data, cls)
        except (msgspec.ValidationError, UnicodeError) as error:
            cause = re.sub(
                r"`str` matching regex '.*'", "text without zero or stray bytes", str(error)
            )
            raise ValueError(f"is damaged: {cause[:300]}") from None


def checked_step(step: Any) -> Step:
    """Return the step in today's kinds of edit. Raises ValueError or ValidationError."""
    edits = upgraded_step(msgspec.convert(step, Step))
    for edit in edits:
        edit_from_dict(edit)
    return edits


def _json(value: object, indent: int | None = None) -> str:
    """Bytes of names that aren't UTF-8 become JSON's own escapes."""
    text = json.dumps(value, indent=indent, ensure_ascii=False, default=asdict)
    return text.encode(errors="backslashreplace").decode()
