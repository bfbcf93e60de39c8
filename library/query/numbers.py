"""Numbers, times and dates in a query, alone or as ranges."""

import re
from collections.abc import Callable
from datetime import date, datetime, timedelta
from math import inf, nextafter
from typing import NamedTuple

from hookline.library.query.conditions import Between

_NUMBER = r"([0-9]{1,12}(?:[.,][0-9]{1,12})?)"
_TIME_UNITS = re.compile(rf"(?:{_NUMBER}h)?(?:{_NUMBER}m(?:in)?)?(?:{_NUMBER}(?:s|sec)?)?")
_CLOCK = re.compile(r"(?:([0-9]{1,4}):)?([0-9]{1,4}):([0-5][0-9](?:[.,][0-9]{1,6})?)")
_DAYS = {"d": 1, "w": 7, "m": 30, "y": 365}


class Extent(NamedTuple):
    """A typed value stands for an extent: 1990s is ten years, and 3:20 lasts until 3:21."""

    low: float
    high: float


ValueReader = Callable[[str], Extent]


def read_number(text: str) -> Extent:
    if not re.fullmatch(_NUMBER, text):
        raise ValueError(f"‘{text}’ is not a number")
    return Extent(_decimal(text), _decimal(text))


def read_year(text: str) -> Extent:
    if decade := re.fullmatch(r"([0-9]{2})?([0-9]0)'?s", text):
        century = int(decade[1] or (20 if int(decade[2]) < 30 else 19))
        first = 100 * century + int(decade[2])
        return Extent(first, first + 9)
    if not re.fullmatch(r"[0-9]{4}", text):
        raise ValueError(f"‘{text}’ is not a year such as 2005 or a decade such as 1990s")
    return Extent(int(text), int(text))


def read_time(text: str) -> Extent:
    parts = _CLOCK.fullmatch(text) or _TIME_UNITS.fullmatch(text)
    if not text or not parts:
        raise ValueError(f"‘{text}’ is not a time such as 40, 1:30 or 3m")
    hours, minutes, seconds = (_decimal(part or "0") for part in parts.groups())
    total = 3600 * hours + 60 * minutes + seconds
    return Extent(total, total)


def read_date(text: str) -> Extent:
    """Reads a local day, month or year, or a day such as -2w ago, as seconds since 1970."""
    try:
        if ago := re.fullmatch(r"-([0-9]{1,4})([dwmy])", text):
            text = str(date.today() - timedelta(days=int(ago[1]) * _DAYS[ago[2]]))
        if re.fullmatch(r"[0-9]{4}(-[0-9]{1,2}){0,2}", text):
            parts = [int(part) for part in text.split("-")]
            year, month, day = [*parts, 1, 1][:3]
            first = datetime(year, month, day)
            after = (
                first.replace(year=year + 1),
                datetime(year + month // 12, month % 12 + 1, 1),
                first + timedelta(days=1),
            )[len(parts) - 1]
            return Extent(first.timestamp(), after.timestamp() - 1)
    except (ValueError, OverflowError, OSError):
        pass
    raise ValueError(f"‘{text}’ is not a date such as 2024-05-17, 2024-05 or -2w (two weeks ago)")


def read_range(column: str, reader: ValueReader, operator: str, text: str) -> Between:
    """Reads `90..130`, `90..`, `..130` or `120`, or one value after <, <=, > or >=."""
    text = text.lower().strip()
    rounded = column == "tempo" and not re.search(r"[0-9][.,][0-9]", text)
    if operator[0] in "<>":
        low, high = reader(text)
        bounds = {
            "<": (-inf, nextafter(low, -inf)),
            "<=": (-inf, high),
            ">": (nextafter(high, inf), inf),
            ">=": (low, inf),
        }
        return Between(column, *bounds[operator], rounded)
    if reader is not read_date:
        text = re.sub(r"(?<=[0-9s])[-–](?=[0-9])", "..", text)
    first, dots, last = (part.strip() for part in text.partition(".."))
    if not dots:
        low, high = reader(first)
        if reader is read_time and low.is_integer():
            high = nextafter(low + 1, -inf)  # all that a clock shows as this second
        return Between(column, low, high, rounded)
    if not first and not last:
        raise ValueError("a range needs at least one end, as in 90..130 or 90..")
    low, high = reader(first).low if first else -inf, reader(last).high if last else inf
    if low > high:
        raise ValueError(f"the range runs backwards; did you mean {last}..{first}?")
    return Between(column, low, high, rounded)


def _decimal(text: str) -> float:
    return float(text.replace(",", "."))
