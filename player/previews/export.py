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
from hookline.player.playback.mix.mixer import mix
from hookline.player.playback.programme.cues import JOIN, Cue
from hookline.player.previews.excerpts import key_of
from hookline.player.previews.plan import Planned, joined, played_length, playing_time

Gauge = Callable[[float, float], object]  # seconds of audio done, and in all

PLAYLISTS = (".m3u8", ".m3u", ".xspf")  # PLS has no start and stop times
_LONGEST_NAME = 200  # bytes
# These upset a file name on some system or FAT stick, or a playlist's line, a URL to VLC.
_UNSAFE = re.compile(r'[/\\:*?"<>|#]|%(?=\w\w)|^\[')
_MARK = "Hookline preview"  # opens the comment of each audio file written here
_MOST_CHAPTERS = 255  # what MP3 and M4A files can list
_MIX_TITLE = "Chorus previews"
_LONGEST_RINGTONE = 40  # seconds that an iPhone takes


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

    def length_of(self, previews: Sequence[Planned], beatmatch: bool) -> float:
        """Return the seconds that it would last. A playlist file stops each song without a fade."""
        if self.clips or self.is_mix:
            return playing_time(previews, beatmatch and self.is_mix)
        return sum(cue.bars.exit - cue.start for _, cue, _ in previews)


def file_name(title: str) -> str:
    plain = "".join(letter if letter.isprintable() else " " for letter in printable(title))
    name = _UNSAFE.sub("_", plain.strip(" ."))
    return name.encode()[:_LONGEST_NAME].decode(errors="ignore").strip(" .")


def render(cues: Sequence[Cue]) -> Iterator[Floats]:
    """The first cue comes in at once, as it does in the player."""
    return (block.samples for block in mix([replace(cues[0], fade=JOIN), *cues[1:]]))


def export(
    library: Library, previews: Sequence[Planned], target: Target, beatmatch: bool, report: Gauge
) -> list[str]:
    """Each file is written whole or not at all. Returns lines that say what was saved."""
    if not previews:
        raise HooklineError("none of these tracks has a preview; nothing was saved")
    cues = joined(previews, beatmatch := beatmatch and target.is_mix)
    total, done = sum(map(played_length, cues)), 0.0

    def samples(part: Sequence[Cue]) -> Iterator[Floats]:
        nonlocal done
        for block in render(part):
            done += len(block) / RATE
            report(min(done, total), total)
            yield block

    written, warning = str(target.path), ""
    if target.clips:
        warning = _write_clips(library, previews, target, samples)
    elif not target.is_mix:
        entries = [Entry(cue.track, cue.start, cue.bars.exit) for cue in cues]
        warning = write_playlist(target.path, entries, overwrite=target.overwrite)
        total = target.length_of(previews, beatmatch)
    elif len(cues) == 1:
        _write_single(library, previews[0], target, samples(cues))
    elif sheet := _write_mix(library, cues, target, samples(cues)):
        written += f" and {sheet.name}"
    if matched := sum(cue.warp is not None for cue in cues):
        written += f"; {matched:,} of {counted(len(cues) - 1, 'join')} beat-matched"
    elif beatmatch and len(cues) > 1:
        warning = "no join could be beat-matched; neighbours need steady drums and tempos within 8%"
    longest = total if target.is_mix else max(map(played_length, cues))
    if (target.clips or target.path.suffix.lower()) == ".m4r" and longest > _LONGEST_RINGTONE:
        warning = f"an iPhone takes no ringtone over {_LONGEST_RINGTONE} s; try a length of 30"
    summary = f"saved {counted(len(cues), 'preview')} ({clock(total)}) in {written}"
    return [summary, warning] if warning else [summary]


def _write_single(
    library: Library, preview: Planned, target: Target, samples: Iterator[Floats]
) -> None:
    """One track is no mix: the file takes its title, and needs neither chapters nor a cue sheet."""
    path, cover = target.path, cover_jpeg([preview.cue.track.path])
    _check_replaceable(library, path, target.overwrite, named=True)
    write_audio(path, samples, tags=_clip_tags(preview), cover=cover, overwrite=target.overwrite)
    if target.overwrite and _has_own_sheet(path):  # it lists the mix that was just replaced
        path.with_suffix(".cue").unlink()


