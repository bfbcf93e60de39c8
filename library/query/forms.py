"""Song forms as letters, such as VCVCBC, and how a search for one reads a track's sections."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from hookline.library.query.catalog import Catalog, Mask
from hookline.library.query.summary import FORM_LETTERS

_INCIDENTAL = "IPSO"  # people leave these out when they name a form


def outlines(forms: list[str], pattern: str = "") -> list[str]:
    """Forms in as much detail as the pattern has: by default, IVVPCSVCCO becomes VCVC.

    Intros, pre-choruses, instrumentals and outros stay if it names them, and repeats if it has one.
    """
    dropped = bytes(ord(letter) for letter in _INCIDENTAL if letter not in pattern)
    text = "".join(["\n".join(forms), "\n" * bool(forms)]).encode().translate(None, dropped)
    if not any(first == second for first, second in pairwise(pattern)):
        letters = np.frombuffer(text, np.uint8)
        fresh = letters == ord("\n")
        fresh[:1] = True
        fresh[1:] |= letters[1:] != letters[:-1]
        text = letters[fresh].tobytes()
    return text.decode().split("\n")[:-1]


@dataclass(frozen=True)
class Form:
    pattern: str
    whole: bool = False

    @classmethod
    def parse(cls, text: str, whole: bool) -> "Form":
        pattern = "".join(text.upper().replace("-", " ").split())
        if not pattern or set(pattern) - set(FORM_LETTERS.values()):
            letters = ", ".join(f"{letter} {label}" for label, letter in FORM_LETTERS.items())
            raise ValueError(f"a form is spelt with {letters}")
        return cls(pattern, whole)

    def test(self, catalog: Catalog, among: Mask) -> Mask:
        return catalog.matching("form", self._fits, among)

    def _fits(self, forms: list[str]) -> list[bool]:
        pattern = self.pattern
        if self.whole:
            return [pattern == outline for outline in outlines(forms, pattern)]
        return [pattern in outline for outline in outlines(forms, pattern)]
