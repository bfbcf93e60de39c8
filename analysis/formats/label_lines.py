"""Files with one label a line: .lab, the exports of audio editors, and what people type."""

import csv
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

from hookline.analysis.formats.markers import Marker, check_count, chord_of, is_end, label_of
from hookline.analysis.formats.song import AnalysedSong
from hookline.analysis.labels import section_titles, unlabelled
from hookline.common.text_files import parse_number

LONGEST_LINE = 1000
HEADING_LINES = 3  # a title and column names may stand above the first label
ADJOINING = 0.05  # seconds between one label's end and the next one's start
_CLOCK = re.compile(r"(?:(\d{1,2})[:h])?(\d{1,4})[:m']([0-5]?\d(?:[.,]\d*)?)")
_NUMBER = re.compile(r"[-+]?[\d.,:]*\d[.,]?(?:[eE][-+]?\d+)?s?|\d+[m'][\d.,]+s?")
_LOOKS_TIMED = re.compile(r"[-+]?[.,]?\d")
# What starts a label with a number, and is no time: "8 bar intro", "2nd verse", "2x", "1) Intro".
_COUNT = re.compile(r"\d+(?:[ -]?bars?\b|(?:st|nd|rd|th|x)\b|[.)_-](?=[^\W\d])|\))", re.I)
_VAMP_TIME = re.compile(r"\d+[.,]\d{9}")  # as Sonic Visualiser and Sonic Annotator print times
# Sonic Annotator names the recording in a first column, on the first of its lines.
_RECORDING = re.compile(r'("[^"]+\.[a-z]\w{1,3}"|[^",;\t]+\.[a-z]\w{1,3})[,;\t]', re.I)
# A comment, but not a spreadsheet's #N/A; a code fence; or Audacity's line of a frequency range.
_REMARK = re.compile(r'[\s"]*(?:#(?!N/A\b|[A-Z/0]+[!?])|```|\\)')

_TIME = r"\d+(?:[:m']\d+){0,2}(?:[.,]\d+)?(?: ?s(?:ec)?\b)?"
_TO = r"\s*(?:-{1,2}>|[-‐-―−~→>/…]+|\.{2,3}|to|until|till|thru|through|bis|à)\s*"
_RANGE = rf"[(\[]?(?:from )?(?P<start>{_TIME})(?:{_TO}(?P<end>{_TIME}|end\b))?(?![\w.]|:\d)[)\]]?"
_GAP = r"[\s:;,|=@‐-―-]"
_BULLET = r"(?:[-*•]\s+|\d+[.)]\s+(?=\D|\d+:))?"
_RANGE_FIRST = re.compile(rf"{_BULLET}{_RANGE}{_GAP}*(?P<text>.*)", re.I)
_RANGE_LAST = re.compile(rf"{_BULLET}(?P<text>[^\W\d].{{0,80}}?){_GAP}+{_RANGE}", re.I)
_LATE_END = re.compile(rf"[\s(,]+(?:until|till|to|[-–])\s*(?=\d+:)({_TIME})\)?$")

# The names that a heading may give each column, the likeliest first.
_NAMES = {
    "start": ("start", "begin", "onset", "from", "position", "time"),
    "end": ("end", "stop", "offset", "to"),
    "length": ("duration", "length"),
    "label": ("label", "section", "chord", "name", "text", "value"),
}
_UNIT = re.compile(r"\((s|sec|seconds)\)|(?<=\w)[ _]?time")


def chords_lab(song: AnalysedSong) -> str:
    return "".join(f"{c.start:.3f}\t{c.end:.3f}\t{c.chord}\n" for c in song.analysis.chords)


def sections_lab(song: AnalysedSong) -> str:
    return "".join(
        f"{s.start:.3f}\t{s.end:.3f}\t{s.group if unlabelled(song.analysis, s) else s.label}\n"
        for s in song.analysis.sections
    )


