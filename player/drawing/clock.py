"""Times as people read them."""


def clock(seconds: float) -> str:
    """Such as "1:27" or "1:02:03"."""
    minutes, second = divmod(int(max(0.0, seconds)), 60)
    hours, minute = divmod(minutes, 60)
    return f"{hours}:{minute:02}:{second:02}" if hours else f"{minute}:{second:02}"
