"""A list of previews, cut and joined ahead of time: to export it, or to learn its length."""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import zip_longest
from typing import NamedTuple

from hookline.analysis.result import Analysis
from hookline.analysis.thumbnails import LENGTH
from hookline.audio.decoding import probe
from hookline.common.errors import AudioError
from hookline.library.library import Library
from hookline.player.playback.mix.beatmatch import match
from hookline.player.playback.programme.cues import Cue
from hookline.player.playback.programme.overlaps import Excerpt, to_phrase_end
from hookline.player.previews.excerpts import Pick
from hookline.player.previews.reel import Reel
from hookline.player.previews.selection import TALK

Analyse = Callable[[list[int]], object]  # returns once these tracks have had their turn


class Planned(NamedTuple):
    pick: Pick
    cue: Cue
    analysis: Analysis


@dataclass
class Plan:
    previews: list[Planned] = field(default_factory=list)
    left_out: Counter[str] = field(default_factory=Counter)  # by reason, as in a Selection
    problems: dict[int, str] = field(default_factory=dict)  # by track id


def plan(
    library: Library,
    reel: Reel,
    analyse: Analyse,
    enough: float | None = None,
    *,
    final: bool = False,
) -> Plan:
    """Cut the previews, or only the first of them that last `enough` seconds together.

    `final` cuts won't be fitted or beat-matched, so of each analysis only the tags' part is kept.
    """
    made, seconds, analysed = Plan(), 0.0, 0
    for index in range(len(reel)):
        if enough and made.previews and seconds * (1 + 0.5 / len(made.previews)) > enough:
            break  # one more would overshoot by more than this falls short
        if index == analysed:
            analysed += math.ceil((enough - seconds) / LENGTH) if enough else len(reel)
            analyse(reel[index:analysed])
        if cut := _cut(library, reel, index, made):
            made.previews.append(cut._replace(analysis=_for_tags(cut.analysis)) if final else cut)
            seconds += played_length(cut.cue)
    return made


def joined(previews: Sequence[Planned], beatmatch: bool) -> list[Cue]:
    if beatmatch:
        return beatmatched([Excerpt(cue, analysis) for _, cue, analysis in previews])
    return [preview.cue for preview in previews]


def beatmatched(excerpts: Sequence[Excerpt]) -> list[Cue]:
    """Return the cues of a whole list, each join as the player makes it when it gets there."""
    cues, leaving = [], None
    for excerpt, coming in zip_longest(excerpts, excerpts[1:]):
        leaving = _matched(leaving, excerpt, coming)
        cues.append(leaving.cue)
    return cues


@lru_cache(maxsize=512)  # it reads the music, and an edit or a fit changes few of a list's joins
def _matched(leaving: Excerpt | None, excerpt: Excerpt, coming: Excerpt | None) -> Excerpt:
    if coming:
        excerpt = excerpt._replace(cue=to_phrase_end(excerpt, coming))
    return excerpt._replace(cue=(leaving and match(leaving, excerpt)) or excerpt.cue)


def played_length(cue: Cue) -> float:
    assert cue.end is not None
    return cue.played_at(cue.end) - cue.played_at(cue.start)


def playing_time(previews: Sequence[Planned], beatmatch: bool = False) -> float:
    return sum(map(played_length, joined(previews, beatmatch)))


def _for_tags(whole: Analysis) -> Analysis:
    return Analysis(
        whole.duration, whole.methods, whole.tempo, whole.metre, whole.key, keys=whole.keys
    )


def _cut(library: Library, reel: Reel, index: int, made: Plan) -> Planned | None:
    """If there is no preview, `made` gets the reason."""
    pick = reel.picks[index]
    if not (track := library.tracks.get(pick.track_id)):
        return None
    try:
        probe(track.path)
    except AudioError as error:
        made.problems[track.id] = str(error)
        return None
    if not (analysis := library.analyses.get(track.id)):
        made.problems[track.id] = f"{track.path} has no preview: {track.error or 'not analysed'}"
    elif cue := reel.cut(index, track, analysis):
        return Planned(pick, cue, analysis)
    elif reel.passes_over(analysis):
        made.left_out[TALK] += 1
    elif pick.part:
        made.left_out[pick.part] += 1
    else:
        made.problems[track.id] = f"{track.path} has no preview: it is silent"
    return None
