"""The Player's view of the library: tracks and analyses, through the look-ups it was given."""

import logging
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import TypeVar

from hookline.analysis.result import Analysis, Span
from hookline.library.store.track import Track
from hookline.player.playback import modes
from hookline.player.playback.state import Mode

_REMEMBERED = 64  # analyses: more than a list of previews looks ahead

Question = TypeVar("Question")
Answer = TypeVar("Answer")
_log = logging.getLogger(__name__)


class Lookups:
    def __init__(
        self,
        analysis_of: Callable[[Track], Analysis | None],
        track_of: Callable[[int], Track | None],
    ) -> None:
        self._analysis_of, self._track_of = analysis_of, track_of
        self._analyses: dict[int, Analysis | None] = {}
        self._outdated: dict[int, Analysis | None] = {}
        self._failures: dict[int, str] = {}
        self._skipped: tuple[Analysis | None, Mode, tuple[Span, ...]] = (None, "whole", ())

    def track(self, entry: Track | int) -> Track:
        if isinstance(entry, Track):
            return entry
        known = _ask(self._track_of, entry)
        return known or Track(entry, Path(), "(forgotten track)", status="missing")

    def relocated(self, track: Track) -> Track:
        """The track at the path that its file has now."""
        known = _ask(self._track_of, track.id)
        return replace(track, path=known.path) if known and known.path != track.path else track

    def analysis(self, track: Track) -> Analysis | None:
        if track.id in self._analyses:
            analysis = self._analyses.pop(track.id)
        else:
            analysis, before = _ask(self._analysis_of, track), self._outdated.get(track.id)
            if analysis == before:  # the same object, so that a screen has nothing to redraw
                analysis = before
        self._analyses[track.id] = analysis
        if len(self._analyses) > _REMEMBERED:
            del self._analyses[next(iter(self._analyses))]
        return analysis

    def known_to_lack(self, track: Track) -> bool:
        """Whether the track had no analysis when it was last asked for."""
        return self._analyses.get(track.id, True) is None

    def duration(self, track: Track) -> float:
        analysis = self.analysis(track)
        return analysis.duration if analysis else track.duration

    def skipped(self, analysis: Analysis | None, mode: Mode) -> tuple[Span, ...]:
        if analysis is not self._skipped[0] or mode != self._skipped[1]:
            self._skipped = (analysis, mode, modes.skipped(analysis, mode) if analysis else ())
        return self._skipped[2]

    def failure(self, track: Track) -> str | None:
        """Why no analysis is coming, if none is."""
        if track.id in self._failures:
            return self._failures[track.id]
        if track.status == "missing":
            return "its file is missing"
        return (track.error or "analysis failed") if track.status == "failed" else None

    def forget(self, track_id: int | None, error: str | None) -> None:
        # All are dropped, because copies of one recording share their analysis.
        self._outdated, self._analyses = self._analyses or self._outdated, {}
        if track_id is not None:
            self._failures.pop(track_id, None)
            if error:
                self._failures[track_id] = error


def _ask(look_up: Callable[[Question], Answer | None], question: Question) -> Answer | None:
    try:
        return look_up(question)
    except Exception:  # trouble in the library is no reason to stop the music
        _log.exception("looking up %s failed", question)
        return None
