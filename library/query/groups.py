"""Tracks grouped by a tag, for browsing and for comparing."""

import json
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from hookline.library.query.catalog import Catalog, Places
from hookline.library.query.conditions import SEPARATOR
from hookline.library.query.folding import fold, sortable
from hookline.library.tracks import AMONG


class Group(NamedTuple):
    name: str  # as one of its tracks spells it; empty for those without the tag
    places: Places


def by_tag(catalog: Catalog, places: Places, tag: str) -> list[Group]:
    """By name, whatever its case and accents. A track with two artists is in both groups."""
    by_value = defaultdict(list)
    for place, value in zip(places.tolist(), catalog.column(tag)[places].tolist(), strict=True):
        by_value[value].append(place)
    firsts = catalog.ids[[members[0] for members in by_value.values()]].tolist()
    sql = f"SELECT id, {tag} FROM tracks WHERE id {AMONG}"
    spellings = dict(catalog.db.execute(sql, [json.dumps(firsts)]))
    names: dict[str, str] = {}
    by_name = defaultdict(list)
    for first, members in zip(firsts, by_value.values(), strict=True):
        parts = {fold(part): part.strip() for part in spellings[first].split(SEPARATOR)}
        for folded, name in parts.items():
            if folded or len(parts) == 1:
                names.setdefault(folded, name)
                by_name[folded] += members
    return [
        Group(names[folded], np.array(by_name[folded]))
        for folded in sorted(names, key=lambda folded: (not folded, sortable(folded)))
    ]
