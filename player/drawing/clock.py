"""Times as people read them."""


def clock(seconds: float) -> str:
    """Write a time as "1:27" or "1:02:03"."""
    minutes, second = divmod(int(max(0.0, seconds)), 60)
    hours, minute = divmod(minutes, 60)
    return f"{hours}:{minute:02}:{second:02}" if hours else f"{minute}:{second:02}"


def tick_times(duration: float, most: float) -> range:
    """Return round seconds for an axis, with at most so many steps unless it spans many hours."""
    steps = (1, 5, 15, 30, 60, 120, 300, 900, 1800, 3600)
    return range(0, int(duration) + 1, next((s for s in steps if duration <= s * most), 7200))


def rough_length(seconds: float) -> str:
    """Write a length as "48 min", "2 h 05 min", "32 h" or "12 days"."""
    hours, minutes = divmod(round(seconds / 60), 60)
    if hours >= 48:
        return f"{hours / 24:,.0f} days"
    if hours >= 10:
        return f"{seconds / 3600:.0f} h"
    if hours:
        return f"{hours} h {minutes:02} min"
    return f"{minutes} min" if seconds >= 60 else f"{seconds:.0f} s"
