"""The words of songs, for searching: too many to hold in memory, so SQLite indexes them."""

import re
import unicodedata
from functools import cache

from sqlite_utils import Database

from hookline.library.store.folding import fold

# Thai, Lao, kana and Chinese characters: with no spaces to go by, each counts as a word.
_UNSPACED = "[\u0e00-\u0eff\u3040-\u30ff\u3400-\u9fff]"
_SHORTEST_PREFIX = 3  # letters; a shorter one begins too many words to gather while one types
HAS_LYRICS = "SELECT id FROM lyrics_docsize"  # FTS5's own small table, with a row for each text


def store_lyrics(db: Database, track_id: int, text: str) -> None:
    if words := _words(text):
        db.execute("REPLACE INTO lyrics (rowid, words) VALUES (?, ?)", [track_id, words])
    else:
        db.execute("DELETE FROM lyrics WHERE rowid = ?", [track_id])


def lyrics_search(text: str) -> tuple[str, tuple[str]]:
    """SQL, and its value, for the tracks with these words in a row. The last may be unfinished."""
    words = _words(text)
    prefix = "*" * (len(words.rpartition(" ")[2]) >= _SHORTEST_PREFIX)
    return "SELECT rowid AS id FROM lyrics WHERE lyrics MATCH ?", (f'"{words}"{prefix}',)


def _words(text: str) -> str:
    """Folded, and without punctuation."""
    plain = re.sub(r"[^\w ]|_", lambda sign: _in_place_of(sign[0]), fold(text))
    return " ".join(re.sub(_UNSPACED, r" \g<0> ", plain).split())


@cache
def _in_place_of(sign: str) -> str:
    """Vowel signs are part of their word, and "dont" finds "don't"."""
    return sign if unicodedata.category(sign)[0] == "M" else "" if sign == "'" else " "
