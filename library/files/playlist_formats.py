"""M3U, PLS and XSPF as text. M3U and XSPF carry start and stop times as VLC writes them."""

import os
import re
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple
from urllib.parse import quote, urljoin
from xml.etree import ElementTree as ET

from hookline.common.text_files import parse_number
from hookline.library.files.locations import is_remote

MAX_ENTRIES = 200_000

# M3U and XSPF both carry these options of VLC's.
_TIME_OPTION = re.compile(r"\s*:?(start|stop)-time\s*=(.*)", re.IGNORECASE)

# VLC reads every line as a URL; and a first "[" or "<" looks like another format.
_URL_SYNTAX = re.compile(r"[#?]|%\w\w|^[^/]*:|^[\[<]")
_M3U_OPTION = "#EXTVLCOPT:"
_PLS_FILE = re.compile(r"file([0-9]{1,9})\s*=\s*(.+)", re.IGNORECASE)
_PLS_TITLE = re.compile(r"(?im)^[ \t]*title([0-9]{1,9})[ \t]*=(.*)")
_XSPF_NAMESPACES = {
    "xmlns": "http://xspf.org/ns/0/",
    "xmlns:vlc": "http://www.videolan.org/vlc/playlist/ns/0/",
}
_VLC = "http://www.videolan.org/vlc/playlist/0"
_XML_BASE = "{http://www.w3.org/XML/1998/namespace}base"


class ParsedEntry(NamedTuple):
    """An entry as it was read. Its times count from the start of the file."""

    location: str
    start: float | None = None
    end: float | None = None
    caption: str = ""  # "Artist - Title"


class ExportedEntry(NamedTuple):
    """An entry to write. Its texts are harmless lines; its times count from the file's start."""

    path: Path  # relative where the file lies in the playlist's folder or below
    title: str
    artist: str
    album: str
    seconds: float
    start: float | None
    end: float | None

    @property
    def caption(self) -> str:
        return f"{self.artist} - {self.title}" if self.artist else self.title

    @property
    def time_options(self) -> list[str]:
        times = {"start": self.start, "stop": self.end}
        return [f"{name}-time={time:.3f}" for name, time in times.items() if time is not None]

    def as_line(self, folder: Path) -> str:
        """Return the plain path, which every player reads, or a URL if a line would mangle it."""
        text = str(self.path)
        like_url = _URL_SYNTAX.search(text.removeprefix(self.path.drive))
        if text.isprintable() and text == text.strip() and not like_url:
            return text
        return (folder / self.path).as_uri()


def _check_count(count: int) -> None:
    if count > MAX_ENTRIES:
        raise ValueError(f"it is too long: the limit is {MAX_ENTRIES:,} entries")


def _read_time_option(option: str, times: dict[str, float]) -> None:
    """Notes a start or stop time as "start" or "end". Raises ValueError for a wrong one."""
    if found := _TIME_OPTION.fullmatch(option):
        if (seconds := parse_number(found[2])) < 0:
            raise ValueError(f"{found[1]}-time is negative")
        if seconds:  # to VLC, 0 means none
            times["start" if found[1].lower() == "start" else "end"] = seconds
        elif found[1].lower() == "start":
            times["start"] = 0.0


def parse_m3u(text: str) -> list[ParsedEntry]:
    """Return the entries. Raises ValueError, which names the line."""
    listed: list[ParsedEntry] = []
    times: dict[str, float] = {}
    caption = ""
    for number, line in enumerate(map(str.strip, text.split("\n")), 1):
        if (head := line[: len(_M3U_OPTION)].upper()) == _M3U_OPTION:
            try:
                _read_time_option(line[len(_M3U_OPTION) :], times)
            except ValueError as error:
                raise ValueError(f"line {number}: {error}") from None
        elif head.startswith("#EXTINF:"):
            caption = line.partition(",")[2]
        elif line and not line.startswith("#"):
            listed.append(ParsedEntry(line, **times, caption=caption))
            _check_count(len(listed))
            times, caption = {}, ""
    return listed


