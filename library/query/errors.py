"""A fault in a query, and where it is."""

from hookline.common.errors import UsageError

_SHOWN = 60  # characters of the faulty term that the message repeats


class QueryError(UsageError):
    """`query[start:end]` is the term at fault, for a screen to underline."""

    def __init__(self, reason: str, query: str, start: int, end: int) -> None:
        term = query[start:end]
        shown = term if len(term) <= _SHOWN else term[:_SHOWN] + "…"
        super().__init__(f"in the query at column {start + 1}, ‘{shown}’: {reason}")
        self.reason, self.query, self.start, self.end = reason, query, start, end
