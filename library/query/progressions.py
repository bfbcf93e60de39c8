"""The search for chords in a row."""

from dataclasses import dataclass

import numpy as np

from hookline.library.query import harmony
from hookline.library.query.catalog import Catalog, Mask
from hookline.library.query.conditions import Contains


@dataclass(frozen=True)
class Progression:
    pattern: str  # encoded as in harmony.py; named chords count from C
    numerals: bool

    def test(self, catalog: Catalog, among: Mask) -> Mask:
        keys = catalog.numbers("key")
        if self.numerals:
            return ~np.isnan(keys) & Contains("chords", self.pattern).test(catalog, among)
        tonics = np.nan_to_num(keys) // 2
        mask = np.zeros(len(catalog), bool)
        for tonic in range(12):
            pattern = harmony.transposed(self.pattern, -tonic)
            here = among & (tonics == tonic)
            mask |= here & Contains("chords", pattern).test(catalog, here)
        return mask
