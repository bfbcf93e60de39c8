"""Reads a query: its terms become one condition, an order and a limit."""

import difflib
import os
import re
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import NamedTuple, Protocol

from hookline.library.query.conditions import (
    AllOf,
    Condition,
    Contains,
    FirstFew,
    HasId,
    Not,
    any_of,
)
from hookline.library.query.fields import (
    BY_NAME,
    QUERY_FIELDS,
    RANDOM,
    QueryField,
    Ranking,
    looks_like_path,
    under,
)
from hookline.library.query.tokens import QueryError, Token, tokenise
from hookline.library.store import harmony
from hookline.library.store.folding import fold

MAX_QUERY_LENGTH = 20_000  # characters
MAX_TERMS = 200
ALTERNATIVE = (",", "|", "OR")
_NO_BRACKETS = "brackets don't group; join a field's values with |, as in genre:rock|pop"
_BRACKETED_FIELD = re.compile(r"\([-^]?([a-z_]+)[:=<>]", re.IGNORECASE)
_JOINED_FIELD = re.compile(r"\|[-^]?([a-z_]+)(?:[:=<>]|!=)", re.IGNORECASE)
_QUOTED = re.compile(r'"[^"]*"|[“„][^“”]*[“”]')
_NO_JOINED_TERMS = "| joins the values of one field; for either of two terms, write OR between them"
_BACKTRACK = 12  # characters of a half-typed term that may be overlooked
_COMPARISON = re.compile(r"([<>]=?)(.*)")
_MOST_CHORDS = 64  # each one reads all before it again


class Lookup(Protocol):
    """The parser asks these things of the library."""

    def holds(self, folded: str) -> bool:
        """Tells whether some track's tags contain this text."""

    def playlist(self, name: str) -> tuple[int, ...]:
        """Returns the track ids in order. Raises ValueError if there is no such playlist."""

    def listed(self, listing: Ranking, text: str) -> tuple[int, ...]:
        """Returns what the listing makes of the tracks of that query. Raises ValueError."""


class SortKey(NamedTuple):
    column: str
    descending: bool


@dataclass
class Query:
    alternatives: list[list[Condition]] = field(default_factory=lambda: [[]])
    order: list[SortKey] = field(default_factory=list)
    limit: int | None = None
    listed: list[int] = field(default_factory=list)  # the order of the playlists that it names
    hint: str = ""

    @property
    def condition(self) -> Condition:
        return any_of([AllOf(tuple(terms)) for terms in self.alternatives if terms] or [AllOf(())])


def parse(text: str, lookup: Lookup, *, partial: bool = False, saved: bool = False) -> Query:
    """Raises QueryError. `partial` forgives the term being typed.

    `saved` reads an unknown field as words: it was words when the query was saved.
    """
    if len(text) > MAX_QUERY_LENGTH:
        reason = f"a query may have at most {MAX_QUERY_LENGTH:,} characters"
        raise QueryError(reason, text, MAX_QUERY_LENGTH, len(text))
    tokens = list(tokenise(text))
    if len(tokens) > MAX_TERMS:
        reason = f"a query may have at most {MAX_TERMS} terms"
        raise QueryError(reason, text, tokens[MAX_TERMS].start, len(text))
    parser = _QueryParser(text, lookup, partial, saved)
    for token in _joined(tokens):
        parser.read(token)
    return parser.query


def terms(text: str) -> list[Token]:
    """Returns the terms of a query that has parsed."""
    return _joined(tokenise(text))


def sort_key(term: str) -> SortKey | None:
    """Reads a term such as "year+" or "bpm-", and returns None for any other."""
    known = BY_NAME.get(term[:-1].lower())
    if known and known.column and term[-1] in "+-":
        return SortKey(known.column, term[-1] == "-")
    return None


