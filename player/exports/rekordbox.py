"""A collection and a playlist in rekordbox's XML, which other DJ software reads too."""

import re
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from importlib.metadata import version
from pathlib import Path
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from hookline.analysis.keys import Key
from hookline.analysis.labels import section_runs
from hookline.analysis.result import Analysis
from hookline.audio.decoding import encoder_delay, probe
from hookline.common.errors import AudioError
from hookline.common.text import counted, printable
from hookline.library.exports.track_rows import AnalysedTrack, listed_files
from hookline.library.files.layout import find_layout, mp3_frame_seconds
from hookline.library.store.track import TRACK_FIELDS, Track
from hookline.player.drawing.colours import section_colour
from hookline.player.exports.beat_grid import TempoMarker, beat_grid, on_grid

HOT_CUES = 8  # A to H
MEMORY_CUE = -1  # in place of a hot cue's number
STAR = 51  # ratings run to 255
USUAL_MP3_DELAY = 1105 / 44100  # seconds: LAME's 576 samples and the decoder's 529
# Headers that rekordbox plays as a silent frame: VBRI, and LAME's unless its checksum is left zero.
_PLAYED_HEADER = re.compile(rb"(?s).{36}VBRI|.*(?:Xing|Info).*?L(?:AME|3\.9).{30}(?!\0\0)..")
KINDS = {
    ".mp3": "MP3",
    ".m4a": "M4A",
    ".mp4": "MP4",
    ".aac": "AAC",
    ".wav": "WAV",
    ".aif": "AIFF",
    ".aiff": "AIFF",
    ".flac": "FLAC",
}


def rekordbox_xml(tracks: Iterable[AnalysedTrack], name: str, warn: Callable[[str], None]) -> str:
    """rekordbox knows a track by its file, so the tracks of one cue sheet become one."""
    files: dict[Path, dict[int, AnalysedTrack]] = {}
    in_order = []
    for track, analysis in tracks:
        files.setdefault(track.path, {})[track.id] = track, analysis
        in_order.append(track)
    listed = list(listed_files(in_order))
    root = Element("DJ_PLAYLISTS", Version="1.0.0")
    _add(root, "PRODUCT", Name="Hookline", Version=version("hookline"), Company="Hookline")
    collection = _add(root, "COLLECTION", Entries=len(files))
    folder = _add(SubElement(root, "PLAYLISTS"), "NODE", Type=0, Name="ROOT", Count=1)
    playlist = _add(folder, "NODE", Name=name, Type=1, KeyType=0, Entries=len(listed))
    unread, keys = [], {}
    for path, by_id in files.items():
        try:
            delay = encoder_delay(path) + _played_header(path)
        except (AudioError, OSError):
            delay = USUAL_MP3_DELAY * (path.suffix.lower() == ".mp3")
            unread.append(path)
        parts = sorted(by_id.values(), key=lambda part: part[0].start)
        _add_times(_add_track(collection, parts), parts, delay)
        keys[path] = parts[0][0].id
    for path in listed:
        _add(playlist, "TRACK", Key=keys[path])
    foreign = [path for path in files if path.suffix.lower() not in KINDS]
    for paths, fault in (
        (unread, "can't be read, so cues may be some 25 ms off"),
        (foreign, "won't play in rekordbox, which reads MP3, AAC, ALAC, FLAC, WAV and AIFF"),
    ):
        if paths:
            warn(f"{counted(len(paths), 'file')}, such as {paths[0].name}, {fault}")
    indent(root)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{tostring(root, "unicode")}\n'


def _played_header(path: Path) -> float:
    """Return the seconds that rekordbox spends on an MP3 file's header, which we step over."""
    with path.open("rb") as file:
        layout = find_layout(file, file.seek(0, 2))
    played = layout and _PLAYED_HEADER.match(layout.summary)
    return mp3_frame_seconds(played[0]) if played else 0.0


def _add_track(collection: Element, parts: Sequence[AnalysedTrack]) -> Element:
    (track, analysis), last = parts[0], parts[-1][0]
    whole = not track.is_part
    size, length = None, last.start + last.duration
    with suppress(OSError, AudioError):
        size = track.path.stat().st_size
        if last.end is not None:  # the file goes on after the last track that is exported
            length = probe(track.path).duration
    kind = KINDS.get(track.path.suffix.lower())
    return _add(
        collection,
        "TRACK",
        TrackID=track.id,
        Name=track.title if whole else track.album or track.path.stem,
        Artist=track.artist if whole else track.album_artist or track.artist,
        Composer=track.composer,
        Album=track.album,
        Genre=track.genre,
        Kind=kind and f"{kind} File",
        Size=size,
        TotalTime=int(length),
        DiscNumber=track.disc,
        TrackNumber=track.number if whole else None,
        Year=track.year,
        AverageBpm=f"{analysis.tempo:.2f}" if analysis and analysis.tempo else None,
        DateAdded=TRACK_FIELDS["added"].show(track) or None,
        Comments=track.comment,
        PlayCount=track.plays,
        Rating=STAR * (track.rating or 0),
        Location=track.path.as_uri().replace("file:///", "file://localhost/", 1),
        Tonality=_tonality(analysis.key) if analysis and analysis.key else None,
    )


def _add_times(element: Element, parts: Sequence[AnalysedTrack], delay: float) -> None:
    """rekordbox plays the encoder's delay that our decoder drops, so its times are later."""
    cues = []
    for track, analysis in parts:
        if analysis:
            grid, offset = beat_grid(analysis), track.start + delay
            for time, tempo, beat in grid:
                start, metre = _seconds(offset + time), f"{analysis.metre or 4}/4"
                _add(element, "TEMPO", Inizio=start, Bpm=f"{tempo:.2f}", Metro=metre, Battito=beat)
            if len(grid) == len(parts) == 1:  # more exact than the mean of the beats
                element.set("AverageBpm", f"{grid[0].tempo:.2f}")
            cues += _cues(track, analysis, grid, offset)
    hot = [cue for is_chorus, cue in cues if is_chorus][:HOT_CUES]
    for number, cue in [*((MEMORY_CUE, cue) for _, cue in cues), *enumerate(hot)]:
        _add(element, "POSITION_MARK", **cue, Num=number)


def _cues(
    track: Track, analysis: Analysis, grid: list[TempoMarker], offset: float
) -> list[tuple[bool, dict[str, object]]]:
    """For each section, whether it is a chorus, and its attributes."""
    cues = []
    for run in section_runs(analysis):
        section = analysis.sections[run.sections.start]
        if section.label != "silence":
            red, green, blue = bytes.fromhex(section_colour(analysis, section).removeprefix("#"))
            cue: dict[str, object] = {
                "Name": f"{track.title}: {run.title}" if track.is_part else run.title,
                "Type": 0,
                "Start": _seconds(offset + on_grid(run.start, grid)),
                "Red": red,
                "Green": green,
                "Blue": blue,
            }
            cues.append((section.label == "chorus", cue))
    return cues


def _tonality(name: str) -> str:
    """rekordbox spells a tonic the same way in both modes: Dbm, not C#m."""
    key = Key.parse(name)
    return Key(key.tonic).tonic_name + "m" * key.minor


def _seconds(time: float) -> str:
    return f"{max(time, 0):.3f}"


def _add(parent: Element, tag: str, **attributes: object) -> Element:
    """XML can't hold control characters, even escaped."""
    known = {name: printable(value) for name, value in attributes.items() if value is not None}
    return SubElement(parent, tag, known)
