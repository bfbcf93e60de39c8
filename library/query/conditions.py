"""What a term asks of a track. Each condition tests whole columns of the catalog at once.

`among` marks the tracks still in question. A condition may answer anything for the others.
"""

import os
from collections.abc import Iterable
from dataclasses import dataclass
from math import inf
from typing import Protocol

import numpy as np

from hookline.library.query.catalog import Catalog, Mask
from hookline.library.query.folding import BOUNDARY

SEPARATOR = "; "  # between the several artists or genres of one track


class Condition(Protocol):
    def test(self, catalog: Catalog, among: Mask) -> Mask: ...


@dataclass(frozen=True)
class Contains:
    column: str
    text: str

    def test(self, catalog: Catalog, among: Mask) -> Mask:
        return catalog.matching(self.column, lambda texts: texts.containing(self.text), among)


def equals(column: str, text: str, *, any_part: bool = False) -> Condition:
    """The whole text or, with `any_part`, one of the several names in it."""
    edges = (BOUNDARY, SEPARATOR) if any_part and text else (BOUNDARY,)
    return any_of(Contains(column, left + text + right) for left in edges for right in edges)


def at_path(path: str) -> Condition:
    """The file at this absolute path, or the files anywhere below this folder."""
    below = Contains("location", BOUNDARY + path.rstrip(os.sep) + os.sep)
    return any_of([below, equals("location", path)])


@dataclass(frozen=True)
class Between:
    """Both ends count. A track that lacks the number is never between."""

    column: str
    low: float = -inf
    high: float = inf
    rounded: bool = False  # compares the whole number that the screen shows

    def test(self, catalog: Catalog, among: Mask) -> Mask:
        values = catalog.numbers(self.column)
        if self.rounded:
            values = np.round(values)
        return (values >= self.low) & (values <= self.high)


@dataclass(frozen=True)
class OneOf:
    column: str
    numbers: tuple[int, ...]

    def test(self, catalog: Catalog, among: Mask) -> Mask:
        values = catalog.numbers(self.column)
        found: Mask = np.any([values == number for number in self.numbers], axis=0)
        return found


@dataclass(frozen=True)
class Listed:
    ids: tuple[int, ...]

    def test(self, catalog: Catalog, among: Mask) -> Mask:
        return np.isin(catalog.ids, np.array(self.ids, np.int64))


@dataclass(frozen=True)
class Not:
    condition: Condition

    def test(self, catalog: Catalog, among: Mask) -> Mask:
        return ~self.condition.test(catalog, among)


@dataclass(frozen=True)
class AllOf:
    conditions: tuple[Condition, ...]

    def test(self, catalog: Catalog, among: Mask) -> Mask:
        for condition in self.conditions:
            among = among & condition.test(catalog, among)
        return among


@dataclass(frozen=True)
class AnyOf:
    conditions: tuple[Condition, ...]

    def test(self, catalog: Catalog, among: Mask) -> Mask:
        rest = among
        for condition in self.conditions:
            rest = rest & ~condition.test(catalog, rest)
        return among & ~rest


def any_of(conditions: Iterable[Condition]) -> Condition:
    distinct = tuple(dict.fromkeys(conditions))
    return distinct[0] if len(distinct) == 1 else AnyOf(distinct)
