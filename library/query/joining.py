"""Joins the parts of a term that was typed with spaces, where only one thing can be meant."""

import re
from collections.abc import Iterable
from dataclasses import replace

from hookline.library.query import harmony
from hookline.library.query.fields import BY_NAME
from hookline.library.query.tokens import Token

_COMPARISON = re.compile(r"([<>]=?)(.*)")
_MOST_CHORDS = 64  # each one reads all before it again


def joined(tokens: Iterable[Token]) -> list[Token]:
    """Makes one term each of `chorus < 40`, `key:A minor` and `chords:I V vi IV`."""
    terms: list[Token] = []
    for token in tokens:
        if terms and (term := _continued(terms[-1], token)):
            terms[-1] = replace(term, end=token.end)
        else:
            terms.append(token)
    return terms


def _continued(term: Token, word: Token) -> Token | None:
    known = BY_NAME.get((term.name or term.value).lower())
    if not known or term.quoted or word.quoted or word.negated or word.operator:
        return None
    if not term.operator:
        comparison = _COMPARISON.fullmatch(word.value)
        if known.numeric and comparison:
            return replace(term, name=term.value, operator=comparison[1], value=comparison[2])
    elif not term.value:
        if known.numeric and word.value[:1].isdigit():
            return replace(term, value=word.value)
    elif _goes_on(known.name, term.value, word.value):
        return replace(term, value=f"{term.value} {word.value}")
    return None


def _goes_on(field: str, value: str, word: str) -> bool:
    if field == "key":
        return len(value) <= 2 and word.lower().rstrip(",") in ("major", "minor")
    if field != "chords" or value.endswith(",") or value.count(" ") >= _MOST_CHORDS:
        return False
    try:
        harmony.read_progression(word)
        harmony.read_progression(f"{value} {word}")
    except ValueError:
        return False
    return True
