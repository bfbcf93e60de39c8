"""Talk and mixes, which previews and the statistics of form leave out unless a query names them."""

from contextlib import suppress

from hookline.library.query.catalog import Catalog
from hookline.library.query.conditions import TALK_OR_MIX
from hookline.library.query.fields import BY_NAME
from hookline.library.query.texts import Mask
from hookline.library.query.tokens import tokenise


def unasked(catalog: Catalog, query: str, selected: Mask) -> Mask:
    """Return the talk and the mixes among a query's tracks that it does not name.

    It names them by their `kind:`, or by finding nothing else, as the path of a podcast does.
    """
    found = selected & TALK_OR_MIX.test(catalog, selected)
    if query.strip() and (found == selected).all():
        return found & ~selected
    build = BY_NAME["kind"].build
    for term in tokenise(query):
        if build and term.name.lower() == "kind" and not term.excludes:
            for value in term.choices:
                with suppress(ValueError):  # it is still being typed
                    found &= ~build(":", value).test(catalog, found)
    return found
