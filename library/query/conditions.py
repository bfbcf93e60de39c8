"""What a term asks of a track. Each condition tests whole columns of the catalog at once.

`among` marks the tracks still in question. A condition may answer anything for the others.
"""

import os
import re
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise
from math import inf
from typing import Protocol

import numpy as np

from hookline.analysis.result import KINDS, TALK_AND_MIX
from hookline.library.query.catalog import Catalog
from hookline.library.query.texts import Mask, Texts
from hookline.library.store.folding import BOUNDARY, SEPARATOR
from hookline.library.store.summary import FORM_LETTERS

_INCIDENTAL = "IPSO"  # people leave these out when they name a form
_LABEL = re.compile("|".join(FORM_LETTERS).replace("-", "[- ]?"))
_LETTERS = {label[:3]: letter for label, letter in FORM_LETTERS.items()}


class Condition(Protocol):
    def test(self, catalog: Catalog, among: Mask) -> Mask: ...


@dataclass(frozen=True)
class Contains:
    column: str
    text: str

    def test(self, catalog: Catalog, among: Mask) -> Mask:
        found = np.zeros(len(catalog), bool)
        return catalog.fill(found, self.column, lambda texts: texts.containing(self.text), among)


def equals(column: str, text: str, *, any_part: bool = False) -> Condition:
    """Matches the whole text or, with `any_part`, one of the several names in it."""
    edges = (BOUNDARY, SEPARATOR) if any_part and text else (BOUNDARY,)
    return any_of(Contains(column, left + text + right) for left in edges for right in edges)


def at_path(path: str) -> Condition:
    """Matches the file at this absolute path, or the files anywhere below this folder."""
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


TALK_OR_MIX = OneOf("kind", tuple(map(KINDS.index, TALK_AND_MIX)))


@dataclass(frozen=True)
class HasId:
    ids: tuple[int, ...]

    def test(self, catalog: Catalog, among: Mask) -> Mask:
        return np.isin(catalog.ids, np.array(self.ids, np.int64))


@dataclass(frozen=True)
class FirstFew:
    """It keeps the first of the ids that are still in question, so it is tested after all else."""

    ids: tuple[int, ...]
    most: int

    def test(self, catalog: Catalog, among: Mask) -> Mask:
        places = catalog.places(np.array(self.ids, np.int64))
        return np.isin(np.arange(len(catalog)), places[among[places]][: self.most])


@dataclass(frozen=True)
class Selected:
    """The statement gives the tracks' ids, for what the catalog doesn't hold."""

    sql: str
    values: tuple[str, ...] = ()

    def test(self, catalog: Catalog, among: Mask) -> Mask:
        return np.isin(catalog.ids, catalog.read_ids(self.sql, *self.values))


@dataclass(frozen=True)
class Not:
    condition: Condition

    def test(self, catalog: Catalog, among: Mask) -> Mask:
        return ~self.condition.test(catalog, among)


@dataclass(frozen=True)
class AllOf:
    conditions: tuple[Condition, ...]

    def test(self, catalog: Catalog, among: Mask) -> Mask:
        for condition in sorted(self.conditions, key=lambda each: isinstance(each, FirstFew)):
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


def outlines(forms: Texts, pattern: str = "") -> Texts:
    """Gives forms as much detail as the pattern has: by default, IVVPCSVCCO becomes VCVC.

    Intros, pre-choruses, instrumentals and outros stay if it names them, and repeats if it has one.
    """
    dropped = "".join(letter for letter in _INCIDENTAL if letter not in pattern)
    return forms.without(dropped, repeats=all(a != b for a, b in pairwise(pattern)))


@dataclass(frozen=True)
class FormPattern:
    pattern: str
    whole: bool = False

    @classmethod
    def parse(cls, text: str, whole: bool) -> "FormPattern":
        """Reads letters, or labels such as verse-chorus-bridge."""
        letters = _LABEL.sub(lambda label: _LETTERS[label[0][:3]], text.lower())
        pattern = "".join(letters.upper().replace("-", " ").split())
        if not pattern or set(pattern) - set(FORM_LETTERS.values()):
            letters = ", ".join(f"{letter} {label}" for label, letter in FORM_LETTERS.items())
            raise ValueError(f"a form is spelt with {letters}")
        return cls(pattern, whole)

    def test(self, catalog: Catalog, among: Mask) -> Mask:
        return catalog.fill(np.zeros(len(catalog), bool), "form", self._fits, among)

    def _fits(self, forms: Texts) -> Mask:
        edge = BOUNDARY * self.whole
        return outlines(forms, self.pattern).containing(edge + self.pattern + edge)
