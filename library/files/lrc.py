"""Reads lyrics from text: LRC, or plain lines."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from hookline.analysis.lyrics.text import TRANSLATED, Line, Lyrics, is_tag
from hookline.common.text import printable

LRC_LINES, LRC_LETTERS = 50_000, 2_000_000  # a line counts once for each of its stamps
# mm:ss, mm:ss.xx, mm:ss,xx, mm:ss:xx or h:mm:ss.xx
_TIME = r"(?:(\d{1,2}):(?=\d+:\d+[.,]))?(\d{1,4}):(\d{1,2})(?:[.,:](\d{1,6}))?"
_STAMP = re.compile(rf" ?\[ ?{_TIME} ?\]")
_WORD_STAMP = re.compile(rf"[<\[]{_TIME}[>\]]")
_OFFSET = re.compile(r"^\s?\[ ?offset ?: ?([-+]?\d{1,7}) ?\]", re.IGNORECASE | re.MULTILINE)
_FIELD = re.compile(r"\[ ?[a-z#_]+ ?:.*\]", re.IGNORECASE)  # such as [ar:Odo Fennick]
_BACKING = re.compile(r"\[bg: ?(.*)\]")
_SINGER = re.compile(r"\A(?:v\d{1,4}|bg|[MFD]): ?")  # in a duet
_BRACKETED = re.compile(r"[\[【] ?([^\[\]【】]{2,80}?) ?[\]】]:? ?(.*)")
_LONGEST_LEAD = 15.0  # seconds from a stamp to the first word that it can stand for
_ROWS_A_STAMP = 4  # more than the words, their transliteration and a translation


class _Row(NamedTuple):
    """A line as it is written. An empty row has the heading "": it opens a stanza."""

    times: Sequence[float] = ()
    text: str = ""
    length: float | None = None  # seconds
    heading: str | None = None


def is_timed(text: str) -> bool:
    return any(map(_STAMP.match, _split(text)))


def parse_lyrics(text: str) -> Lyrics:
    """Read LRC or plain lines. Raises ValueError if the lyrics are too long."""
    written = _split(text)
    rows = [row for line in written for row in _rows(line)]
    copies = [(len(row.times) or 1, len(row.text)) for row in rows]
    if sum(n for n, _ in copies) > LRC_LINES or sum(n * m for n, m in copies) > LRC_LETTERS:
        limit = f"{LRC_LINES:,} lines or {LRC_LETTERS:,} letters"
        raise ValueError(f"has more than {limit} of lyrics, with each line counted at every stamp")
    # Some programs stamp every line 0:00, and some people give up stamping after a few lines.
    sung = [row for row in rows if row.text]
    if _ROWS_A_STAMP * len({time for row in sung for time in row.times}) <= len(sung):
        return Lyrics(tuple(_untimed(rows)))
    offset = _OFFSET.search("\n".join(written))  # a positive one shows the words sooner
    return Lyrics(tuple(_timed(rows, int(offset[1]) / 1000 if offset else 0.0)), timed=True)


def _split(text: str) -> list[str]:
    """iTunes ends lines with a bare carriage return, and some pages leave a gap after each."""
    text = text.replace("\ufeff", "").strip()
    rows = [" ".join(row.split()) for row in re.split("\r\n?|\n", text)]
    if any(above and below for above, below in pairwise(rows)):
        return rows
    return "\n".join(rows).replace("\n\n", "\n").split("\n")


def _rows(written: str) -> Iterator[_Row]:
    """Yield the line's row, and a second if a backing voice follows on the same line."""
    if "[" not in written and "<" not in written:
        yield _row([], written)
        return
    lead, mark, rest = written.partition("[bg:")
    backing = _BACKING.fullmatch(mark + rest)
    written = lead.rstrip() if backing else written
    times, end = [], 0
    while stamp := _STAMP.match(written, end):
        times.append(_seconds(stamp))
        end = stamp.end()
    if written[end:] or (times and not backing):
        yield _row(times, written[end:].lstrip())
        times = []
    if backing:
        yield _row(times, backing[1])


