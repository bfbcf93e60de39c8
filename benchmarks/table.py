"""The rows that every benchmark returns, and their Markdown table."""

from collections.abc import Iterable
from typing import NamedTuple


class Measurement(NamedTuple):
    what: str
    floor: str  # such as "at most 150 ms"; empty for a figure shown only for comparison
    measured: str  # with its unit
    holds: bool | None = None  # whether the floor is met; None where there is none


def at_most(what: str, limit: float, value: float, unit: str) -> Measurement:
    return Measurement(what, f"at most {figure(limit, unit)}", figure(value, unit), value <= limit)


def at_least(what: str, limit: float, value: float, unit: str) -> Measurement:
    return Measurement(what, f"at least {figure(limit, unit)}", figure(value, unit), value >= limit)


def figure(value: float, unit: str) -> str:
    """Write a value with three significant digits, or as a whole number from 100 up."""
    number = f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"
    return f"{number}{unit}" if unit[:1] in ("%", "×") else f"{number} {unit}".strip()


def markdown(rows: Iterable[Measurement]) -> str:
    lines = ["| what | floor | measured |", "| --- | --- | --- |"]
    for row in rows:
        missed = " **(missed)**" if row.holds is not None and not row.holds else ""
        lines.append(f"| {row.what} | {row.floor} | {row.measured}{missed} |")
    return "\n".join(lines)
