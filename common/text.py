"""Text fit to show: made safe where it comes from files and tags, and with the right plurals."""

import re

_BREAKS = re.compile("[\t\n\v\f\r\x85\u2028\u2029]+")
_CONTROLS = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")
_DIRECTION_OVERRIDES = re.compile("[\u202a-\u202e\u2066-\u2069\ufeff]")

# A spreadsheet runs a cell that starts with one of these, in either width. One that is set to
# another separator than the comma also starts a cell after a semicolon.
_FORMULA = re.compile(r"(^|;)(?=[\s\"]*[=+\-@＝＋－＠])")


def printable(text: object) -> str:
    """Return one harmless line: no escape codes, line breaks, direction overrides or raw bytes."""
    line = str(text)
    if line.isprintable():
        return line
    return _CONTROLS.sub("\ufffd", _DIRECTION_OVERRIDES.sub("", _BREAKS.sub(" ", line)))


def spreadsheet_text(text: str) -> str:
    """Make the text printable, and put a ' in front of what would run as a formula."""
    return _FORMULA.sub(r"\1'", printable(text))


def counted(count: int, noun: str) -> str:
    """Return a phrase such as "1 track" or "1,480 tracks"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