def _row(times: list[float], words: str) -> _Row:
    length = None
    if ":" in words:
        times, words, length = _without_marks(times, words)
    words = printable(words)
    if words.startswith(("[", "【")):
        bracketed = _BRACKETED.fullmatch(words)
        if bracketed and is_tag(bracketed[1]):
            return _Row(times, bracketed[2], length, bracketed[1])
        if _FIELD.fullmatch(words):
            return _Row(times)
        if bracketed and not bracketed[2]:  # any remark, such as [Whistling], is not sung either
            return _Row(times, heading=bracketed[1])
    if words.startswith("(") and is_tag(name := words[1:].removesuffix(")")):
        return _Row(times, heading=name)
    if is_tag(words):  # as in "Chorus:", which the first line may follow
        name, _, words = words.partition(":")
        return _Row(times, words.lstrip(), length, name.rstrip())
    return _Row(times, words, length, None if times or words else "")


def _without_marks(times: list[float], words: str) -> tuple[list[float], str, float | None]:
    """Take out the singer and the words' own stamps, which give a truer start and a length."""
    length = None
    if stamps := list(_WORD_STAMP.finditer(words)):
        first, last = _seconds(stamps[0]), _seconds(stamps[-1])
        opens = not _SINGER.sub("", words[: stamps[0].start()])
        if opens and len(times) < 2 and 0 <= first - min(times, default=first) < _LONGEST_LEAD:
            times = [first]  # a line's own stamp is often early, to give time to read it
        if times and stamps[-1].end() == len(words) and last > times[0]:
            length = last - times[0]
        words = " ".join(_WORD_STAMP.sub("", words).split())
    return times, _SINGER.sub("", words) if times else words, length


def _seconds(stamp: re.Match[str]) -> float:
    hours, minutes, seconds, fraction = stamp.groups("0")
    return int(hours) * 3600 + int(minutes) * 60 + float(f"{seconds}.{fraction}")


def _timed(rows: Sequence[_Row], offset: float) -> list[Line]:
    """Rows that share a time are joined. One with no stamp, a translation, joins the one above."""
    sharing: dict[float, list[_Row]] = defaultdict(list)
    above: Sequence[float] = ()
    heading = None
    for row in rows:
        if row.heading is not None:
            heading = row.heading or heading or ""
        if row.times:
            row, heading = row._replace(heading=heading), None
            above = row.times if row.text else above
        elif row.text:
            row = _Row(above, row.text)
        for time in row.times:
            sharing[round(max(0.0, time - offset), 3)].append(row)
    lines: list[Line] = []
    for start, shared in sorted(sharing.items()):
        text = TRANSLATED.join(dict.fromkeys(row.text for row in shared if row.text))
        end = next((round(start + row.length, 3) for row in shared if row.length), 0.0)
        headings = [row.heading for row in shared if row.heading is not None]
        # A tag with a stamp of its own heads the words that follow it.
        waiting = lines and not lines[-1].text and start - lines[-1].start < _LONGEST_LEAD
        if waiting and lines[-1].heading is not None and not any(headings):
            headings = [lines[-1].heading]
            lines[-1] = lines[-1]._replace(heading=None)
        lines.append(Line(start, text, end, max(headings, key=len, default=None)))
    return lines


def _untimed(rows: Sequence[_Row]) -> Iterator[Line]:
    """A tag with no words under it, which says "the chorus again", becomes an empty line."""
    heading: str | None = ""
    close = False  # whether the words in this text stand right under their tags
    for above, row in pairwise([_Row(), *rows]):
        if heading and (row.heading or (row.heading == "" and close)):
            yield Line(0.0, "", heading=heading)
            heading = ""
        if row.heading is not None:
            heading = row.heading or heading or ""
        if row.text:
            yield Line(0.0, row.text, heading=heading)
            heading, close = None, close or bool(above.heading)
    if heading:
        yield Line(0.0, "", heading=heading)
