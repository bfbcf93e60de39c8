"""The orders in which previews can play."""

import random
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from hookline.library.library import Library
from hookline.library.query.catalog import open_catalog
from hookline.library.query.mixes import key_steps, tempo_steps
from hookline.player.previews.excerpts import Pick

Traits = NDArray[np.float64]  # (tracks, 2): the tempo and the key's number, or NaN if unknown

_BAND = 300  # a longer list is cut into bands of tempo, so that the work stays linear
_MOST_POLISHED = 3000


def in_order(library: Library, picks: Sequence[Pick], order: str) -> list[Pick]:
    """`order` is one of PREVIEW_ORDERS. Tracks with no known tempo come last, as listed."""
    if order == "listed":
        return list(picks)
    if order == "shuffled":
        return random.sample(picks, len(picks))
    ids, traits = np.array([pick.track_id for pick in picks]), np.full((len(picks), 2), np.nan)
    with open_catalog(library.database) as catalog:
        known = np.isin(ids, catalog.ids)
        for column, name in enumerate(("tempo", "key")):
            traits[known, column] = catalog.numbers(name)[catalog.places(ids[known])]
    return [picks[index] for index in (by_tempo if order == "tempo" else smooth)(traits)]


def by_tempo(traits: Traits) -> list[int]:
    return list(np.argsort(traits[:, 0], kind="stable").tolist())


def smooth(traits: Traits) -> list[int]:
    """Find a short path through keys and tempos. A list of one band keeps its first track."""
    untimed = np.isnan(traits[:, 0])
    timed = np.flatnonzero(~untimed).tolist()
    if len(timed) > _BAND:
        timed = by_tempo(traits)[: len(timed)]
    path = timed[:1]
    for first in range(1, len(timed), _BAND):
        band = [path[-1], *timed[first : first + _BAND]]
        costs = distances(traits[band])
        route = _nearest_neighbour(costs)
        if len(timed) <= _MOST_POLISHED:
            _two_opt(route, costs)
        path += [band[place] for place in route[1:]]
    return [*path, *np.flatnonzero(untimed).tolist()]


def distances(traits: Traits) -> NDArray[np.float64]:
    """Return (n, n) steps round the circle of fifths. Half or double the tempo counts as near."""
    tempos, keys = traits.T
    return tempo_steps(tempos[:, None], tempos) + key_steps(keys[:, None], keys)


def _nearest_neighbour(costs: NDArray[np.float64]) -> NDArray[np.int64]:
    route, taken = [0], np.zeros(len(costs))
    for _ in range(len(costs) - 1):
        taken[route[-1]] = np.inf
        route.append(int(np.argmin(costs[route[-1]] + taken)))
    return np.array(route)


def _two_opt(route: NDArray[np.int64], costs: NDArray[np.float64]) -> None:
    """Reverse any stretch whose reversal shortens the path."""
    improved = True
    while improved:
        improved = False
        for first in range(1, len(route) - 1):
            before, rest = route[first - 1], route[first:]
            change = costs[before, rest] - costs[before, rest[0]]
            change[:-1] += costs[rest[0], rest[1:]] - costs[rest[:-1], rest[1:]]
            last = int(np.argmin(change))
            if change[last] < -1e-9:
                rest[: last + 1] = rest[last::-1].copy()
                improved = True
