"""Cuts a query into terms. Quotes count only where a value starts, so 12" and don't are words."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from hookline.common.errors import UsageError

_TERM = re.compile(
    r"""
    (?P<negation>[-^](?=[^\s-]))?
    (?:(?P<name>[A-Za-z][A-Za-z_]*)(?P<operator>:?[<>]=?|:?=~?|!=|::?))?
    (?:
        "(?P<quoted>(?:[^"]|"")*)(?P<closing>"?)
      | [“„](?P<curly>[^“”"]*)(?P<curly_closing>[“”"]?)
      | (?<=[:=])'(?P<single>.*?)'(?=,?(?:\s|$))
      | (?P<bare>\S*)
    )
    """,
    re.VERBOSE | re.DOTALL,
)
_BLANKS = re.compile(r"\s*")


@dataclass(frozen=True, slots=True)
class Token:
    start: int
    end: int
    negated: bool
    name: str  # what stands before the operator; not necessarily a field
    operator: str  # as typed; empty for a plain word or phrase
    value: str
    quoted: bool
    unclosed: bool

    @property
    def excludes(self) -> bool:
        """Of a field's term: `-genre:folk` and `genre!=folk` do, and both together don't."""
        return self.negated != (self.operator == "!=")

    @property
    def text(self) -> str:
        """The term read as plain words."""
        return self.name + self.operator + self.value


def tokenise(query: str) -> Iterator[Token]:
    position = 0
    while (blanks := _BLANKS.match(query, position)) and blanks.end() < len(query):
        term = _TERM.match(query, blanks.end())
        assert term is not None  # every part of the pattern may be empty
        position = term.end()
        if term["quoted"] is not None:
            value = term["quoted"].replace('""', '"')
        else:
            value = term["curly"] or term["single"] or term["bare"] or ""
        yield Token(
            start=term.start(),
            end=position,
            negated=bool(term["negation"]),
            name=term["name"] or "",
            operator=term["operator"] or "",
            value=value,
            quoted=term["bare"] is None,
            unclosed="" in (term["closing"], term["curly_closing"]),
        )


def quote(value: str) -> str:
    """Any text as one value of a query."""
    return value if value.isalnum() and value != "OR" else '"' + value.replace('"', '""') + '"'


_SHOWN = 60  # characters of the faulty term that the message repeats


class QueryError(UsageError):
    """`query[start:end]` is the term at fault, for a screen to underline."""

    def __init__(self, reason: str, query: str, start: int, end: int) -> None:
        term = query[start:end]
        shown = term if len(term) <= _SHOWN else term[:_SHOWN] + "…"
        super().__init__(f"in the query at column {start + 1}, ‘{shown}’: {reason}")
        self.reason, self.query, self.start, self.end = reason, query, start, end
