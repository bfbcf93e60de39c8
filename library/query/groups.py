"""Tracks grouped by a tag, for browsing and for comparing."""

import json
from typing import NamedTuple

import numpy as np

from hookline.library.query.catalog import Catalog, Places
from hookline.library.query.conditions import SEPARATOR
from hookline.library.query.folding import fold, sortable
from hookline.library.store.tracks import AMONG


class Groups(NamedTuple):
    """A track with two artists is in two groups, so it stands twice in `places`."""

    names: list[str]  # as one of the tracks spells it; empty for those without the tag
    places: Places
    group: Places  # for each of `places`, its group's position in `names`

    def sizes(self) -> Places:
        return np.bincount(self.group, minlength=len(self.names))


def by_tag(catalog: Catalog, places: Places, tag: str) -> Groups:
    """In the order of their names, whatever their case and accents."""
    values = catalog.ranks(tag)[places] + 1
    samples = np.zeros(values.max(initial=0) + 1, np.int64)  # a track for each value of the tag
    samples[values[::-1]] = catalog.ids[places[::-1]]
    sql = f"SELECT json_group_array(id), json_group_array({tag}) FROM tracks WHERE id {AMONG}"
    found = catalog.db.execute(sql, [json.dumps(samples.tolist())]).fetchone()
    spellings = dict(zip(*map(json.loads, found), strict=True))
    names: dict[str, str] = {}
    parts: list[list[str]] = []  # for each value, the folded names in it
    for track in samples.tolist():
        spelt = {fold(part): part for part in spellings.get(track, "").split(SEPARATOR)}
        parts.append(([name for name in spelt if name] or [""]) if track else [])
        for name in parts[-1]:
            names.setdefault(name, spelt[name].strip() if name else "")
    order = sorted(names, key=lambda name: (not name, sortable(name)))
    numbers = {name: number for number, name in enumerate(order)}
    flat = np.array([numbers[name] for part in parts for name in part], np.intp)
    counts = np.array(list(map(len, parts)))
    # Each track is repeated once for each name of its value, and steps through them in `flat`.
    repeats = counts[values]
    steps = np.repeat(np.cumsum(counts)[values] - np.cumsum(repeats), repeats)
    group = flat[steps + np.arange(len(steps))]
    return Groups([names[name] for name in order], np.repeat(places, repeats), group)
