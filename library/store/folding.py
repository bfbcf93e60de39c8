"""Text as it is compared: without case, accents or the differences between keyboards."""

import os
import re
import unicodedata

SEPARATOR = "; "  # between the several artists or genres of one track
BOUNDARY = "\x1f"  # between tracks' texts in memory; nothing that these functions give has it

# Accents, Hebrew and Arabic vowel points, and invisible marks are ignored. Japanese voicing marks
# and Indic vowel signs are combining characters too, but they make a different letter.
_IGNORED = re.compile(
    "[\u0300-\u036f\u0591-\u05bd\u05bf\u05c1\u05c2\u05c7\u064b-\u065f\u0670\u1ab0-\u1aff"
    "\u1dc0-\u1dff\u00ad\u200b-\u200f\u202a-\u202e\u2060-\u2069\ufe00-\ufe0f\ufeff]"
)
# These are letters that Unicode doesn't take apart, and typographers' punctuation.
_PLAIN = str.maketrans(
    dict(zip("øłđðħı‘’ʼ`“”„‐‑–—", "olddhi''''\"\"\"----", strict=True))
    | {"æ": "ae", "œ": "oe", "þ": "th"}
)
_BLANKS = re.compile(r"[\s\x00-\x1f\x7f-\x9f]+")
_DIGITS = re.compile(r"([0-9]+)")


def fold(text: str) -> str:
    """ "Beyoncé" and "BEYONCE" give the same. The result is one line of valid Unicode."""
    if text.isascii():
        text = text.lower().replace("`", "'")
        if text.isprintable() and "  " not in text:
            return text.strip()
    else:
        text = unicodedata.normalize("NFKD", _valid(text).replace("´", "'")).casefold()
        text = unicodedata.normalize("NFC", _IGNORED.sub("", text)).translate(_PLAIN)
    return _BLANKS.sub(" ", text).strip()


def exact_path(path: str | os.PathLike[str]) -> str:
    """Returns the path as valid, composed Unicode. It keeps case: Live may lie beside live."""
    text = os.fspath(path)
    text = text if text.isascii() else unicodedata.normalize("NFC", _valid(text))
    return text.replace(BOUNDARY, "\\x1f")


def sortable(folded: str) -> str:
    """Puts "part 2" before "part 10"."""
    pieces = _DIGITS.split(folded)
    pieces[1::2] = [digits.zfill(6) for digits in pieces[1::2]]
    return "".join(pieces)


def _valid(text: str) -> str:
    """Bytes of a name that aren't UTF-8 arrive as lone surrogates, which SQLite refuses."""
    return text.encode("utf-8", "backslashreplace").decode()
