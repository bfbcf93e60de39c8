"""Files with one label a line: .lab, and Audacity's label tracks."""

import re

from hookline.analysis.formats.marks import Mark
from hookline.analysis.formats.song import Song
from hookline.analysis.formats.text import parse_number
from hookline.analysis.labels import known_by_group, section_titles

MOST_LABELS = 50_000
HEADING_LINES = 3  # a title and column names may stand above the first label
_CLOCK = re.compile(r"(?:(\d{1,2}):)?(\d{1,4}):([0-5]\d(?:[.,]\d*)?)")
_SPACED = re.compile(r"[\s;|]+")
_LOOKS_TIMED = re.compile(r"[-+]?[.,]?\d")


def chords_lab(song: Song) -> str:
    return "".join(f"{c.start:.3f}\t{c.end:.3f}\t{c.chord}\n" for c in song.analysis.chords)


def sections_lab(song: Song) -> str:
    return "".join(
        f"{s.start:.3f}\t{s.end:.3f}\t{s.group if known_by_group(song.analysis, s) else s.label}\n"
        for s in song.analysis.sections
    )


def audacity_labels(song: Song) -> str:
    titled = zip(song.analysis.sections, section_titles(song.analysis), strict=True)
    return "".join(f"{s.start:.6f}\t{s.end:.6f}\t{title}\n" for s, title in titled)


def parse_label_lines(text: str) -> list[Mark]:
    """From lines of "start end label" or "start label". Raises ValueError, naming the line."""
    marks: list[Mark] = []
    headings = 0
    for number, row in enumerate(text.split("\n"), 1):
        cells = _cells(row)
        # Audacity puts a label's frequency range on a line that starts with a backslash.
        if not cells or cells[0].startswith(("#", "\\")):
            continue
        if not marks and not _LOOKS_TIMED.match(cells[0]) and headings < HEADING_LINES:
            headings += 1
            continue
        try:
            marks.append(_mark(cells, f"line {number}"))
        except ValueError as error:
            raise ValueError(f"line {number}: {error}") from None
        if len(marks) > MOST_LABELS:
            raise ValueError(f"it has more than the limit of {MOST_LABELS:,} labels")
    return marks


def _cells(row: str) -> list[str]:
    cells = _SPACED.split(row.strip())
    # A comma parts cells, unless it is the decimal comma of a time that stands alone.
    if "," in cells[0] and not re.fullmatch(r'"?[-+]?[\d:]*,\d+"?', cells[0]):
        cells = re.findall(r'"[^"]*"|(?:\([^()]*\)|[^,])+', row)
    return [cell for cell in (cell.strip().strip('"').strip() for cell in cells) if cell]


def _mark(cells: list[str], place: str) -> Mark:
    start = _seconds(cells[0])
    if (
        len(cells) > 1
        and _LOOKS_TIMED.match(cells[1])
        and not re.match(r"\d(st|nd|rd|th)", cells[1])
    ):
        end, words = _seconds(cells[1]), cells[2:]
    else:
        end, words = start, cells[1:]
    if words and re.fullmatch(r"[\d.,]+", words[0]) and len(words) > 1:
        raise ValueError("it has more numbers than a start and an end; are commas used two ways?")
    if end < start - 0.001:
        raise ValueError(f"it ends at {end:g} s, before its start at {start:g} s")
    return Mark(start, max(start, end), " ".join(words)[:100], place)


def _seconds(cell: str) -> float:
    if clock := _CLOCK.fullmatch(cell):
        return round(3600 * int(clock[1] or 0) + 60 * int(clock[2]) + parse_number(clock[3]), 6)
    try:
        seconds = parse_number(cell)
    except ValueError as error:
        raise ValueError(f"{error}; each line needs a start, an end and a label") from None
    if seconds < 0:
        raise ValueError(f"{cell} is before the start of the track")
    return seconds