def audacity_labels(song: AnalysedSong) -> str:
    titled = zip(song.analysis.sections, section_titles(song.analysis), strict=True)
    return "".join(f"{s.start:.6f}\t{s.end:.6f}\t{title}\n" for s, title in titled)


class _LabelRow(NamedTuple):
    cells: list[str]  # the numbers, as written
    text: str
    stated: bool = False  # the line or a heading says that these are a start and perhaps an end
    place: str = ""


@dataclass(frozen=True, slots=True)
class _HeaderRow:
    separator: str
    width: int
    columns: dict[str, int]  # where the start, end, length and label are

    @classmethod
    def of(cls, row: str) -> "_HeaderRow | None":
        """Read a heading, if it names a start and a label. Reaper's first column is called "#"."""
        separator = next((mark for mark in "\t;|," if mark in row), " ")
        names = [_UNIT.sub("", name.lower()).strip() for name in _split(row, separator)]
        if _REMARK.match(row) and (names[0] != "#" or separator == " "):
            return None
        found = {kind: [n for n in known if n in names] for kind, known in _NAMES.items()}
        columns = {kind: names.index(known[0]) for kind, known in found.items() if known}
        return cls(separator, len(names), columns) if {"start", "label"} <= set(columns) else None

    def read(self, row: str) -> _LabelRow | None:
        """Return None for a row with more or fewer cells than the heading."""
        cells = _split(row, self.separator)
        if len(cells) != self.width:
            return None
        named = {kind: cells[column] for kind, column in self.columns.items()}
        times = [named["start"]]
        if named.get("end"):
            times.append(named["end"])
        elif named.get("length"):
            times.append(f"{_seconds(times[0]) + _seconds(named['length']):.6f}")
        # Reaper lists markers, which have no end, among regions. Elsewhere an end was lost.
        return _LabelRow(
            times, named["label"], len(times) > 1 or bool(re.fullmatch(r"M\d+", cells[0]))
        )


def parse_label_lines(text: str, duration: float) -> list[Marker]:
    """`duration` is what the word "end" stands for. Raises ValueError, naming the line."""
    lines: list[_LabelRow] = []
    titles, heading, recordings = 0, None, set()
    for number, row in enumerate(text.split("\n"), 1):
        if len(row) > LONGEST_LINE and not row.startswith("#"):
            raise ValueError(f"line {number} is longer than the limit of {LONGEST_LINE:,} letters")
        if not (row := row[:LONGEST_LINE]).strip().strip(',;|" \t'):
            continue
        if not (lines or heading) and (heading := _HeaderRow.of(row)):
            continue
        if _REMARK.match(row):
            continue
        recording = None if heading else _RECORDING.match(row)
        if recording and row[recording.end() :].strip(",;\t "):  # alone, the name is a title
            recordings.add(recording[1])
            row, titles = row[recording.end(1) :], HEADING_LINES
        try:
            if len(recordings) > 1:
                raise ValueError("the labels of a second recording begin; give each its own file")
            line = (heading and heading.read(row)) or _typed(row.strip(), duration, bool(lines))
            if not (line or lines or heading) and titles < HEADING_LINES and _is_title(row):
                titles += 1
                continue
            line = line or _tabular(row)
            for cell in line.cells[:2]:
                _seconds(cell)
        except ValueError as error:
            raise ValueError(f"line {number}: {error}") from None
        lines.append(line._replace(place=f"line {number}"))
        check_count(len(lines))
    markers = [_marker(line, line.cells) for line in lines if line.stated]
    markers += _by_columns([line for line in lines if not line.stated], bool(recordings))
    return markers


