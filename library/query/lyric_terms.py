"""What a query seeks in lyrics, and the same query with its plain words sought there."""

from itertools import groupby

from hookline.library.query.fields import BY_NAME, looks_like_path
from hookline.library.query.parser import ALTERNATIVE, sort_key, terms
from hookline.library.query.tokens import Token, quote
from hookline.library.store.lyrics import SHORTEST_PREFIX


def sought_in_lyrics(text: str, *, partial: bool = False) -> str:
    """Each run of plain words becomes a `lyrics:` term. With none, the text comes back as it is."""
    rewritten, done = "", 0
    for plain, group in groupby(terms(text), _is_plain):
        run = list(group)
        if not plain:
            continue
        words = [token.text for token in run]
        # The first letters of the word being typed would match nothing, and empty the list.
        if partial and run[-1].end == len(text) and run[1:] and len(words[-1]) < SHORTEST_PREFIX:
            words.pop()
        choices = run[0].choices if len(run) == 1 and not run[0].operator else [" ".join(words)]
        if all(any(map(str.isalnum, choice)) for choice in choices):
            rewritten += f"{text[done : run[0].start]}lyrics:{'|'.join(map(quote, choices))}"
            done = run[-1].end
    return rewritten + text[done:]


def phrases_of(text: str) -> list[str]:
    """Returns the values of the query's `lyrics:` terms."""
    sought = (t for t in terms(text) if t.name.lower() == "lyrics" and not t.excludes)
    return [phrase for token in sought for phrase in token.choices if phrase]


def _is_plain(token: Token) -> bool:
    is_syntax = not token.quoted and (token.text in ALTERNATIVE or sort_key(token.text))
    is_field = token.name.lower() in BY_NAME
    return not (token.negated or is_syntax or is_field or looks_like_path(token.text))
