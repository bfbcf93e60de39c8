"""Saves previews as a playlist file, as one mix, or as a folder of clips."""

import os
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, suppress
from dataclasses import dataclass, replace
from itertools import accumulate, pairwise
from pathlib import Path

from hookline.analysis.chord_names import key_symbol
from hookline.analysis.formats.cue_sheet import CueEntry, cue_sheet
from hookline.analysis.keys import Key
from hookline.analysis.result import Analysis
from hookline.audio.decoding import RATE, probe
from hookline.audio.encoding import ENCODINGS, Chapter, encoding_for, write_audio
from hookline.audio.samples import Floats
from hookline.common.errors import AudioError, FileError, HooklineError, UsageError
from hookline.common.safe_write import check_target, make_folder, new_file
from hookline.common.text import counted, printable
from hookline.common.text_files import read_text
from hookline.library.files.playlists import write_playlist
from hookline.library.library import Library
from hookline.library.store.track import Entry, Track
from hookline.player.drawing.clock import clock
from hookline.player.drawing.covers import cover_jpeg
from hookline.player.playback.mix.beatmatch import match
from hookline.player.playback.mix.mixer import mix
from hookline.player.playback.programme.cues import JOIN, Cue
from hookline.player.playback.programme.overlaps import Excerpt, to_phrase_end
from hookline.player.previews.reel import Reel

Report = Callable[[float, float], object]  # seconds of audio done, and in all

PLAYLISTS = (".m3u8", ".m3u", ".xspf")  # PLS has no start and stop times
_LONGEST_NAME = 200  # bytes
_UNSAFE = re.compile(r'[/\\:*?"<>|]')  # in a file name on some system, or on a FAT stick
_MARK = "Hookline preview"  # opens the comment of each audio file written here
_MOST_CHAPTERS = 255  # what MP3 and M4A files can list
_MIX_TITLE = "Chorus previews"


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
            _check_sheet(path, overwrite)
        return cls(path, None, overwrite)

    @property
    def is_mix(self) -> bool:
        return not self.clips and self.path.suffix.lower() in ENCODINGS


def file_name(title: str) -> str:
    name = _UNSAFE.sub("_", printable(title))
    return name.encode()[:_LONGEST_NAME].decode(errors="ignore").strip(" .")


def plan(library: Library, reel: Reel, beatmatch: bool = False) -> tuple[list[Cue], dict[int, str]]:
    """The cues, and by track id a line for each track that has to be left out."""
    excerpts, problems = [], {}
    for index, track_id in enumerate(reel):
        if not (track := library.tracks.get(track_id)):
            continue
        try:
            probe(track.path)
        except AudioError as error:
            problems[track_id] = str(error)
            continue
        if not (analysis := library.analyses.get(track_id)):
            problems[track_id] = f"{track.path} has no preview: {track.error or 'not analysed'}"
        elif cue := reel.cut(index, track, analysis):
            excerpts.append(Excerpt(cue, analysis))
        else:
            problems[track_id] = f"{track.path} has no preview: it is silent"
    return beatmatched(excerpts) if beatmatch else [cue for cue, _ in excerpts], problems


def beatmatched(excerpts: Sequence[Excerpt]) -> list[Cue]:
    """The cues of a whole list, each join as the player makes it when it gets there."""
    cues: list[Cue] = []
    for index, excerpt in enumerate(excerpts):
        if index + 1 < len(excerpts):
            excerpt = excerpt._replace(cue=to_phrase_end(excerpt, excerpts[index + 1]))
        leaving = Excerpt(cues[-1], excerpts[index - 1].analysis) if cues else None
        cues.append((leaving and match(leaving, excerpt)) or excerpt.cue)
    return cues


def render(cues: Sequence[Cue]) -> Iterator[Floats]:
    """The first cue comes in at once, as it does in the player."""
    return (block.samples for block in mix([replace(cues[0], fade=JOIN), *cues[1:]]))


def export(library: Library, cues: Sequence[Cue], target: Target, report: Report) -> str:
    """Each file is written whole or not at all. Returns a line that says what was saved."""
    if not cues:
        raise HooklineError("none of these tracks has a preview; nothing was saved")
    total, done = sum(map(_length, cues)), 0.0

    def samples(part: Sequence[Cue]) -> Iterator[Floats]:
        nonlocal done
        for block in render(part):
            done += len(block) / RATE
            report(min(done, total), total)
            yield block

    written = str(target.path)
    if target.clips:
        _write_clips(library, cues, target, samples)
    elif target.path.suffix.lower() in PLAYLISTS:
        entries = [Entry(cue.track, cue.start, cue.bars.exit) for cue in cues]
        write_playlist(target.path, entries, overwrite=target.overwrite)
    elif sheet := _write_mix(library, cues, target, samples(cues)):
        written += f" and {sheet.name}"
    if matched := sum(cue.warp is not None for cue in cues):
        written += f"; {matched:,} of {counted(len(cues) - 1, 'join')} beat-matched"
    return f"saved {counted(len(cues), 'preview')} ({clock(total)}) in {written}"


