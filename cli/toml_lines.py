"""TOML with line numbers, which tomllib gives for faults of syntax alone."""

import re
import tomllib
from bisect import bisect_left
from contextlib import suppress
from typing import Any

KeyPath = tuple[str, ...]  # the tables around a key, and the key

# Each pattern shows what somebody meant by a line that TOML refuses.
_ADVICE = (
    (r"=\s*[-+]?\d+,\d", "write the number with a decimal point"),
    (r'"[^"]*\\', "a backslash needs single quotes around the text, or write / for it"),
    (r"\xa0", "it has a no-break space; type a plain one"),
    (r"[“”‘’„]", "use straight quotes"),
    (r"=\s*(?i:true|false|yes|no|on|off)\s*$", "write true or false"),
    (r"""=\s*\[?\s*(?!true|false)[^\s\d"'\[{]""", "text needs quotes around it"),
)


def parse(text: str) -> dict[str, Any]:
    """Return the document's tables, or raise ValueError("line 3: ...")."""
    try:
        return tomllib.loads(text)
    except RecursionError:
        raise ValueError("line 1: the brackets are nested too deeply") from None
    except ValueError as error:
        lines = text.split("\n")
        fault, _, place = str(error).partition(" (at ")
        found = re.match(r"line (\d+)", place)
        number = int(found[1]) if found else _whole_lines(lines, len(lines))[0] + 1
        line = lines[number - 1].strip()
        advice = next((hint for form, hint in _ADVICE if re.search(form, line[:200])), None)
        fault = advice or fault[:1].lower() + fault[1:]
        raise ValueError(f"line {number}: can't read `{line[:60]}`: {fault}") from None


def line_of(text: str, name: KeyPath) -> int:
    """Return the line, counted from 1, on which a key or table of a sound document begins."""
    lines = text.split("\n")

    def defined_within(count: int) -> bool:
        found: Any = _whole_lines(lines, count)[1]
        for part in name:
            if not isinstance(found, dict) or part not in found:
                return False
            found = found[part]
        return True

    last = bisect_left(range(len(lines) + 1), True, key=defined_within)
    return _whole_lines(lines, last - 1)[0] + 1


def _whole_lines(lines: list[str], most: int) -> tuple[int, dict[str, Any]]:
    """Parse the longest opening, of at most so many lines, that ends between statements."""
    for count in range(most, 0, -1):
        # Only a line with "=" or a heading can begin a statement.
        if count == most or "=" in lines[count] or lines[count].lstrip().startswith("["):
            with suppress(ValueError):
                return count, tomllib.loads("\n".join(lines[:count]))
    return 0, {}
