"""A collection and a playlist in rekordbox's XML, which other DJ software reads too.

The lines are formatted here, and all text goes through `_escaped`. ElementTree takes 60 µs to
write a track, which would add a third to the whole export.
"""

import re
import stat
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import cache, lru_cache
from html import escape
from importlib.metadata import version
from itertools import groupby
from pathlib import Path

from hookline.analysis.beats.tempo_markers import TempoMarker, on_grid
from hookline.analysis.keys import Key
from hookline.analysis.labels import section_runs
from hookline.analysis.result import Analysis
from hookline.common.errors import AudioError
from hookline.common.text import counted, printable
from hookline.library.exports.track_rows import (
    ExportProgress,
    beat_grids,
    files_of,
    listed_files,
    with_analyses,
)
from hookline.library.files.layout import find_layout, mp3_frame_seconds
from hookline.library.library import Library
from hookline.library.store.packing import Part
from hookline.library.store.track import TRACK_FIELDS, Track
from hookline.player.drawing.colours import section_colour

AnalysedTrack = tuple[Track, list[TempoMarker], Analysis | None]

HOT_CUES = 8  # A to H
MEMORY_CUE = -1  # in place of a hot cue's number
STAR = 51  # ratings run to 255
USUAL_MP3_DELAY = 1105 / 44100  # seconds: LAME's 576 samples and the decoder's 529
# rekordbox plays these headers as a silent frame: VBRI, and LAME's unless its checksum is zero.
_PLAYED_HEADER = re.compile(rb"(?s).{36}VBRI|.*(?:Xing|Info).*?L(?:AME|3\.9).{30}(?!\0\0)..")
# These settle the delay: a format without one, or an MP3's rate, encoder and count of samples.
_STATED_DELAY = re.compile(
    rb"(?s)(fLaC|OggS|FORM)|RIFF.{4}WAVEfmt .{4}([\1\3]\0)"
    rb"|\xff(.{3}).{9,34}(?:Xing|Info)\0{3}\x0f.{112}(L(?:AME|avc|avf)).{17}(..)"
)
_UNREAD = "can't be read, so cues may be some 25 ms off"
_FOREIGN = "won't play in rekordbox, which reads MP3, AAC, ALAC, FLAC, WAV and AIFF"
FILE_KINDS = {
    ".mp3": "MP3",
    ".m4a": "M4A",
    ".mp4": "MP4",
    ".aac": "AAC",
    ".wav": "WAV",
    ".aif": "AIFF",
    ".aiff": "AIFF",
    ".flac": "FLAC",
}


def rekordbox_xml(
    library: Library,
    ids: Sequence[int],
    name: str,
    progress: ExportProgress,
    warn: Callable[[str], None],
) -> Iterator[str]:
    """Yield the text in pieces. rekordbox knows a track by its file, so a cue sheet's are one."""
    files: dict[bytes, dict[int, None]] = defaultdict(dict)
    delays: dict[object, float] = {}
    keys, faults = {}, {_UNREAD: list[str](), _FOREIGN: list[str]()}

    def tracks(page: list[int]) -> dict[int, tuple[Track, list[TempoMarker]]]:
        found, grids = library.tracks.get_many(page), beat_grids(library, page)
        return {track.id: (track, list(map(TempoMarker._make, grids[track.id]))) for track in found}

    with library.database.read():  # the counts come first, and must stay true
        for track_id, path in files_of(library, ids):
            files[path][track_id] = None
        yield '<?xml version="1.0" encoding="UTF-8"?>\n<DJ_PLAYLISTS Version="1.0.0">\n'
        yield f'  <PRODUCT Name="Hookline" Version="{version("hookline")}" Company="Hookline" />\n'
        yield f'  <COLLECTION Entries="{len(files)}">\n'
        path_of = {track_id: path for path, parts in files.items() for track_id in parts}
        unused: list[Part] = ["beats", "chords", "loudness"]
        analysed = with_analyses(library, list(path_of), tracks, unused, progress)
        for path, found in groupby(analysed, lambda each: path_of[each[0]]):
            parts = [(*read, analysis) for _, read, analysis in found]
            parts.sort(key=lambda part: part[0].start)
            keys[path] = parts[0][0].id
            yield _file_element(parts, faults, delays)
        listed = [keys[path] for path in listed_files(library, ids)]
    yield '  </COLLECTION>\n  <PLAYLISTS>\n    <NODE Type="0" Name="ROOT" Count="1">\n'
    yield f'      <NODE Name="{_escaped(name)}" Type="1" KeyType="0" Entries="{len(listed)}">\n'
    yield "".join(f'        <TRACK Key="{key}" />\n' for key in listed)
    yield "      </NODE>\n    </NODE>\n  </PLAYLISTS>\n</DJ_PLAYLISTS>\n"
    for fault, names in faults.items():
        if names:
            warn(f"{counted(len(names), 'file')}, such as {names[0]}, {fault}")