def _write_mix(
    library: Library, cues: Sequence[Cue], target: Target, samples: Iterator[Floats]
) -> Path | None:
    """Returns the cue sheet, where the file itself can't hold the chapters."""
    path, encoding = target.path, encoding_for(target.path)
    _check_replaceable(library, path, target.overwrite, named=True)
    joins = [JOIN + time for time in accumulate(map(played_length, cues))]
    entries_at = (join + _until_entry(cue) for join, cue in zip(joins, cues[1:], strict=False))
    times = [0.0, *entries_at, joins[-1]]
    chapters = [
        Chapter(*span, caption(cue.track)) for cue, span in zip(cues, pairwise(times), strict=True)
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
    previews: Sequence[Planned],
    target: Target,
    samples: Callable[[Sequence[Cue]], Iterator[Floats]],
) -> str:
    """Write one album, named after its folder. Returns a warning if earlier clips lie among it."""
    make_folder(target.path)
    folder, digits = target.path.resolve(), max(2, len(str(len(previews))))
    paths = [
        target.path / f"{number:0{digits}} {file_name(caption(cue.track))}{target.clips}"
        for number, (_, cue, _) in enumerate(previews, 1)
    ]
    listing = target.path / f"{file_name(folder.name) or 'previews'}.m3u8"
    for path in paths:
        _check_replaceable(library, path, target.overwrite)
    check_target(listing, overwrite=target.overwrite)
    album = {"album": f"{printable(folder.name)} (previews)", "album_artist": "Various Artists"}
    entries = []
    for number, (preview, path) in enumerate(zip(previews, paths, strict=True), 1):
        cue = preview.cue
        tags = _clip_tags(preview) | album | {"compilation": "1", "track": f"{number}/{len(paths)}"}
        cover = cover_jpeg([cue.track.path])
        write_audio(path, samples([cue]), tags=tags, cover=cover, overwrite=target.overwrite)
        entries.append(listed_at(cue.track, folder / path.name, played_length(cue)))
    write_playlist(listing, entries, overwrite=target.overwrite)
    others = set(target.path.glob("[0-9][0-9]*")) - set(paths)
    earlier = sum((comment_of(path) or "").startswith(_MARK) for path in others)
    stay = f"{target.path} also holds {counted(earlier, 'earlier clip')}, not in {listing.name}"
    return stay if earlier else ""


def listed_at(track: Track, path: Path, seconds: float) -> Entry:
    """Return a playlist's entry for a clip or a copy of the track."""
    return Entry(replace(track, path=path, duration=seconds, start=0.0, end=None))


def song_tags(track: Track) -> dict[str, str]:
    return {"title": track.title, "artist": track.artist, "genre": track.genre}


def _clip_tags(preview: Planned) -> dict[str, str]:
    """The comment repeats tempo and key, for the formats that have no tag for them.

    There is no year, by which some phones would split the album.
    """
    _, cue, analysis = preview
    bpm = f"{analysis.tempo:.0f}" if analysis.tempo else ""
    key = key_symbol(Key.parse(name)) if (name := key_of(analysis, cue.bars)) else ""
    stretch = f"{clock(cue.start)} to {clock(cue.bars.exit)}"
    comment = ", ".join(filter(None, [_MARK, stretch, bpm and f"{bpm} BPM", key]))
    return song_tags(cue.track) | {"bpm": bpm, "key": key, "comment": comment}


def comment_of(path: Path) -> str | None:
    """Return None for what is no audio file."""
    with suppress(AudioError):
        return probe(path).tags.get("comment", "")
    return None


def _check_replaceable(
    library: Library, path: Path, overwrite: bool, *, named: bool = False
) -> None:
    """Even when asked to overwrite, spare library tracks, and music that the user has not named."""
    if path.is_file():
        comment = comment_of(path)
        if not (comment or "").startswith(_MARK):
            if library.tracks.at(path):
                raise FileError(f"{path} is a track of your library, and is never written to")
            if comment is not None and not named:
                raise FileError(f"{path} is not one of Hookline's clips; choose another folder")
    check_target(path, overwrite=overwrite)


def _check_sheet(mix: Path, overwrite: bool) -> None:
    """The user has not named the cue sheet, so only that of this very mix may be replaced."""
    sheet = mix.with_suffix(".cue")
    if sheet.is_file() and "track" in read_text(sheet).lower() and not _has_own_sheet(mix):
        raise FileError(f"{sheet} is the cue sheet of other music; give the mix another name")
    check_target(sheet, overwrite=overwrite)


def _has_own_sheet(mix: Path) -> bool:
    sheet = mix.with_suffix(".cue")
    return sheet.is_file() and read_text(sheet).startswith(cue_sheet(mix.name, [], _MIX_TITLE))


def _until_entry(cue: Cue) -> float:
    """Return the seconds from the join to the first word, which beat-matching may put before it."""
    return 0.0 if cue.entry is None else cue.played_at(cue.entry) - cue.played_at(cue.start)


def caption(track: Track) -> str:
    return printable(f"{track.artist} - {track.title}" if track.artist else track.title)
