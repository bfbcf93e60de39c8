"""Finds the tracks in which a recording goes on, when the track that held it has gone."""

import os
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import lru_cache
from math import inf
from typing import TYPE_CHECKING, NamedTuple

from hookline.common.errors import HooklineError
from hookline.library.store.database import Database
from hookline.library.store.packing import unpack
from hookline.library.store.recordings import file_key, fingerprint_of, key_of, stretch_of

if TYPE_CHECKING:
    from hookline.audio.fingerprint import Meter

_SAME_LENGTH = 0.15  # seconds: encoders add up to a few frames
_SIMILAR_LENGTH = 20.0  # seconds: rips differ in their silences
_MOST_HEARD = 3  # of the tracks that names propose, since each has to be decoded


class TrackPlace(NamedTuple):
    """A place is a track, or a former one, with what may lead to its heir."""

    id: int
    former: bool
    audio: str
    path: bytes
    title: str
    artist: str
    album: str
    duration: float
    revision: int
    recording: int | None
    shift: float


class Heir(NamedTuple):
    track: TrackPlace
    shift: float  # seconds by which the music comes later in it
    whole: bool = True  # it is the same recording, and not a piece of it
    fingerprint: bytes | None = None


class HeirFinder:
    def __init__(
        self, database: Database, gone: Sequence[TrackPlace], present: Iterator[TrackPlace]
    ) -> None:
        self._database = database
        self._measure = lru_cache(_MOST_HEARD)(_measure)
        wanted = {clue for old in gone for clue in _clues(old)}
        self._by_clue: dict[object, list[TrackPlace]] = defaultdict(list)
        for track in present:
            for clue in wanted.intersection(_clues(track)):
                self._by_clue[clue].append(track)

    def near(self, old: TrackPlace) -> list[TrackPlace]:
        """Returns the tracks that have anything in common with it, the likeliest first."""
        found = {track for clue in _clues(old) for track in self._by_clue.get(clue, ())}
        return sorted(
            found,
            key=lambda new: (
                _stem(new) != _stem(old),
                not _same_names(old, new),
                abs(new.duration - old.duration),
                new.id,
            ),
        )

    def heirs(self, old: TrackPlace, near: Sequence[TrackPlace]) -> list[Heir]:
        """Returns one track with its recording, or those that it was cut into, or none."""
        if near and _is_known(old, near[0]):
            return [Heir(near[0], near[0].shift - old.shift)]
        known = [Heir(new, new.shift - old.shift) for new in near if _is_known(old, new)]
        others = [new for new in near if not _is_known(old, new)]
        # The song's own successor goes before a copy of it on another album.
        others = [new for new in others if not known or _stem(new) == _stem(old)]
        return (
            _pieces(old, [new for new in others if file_key(new.audio) == file_key(old.audio)])
            or self._encoded_anew(old, others)
            or self._encoded_and_cut(old, others)
            or known[:1]
        )

    def _encoded_and_cut(self, old: TrackPlace, near: Sequence[TrackPlace]) -> list[Heir]:
        """A whole file has come back under its name, in another encoding and as several tracks."""
        parts = [new for new in near if _stem(new) == _stem(old) and _is_part(new)]
        if _is_part(old) or not parts:
            return []
        parts = [part for part in parts if part.path == parts[0].path]
        length = max(stretch_of(part.audio)[0] + part.duration for part in parts)
        file = old._replace(audio=file_key(parts[0].audio), path=parts[0].path, duration=length)
        same = self._encoded_anew(old, [file])
        return _pieces(old, parts, same[0].shift) if same else []

    def _encoded_anew(self, old: TrackPlace, near: Sequence[TrackPlace]) -> list[Heir]:
        """Names and lengths propose, and the sound decides, if the old one was ever heard."""
        proposed = [new for new in near if _may_be(old, new)][:_MOST_HEARD]
        fingerprint, outline = self._memory_of(old) if proposed else (None, ())
        for new in proposed:
            with suppress(HooklineError):  # its analysis will say what is wrong with the file
                if fingerprint:
                    meter = self._measure(new)
                    if (shift := meter.shift_from(fingerprint)) is not None:
                        return [Heir(new, shift, fingerprint=meter.fingerprint())]
                elif (
                    _same_names(old, new)
                    and old.album.casefold() == new.album.casefold()
                    and (shift := _guessed_shift(old, new, outline)) is not None
                ):
                    return [Heir(new, shift)]
        return []

    def _memory_of(self, old: TrackPlace) -> tuple[bytes | None, Sequence[int]]:
        with self._database.read() as db:
            if fingerprint := fingerprint_of(db, old.audio):
                return fingerprint, ()
            row = db.execute("SELECT data FROM analyses WHERE audio = ?", [old.audio]).fetchone()
        try:
            loudness = unpack(row[0]).loudness if row else None
        except ValueError:
            loudness = None
        return None, loudness.outline if loudness else ()


