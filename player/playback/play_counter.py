"""Decides what counts as a play, and what as a skip."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

from hookline.player.playback.segments import Name, PlayItem
from hookline.player.playback.state import Event, Source

_LONGEST_NEEDED = 240.0  # seconds; or half the track, as scrobblers count


@dataclass(frozen=True, slots=True)
class Tally:
    name: Name
    seconds: float = 0.0  # of the track that were heard: what a jump passes over doesn't count
    counted: bool = False


class PlayCounter:
    """Each playing of a track counts once at most."""

    def __init__(self, post: Callable[[Event], None]) -> None:
        self._post = post
        self._tallies: Mapping[Source, Tally] = {}  # a track's outlasts a detour to previews

    def seconds(self, item: PlayItem) -> float:
        return self._tally(item).seconds

    def begin(self, item: PlayItem, heard_before: float = 0.0) -> None:
        counted = heard_before > 0 and heard_before >= _needed(item.track.duration)
        self._keep(Tally(item.name, heard_before, counted))

    def hear(self, item: PlayItem, seconds: float, duration: float) -> None:
        tally = self._tally(item)
        total = tally.seconds + seconds
        if not tally.counted and total >= _needed(duration):
            tally = replace(tally, counted=True)
            self._post(Event("played", track_id=item.track.id))
        self._keep(replace(tally, seconds=total))

    def skip(self, item: PlayItem) -> None:
        if item.source == "queue" and not self._tally(item).counted:
            self._post(Event("skipped", track_id=item.track.id))

    def _tally(self, item: PlayItem) -> Tally:
        tally = self._tallies.get(item.source)
        return tally if tally and tally.name == item.name else Tally(item.name)

    def _keep(self, tally: Tally) -> None:
        self._tallies = {**self._tallies, tally.name[0]: tally}


def _needed(duration: float) -> float:
    return min(duration / 2, _LONGEST_NEEDED) if duration else _LONGEST_NEEDED