def render_m3u(items: Sequence[ExportedEntry], folder: Path) -> str:
    lines = ["#EXTM3U"]
    for item in items:
        lines.append(f"#EXTINF:{round(item.seconds)},{item.caption}")
        lines += [_M3U_OPTION + option for option in item.time_options]
        lines.append(item.as_line(folder))
    return "\n".join(lines) + "\n"


def parse_pls(text: str) -> list[ParsedEntry]:
    """Return the entries in the order of their numbers. Raises ValueError."""
    _check_count(text.lower().count("\nfile"))
    files = [found for line in text.split("\n") if (found := _PLS_FILE.fullmatch(line.strip()))]
    if not files and "[playlist]" not in text.lower():
        raise ValueError("it has neither [playlist] nor File1=, so it is not a PLS playlist")
    captions = dict(_PLS_TITLE.findall(text))
    files.sort(key=lambda found: int(found[1]))
    return [ParsedEntry(found[2], caption=captions.get(found[1], "")) for found in files]


def render_pls(items: Sequence[ExportedEntry], folder: Path) -> str:
    """Return the text. Raises ValueError for parts of files."""
    if any(item.time_options for item in items):
        raise ValueError("PLS can't hold start and stop times; use .m3u8 or .xspf")
    lines = ["[playlist]"]
    for number, item in enumerate(items, 1):
        lines.append(f"File{number}={item.as_line(folder)}")
        lines.append(f"Title{number}={item.caption}")
        lines.append(f"Length{number}={round(item.seconds)}")
    return "\n".join([*lines, f"NumberOfEntries={len(items)}", "Version=2", ""])


def parse_xspf(text: str) -> list[ParsedEntry]:
    """Return the entries. Raises ValueError, which names the line or the track."""
    if "<!ENTITY" in text:  # a few of these can expand to gigabytes
        raise ValueError("it defines XML entities, which a playlist has no use for")
    _check_count(text.count("<track") - text.count("<trackList") - text.count("<trackNum"))
    try:
        # The text is decoded already, so what its declaration says no longer holds.
        root = ET.fromstring(re.sub(r"^(\s*)<\?xml[^>]*\?>", r"\1", text))
    except ET.ParseError as error:
        raise ValueError(f"it is not well-formed XML: {error}") from None
    if root.tag.rpartition("}")[2] != "playlist":
        raise ValueError("it is XML, but not an XSPF playlist")
    listed = []
    for number, track in enumerate(root.iterfind("{*}trackList/{*}track"), 1):
        times: dict[str, float] = {}
        try:
            for option in track.iterfind("{*}extension/{*}option"):
                _read_time_option((option.text or "").strip(), times)
            locations = [(place.text or "").strip() for place in track.iterfind("{*}location")]
            location = min(filter(None, locations), key=is_remote, default="")
            if location and (base := track.get(_XML_BASE) or root.get(_XML_BASE)):
                location = urljoin(base, location)
        except ValueError as error:
            raise ValueError(f"track {number}: {error}") from None
        caption = " - ".join(filter(None, map(track.findtext, ("{*}creator", "{*}title"))))
        location = location or f"track {number} (no location)"
        listed.append(ParsedEntry(location, **times, caption=caption))
    return listed


def render_xspf(items: Sequence[ExportedEntry], _folder: Path) -> str:
    root = ET.Element("playlist", {"version": "1", **_XSPF_NAMESPACES})
    tracks = ET.SubElement(root, "trackList")
    for number, item in enumerate(items):
        track, path = ET.SubElement(tracks, "track"), item.path
        fields = {
            "location": path.as_uri()
            if path.is_absolute()
            else quote(os.fsencode(path.as_posix())),
            "title": item.title,
            "creator": item.artist,
            "album": item.album,
            "duration": str(round(1000 * item.seconds)),
        }
        for name, value in fields.items():
            if value:
                ET.SubElement(track, name).text = value
        if item.time_options:
            extension = ET.SubElement(track, "extension", application=_VLC)
            ET.SubElement(extension, "vlc:id").text = str(number)
            for option in item.time_options:
                ET.SubElement(extension, "vlc:option").text = option
    ET.indent(root)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{ET.tostring(root, "unicode")}\n'
