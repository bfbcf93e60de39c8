"""Mends tags that old programs wrote in a local code page but declared as Latin-1.

Tags are too short for statistical detectors, so each code page has to yield text that is
well formed in its language. True Latin-1 has accents among plain letters, and never does.
"""

import re
from collections.abc import Callable, Sequence

_CYRILLIC = "А-яЁёІіЇїЄєҐґЎў"
_CYRILLIC_WORD = re.compile(rf"(?<![^\W\d_])(?![ЬЪЫьъы])[{_CYRILLIC}]+(?![^\W\d_])")
_CYRILLIC_VOWEL = re.compile("[аеёиоуыэюяіїє]", re.IGNORECASE)
_CYRILLIC_PUNCTUATION = "«»–—…№’“”„\xa0"
_HANZI = re.compile("[\u4e00-\u9fff]")
_HANZI_WORD = re.compile("[\u4e00-\u9fff]{2}|(?<![A-Za-z])[\u4e00-\u9fff](?![A-Za-z])")
_ACCENT_IN_WORD = re.compile(rb"[A-Za-z][\xc0-\xff]|[\xc0-\xff][A-Za-z]")
# Programs that say Latin-1 mean Windows-1252, which has quotes and dashes for control codes.
_WINDOWS_1252 = {n: bytes([n]).decode("cp1252", "ignore") for n in range(0x80, 0xA0)}


def mend(texts: Sequence[str]) -> list[str]:
    """The tags of one file. One that is too short to tell follows the others."""
    raws = [_suspect_bytes(text) for text in texts]
    pages = [raw and _code_page(raw) for raw in raws]
    known = [page for page in pages if page and page != "utf-8"]
    common = max(known, key=known.count, default=None)
    mended = []
    for text, raw, page in zip(texts, raws, pages, strict=True):
        if raw and common and page != "utf-8" and (page or not _ACCENT_IN_WORD.search(raw)):
            page = common if _decode(raw, common) else page
        if raw:
            text = (_decode(raw, page) if page else "") or text.translate(_WINDOWS_1252)
        mended.append(text)
    return mended


def _suspect_bytes(text: str) -> bytes | None:
    return None if text.isascii() or max(text) > "\xff" else text.encode("latin-1")


def _decode(raw: bytes, page: str) -> str:
    """Empty if the bytes don't fit. A field of fixed length may end in half a character."""
    for candidate in (raw, raw[:-1]) if len(raw) == 30 else (raw,):
        try:
            return candidate.decode(page)
        except UnicodeDecodeError:
            continue
    return ""


def _code_page(raw: bytes) -> str | None:
    return next((page for page, fits in _TESTS.items() if fits(_decode(raw, page))), None)


def _is_utf8(text: str) -> bool:
    # A Chinese character in GBK is now and then valid UTF-8, for a letter that nobody uses.
    rare = re.search(
        "[\u0180-\u019f\u01b1-\u0217\u021c-\u02bb\u0500-\u052f\u0591-\u05af\u0700-\u07ff]", text
    )
    return not text.isascii() and not rare


def _is_cyrillic(text: str) -> bool:
    words = [
        word
        for word in _CYRILLIC_WORD.findall(text)
        if (word.islower() or word.isupper() or word.istitle())
        and not (re.search("[ЁёЫыЭэ]", word) and re.search("[ЄєЇїҐґ]", word))  # two languages
        and (len(word) < 4 or _CYRILLIC_VOWEL.search(word))
    ]
    letters = re.sub(f"[\0-\x7f{_CYRILLIC_PUNCTUATION}]", "", text)
    if not re.fullmatch(f"[{_CYRILLIC}]+", letters) or len(set(letters)) < 2:
        return False
    return any(len(word) > 2 for word in words) and len("".join(words)) >= 0.9 * len(letters)


def _is_chinese(text: str) -> bool:
    pairs = [character.encode("gbk") for character in _HANZI.findall(text)]
    everyday = sum(0xB0 <= first <= 0xD7 and second >= 0xA1 for first, second in pairs)
    with_letter = sum(second < 0x80 for _, second in pairs)  # more often an accent in a word
    plausible = 2 * everyday >= len(pairs) and 4 * with_letter <= len(pairs)
    return plausible and bool(_HANZI_WORD.search(text))


def _is_japanese(text: str) -> bool:
    if re.search("[\uff61-\uff9f]", text):  # half-width kana are single bytes, like accents
        return False
    # Common kanji start with bytes that Latin text uses only for quotes and dashes.
    common = "".join(c if c.encode("cp932", "replace") < b"\x99" else "?" for c in text)
    return bool(re.search("(?<![A-Za-z])[\u3041-\u30fc\u4e00-\u9fff]{2}(?![A-Za-z])", common))


_TESTS: dict[str, Callable[[str], bool]] = {
    "utf-8": _is_utf8,
    "cp1251": _is_cyrillic,
    "gbk": _is_chinese,
    "cp932": _is_japanese,
}
