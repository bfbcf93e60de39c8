"""How long a list of tracks plays."""

from collections.abc import Sequence

import numpy as np

from hookline.library.query.catalog import open_catalog
from hookline.library.query.results import Ids
from hookline.library.store.database import Database


def total_seconds(database: Database, ids: Sequence[int] | Ids) -> float:
    """A track counts as often as it is listed, and a forgotten one not at all."""
    with open_catalog(database) as catalog:
        places = catalog.places(np.asarray(ids, dtype=np.int64))
        return float(np.nansum(catalog.numbers("duration")[places]))
