"""Cuts a query into terms. Quotes count only where a value starts, so 12" and don't are words."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from hookline.common.errors import UsageError

_QUOTED = r"""
    "(?P<quoted>(?:[^"]|"")*)(?P<closing>"?)
  | [“„](?P<curly>[^“”"]*)(?P<curly_closing>[“”"]?)
"""
_TERM = re.compile(
    rf"""
    (?P<negation>[-^](?=[^\s-]))?
    (?:(?P<name>[A-Za-z][A-Za-z_]*)(?P<operator>:?[<>]=?|:?=~?|!=|::?))?
    (?P<value>
        {_QUOTED}
      | (?<=[:=])'(?P<single>.*?)'(?=,?(?:\s|$)|\|\S)
      | (?P<bare>(?:(?!\|["“„]|\|(?P=name)(?P=operator))\S)*)
    )
    """,
    re.VERBOSE | re.DOTALL,
)
# A further value, where some are quoted or the field is repeated. A last comma parts the query.
_CHOICE = re.compile(
    rf"""(?:
        {_QUOTED}
      | '(?P<single>.*?)'(?=,?(?:\s|$)|\|\S)
      | (?P<bare>(?:(?!,\s|,$)[^\s|])+)
    )""",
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
    listed: tuple[str, ...] = ()  # the values of a|"b c", whose `value` is as it was typed

    @property
    def choices(self) -> list[str]:
        """Returns the values that | joins."""
        return list(self.listed) or ([self.value] if self.quoted else self.value.split("|"))

    @property
    def excludes(self) -> bool:
        """`-genre:folk` and `genre!=folk` exclude, and both together don't."""
        return self.negated != (self.operator == "!=")

    @property
    def text(self) -> str:
        """Returns the term read as plain words."""
        return self.name + self.operator + self.value


def tokenise(query: str) -> Iterator[Token]:
    position = 0
    while (blanks := _BLANKS.match(query, position)) and blanks.end() < len(query):
        term = _TERM.match(query, blanks.end())
        assert term is not None  # every part of the pattern may be empty
        pieces, field = [term], f"{term['name'] or ''}{term['operator'] or ''}"
        joint = re.compile(rf"\|(?:{re.escape(field)})?")  # genre:rock|genre:pop
        while (bar := joint.match(query, pieces[-1].end())) and (
            choice := _CHOICE.match(query, bar.end())
        ):
            pieces.append(choice)
        position, several = pieces[-1].end(), len(pieces) > 1
        yield Token(
            start=term.start(),
            end=position,
            negated=bool(term["negation"]),
            name=term["name"] or "",
            operator=term["operator"] or "",
            value=query[term.start("value") : position] if several else "|".join(_values(term)),
            quoted=several or term["bare"] is None,
            unclosed="" in (pieces[-1]["closing"], pieces[-1]["curly_closing"]),
            listed=tuple(value for piece in pieces for value in _values(piece)) if several else (),
        )


def _values(piece: re.Match[str]) -> list[str]:
    if piece["bare"] is not None:
        return piece["bare"].split("|")
    return [(piece["quoted"] or "").replace('""', '"') or piece["curly"] or piece["single"] or ""]


def quote(value: str) -> str:
    """Writes any text as one value of a query."""
    return value if value.isalnum() and value != "OR" else '"' + value.replace('"', '""') + '"'


_SHOWN = 60  # characters of the faulty term that the message repeats


class QueryError(UsageError):
    """`query[start:end]` is the term at fault, for a screen to underline."""

    def __init__(self, reason: str, query: str, start: int, end: int) -> None:
        term = query[start:end]
        shown = term if len(term) <= _SHOWN else term[:_SHOWN] + "…"
        super().__init__(f"in the query at column {start + 1}, ‘{shown}’: {reason}")
        self.reason, self.query, self.start, self.end = reason, query, start, end
