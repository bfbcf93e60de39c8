"""A ChordPro chart: chords over the words where these are timed, and otherwise by bar."""

import re
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby

from hookline.analysis.bars import Bar, chart
from hookline.analysis.chord_names import key_symbol
from hookline.analysis.formats.song import AnalysedSong
from hookline.analysis.lyrics.stanzas import Stanza, stanzas_of
from hookline.analysis.lyrics.text import TRANSLATED, Line
from hookline.analysis.result import NO_MUSIC
from hookline.common.text import printable

MARK = "# Chord chart by Hookline"
BARS_A_LINE = 4
CHORD_LEAD = 0.25  # seconds by which a chord may come before its word
_ENVIRONMENTS = ("verse", "chorus", "bridge")  # the ones that every ChordPro program knows
# A brace would start or end a directive, and a bracket a chord. There is no escape for either.
_BRACES, _BRACKETS = str.maketrans("{}", "()"), str.maketrans("{}[]", "()()")


def chordpro(song: AnalysedSong) -> str:
    """As ChordPro has it, the key and the chords are the shapes fingered above the capo."""
    song = replace(song, notation=replace(song.notation, numerals=False))
    analysis, song_chart = song.analysis, chart(song.analysis)
    key = song_chart.bars[0].key
    minutes, seconds = divmod(int(analysis.duration), 60)
    about = {
        "title": song.title,
        "artist": song.artist,
        "album": song.album,
        "key": _shapes(song, key),
        "capo": song.notation.capo,
        "tempo": analysis.tempo and round(analysis.tempo),
        "time": analysis.time_signature,
        "duration": f"{minutes}:{seconds:02}",
    }
    lines = [MARK, *(_directive(name, value) for name, value in about.items() if value)]
    stanzas = stanzas_of(song.lyrics, analysis)
    starting = defaultdict(list)
    for stanza in stanzas:
        starting[stanza.span and stanza.span.start].append(stanza)
    for run, part in {part.run: part for part in song_chart.parts}.items():
        here = starting[song_chart.bars[run.start].start]
        sung = [line for stanza in here for line in stanza.lines if song.lyrics.timed]
        rows = []
        for bars, words in _in_each_key(song_chart.bars[run.start : run.stop], sung):
            if bars[0].key != key:
                key = bars[0].key
                # Programs transpose by the directive, but print it only in the heading.
                rows += [_directive("key", _shapes(song, key))]
                rows += [_directive("comment", song.notation.key_sign(key))]
            rows += _rows(song, bars, words)
        rows += _plain(here, titled=False) if not song.lyrics.timed else ()
        if (label := part.section.label) in _ENVIRONMENTS:
            lines += ["", _directive(f"start_of_{label}", part.title), *rows, f"{{end_of_{label}}}"]
        elif label not in NO_MUSIC:
            lines += ["", _directive("comment", part.title), *rows]
        elif sung:
            lines += ["", *(_words(line.text) for line in sung)]
    if unplaced := starting[None]:
        lines += ["", _directive("comment", "Lyrics"), *_plain(unplaced, titled=True)]
    return "\n".join(lines) + "\n"


def _shapes(song: AnalysedSong, key: str | None) -> str | None:
    shapes = song.notation.shape_key(key)
    return key_symbol(shapes) if shapes else None


def _in_each_key(
    bars: Sequence[Bar], sung: Sequence[Line]
) -> Iterator[tuple[list[Bar], list[Line]]]:
    passages = [list(run) for _, run in groupby(bars, lambda bar: bar.key)]
    changes = [passage[0].start for passage in passages[1:]]
    for number, passage in enumerate(passages):
        yield passage, [line for line in sung if bisect_right(changes, line.middle) == number]


def _plain(stanzas: Sequence[Stanza], *, titled: bool) -> Iterator[str]:
    """Yield the lines of untimed words, with no chords over them."""
    for number, stanza in enumerate(stanzas):
        yield from [""] * bool(number)
        yield from [_directive("comment", stanza.title)] * bool(titled and stanza.title)
        yield from map(_words, stanza.texts)


def _rows(song: AnalysedSong, bars: Sequence[Bar], sung: Sequence[Line]) -> Iterator[str]:
    """Each line takes the chords up to the next, unless two bars or more lie between them."""
    for number, line in enumerate(sung):
        before = sung[number - 1].end if number else 0.0
        rest = [bar for bar in bars if before <= bar.start and bar.end <= line.start + CHORD_LEAD]
        if len(rest) > 1 or (rest and not number):
            yield from _bar_rows(song, rest)
            start = rest[-1].end
        else:
            start = line.start - CHORD_LEAD if number else 0.0
        limit = sung[number + 1].start if sung[number + 1 :] else float("inf")
        after = [bar for bar in bars if line.end <= bar.start and bar.end <= limit + CHORD_LEAD]
        end = after[0].start if len(after) > 1 else limit - CHORD_LEAD
        yield _with_chords(line, _changes(song, bars, start, end))
    last = [bar for bar in bars if not sung or sung[-1].end <= bar.start]
    if len(last) > 1 or not sung:
        yield from _bar_rows(song, last)


def _changes(
    song: AnalysedSong, bars: Sequence[Bar], start: float, end: float
) -> list[tuple[float, str]]:
    """Return the time and name of the first chord in a passage, and of each change."""
    changes: list[tuple[float, str]] = []
    for bar in bars:
        for time, chord in zip(bar.beats, bar.chords, strict=True):
            name = song.notation.show(chord, bar.key)
            if start <= time < end and not (changes and changes[-1][1] == name):
                changes.append((time, name))
    return changes


def _with_chords(line: Line, changes: Sequence[tuple[float, str]]) -> str:
    """Only lines are timed, so a chord goes to the word that an even pace would have reached."""
    text, *translation = _words(line.text).partition(TRANSLATED)
    places = [word.start() for word in re.finditer(r"\S+" if " " in text else ".", text)]
    over: dict[int, str] = defaultdict(str)
    for time, name in changes:
        reached = (time - line.start) / max(line.end - line.start, CHORD_LEAD) * len(text)
        over[min([*places, len(text)], key=lambda place: abs(place - reached))] += f"[{name}]"
    ending = over.pop(len(text), "").replace("[", " [")
    return "".join(over[place] + letter for place, letter in enumerate(text)) + "".join(
        [ending, *translation]
    )


def _bar_rows(song: AnalysedSong, bars: Sequence[Bar]) -> Iterator[str]:
    """Write a slash for each beat, with the chord over the beat on which it starts."""

    def written(bar: Bar) -> str:
        names = song.notation.changes(bar)
        return " ".join(f"[{names[i]}]/" if i in names else "/" for i in range(len(bar.beats)))

    for first in range(0, len(bars), BARS_A_LINE):
        yield "| " + " | ".join(map(written, bars[first : first + BARS_A_LINE])) + " |"


def _directive(name: str, value: object) -> str:
    return f"{{{name}: {printable(value).translate(_BRACES)}}}"


def _words(text: str) -> str:
    """A line that starts with # would be a comment."""
    return re.sub(r"^\s*#", "＃", printable(text).translate(_BRACKETS))
