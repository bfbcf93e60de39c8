"""The object that `hookline ctl status --json` prints."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Any, TypeVar

from hookline.analysis.result import Span
from hookline.player.playback.state import State

_Part = TypeVar("_Part", bound=Span)


def status(state: State) -> dict[str, Any]:
    track, analysis, options = state.track, state.analysis, state.options
    position = round(state.position, 3)
    section = _at(analysis.sections, position) if analysis else None
    chord = _at(analysis.chords, position) if analysis else None
    return {
        "status": state.status,
        "path": str(track.path) if track else None,
        "title": track.title if track else None,
        "artist": track.artist if track else None,
        "album": track.album if track else None,
        "position": position,
        "duration": round(state.duration, 3),
        "analysed": analysis is not None,
        "section": asdict(section) if section else None,
        "chord": chord.chord if chord else None,
        "key": analysis.key if analysis else None,
        "tempo": analysis.tempo if analysis else None,
        "loop": {"start": state.loop.start, "end": state.loop.end} if state.loop else None,
        "queue_length": len(state.queue),
        "volume": options.volume,
        "speed": round(100 * options.speed),
        "mode": options.mode,
        "repeat": options.repeat,
        "shuffle": options.shuffle,
        "output": state.output,
        "output_error": state.output_error,
    }


def _at(parts: Sequence[_Part], position: float) -> _Part | None:
    # A jump lands on the nearest sample, which may lie just before the boundary.
    return next((part for part in reversed(parts) if part.start <= position + 0.001), None)
