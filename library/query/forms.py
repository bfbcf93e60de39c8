"""Song forms as letters, such as VCVCBC, and how a search for one reads a track's sections."""

import re
from dataclasses import dataclass
from itertools import pairwise

from hookline.library.query.catalog import Catalog, Mask
from hookline.library.query.folding import BOUNDARY
from hookline.library.query.summary import FORM_LETTERS
from hookline.library.query.texts import Texts

_INCIDENTAL = "IPSO"  # people leave these out when they name a form
_LABEL = re.compile("|".join(FORM_LETTERS).replace("-", "[- ]?"))
_LETTERS = {label[:3]: letter for label, letter in FORM_LETTERS.items()}


def outlines(forms: Texts, pattern: str = "") -> Texts:
    """Forms in as much detail as the pattern has: by default, IVVPCSVCCO becomes VCVC.

    Intros, pre-choruses, instrumentals and outros stay if it names them, and repeats if it has one.
    """
    dropped = "".join(letter for letter in _INCIDENTAL if letter not in pattern)
    return forms.without(dropped, repeats=all(a != b for a, b in pairwise(pattern)))


@dataclass(frozen=True)
class Form:
    pattern: str
    whole: bool = False

    @classmethod
    def parse(cls, text: str, whole: bool) -> "Form":
        """From letters, or from labels such as verse-chorus-bridge."""
        letters = _LABEL.sub(lambda label: _LETTERS[label[0][:3]], text.lower())
        pattern = "".join(letters.upper().replace("-", " ").split())
        if not pattern or set(pattern) - set(FORM_LETTERS.values()):
            letters = ", ".join(f"{letter} {label}" for label, letter in FORM_LETTERS.items())
            raise ValueError(f"a form is spelt with {letters}")
        return cls(pattern, whole)

    def test(self, catalog: Catalog, among: Mask) -> Mask:
        return catalog.matching("form", self._fits, among)

    def _fits(self, forms: Texts) -> Mask:
        edge = BOUNDARY * self.whole
        return outlines(forms, self.pattern).containing(edge + self.pattern + edge)
