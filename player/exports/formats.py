"""The formats that an analysis can be written in, and the files that hold them."""

import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from hookline.analysis.formats import chordpro, cue_sheet, jams, label_lines
from hookline.analysis.formats.song import AnalysedSong
from hookline.analysis.labels import section_runs
from hookline.analysis.notation import Notation
from hookline.analysis.result import Analysis
from hookline.common.errors import FileError
from hookline.common.paths import folded
from hookline.common.safe_write import write_file
from hookline.common.text_files import read_bytes
from hookline.library.store.track import Track
from hookline.player.exports import sheet_page, svg

LONGEST_STEM = 230  # bytes; with a number and a suffix it stays under the usual limit of 255


@dataclass(frozen=True, slots=True)
class Format:
    suffix: str
    render: Callable[[AnalysedSong], str]
    sung: bool = False  # it shows lyrics


def _json(song: AnalysedSong) -> str:
    return song.analysis.to_json() + "\n"


def _cue(song: AnalysedSong) -> str:
    runs = section_runs(song.analysis)
    entries = [cue_sheet.CueEntry(song.start + run.start, run.title, song.artist) for run in runs]
    sheet = cue_sheet.cue_sheet(str(song.path), entries, song.title, song.artist)
    return f"{cue_sheet.STRUCTURE_MARK}\n{sheet}"


FORMATS = {
    "json": Format(".json", _json),
    "lab": Format(".lab", label_lines.chords_lab),
    "sections-lab": Format(".sections.lab", label_lines.sections_lab),
    "jams": Format(".jams", jams.jams),
    "audacity": Format(".labels.txt", label_lines.audacity_labels),
    "cue": Format(".sections.cue", _cue),
    "chordpro": Format(".cho", chordpro.chordpro, sung=True),
    "sheet": Format(".html", sheet_page.sheet_page, sung=True),
    "svg": Format(".svg", svg.svg_map),
}


def track_song(track: Track, analysis: Analysis, notation: Notation | None = None) -> AnalysedSong:
    """The song gets the notation that is remembered for the track, unless another is given."""
    notation = notation or Notation(track.transposition, track.capo)
    names = track.title, track.artist, track.album
    return AnalysedSong(analysis, track.path, *names, track.start, notation, end=track.end)


def with_found_lyrics(song: AnalysedSong) -> AnalysedSong:
    """Add the lyrics in or beside the song's file. Raise FileError if they can't be read."""
    from hookline.library.files.lyrics import find_lyrics

    lyrics = find_lyrics(song.path, song.start, song.end)
    return replace(song, lyrics=lyrics.shifted(song.analysis.lyrics_shift))


def save(song: AnalysedSong, form: Format, folder: Path, stem: str, *, overwrite: bool) -> None:
    """Write FOLDER/STEM.SUFFIX, unless it already holds these very bytes."""
    target = folder / (stem + form.suffix)
    audio = song.path.absolute()
    beside = os.path.realpath(audio.parent) == os.path.realpath(folder)
    content = form.render(replace(song, path=Path(audio.name) if beside else audio))
    if os.path.realpath(target) == os.path.realpath(audio):
        raise FileError(f"{target} is the recording itself; choose another folder")
    try:
        old = read_bytes(target).decode(errors="surrogateescape")
    except FileError:
        old = None
    if old != content:
        write_file(target, content, overwrite=overwrite)


def distinct_stems(stems: Sequence[str]) -> list[str]:
    """The first of a name keeps it; the others become NAME-2, NAME-3 and so on."""
    short = [_shortened(stem) for stem in stems]
    reserved = set(map(folded, short))
    uses: dict[str, int] = {}
    distinct = []
    for stem in short:
        name, number = stem, uses.get(folded(stem), 0) + 1
        while number > 1 and folded(name := f"{stem}-{number}") in reserved:
            number += 1
        uses[folded(stem)] = number
        distinct.append(name)
    return distinct


def _shortened(stem: str) -> str:
    while len(os.fsencode(stem)) > LONGEST_STEM:
        stem = stem[:-1]
    return stem
