"""Numbers as messages say them."""


def counted(count: int, noun: str) -> str:
    """Such as "1 track" or "1,480 tracks"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
