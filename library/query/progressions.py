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
        # Each track's chords count from its own tonic, so each looks for its own spelling.
        spellings = [list(harmony.transposed(self.pattern, -tonic).encode()) for tonic in range(12)]
        needles, tonics = np.array(spellings, np.uint8), np.nan_to_num(keys).astype(np.intp) // 2
        mask = np.zeros(len(catalog), bool)
        for block, span in catalog.blocks():
            if among[span].any():
                rows, texts = catalog.load("chords", block, span)
                mask[span][rows] = texts.containing_own(needles[tonics[span][rows]])
        return mask
