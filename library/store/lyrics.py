"""The words of songs. They are too many to hold in memory, so SQLite indexes them."""

import json
import re
import sqlite3
import unicodedata
from collections.abc import Iterable
from functools import cache
from itertools import starmap

from hookline.analysis.lyrics.text import UNSPACED, Line, Lyrics
from hookline.library.store.folding import fold

SHORTEST_PREFIX = 3  # letters; a shorter one begins too many words to gather while one types
HAS_LYRICS = "SELECT id FROM lyrics_docsize"  # FTS5's own small table, with a row for each text
_SIGN, _UNSPACED = re.compile(r"[^\w ]|_"), re.compile(f"({UNSPACED})")
_LINES = "SELECT lines FROM lyric_lines WHERE id = ?"


def store_lyrics(db: sqlite3.Connection, track_id: int, lyrics: Lyrics) -> bool:
    """Stores the lyrics, and tells whether they differ from those that were there."""
    packed = json.dumps([lyrics.timed, lyrics.lines], separators=(",", ":"), ensure_ascii=False)
    if db.execute(_LINES, [track_id]).fetchone() == (packed,):
        return False
    if words := _words(" ".join(line.text for line in lyrics.lines)):
        db.execute("REPLACE INTO lyrics (rowid, words) VALUES (?, ?)", [track_id, words])
        db.execute("REPLACE INTO lyric_lines VALUES (?, ?)", [track_id, packed])
    else:
        db.execute("DELETE FROM lyrics WHERE rowid = ?", [track_id])
        db.execute("DELETE FROM lyric_lines WHERE id = ?", [track_id])
    return True


def stored_lyrics(db: sqlite3.Connection, track_id: int) -> Lyrics:
    """Returns the lyrics as the last scan found them, on the track's clock."""
    row = db.execute(_LINES, [track_id]).fetchone()
    timed, lines = json.loads(row[0]) if row else (False, ())
    return Lyrics(tuple(starmap(Line, lines)), timed)


def lyrics_search(text: str) -> tuple[str, tuple[str]]:
    """Returns SQL, and its value, that finds these words in a row. The last may be unfinished."""
    words = _words(text)
    prefix = "*" * _may_be_unfinished(words)
    return "SELECT rowid AS id FROM lyrics WHERE lyrics MATCH ?", (f'"{words}"{prefix}',)


def line_with(lyrics: Lyrics, texts: Iterable[str]) -> Line | None:
    """Finds the first line in which one of these runs of words begins, as `lyrics_search` would."""
    sought = [f" {words}" + " " * (not _may_be_unfinished(words)) for words in map(_words, texts)]
    reach = max(map(len, sought), default=0)  # a run may go on over several lines
    recent, owners = "", list[Line]()  # the latest words, and the line of each of their letters
    for line in lyrics.lines:  # folding takes the time, so it stops at the first match
        if words := _words(line.text):
            recent = f"{recent[-reach:]} {words}"
            owners = owners[-reach:] + [line] * (1 + len(words))
            if places := [place for place in map(f"{recent} ".find, sought) if place >= 0]:
                return owners[min(places)]
    return None


def _may_be_unfinished(words: str) -> bool:
    return len(words.rpartition(" ")[2]) >= SHORTEST_PREFIX


def _words(text: str) -> str:
    """Folds the text, and drops its punctuation."""
    plain = _SIGN.sub(lambda sign: _in_place_of(sign[0]), fold(text))
    return " ".join(" ".join(_UNSPACED.split(plain)).split())


@cache
def _in_place_of(sign: str) -> str:
    """Vowel signs are part of their word, and "dont" finds "don't"."""
    return sign if unicodedata.category(sign)[0] == "M" else "" if sign == "'" else " "