class _QueryParser:
    def __init__(self, text: str, lookup: Lookup, partial: bool, saved: bool) -> None:
        self.text, self.lookup, self.partial, self.saved = text, lookup, partial, saved
        self.query = Query()

    def read(self, token: Token) -> None:
        typing = self.partial and token.end == len(self.text)
        plain = not (token.quoted or token.negated)
        if self._opens_group(token):
            raise QueryError(_NO_BRACKETS, self.text, token.start, token.end)
        if plain and token.text in ALTERNATIVE and self.query.alternatives != [[]]:
            self.query.alternatives.append([])
        elif plain and (token.text in ("-", "^") or (token.text == "AND" and token.start)):
            pass  # as in "Artist - Title"
        elif plain and (key := sort_key(token.text)):
            self.query.order.append(key)
        elif self._ends_alternative(token):
            self.read(replace(token, value=token.value.rstrip(",")))
            self.query.alternatives.append([])
        elif not (typing and self._may_become_field(token)):
            try:
                self._add(token, typing)
            except ValueError as fault:
                self._recover(token, str(fault), typing)

    def _opens_group(self, token: Token) -> bool:
        """A bracket opens a group in `(abba OR queen)`; but `(Live)` is part of a title."""
        if token.quoted or self.saved or not token.text.startswith("("):
            return False
        named = _BRACKETED_FIELD.match(token.text)
        inside = self.text[token.start :].partition(")")[0]
        grouped = (named and named[1].lower() in BY_NAME) or "|" in inside or " OR " in inside
        return bool(grouped) and not self.lookup.holds(fold(inside))

    def _joins_terms(self, token: Token) -> bool:
        """A bar joins terms in `genre:rock|artist:abba`, whose second half is surely no genre."""
        bare = _QUOTED.sub("", self.text[token.start : token.end])
        others = bare.replace(f"|{token.name}{token.operator}", "|")
        listing = (known := BY_NAME.get(token.name.lower())) and known.listing
        return not listing and any(n.lower() in BY_NAME for n in _JOINED_FIELD.findall(others))

    def _ends_alternative(self, token: Token) -> bool:
        """A comma ends one in `beatles, stones`; but `Hello, Goodbye` may be a track's title."""
        if token.quoted or not token.value.endswith(",") or not token.value.rstrip(","):
            return False
        return not self.lookup.holds(fold(token.value))

    def _may_become_field(self, token: Token) -> bool:
        """Keeps the list from emptying on the way from `ar` to `artist:`."""
        if token.operator or token.quoted:
            return False
        meant = [known for known in QUERY_FIELDS if known.name.startswith(token.value.lower())]
        if not meant or (not token.negated and self.lookup.holds(fold(token.value))):
            return False
        self.query.hint = "  ".join(known.example for known in meant)
        return True

    def _recover(self, token: Token, reason: str, typing: bool) -> None:
        # As typed, or with the space that a title has there: mission:impossible.
        spellings = map(fold, (token.text, f"{token.name}{token.operator} {token.value}"))
        if token.operator and (held := next(filter(self.lookup.holds, spellings), None)):
            self._keep(token, Contains("words", held))
        elif typing or (self.partial and token.operator and not token.value):
            self.query.hint = reason
            # What was typed a moment ago made sense: bpm:90..1 stands for bpm:90.. meanwhile.
            for length in range(len(token.value) - 1, 0, -1)[:_BACKTRACK]:
                try:
                    return self._add(replace(token, value=token.value[:length]), typing)
                except ValueError:
                    continue
        else:
            raise QueryError(reason, self.text, token.start, token.end)
        return None

    def _add(self, token: Token, typing: bool) -> None:
        if token.unclosed and not typing:
            raise ValueError("the quote is never closed")
        if not self.saved and self._joins_terms(token):
            raise ValueError(_NO_JOINED_TERMS)
        known = BY_NAME.get(token.name.lower())
        if known is None:
            # Short names, and those before a space, are text: "re:stacks", "Live: 1975".
            close = _closest_field(token.name) or ""
            meant = len(token.name) > 2 or (close and close[0] == token.name[0].lower())
            if meant and token.value and not self.saved:
                raise ValueError(_unknown_field(token.name))
            self._keep(token, _words(token))
        elif not token.value and (token.unclosed or not token.quoted):
            raise ValueError(f"{known.name} needs a value, as in {known.example}")
        elif known.name in ("sort", "limit"):
            self._arrange(known, token)
        else:
            self._keep(token, self._field(known, token))

    def _keep(self, token: Token, condition: Condition) -> None:
        if condition != Contains("words", ""):
            negated = token.excludes if token.name.lower() in BY_NAME else token.negated
            self.query.alternatives[-1].append(Not(condition) if negated else condition)

    def _field(self, known: QueryField, token: Token) -> Condition:
        if token.operator == "::":
            raise ValueError(f"regular expressions aren't supported; try {known.example}")
        operator = token.operator.strip(":!~") or ":"
        if operator[0] in "<>" and not known.numeric:
            raise ValueError(f"{known.name} can't be compared by {operator}; try {known.example}")
        values = [value for value in token.choices if value or token.quoted]
        if not 0 < len(values) <= MAX_TERMS:
            raise ValueError(f"{known.name} needs 1 to {MAX_TERMS} values, as in {known.example}")
        if known.build:
            return any_of(known.build(operator, value) for value in values)
        if known.listing:
            lists = [self.lookup.listed(known.listing, token.value)]
        else:
            lists = [self.lookup.playlist(name) for name in values]
        for ids in () if token.negated else lists:
            earlier = set(self.query.listed)  # a track comes twice only if one list has it twice
            self.query.listed += [track for track in ids if track not in earlier]
        return FirstFew(lists[0], known.most) if known.most else any_of(map(HasId, lists))

    def _arrange(self, known: QueryField, token: Token) -> None:
        if token.negated:
            raise ValueError(f"{known.name} can't be negated; try {known.example}")
        if known.name == "limit":
            if not re.fullmatch(r"[0-9]{1,9}", token.value):
                raise ValueError(f"limit needs a whole number, as in {known.example}")
            self.query.limit = int(token.value)
        elif token.value.lower() == RANDOM:
            self.query.order.append(SortKey(RANDOM, descending=False))
        elif key := sort_key(token.value.strip("+-") + ("-" if "-" in token.value else "+")):
            self.query.order.append(key)
        else:
            names = ", ".join(each.name for each in QUERY_FIELDS if each.column)
            raise ValueError(f"sort by {names} or random")


def _words(token: Token) -> Condition:
    first, *rest = token.choices
    parts = [token.name + token.operator + first, *rest]
    if len(parts) > MAX_TERMS:
        raise ValueError(f"at most {MAX_TERMS} words may be joined by |")
    if not (token.listed or all(map(fold, parts))):  # then the | is part of a name
        parts = [token.text]
    words = [Contains("words", text) for text in list(filter(None, map(fold, parts))) or [""]]
    paths = [  # AC/DC may be a band or a folder
        under(text)
        for text in dict.fromkeys([token.text, *parts])
        if looks_like_path(text) or (os.sep in text and not token.quoted)
    ]
    return any_of([*words, *paths])


def _closest_field(name: str) -> str | None:
    close = difflib.get_close_matches(name.lower(), BY_NAME, n=1) if name else []
    return BY_NAME[close[0]].name if close else None


def _unknown_field(name: str) -> str:
    if close := _closest_field(name):
        return f"there is no field ‘{name}’; did you mean {close}?"
    return f"there is no field ‘{name}’; the fields are {', '.join(f.name for f in QUERY_FIELDS)}"


def _joined(tokens: Iterable[Token]) -> list[Token]:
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