def _typed(row: str, duration: float, amid_labels: bool) -> _LabelRow | None:
    """Read a line such as "0:12 - 0:18 Chorus", "[0:12] Chorus" or "Chorus: 12s to 18s"."""
    if found := _RANGE_FIRST.fullmatch(row):
        start, end, text = found["start"], found["end"], found["text"]
        if end and _COUNT.match(rest := row[found.start("end") :]):
            end, text = None, rest
        elif end and ":" in start and len(end) == 1:  # "0:12 - 2 Verse"
            end = None
        elif not end and (late := _LATE_END.search(text)):
            end, text = late[1], text[: late.start()]
        elif not end and (":" not in start or _LOOKS_TIMED.match(text.lstrip('"'))):
            decorated = found.start("start") > 0 and not row[0].isdigit()
            if not decorated or _LOOKS_TIMED.match(text):
                return None
    elif found := _RANGE_LAST.fullmatch(row):
        start, end, text = found["start"], found["end"], found["text"]
        if not end and (both := re.fullmatch(rf"(.+?){_GAP}+(?=\d+:)({_TIME})", text)):
            text, start, end = both[1], both[2], start
        if not (end or ":" in start) or not (amid_labels or _is_label(text) or ":" in (end or "")):
            return None
    else:
        return None
    if end and end.lower() == "end":  # or, with nothing after it, the label of a last line
        end, text = (f"{max(duration, _seconds(start)):.6f}", text) if text else (None, end)
    return _LabelRow([start, end] if end else [start], _words([text]), stated=bool(end))


def _tabular(row: str) -> _LabelRow:
    """Read numbers and then a label, parted by anything; or a label's cell and then numbers."""
    cells = re.split(r"[\s;|]+", row.strip())
    # A comma parts cells, unless it is the decimal comma of a time that stands alone.
    if "," in cells[0] and not re.fullmatch(r'"?[-+]?[\d:]*,\d+"?', cells[0]):
        cells = re.findall(r'"[^"]*"|(?:\([^()]*\)|[^,])+', row)
    elif re.search(r"[\t;|]", row.strip()):
        cells = re.split(r"[\t;|]", row)
    elif re.match(r"\D[^,]*,\s*\d", row.strip()):
        cells = _split(row, ",")
    else:
        cells = [row]
    cells = [cell for cell in (cell.strip().strip('"').strip() for cell in cells) if cell]
    if cells[1:] and _is_label(cells[0]) and all(map(_NUMBER.fullmatch, cells[1:])):
        cells = [*cells[1:], "", cells[0]]
    numbers: list[str] = []
    while cells:
        word, *rest = cells[0].split(None, 1) or [""]
        word = word.strip('"')
        numbered = len(numbers) > 1 and rest and re.fullmatch(r"\d+\.?", word)  # "1 Intro"
        is_time = _LOOKS_TIMED.match(word) if len(numbers) == 1 else _NUMBER.fullmatch(word)
        if numbers and (numbered or _COUNT.match(cells[0]) or not is_time):
            break
        numbers.append(word)
        cells[:1] = rest
    return _LabelRow(numbers or [""], _words(cells))


def _by_columns(lines: Sequence[_LabelRow], from_annotator: bool) -> list[Marker]:
    """Without a heading, the numbers after a start may be an end, a duration, or a plain value."""
    last = [_marker(line, line.cells) for line in lines if _closes(line)]
    lines = [line for line in lines if not _closes(line)]
    if not lines:
        return last
    width = len(lines[0].cells)
    if odd := next((line for line in lines if len(line.cells) != width), None):
        raise ValueError(f"{odd.place}: this line or an earlier one lacks its start or its end")
    points = [_marker(line, line.cells[:1]) for line in lines]
    column, is_length = _end_column(lines, [point.start for point in points], from_annotator)
    if not column:
        return points + last
    if not is_length:
        return [_marker(line, [line.cells[0], line.cells[column]]) for line in lines] + last
    return [
        replace(point, end=round(point.start + _seconds(line.cells[column]), 6))
        for point, line in zip(points, lines, strict=True)
    ] + last