def _measure(track: TrackPlace) -> "Meter":
    from hookline.audio.decoding import decode
    from hookline.audio.fingerprint import measure

    return measure(decode(*_source(track)))


def _guessed_shift(old: TrackPlace, new: TrackPlace, outline: Sequence[int]) -> float | None:
    """Without a fingerprint, an older analysis's loudness tells the shift, or else the length."""
    if not outline:
        return 0.0 if abs(new.duration - old.duration) <= _SAME_LENGTH else None
    from hookline.analysis.engine import file_features
    from hookline.analysis.features.mel import FPS
    from hookline.audio.fingerprint import shift_from_outline

    return shift_from_outline(outline, old.duration, file_features(*_source(new)).power, FPS)


def _source(track: TrackPlace) -> tuple[str, float, float | None]:
    start, end = stretch_of(track.audio)
    return os.fsdecode(track.path), start, None if end == inf else end


def _pieces(old: TrackPlace, stretches: Sequence[TrackPlace], shift: float = 0.0) -> list[Heir]:
    """Returns the stretches that lie mostly inside the old track, whose music is `shift` later."""
    start, end = (time + shift for time in stretch_of(old.audio))
    end = start + old.duration if end == inf and old.duration else end
    pieces: dict[float, tuple[TrackPlace, float]] = {}
    for new in stretches:
        first = stretch_of(new.audio)[0]
        shared = min(end, first + new.duration) - max(start, first)
        if shared > new.duration / 2 and key_of(new.audio) != key_of(old.audio):
            pieces.setdefault(first, (new, shared))
    return [
        Heir(new, round(start - first, 3), len(pieces) == 1 and shared > (end - start) / 2)
        for first, (new, shared) in sorted(pieces.items())
    ]


def _is_part(track: TrackPlace) -> bool:
    return file_key(track.audio) != key_of(track.audio)


def _clues(track: TrackPlace) -> tuple[object, ...]:
    """A track and its heir have at least one of these in common."""
    folder, length = track.path.rpartition(os.sep.encode())[0], round(track.duration)
    name = track.title.casefold(), track.artist.casefold() or length
    return (
        file_key(track.audio),
        track.recording or track.audio,
        _stem(track),
        name,
        (folder, length),
    )


def _is_known(old: TrackPlace, new: TrackPlace) -> bool:
    return new.audio == old.audio or (new.recording or -1) == old.recording


def _may_be(old: TrackPlace, new: TrackPlace) -> bool:
    named = _stem(new) == _stem(old) or _same_names(old, new)
    return abs(new.duration - old.duration) <= (_SIMILAR_LENGTH if named else _SAME_LENGTH)


def _same_names(old: TrackPlace, new: TrackPlace) -> bool:
    """A title without an artist, such as "Track 1", counts only under the same file name."""
    names = [(track.title.casefold(), track.artist.casefold()) for track in (old, new)]
    return names[0] == names[1] and bool(old.artist or _stem(new) == _stem(old))


def _stem(track: TrackPlace) -> bytes:
    return os.path.splitext(track.path)[0]  # noqa: PTH122
