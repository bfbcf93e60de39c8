"""A query in, an ordered list of tracks out."""

import os
from collections.abc import Callable, Sequence
from contextlib import suppress
from itertools import groupby, product
from typing import Protocol

import numpy as np

from hookline.common.errors import UsageError
from hookline.library.query.catalog import NUMBERS, Catalog, Places, open_catalog
from hookline.library.query.conditions import TALK_OR_MIX
from hookline.library.query.fields import BY_NAME, RANDOM, Ranking, looks_like_path
from hookline.library.query.parser import ALTERNATIVE, Query, SortKey, parse, sort_key, terms
from hookline.library.query.results import Ids, Results
from hookline.library.query.texts import Mask
from hookline.library.query.tokens import QueryError, Token, quote, tokenise
from hookline.library.store.database import Database
from hookline.library.store.folding import fold
from hookline.library.store.lyrics import SHORTEST_PREFIX
from hookline.library.store.playlists import PLAYABLE, Playlists

MAX_NESTING = 20  # saved queries that name saved queries
_WARM_COLUMNS = ("artist", "title", "album", "genre", *NUMBERS, "form", "chords", "named_chords")
_WARM_ORDERS = ("artist", "genre", "title", "album", "credits")


class Searchable(Protocol):
    """Queries need this much of a Library."""

    database: Database
    playlists: Playlists


def search(
    library: Searchable,
    text: str = "",
    *,
    sort: str | None = None,
    partial: bool = False,
    within: Sequence[int] | Ids | None = None,
    playable: bool = False,
    or_lyrics: bool = True,
) -> Results:
    """Raises QueryError for a mistyped query.

    `sort` is a term such as "bpm-", and goes before the query's own order. `partial` forgives the
    term being typed. `within` limits the search to these ids; `playable` leaves out missing tracks.
    If nothing matches, plain words are sought in the lyrics, unless `or_lyrics` is false.
    """
    with open_catalog(library.database) as catalog:
        query = parse(text, _CatalogLookup(catalog), partial=partial)
        places = _select(catalog, query, within, playable)
        # A song that is only missing must not be replaced by another that mentions its title.
        if or_lyrics and not (len(places) or (playable and len(_select(catalog, query, within)))):
            with suppress(QueryError):  # it may have grown past a limit
                if (sung := _sought_in_lyrics(text, partial=partial)) != text:
                    retry = parse(sung, _CatalogLookup(catalog), partial=partial)
                    if len(places := _select(catalog, retry, within, playable)):
                        text, query = sung, retry
        if sort:
            if (key := sort_key(sort)) is None:
                raise UsageError(f"{sort!r} is not an order such as title+ or bpm-")
            places = _sorted(catalog, places, key)
        return Results(library.database, catalog.ids[places], query.hint, text, _phrases_of(text))


def saved_ids(database: Database, text: str, check: bool) -> list[int]:
    """Returns the tracks of a saved query. With `check`, it is read as strictly as a new one."""
    with open_catalog(database) as catalog:
        query = parse(text, _CatalogLookup(catalog), saved=not check)
        ids: list[int] = catalog.ids[_select(catalog, query)].tolist()
        return ids


def selection(catalog: Catalog, text: str) -> Mask:
    """Marks which tracks a query selects, for those who need no order."""
    query = parse(text, _CatalogLookup(catalog))
    if query.limit is None:
        mask = query.condition.test(catalog, np.ones(len(catalog), bool))
    else:
        mask = np.isin(np.arange(len(catalog)), _select(catalog, query))
    sung = text if mask.any() else _sought_in_lyrics(text)
    return mask if sung == text else selection(catalog, sung)


def unasked(catalog: Catalog, query: str, selected: Mask) -> Mask:
    """Return the talk and the mixes among a query's tracks that it does not name.

    Previews and the statistics of form leave those out.
    A query names them by their `kind:`, or by finding nothing else, as the path of a podcast does.
    """
    found = selected & TALK_OR_MIX.test(catalog, selected)
    if query.strip() and (found == selected).all():
        return found & ~selected
    build = BY_NAME["kind"].build
    for term in tokenise(query):
        if build and term.name.lower() == "kind" and not term.excludes:
            for value in term.choices:
                with suppress(ValueError):  # it is still being typed
                    found &= ~build(":", value).test(catalog, found)
    return found


def reshuffle(library: Searchable) -> None:
    """Until this is called `sort:random` keeps its order, so that a list on show stays still."""
    with open_catalog(library.database) as catalog:
        catalog.seed += 1


def warm_up(library: Searchable, give_way: Callable[[], None] = lambda: None) -> None:
    """Loads what most searches need, so that the first key stroke is as quick as the rest."""
    with open_catalog(library.database) as catalog:
        count = len(catalog.blocks)
    # It goes block by block, so that SQLite reads each page once.
    for number, name in (*product(range(count), ["words"]), *product(range(count), _WARM_COLUMNS)):
        if name != "words":  # the first key stroke would wait for these anyway
            give_way()
        with open_catalog(library.database) as catalog:  # a search may go between two blocks
            for block, span in catalog.blocks[number : number + 1]:
                catalog.load(name, block, span)
    for name in _WARM_ORDERS:
        give_way()
        with open_catalog(library.database) as catalog:
            catalog.ranks(name)