def _end_column(
    lines: Sequence[_LabelRow], starts: list[float], annotator: bool
) -> tuple[int, bool]:
    """Tell which column ends the labels (0 for none), and whether it holds durations."""
    columns = list(zip(*(line.cells for line in lines), strict=True))
    vamp = all(map(_VAMP_TIME.fullmatch, columns[0]))
    timed = [
        n for n in range(1, len(columns)) if not vamp or any(map(_VAMP_TIME.fullmatch, columns[n]))
    ]
    if not timed:
        return 0, False
    order = sorted(range(len(starts)), key=starts.__getitem__)

    def joins(column: int, is_length: bool) -> int:
        """Count the labels that end where the next starts; -1 if one ends before it starts."""
        ends = [
            _seconds(c) + is_length * start
            for c, start in zip(columns[column], starts, strict=True)
        ]
        if any(end < start - 0.001 for start, end in zip(starts, ends, strict=True)):
            return -1
        return sum(abs(ends[a] - starts[b]) <= ADJOINING for a, b in pairwise(order))

    if len(columns) == 2 and not vamp:
        if len(lines) > 2 and joins(1, True) == len(lines) - 1 > joins(1, False):
            return 1, True
        counts = [_seconds(cell) for cell in columns[1]] == list(range(1, len(lines) + 1))
        return 0 if counts and lines[1:] and joins(1, False) < 0 else 1, False
    # In a tie, durations win where the layout is Sonic Visualiser's or Sonic Annotator's.
    most, _, column, is_length = max(
        (
            joins(n, length),
            length == (annotator or n > 1 or len(timed) < len(columns) - 1),
            n,
            length,
        )
        for n in timed[:2]
        for length in (False, True)
    )
    if not vamp and (len(columns) > 3 or most < max(1, len(lines) // 2)):
        raise ValueError(
            f"{lines[0].place}: it has more numbers than a start and an end; are commas used two"
            " ways? If not, name the columns in a first line, such as: time,value,duration,label"
        )
    return column, is_length


def _marker(line: _LabelRow, cells: Sequence[str]) -> Marker:
    start, end = _seconds(cells[0]), _seconds(cells[-1])
    if end < start - 0.001:
        raise ValueError(f"{line.place}: it ends at {end:g} s, before its start at {start:g} s")
    return Marker(start, max(start, end), line.text, line.place)


def _closes(line: _LabelRow) -> bool:
    return len(line.cells) == 1 and is_end(_marker(line, line.cells))


def _is_title(row: str) -> bool:
    """A label with a damaged first time is no title: it must not be passed over in silence."""
    line = _tabular(row)
    words = re.split(r"[\s,;|]+", row.strip().replace('"', ""))
    damaged = len(words) > 2 and _LOOKS_TIMED.match(words[-2]) and _is_label(words[-1])
    return not damaged and not _LOOKS_TIMED.match(line.cells[0])


def _is_label(text: str) -> bool:
    return bool(label_of(text) or chord_of(text))


def _words(cells: Sequence[str]) -> str:
    return " ".join(re.split(r"[\s;|]+", " ".join(cells))).strip('", ')[:100]


def _split(row: str, separator: str) -> list[str]:
    if separator == " ":
        return row.split()
    cells = next(csv.reader([row], delimiter=separator, skipinitialspace=True))
    return [cell.strip() for cell in cells]


def _seconds(cell: str) -> float:
    time = re.sub(r"(?<=\d) ?s(ec)?$", "", cell)
    if clock := _CLOCK.fullmatch(time):
        return round(3600 * int(clock[1] or 0) + 60 * int(clock[2]) + parse_number(clock[3]), 6)
    if re.fullmatch(r"\d+\.\d+\.\d+|\d+(:\d\d){3}", time):
        raise ValueError(f"{cell} counts bars or frames; export the times as minutes and seconds")
    try:
        seconds = parse_number(time)
    except ValueError as error:
        raise ValueError(f"{error}; each line needs a start, an end and a label") from None
    if seconds < 0:
        raise ValueError(f"{cell} is before the start of the track")
    return seconds
