"""Files with one label a line: .lab, and Audacity's label tracks."""

import csv
import re
from dataclasses import dataclass

from hookline.analysis.formats.markers import Marker, check_count, chord_of, is_end, label_of
from hookline.analysis.formats.song import Song
from hookline.analysis.labels import section_titles, unlabelled
from hookline.common.text_files import parse_number

LONGEST_LINE = 1000
HEADING_LINES = 3  # a title and column names may stand above the first label
_CLOCK = re.compile(r"(?:(\d{1,2}):)?(\d{1,4}):([0-5]\d(?:[.,]\d*)?)")
_SPACED = re.compile(r"[\s;|]+")
_LOOKS_TIMED = re.compile(r"[-+]?[.,]?\d(?!st|nd|rd|th)")
# A comment, but not a spreadsheet's #N/A; or the line on which Audacity gives a frequency range.
_REMARK = re.compile(r"#(?!N/A$|[A-Z/0]+[!?]$)|\\")
_NAMES = {
    "start": ("start", "begin", "onset", "from", "position", "time"),
    "end": ("end", "stop", "offset", "to"),
    "length": ("duration", "length"),
    "label": ("label", "name", "section", "chord", "value", "text"),
}
_COLUMN_OF = {name: column for column, names in _NAMES.items() for name in names}
_UNIT = re.compile(r"\((s|sec|seconds)\)|(?<=\w)[ _]?time")


def chords_lab(song: Song) -> str:
    return "".join(f"{c.start:.3f}\t{c.end:.3f}\t{c.chord}\n" for c in song.analysis.chords)


def sections_lab(song: Song) -> str:
    return "".join(
        f"{s.start:.3f}\t{s.end:.3f}\t{s.group if unlabelled(song.analysis, s) else s.label}\n"
        for s in song.analysis.sections
    )


def audacity_labels(song: Song) -> str:
    titled = zip(song.analysis.sections, section_titles(song.analysis), strict=True)
    return "".join(f"{s.start:.6f}\t{s.end:.6f}\t{title}\n" for s, title in titled)


def parse_label_lines(text: str) -> list[Marker]:
    """From lines of "start end label" or "start label". Raises ValueError, naming the line."""
    marks: list[Marker] = []
    headings, usual = 0, None
    columns: Columns | None = None
    for number, row in enumerate(text.split("\n"), 1):
        if len(row) > LONGEST_LINE and not row.startswith("#"):
            raise ValueError(f"line {number} is longer than the limit of {LONGEST_LINE:,} letters")
        cells = _cells(row[:LONGEST_LINE]) if row else []
        if not cells or _REMARK.match(cells[0]):
            continue
        if not marks and headings < HEADING_LINES and (columns := read_heading(row)):
            headings = HEADING_LINES
            continue
        if not marks and headings < HEADING_LINES and _is_heading(cells):
            headings += 1
            continue
        try:
            named = columns.read(row) if columns and cells[-1].lower() != "end" else None
            times, words = _parted(_by_name(named) if named else cells)
            mark = Marker(times[0], max(times), " ".join(words)[:100], f"line {number}")
            usual = usual or len(times)
            if len(times) != usual and not is_end(mark):
                raise ValueError("this line or an earlier one lacks its start or its end")
        except ValueError as error:
            raise ValueError(f"line {number}: {error}") from None
        marks.append(mark)
        check_count(len(marks))
    return marks


def _by_name(cells: dict[str, str]) -> list[str]:
    """As start, end and label."""
    if "length" in cells and "end" not in cells:
        cells["end"] = f"{_seconds(cells['start']) + _seconds(cells['length']):.6f}"
    times = [f"{_seconds(cells[name]):.6f}" for name in ("start", "end") if name in cells]
    return [*times, cells["label"]]


def _is_heading(cells: list[str]) -> bool:
    """Not a label with a damaged first time, which must not be passed over in silence."""
    timed = len(cells) > 2 and _LOOKS_TIMED.match(cells[-2])
    is_label = timed and (label_of(cells[-1]) or chord_of(cells[-1]))
    return not is_label and not _LOOKS_TIMED.match(cells[0])


def _cells(row: str) -> list[str]:
    cells = _SPACED.split(row.strip())
    # A comma parts cells, unless it is the decimal comma of a time that stands alone.
    if "," in cells[0] and not re.fullmatch(r'"?[-+]?[\d:]*,\d+"?', cells[0]):
        cells = re.findall(r'"[^"]*"|(?:\([^()]*\)|[^,])+', row)
    return [cell for cell in (cell.strip().strip('"').strip() for cell in cells) if cell]


def _parted(cells: list[str]) -> tuple[list[float], list[str]]:
    """One or two times, and the words of the label."""
    count = 2 if len(cells) > 1 and _LOOKS_TIMED.match(cells[1]) else 1
    times, words = [_seconds(cell) for cell in cells[:count]], cells[count:]
    if len(words) > 1 and re.fullmatch(r"[\d.,]+", words[0]):
        raise ValueError("it has more numbers than a start and an end; are commas used two ways?")
    if times[-1] < times[0] - 0.001:
        raise ValueError(f"it ends at {times[-1]:g} s, before its start at {times[0]:g} s")
    return times, words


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


@dataclass(frozen=True, slots=True)
class Columns:
    """Of a table whose heading names them, in any order."""

    separator: str
    order: tuple[str | None, ...]  # None for a column of no use here

    def read(self, row: str) -> dict[str, str] | None:
        """The cells by what they hold. None for a row with more or fewer than the heading."""
        cells = _split(row, self.separator)
        if len(cells) != len(self.order) or not any(cells):
            return None
        return {column: cell for column, cell in zip(self.order, cells, strict=True) if column}


def read_heading(row: str) -> Columns | None:
    """None unless it names one start and one label."""
    separator = next((mark for mark in "\t;|," if mark in row), " ")
    names = (_UNIT.sub("", name.lower()).strip() for name in _split(row, separator))
    order = tuple(_COLUMN_OF.get(name) for name in names)
    return Columns(separator, order) if order.count("start") == order.count("label") == 1 else None


def _split(row: str, separator: str) -> list[str]:
    if separator == " ":
        return row.split()
    cells = next(csv.reader([row], delimiter=separator, skipinitialspace=True))
    return [cell.strip() for cell in cells]
