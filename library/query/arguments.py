"""A query from command-line arguments, whose quotes the shell has already taken away."""

import re
from collections.abc import Sequence

from hookline.library.query.fields import BY_NAME, looks_like_path
from hookline.library.query.parser import ALTERNATIVE, sort_key
from hookline.library.query.results import Results
from hookline.library.query.search import Searchable, search
from hookline.library.query.tokens import Token, quote, tokenise

_FILE_NAME = re.compile(r"[^:=<>]*/.*\.[A-Za-z0-9]{2,4}", re.DOTALL)


def select_tracks(
    library: Searchable, arguments: Sequence[str], *, playable: bool = False, or_lyrics: bool = True
) -> Results:
    return search(library, join_arguments(arguments), playable=playable, or_lyrics=or_lyrics)


def join_arguments(arguments: Sequence[str]) -> str:
    """Each argument may be one term, such as `chords:I V vi IV`, or a whole query."""
    return " ".join(map(_requoted, arguments))


def _requoted(argument: str) -> str:
    if looks_like_path(argument):
        return quote(argument)
    tokens = list(tokenise(argument))
    if len(tokens) < 2:
        return argument
    first = tokens[0]
    if _FILE_NAME.fullmatch(argument) and not first.negated:
        return "path:" + quote(argument)
    known = BY_NAME.get(first.name.lower())
    if first.quoted or not first.value or not (known.spaces if known else first.negated):
        return argument
    # The first value runs on over plain words, up to the next term of another kind.
    words = next((n for n, token in enumerate(tokens) if n and _is_term(token)), len(tokens))
    start, end = first.end - len(first.value), tokens[words - 1].end
    if words == 1:
        return argument
    value = argument[start:end]
    choices = value.split("|") if all(value.split("|")) else [value]
    return argument[:start] + "|".join(map(quote, choices)) + argument[end:]


def _is_term(token: Token) -> bool:
    return bool(
        token.negated
        or token.quoted
        or (token.name.lower() in BY_NAME and token.value)
        or token.text in ALTERNATIVE
        or sort_key(token.text)
    )
