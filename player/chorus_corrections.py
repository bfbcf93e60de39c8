"""The two chorus corrections that a key or `ctl` makes while a song plays.

Each takes the state at the moment of the key, waits for the library, and returns what it did.
"""

from hookline.analysis.corrections.chorus import chorus_starts_here, not_the_chorus
from hookline.analysis.labels import whole_choruses
from hookline.analysis.result import Analysis, Span
from hookline.common.errors import UsageError
from hookline.common.text import counted
from hookline.library.library import Library
from hookline.library.store.track import Track
from hookline.player.drawing.clock import clock
from hookline.player.navigation import passage_at
from hookline.player.playback.player import Player
from hookline.player.playback.state import State


def chorus_here(library: Library, player: Player, heard: State) -> str:
    track, analysis = _song(library, heard)
    earlier = library.corrections.edits(track.id)
    choruses, dropped, *entries = chorus_starts_here(analysis, heard.position, earlier)
    library.corrections.add(track.id, choruses, dropped, *entries)
    player.analysis_changed(track.id)
    here, *others = choruses.spans
    if entries and here.start in (chorus.start for chorus in analysis.choruses):
        also = f", with {counted(len(others), 'repeat')}" if others else ""
        return f"The chorus is now entered at {clock(entries[0].entry)}{also}"
    unchanged = {Span(chorus.start, chorus.end) for chorus in analysis.choruses}
    repeats = [span for span in others if span not in unchanged]
    also = f", with {counted(len(repeats), 'repeat')}" if repeats else ""
    return f"A chorus now starts at {clock(here.start)}{also}"


def not_chorus(library: Library, player: Player, heard: State) -> str:
    """Drop the chorus that is playing, and jump to the one that takes its place."""
    track, analysis = _song(library, heard)
    earlier = library.corrections.edits(track.id)
    section = passage_at(analysis.sections, heard.position)  # a pickup is part of its chorus
    position = max(heard.position, section.start if section else 0.0)
    edits = not_the_chorus(analysis, position, earlier)
    mended = library.corrections.add(track.id, *edits) or analysis
    player.analysis_changed(track.id)
    choruses = whole_choruses(mended.sections)
    if not choruses:
        return "No other section could be the chorus"
    playing = player.state.track
    if playing and playing.id == track.id:
        player.seek(choruses[0].entry)
    return f"The chorus is now the section at {clock(choruses[0].start)}"


def _song(library: Library, heard: State) -> tuple[Track, Analysis]:
    """The analysis is read anew, since an earlier key's correction may only just be stored."""
    if not heard.track:
        raise UsageError("Nothing is playing; play a song, and correct its chorus as you hear it")
    if not (analysis := library.analyses.get(heard.track.id)):
        raise UsageError(f"{heard.track.title} has no analysis yet")
    return heard.track, analysis