def _sought_in_lyrics(text: str, *, partial: bool = False) -> str:
    """Each run of plain words becomes a `lyrics:` term. With none, the text comes back as it is."""
    rewritten, done = "", 0
    for plain, group in groupby(terms(text), _is_plain):
        run = list(group)
        if not plain:
            continue
        words = [token.text for token in run]
        # The first letters of the word being typed would match nothing, and empty the list.
        if partial and run[-1].end == len(text) and run[1:] and len(words[-1]) < SHORTEST_PREFIX:
            words.pop()
        choices = run[0].choices if len(run) == 1 and not run[0].operator else [" ".join(words)]
        if all(any(map(str.isalnum, choice)) for choice in choices):
            rewritten += f"{text[done : run[0].start]}lyrics:{'|'.join(map(quote, choices))}"
            done = run[-1].end
    return rewritten + text[done:]


def _phrases_of(text: str) -> list[str]:
    """Returns the values of the query's `lyrics:` terms."""
    sought = (t for t in terms(text) if t.name.lower() == "lyrics" and not t.excludes)
    return [phrase for token in sought for phrase in token.choices if phrase]


def _is_plain(token: Token) -> bool:
    is_syntax = not token.quoted and (token.text in ALTERNATIVE or sort_key(token.text))
    is_field = token.name.lower() in BY_NAME
    return not (token.negated or is_syntax or is_field or looks_like_path(token.text))


def _select(
    catalog: Catalog,
    query: Query,
    within: Sequence[int] | Ids | None = None,
    playable: bool = False,
) -> Places:
    mask = np.ones(len(catalog), bool) if within is None else np.isin(catalog.ids, within)
    if playable:
        mask &= ~catalog.has_status("missing")
    mask &= query.condition.test(catalog, mask)
    places = catalog.shelf_order()
    if query.listed:
        listed = catalog.places(np.array(query.listed))
        places = np.concatenate([listed, places[~np.isin(places, listed)]])
    places = places.compress(mask.take(places))
    for key in reversed(query.order):
        places = _sorted(catalog, places, key)
    return places[: query.limit]


def _sorted(catalog: Catalog, places: Places, key: SortKey) -> Places:
    """The sort is stable, so albums keep their order. Unknown values go last either way."""
    if key.column == RANDOM:
        return places[np.argsort(catalog.lots()[places])]
    ranks, last = catalog.ranks(key.column)[places], len(catalog)
    ranks = np.where(ranks < 0, last, last - 1 - ranks if key.descending else ranks)
    # With the position in its low bits each number is unique, and numpy's quickest sort is stable.
    positions = np.sort(ranks.astype(np.int64) << 32 | np.arange(len(places))) & 0xFFFFFFFF
    return places[positions]


class _CatalogLookup:
    def __init__(self, catalog: Catalog) -> None:
        self._catalog = catalog
        self._opening: list[int] = []
        self._opened: dict[int, tuple[int, ...]] = {}

    def holds(self, folded: str) -> bool:
        return any(folded.encode() in texts.data for *_, texts in self._catalog.column("words"))

    def playlist(self, name: str) -> tuple[int, ...]:
        rows = self._catalog.db.execute("SELECT id, name, query FROM playlists").fetchall()
        found = [row for row in rows if row[1] == name] or [
            row for row in rows if fold(row[1]) == fold(name)
        ]
        if not found:
            names = ", ".join(sorted(row[1] for row in rows)[:8]) + ", …" * (len(rows) > 8)
            raise ValueError(f"there is no such playlist; {f'try {names}' if rows else 'none yet'}")
        playlist, name, saved = found[0]
        if playlist not in self._opened:
            self._opened[playlist] = (
                self._entries(playlist) if saved is None else self._run(playlist, name, saved)
            )
        return self._opened[playlist]

    def listed(self, listing: Ranking, text: str) -> tuple[int, ...]:
        try:
            ids = self._nested(0, self._as_query(text), saved=False)
        except QueryError as error:
            raise ValueError(error.reason) from error
        return tuple(listing(self._catalog, ids).tolist())

    def _as_query(self, text: str) -> str:
        """A field's value may be a path with spaces in it, or a file's bare name."""
        is_path = looks_like_path(text) or os.path.isfile(text)  # noqa: PTH113 (it never raises)
        path = f"path:={quote(text)}"
        return path if is_path and len(self._nested(0, path, saved=False)) else text

    def _entries(self, playlist: int) -> tuple[int, ...]:
        sql = f"SELECT {PLAYABLE} FROM entries WHERE playlist = ? ORDER BY position"
        return tuple(row[0] for row in self._catalog.db.execute(sql, [playlist]))

    def _run(self, playlist: int, name: str, text: str) -> tuple[int, ...]:
        if playlist in self._opening:
            raise ValueError(f"‘{name}’ refers to itself")
        try:
            return tuple(self._nested(playlist, text, saved=True).tolist())
        except QueryError as error:
            raise ValueError(f"in the saved query ‘{name}’, {error.reason}") from error

    def _nested(self, playlist: int, text: str, *, saved: bool) -> Ids:
        """`playlist` is 0 for a query that is a field's value."""
        if len(self._opening) >= MAX_NESTING:
            raise ValueError(f"queries may be nested only {MAX_NESTING} deep")
        self._opening.append(playlist)
        try:
            query = parse(text, self, saved=saved)
        finally:
            self._opening.pop()
        return self._catalog.ids[_select(self._catalog, query)]
