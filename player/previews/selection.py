"""Which tracks are previewed and at which part, and which are left out and why."""

from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace

import numpy as np

from hookline.common.errors import UsageError
from hookline.common.text import counted
from hookline.library.library import Library
from hookline.library.query.catalog import open_catalog
from hookline.library.query.conditions import TALK_OR_MIX
from hookline.library.query.fields import BY_NAME
from hookline.library.query.parser import terms
from hookline.library.query.results import Results
from hookline.library.query.search import search, unasked
from hookline.library.query.tokens import tokenise
from hookline.library.store.folding import fold
from hookline.player.previews import lists
from hookline.player.previews.excerpts import Pick
from hookline.player.previews.parts import CHORDS_PART, SUNG_AT, holders_query, part_name, read_part

TALK, BY_MARK = "talk", "rejected"  # any other reason to leave a track out is the part it lacks


@dataclass(frozen=True)
class Selection:
    picks: list[Pick]
    left_out: Counter[str] = field(default_factory=Counter)  # by reason
    songs_only: bool = False  # for a Reel: the query names no talk or mix, so none may turn up

    @property
    def note(self) -> str:
        return left_out_note(self.left_out)

    def keeping(self, picks: list[Pick], reason: str) -> "Selection":
        gone = Counter({reason: len(self.picks) - len(picks)})
        return replace(self, picks=picks, left_out=self.left_out + gone)


def left_out_note(left_out: Counter[str]) -> str:
    """Return what tells the listener of the tracks that were left out; empty if none were."""
    kinds = []
    for reason, count in sorted(left_out.items(), key=lambda item: item[0] == TALK):
        if reason == TALK:
            some = "1 talk or mix" if count == 1 else f"{count:,} talks and mixes"
            kinds.append(f"{some}; ask with kind:speech or kind:mix")
        elif reason == BY_MARK:
            kinds.append(counted(count, "rejected track"))
        else:
            kinds.append(f"{counted(count, 'track')} with no {part_name(reason)}")
    return f"Left out {' and '.join(kinds)}" if kinds else ""


def select(library: Library, query: str, part: str = "") -> Selection:
    """Select the playable matches. `playlist:NAME` alone keeps the sections and lengths it has."""
    results = search(library, query, playable=True)
    match list(tokenise(query)):
        case [term] if term.name.lower() == "playlist" and not term.excludes:
            if picks := lists.load(library, _as_stored(library, term.value)):
                present = set(results.ids)
                listed = Selection([pick for pick in picks if pick.track_id in present])
                return at_part(library, listed, part)
    return at_part(library, songs_among(library, query, results.ids), part, results)


def songs_among(library: Library, query: str, ids: Sequence[int]) -> Selection:
    """Select these tracks of a query, less the talk and the mixes that it does not name."""
    with open_catalog(library.database) as catalog:
        selected = np.isin(catalog.ids, ids)
        unnamed = unasked(catalog, query, selected)
        named = (selected & ~unnamed & TALK_OR_MIX.test(catalog, selected)).any()
        left_out = set(catalog.ids[unnamed].tolist())
    picks = [Pick(track) for track in ids if track not in left_out]
    return Selection(picks, +Counter({TALK: len(left_out)}), not named and len(ids) > 1)


def at_part(
    library: Library, found: Selection, part: str, results: Results | None = None
) -> Selection:
    """Preview that part, or else the place where the search matched chords or lyrics.

    Tracks that are not analysed yet stay, since they may turn out to have the part.
    """
    if not part:
        return (
            replace(found, picks=_at_matches(library, found.picks, results)) if results else found
        )
    kept = _among(library, holders_query(part), found.picks)
    kept |= _among(library, "status:pending", found.picks)
    picks = [
        Pick(pick.track_id, length=pick.own_length, part=part)
        for pick in found.picks
        if pick.track_id in kept
    ]
    return found.keeping(picks, part)


def without_rejected(library: Library, found: Selection, query: str = "") -> Selection:
    """Leave out the rejected tracks, unless the query asks for tracks by their mark."""
    if any(term.name.lower() == "mark" and not term.excludes for term in tokenise(query)):
        return found
    rejected = _among(library, "mark:reject", found.picks)
    return found.keeping([pick for pick in found.picks if pick.track_id not in rejected], BY_MARK)


def _at_matches(library: Library, picks: list[Pick], results: Results) -> list[Pick]:
    """A track that matched in another way, or by words without times, keeps its usual preview."""
    parts: dict[int, str] = {}
    for row in results.with_ids([pick.track_id for pick in picks] if results.phrases else []):
        if row.sung and 0 < row.sung.start < row.track.duration:
            parts[row.track.id] = f"{SUNG_AT}{row.sung.start}"
    for term in terms(results.query):
        if BY_NAME.get(term.name.lower()) is BY_NAME["chords"] and not term.excludes:
            for chords in term.choices:
                with suppress(UsageError):  # it is still being typed
                    part = read_part(CHORDS_PART + chords)
                    parts = dict.fromkeys(_among(library, holders_query(part), picks), part) | parts
    return [pick._replace(part=parts.get(pick.track_id, "")) for pick in picks] if parts else picks


def _among(library: Library, query: str, picks: Sequence[Pick]) -> set[int]:
    within = [pick.track_id for pick in picks]
    return set(search(library, query, within=within, or_lyrics=False).ids)


def _as_stored(library: Library, typed: str) -> str:
    """Return the playlist that a query means by this name, whatever its case and accents."""
    names = [playlist.name for playlist in library.playlists.all()]
    alike = (name for name in names if fold(name) == fold(typed))
    return typed if typed in names else next(alike, typed)
