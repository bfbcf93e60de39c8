"""The object that `hookline ctl status --json` prints."""

from dataclasses import asdict
from typing import Any

from hookline.player.playback.navigation import span_at
from hookline.player.playback.state import State


def status(state: State) -> dict[str, Any]:
    track, analysis, options = state.track, state.analysis, state.options
    position = round(state.position, 3)
    section = span_at(analysis.sections, position) if analysis else None
    chord = span_at(analysis.chords, position) if analysis else None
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