def _file_element(
    parts: Sequence[AnalysedTrack], faults: dict[str, list[str]], delays: dict[object, float]
) -> str:
    """Return the TRACK element for the tracks of one file, and note its name under its faults."""
    (track, grid, analysis), path = parts[0], parts[0][0].path
    size, delay = _size_and_delay(path, delays)
    kind = FILE_KINDS.get(path.suffix.lower())
    if delay is None:
        delay = USUAL_MP3_DELAY * (kind == "MP3")
        faults[_UNREAD].append(path.name)
    if not kind:
        faults[_FOREIGN].append(path.name)
    tempo = analysis and analysis.tempo
    if len(parts) == len(grid) == 1:  # more exact than the mean of the beats
        tempo = grid[0].tempo
    whole = not track.is_part
    attributes = {
        "TrackID": track.id,
        "Name": track.title if whole else track.album or path.stem,
        "Artist": track.artist if whole else track.album_artist or track.artist,
        "Composer": track.composer,
        "Album": track.album,
        "Genre": track.genre,
        "Kind": kind and f"{kind} File",
        "Size": size,
        "TotalTime": int(_length(parts[-1][0])),
        "DiscNumber": track.disc,
        "TrackNumber": track.number if whole else None,
        "Year": track.year,
        "AverageBpm": f"{tempo:.2f}" if tempo else None,
        "DateAdded": TRACK_FIELDS["added"].show(track) or None,
        "Comments": track.comment,
        "PlayCount": track.plays,
        "Rating": STAR * (track.rating or 0),
        "Location": path.as_uri().replace("file:///", "file://localhost/", 1),
        "Tonality": _tonality(analysis.key) if analysis and analysis.key else None,
    }
    known = [
        f'{name}="{_escaped(value) if isinstance(value, str) else value}"'
        for name, value in attributes.items()
        if value is not None
    ]
    times = "".join(_time_elements(parts, delay))
    return f"    <TRACK {' '.join(known)}" + (f">\n{times}    </TRACK>\n" if times else " />\n")


def _size_and_delay(path: Path, known: dict[object, float]) -> tuple[int | None, float | None]:
    """Return a file's bytes and the seconds by which rekordbox's times are later, if it is read.

    rekordbox plays the encoder's delay, which our decoder drops, and some MP3 headers too. Asking
    the decoder takes 1 ms, so its answer is `known` for other files whose headers say the same.
    """
    size = None
    with suppress(OSError, AudioError):
        size = (status := path.stat()).st_size
        if size and stat.S_ISREG(status.st_mode):
            with path.open("rb") as file:
                head, layout = file.read(22), find_layout(file, size)
            summary = layout.summary if layout else b""
            stated = layout and _STATED_DELAY.match(summary or head)
            if (key := stated.groups() if stated else path) not in known:
                from hookline.audio.decoding import encoder_delay

                known[key] = encoder_delay(path)
            played = _PLAYED_HEADER.match(summary)
            return size, known[key] + (mp3_frame_seconds(summary) if played else 0.0)
    return size, None


def _length(last: Track) -> float:
    """Return the seconds of a file, which may go on after the last track that is exported."""
    if last.end is not None:
        from hookline.audio.decoding import probe

        with suppress(AudioError):
            return probe(last.path).duration
    return last.start + last.duration


def _time_elements(parts: Sequence[AnalysedTrack], delay: float) -> Iterator[str]:
    """Yield the markers of the grids, a memory cue for each section, and then the hot cues."""
    cues, hot = [], []
    for track, grid, analysis in parts:
        if not analysis:
            continue
        offset, metre = track.start + delay, f"{analysis.metre or 4}/4"
        for time, tempo, beat in grid:
            marker = f'Inizio="{_seconds(offset + time)}" Bpm="{tempo:.2f}" Metro="{metre}"'
            yield f'      <TEMPO {marker} Battito="{beat}" />\n'
        prefix = f"{track.title}: " * track.is_part
        for run in section_runs(analysis):
            section = analysis.sections[run.sections.start]
            if section.label != "silence":
                name, start = _escaped(prefix + run.title), offset + on_grid(run.start, grid)
                colour = _colour(section_colour(analysis, section))
                cues.append(
                    f'POSITION_MARK Name="{name}" Type="0" Start="{_seconds(start)}" {colour}'
                )
                if section.label == "chorus":
                    hot.append(cues[-1])
    yield from [f'      <{cue} Num="{MEMORY_CUE}" />\n' for cue in cues]
    yield from [f'      <{cue} Num="{number}" />\n' for number, cue in enumerate(hot[:HOT_CUES])]


@cache
def _colour(code: str) -> str:
    return 'Red="{}" Green="{}" Blue="{}"'.format(*bytes.fromhex(code.removeprefix("#")))


def _tonality(name: str) -> str:
    """rekordbox spells a tonic the same way in both modes: Dbm, not C#m."""
    key = Key.parse(name)
    return Key(key.tonic).tonic_name + "m" * key.minor


def _seconds(time: float) -> str:
    return f"{max(time, 0):.3f}"


@lru_cache(maxsize=1000)  # most texts recur, such as "Chorus 2"
def _escaped(text: str) -> str:
    """XML can't hold control characters, even escaped."""
    return escape(printable(text), quote=False).replace('"', "&quot;")
