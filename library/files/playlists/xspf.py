"""XSPF, with VLC's extension for start and stop times."""

import os
import re
from collections.abc import Sequence
from pathlib import Path
from urllib.parse import quote, urljoin
from xml.etree import ElementTree as ET

from hookline.library.files.locations import is_remote
from hookline.library.files.playlists.item import Item, Listed, check_count, read_time_option

_NAMESPACES = {
    "xmlns": "http://xspf.org/ns/0/",
    "xmlns:vlc": "http://www.videolan.org/vlc/playlist/ns/0/",
}
_VLC = "http://www.videolan.org/vlc/playlist/0"
_BASE = "{http://www.w3.org/XML/1998/namespace}base"


def parse(text: str) -> list[Listed]:
    """Raises ValueError, which names the line or the track."""
    if "<!ENTITY" in text:  # a few of these can expand to gigabytes
        raise ValueError("it defines XML entities, which a playlist has no use for")
    check_count(text.count("<track") - text.count("<trackList") - text.count("<trackNum"))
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
                read_time_option((option.text or "").strip(), times)
            locations = [(place.text or "").strip() for place in track.iterfind("{*}location")]
            location = min(filter(None, locations), key=is_remote, default="")
            if location and (base := track.get(_BASE) or root.get(_BASE)):
                location = urljoin(base, location)
        except ValueError as error:
            raise ValueError(f"track {number}: {error}") from None
        listed.append(Listed(location or f"track {number} (no location)", **times))
    return listed


def render(items: Sequence[Item], _folder: Path) -> str:
    root = ET.Element("playlist", {"version": "1", **_NAMESPACES})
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