def _write_mix(
    library: Library, cues: Sequence[Cue], target: Target, samples: Iterator[Floats]
) -> Path | None:
    """Returns the cue sheet, where the file itself can't hold the chapters."""
    path, encoding = target.path, encoding_for(target.path)
    _check_replaceable(library, path, target.overwrite, named=True)
    joins = [JOIN + time for time in accumulate(map(_length, cues))]
    entries_at = (join + _until_entry(cue) for join, cue in zip(joins, cues[1:], strict=False))
    times = [0.0, *entries_at, joins[-1]]
    chapters = [
        Chapter(*span, _caption(cue.track)) for cue, span in zip(cues, pairwise(times), strict=True)
    ]
    sheet = None if encoding.chapters and len(cues) <= _MOST_CHAPTERS else path.with_suffix(".cue")
    with ExitStack() as drafts:
        if sheet:
            _check_sheet(path, target.overwrite)
            entries = [
                CueEntry(t, c.track.title, c.track.artist)
                for c, t in zip(cues, times, strict=False)
            ]
            text = cue_sheet(path.name, entries, _MIX_TITLE).encode(errors="surrogateescape")
            drafts.enter_context(new_file(sheet, overwrite=target.overwrite)).write_bytes(text)
        tags = {"title": _MIX_TITLE, "comment": f"{_MARK} mix"}
        write_audio(
            path,
            samples,
            tags=tags,
            chapters=() if sheet else chapters,
            cover=cover_jpeg(cue.track.path for cue in cues),
            overwrite=target.overwrite,
        )
    return sheet


def _write_clips(
    library: Library,
    cues: Sequence[Cue],
    target: Target,
    samples: Callable[[Sequence[Cue]], Iterator[Floats]],
) -> None:
    digits = max(2, len(str(len(cues))))
    paths = [
        target.path / f"{number:0{digits}} {file_name(_caption(cue.track))}{target.clips}"
        for number, cue in enumerate(cues, 1)
    ]
    make_folder(target.path)
    for path in paths:
        _check_replaceable(library, path, target.overwrite)
    for number, (cue, path) in enumerate(zip(cues, paths, strict=True), 1):
        tags = _clip_tags(cue, library.analyses.get(cue.track.id)) | {
            "track": f"{number}/{len(cues)}"
        }
        cover = cover_jpeg([cue.track.path])
        write_audio(path, samples([cue]), tags=tags, cover=cover, overwrite=target.overwrite)


def _clip_tags(cue: Cue, analysis: Analysis | None) -> dict[str, str]:
    """The comment repeats tempo and key, for the formats that have no tag for them."""
    track = cue.track
    bpm = f"{analysis.tempo:.0f}" if analysis and analysis.tempo else ""
    key = key_symbol(Key.parse(analysis.key)) if analysis and analysis.key else ""
    stretch = f"{clock(cue.start)} to {clock(cue.bars.exit)}"
    return {
        "title": track.title,
        "artist": track.artist,
        "album": track.album,
        "genre": track.genre,
        "date": str(track.year or ""),
        "bpm": bpm,
        "key": key,
        "comment": ", ".join(filter(None, [_MARK, stretch, bpm and f"{bpm} BPM", key])),
    }


def _check_replaceable(
    library: Library, path: Path, overwrite: bool, *, named: bool = False
) -> None:
    """Even when asked to overwrite, spare library tracks, and music that the user has not named."""
    if path.is_file():
        comment = None
        with suppress(AudioError):
            comment = probe(path).tags.get("comment", "")
        if not (comment or "").startswith(_MARK):
            if library.tracks.at(path):
                raise FileError(f"{path} is a track of your library, and is never written to")
            if comment is not None and not named:
                raise FileError(f"{path} is not one of Hookline's clips; choose another folder")
    check_target(path, overwrite=overwrite)


def _check_sheet(mix: Path, overwrite: bool) -> None:
    """The user has not named the cue sheet, so only that of this very mix may be replaced."""
    sheet = mix.with_suffix(".cue")
    text = read_text(sheet) if sheet.is_file() else ""
    if "track" in text.lower() and not text.startswith(cue_sheet(mix.name, [], _MIX_TITLE)):
        raise FileError(f"{sheet} is the cue sheet of other music; give the mix another name")
    check_target(sheet, overwrite=overwrite)


def _length(cue: Cue) -> float:
    assert cue.end is not None
    return cue.played_at(cue.end) - cue.played_at(cue.start)


def _until_entry(cue: Cue) -> float:
    """Seconds from the join to the first word, which a beat-matched one has on either side."""
    return 0.0 if cue.entry is None else cue.played_at(cue.entry) - cue.played_at(cue.start)


def _caption(track: Track) -> str:
    return printable(f"{track.artist} - {track.title}" if track.artist else track.title)
