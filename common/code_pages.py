"""Tells the code page of old tags that claim to be Latin-1, and of text files that aren't UTF-8.

Tags are too short for statistical detectors, so each code page has to yield text that is
well formed in its language. True Latin-1 has accents among plain letters, and never does.
"""

import re
from collections import Counter
from collections.abc import Callable, Sequence

_LINES_TESTED = 200
_CYRILLIC = "А-яЁёІіЇїЄєҐґЎў"
_CYRILLIC_WORD = re.compile(rf"(?<![^\W\d_])(?![ЬЪЫьъы])[{_CYRILLIC}]+(?![^\W\d_])")
_CYRILLIC_VOWEL = re.compile("[аеёиоуыэюяіїє]", re.IGNORECASE)
_CYRILLIC_PUNCTUATION = "«»–—…№’“”„\xa0"
_GREEK_WORD = re.compile(r"[Ά-ώ]+['’΄]?")
# Foreign signs, Latin letters in a word, a sigma of the wrong kind, or accents out of place.
_NOT_GREEK = re.compile(
    r"[^\0-\x7fΆ-ώ«»–—…‘’“”΄·\xa0]|[A-Za-z][Ά-ώ]|[Ά-ώ][A-Za-z]|ς\w|\wσ(?![\w'’΄.])"
    r"|ΰ|(?<![αεοω])ΐ|\w[ΆΈ-Ώ]|(?:[άέήίόύώ]\w*){3}"
)
_UNACCENTED = 1.3  # counts against Greek without accents, which is written but is rarer
# Greek and Cyrillic share their bytes. These are their letters, the commonest first.
_GREEK_BY_USE = "ατοενιρπσκμηυςλίόάέγήωδχύθφώβξζψ"
_CYRILLIC_BY_USE = "оеаинтсріклвмдпуяыьгзбчйхжшюцщэф"
_CENTRAL = ("cp1250", "iso8859-2")
_CENTRAL_ALPHABETS = (
    "áčďéěíňóřšťúůýž",  # Czech
    "áäčďéíĺľňóôŕšťúýž",  # Slovak
    "ąćęłńóśźż",  # Polish
    "áéíóöőúüű",  # Hungarian
    "čćđšž",  # Croatian and Slovene
    "ăâîşţ",  # Romanian
)
# Central European spellings whose bytes spell nothing in the West, where they read as on the right.
_CENTRAL_SPELLING = re.compile(
    r"""
    [a-z][ąłľşť][^\W\d] | [a-z]{2}[ąłť]\b | [a-z][ążźľ] | \b[łľşź][a-zóąęăţ]{2}  # ¹ ³ ¾ º ¿ Ÿ
    | ś[ćcmnlwpr] | [aeiouy]ś\b | \bż[ąół] | \bşi\b  # œ ¿ º
    | č[aeouáíěřk] | [aiu]č[nti] | (?<!q)[au]č\b | \bč[lri][a-zá]{3}  # è
    | ř[aáíěu] | [aoáíě]ř(?!er) | [pt]ř[ei]  # ø
    | [bdmnptv]ě[^\W\d] | [a-z]ů[^\W\d] | ň[aeuák]  # ì ù ò
    | [aeiouyęś]ć\b | [eoui]ć[aeiu] | \bđ[aeiou]  # æ ð
    | [sc]ię\b | ę(?:[kdbć]|c[eijz]) | [^\W\d]ń(?![aeiouáéíóú])  # ê ñ
    | [^\W\d]ő\b | ő[zsk]\b | ű[zvk] | [syzn]ű\b  # õ û
    | [ăâî]\w*ţ | ţ\w*[ăâî] | [îâ]\w*ă | [aeiun]ţ[aie] | \b[sc]ă\b  # ã þ
    | [áíúýšž]\w*[čěřůňć] | [čěřůňć]\w*[áíýšž]  # letters of two languages
    | [áéíö]\w*[őű] | [őű]\w*[áíö]  # letters of two languages
    """,
    re.VERBOSE,
)
# Compiled only when needed: wide ranges would cost every start some milliseconds.
_HANZI = "[\u4e00-\u9fff]"
_HANZI_WORD = f"{_HANZI}{{2}}|(?<![A-Za-z]){_HANZI}(?![A-Za-z])"
# Korean and Chinese share their bytes. Nearly all Korean is these syllables, and little Chinese is.
_EVERYDAY_HANGUL = frozenset(
    "가각간갈감갑값강같개객거걱건걸검것게겠겨격견결경계고곡곤골곳공과관광괜교구국군굴권귀규그극근글"
    "금급기긴길김깊까깨께꼭꽃꾸꿈끄끝끼나난날남났내냐너넌널넘네녀녁년념녕노녹놀농높놓누눈뉴느는늘능"
    "늦니닌님다단닫달담답당대더던덤데도독돈돌동돼되된될됩두둘뒤드득든듣들듯등디따때떠떤떨떻또뜨뜻라"
    "락란람랑래랙랜램략량러런럼럽렇레렉려력련렬렸령례로록론롭료루류르른를름리릭린릴림립링마막만많말"
    "맘망맞매머먹먼멀메며면명몇모목몰몸못무문물뭐뮤므미민믿밀바박밖반받발밤방배백버번벌범법베벽변별"
    "병보복본볼봄봐부북분불붙뷰브블비빈빛빠뿐쁘사산살삶삼상새색생서석선설섭성세션소속손솔송수숙순술"
    "숨쉬슈스슬습승시식신실싫심십싶싸써쓰쓸씨아악안않알암았앞애액야약양어억언얼엄업없었에엔여역연열"
    "였영예옛오온올옵와완왔왕왜외요욕용우운울움웃워원월웠위유육윤으은을음응의이익인일읽잃임입있잊자"
    "작잔잖잘잠잡장재저적전절젊점접정제젠져졌조족존좀종좋죠주죽준줄중줘즈즐증지직진질짐집짜째쪽찌차"
    "착찬참창찾채책처천철첫청체쳐초최추축춘출춤충취츠치친칠침카커컴케코콘크큰클키타탈태택터테텍템토"
    "통투트특티틴팀파판패퍼페편평포표품풍프픈플픔피필하학한할함합항해했행향허헤혁현형혜호혹혼홍화확"
    "환활황회효후훈휴흐흔흘흥희히힘"
)
_ESCAPED = re.compile("[\udc80-\udcff]")
_ACCENT_IN_WORD = re.compile(rb"[A-Za-z][\xc0-\xff]|[\xc0-\xff][A-Za-z]")
# Programs that say Latin-1 mean Windows-1252, which has quotes and dashes for control codes.
_WINDOWS_1252 = {n: bytes([n]).decode("cp1252", "ignore") for n in range(0x80, 0xA0)}


def mend(texts: Sequence[str]) -> list[str]:
    """The tags of one file. One that is too short to tell follows the others."""
    if all(map(str.isascii, texts)):
        return list(texts)
    raws = [_suspect_bytes(text) for text in texts]
    pages = [_code_page(raw) if raw else None for raw in raws]
    votes: Counter[str] = Counter()
    for text, page in zip(texts, pages, strict=True):
        if page and page != "utf-8":
            votes[page] += len(text)
    common = max(votes, key=votes.__getitem__, default=None)
    mended = []
    for text, raw, page in zip(texts, raws, pages, strict=True):
        if raw and common and page != "utf-8" and _may_follow(raw, page, common):
            page = common
        if raw:
            text = (_decode(raw, page) if page else "") or raw.decode("latin-1").translate(
                _WINDOWS_1252
            )
        mended.append(text)
    return mended


def code_page_of(lines: Sequence[bytes]) -> str | None:
    """The one that half of a file's lines fit, if any. Give only those that aren't UTF-8."""
    sample = [line[:500] for line in lines[:: 1 + len(lines) // _LINES_TESTED]]
    votes = Counter(filter(None, map(_code_page, sample)))
    page, count = next(iter(votes.most_common(1)), (None, 0))
    if page in _CENTRAL and 10 * count >= len(sample):  # many lines would do in the West too
        count = sum(_in_one_alphabet(_decode(line, page)) for line in sample)
    return page if 2 * count >= len(sample) else None


def _may_follow(raw: bytes, own_page: str | None, page: str) -> bool:
    text = _decode(raw, page)
    if page in _CENTRAL:
        return _in_one_alphabet(text)
    return bool(text and (own_page or not _ACCENT_IN_WORD.search(raw)))


def _suspect_bytes(text: str) -> bytes | None:
    """Those of a text that claims to be Latin-1, or that has little UTF-8 among escaped bytes."""
    if text.isascii():
        return None
    if 2 * len(_ESCAPED.findall(text)) >= sum(not c.isascii() for c in text):
        return text.encode(errors="surrogateescape")
    return None if max(text) > "\xff" else text.encode("latin-1")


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


def _is_greek(text: str) -> bool:
    words = _GREEK_WORD.findall(text)
    letters = "".join(words)
    if len(letters) < 3 or _NOT_GREEK.search(text):
        return False
    if not all(word.islower() or word.isupper() or word.istitle() for word in words):
        return False
    if 2 * sum(word.lower()[-1] in "αεηιουωάέήίόύώνς'’΄" for word in words) < len(words):
        return False
    accented = re.search("[άέήίόύώ]", letters)
    cyrillic = " ".join(words).encode("cp1253", "ignore").decode("cp1251")
    if accented and not _is_cyrillic(cyrillic):
        return True
    rarity = _rarity(letters.lower(), _GREEK_BY_USE) * (1 if accented else _UNACCENTED)
    return rarity < _rarity(cyrillic.lower().replace(" ", ""), _CYRILLIC_BY_USE)


def _rarity(letters: str, by_use: str) -> int:
    return sum(by_use.find(letter) % (len(by_use) + 1) for letter in letters)


def _is_central_european(text: str) -> bool:
    return _in_one_alphabet(text) and bool(_CENTRAL_SPELLING.search(text.lower()))


def _in_one_alphabet(text: str) -> bool:
    letters = set(re.sub("[\0-\x7f«»–—…‘’‚“”„´°\xa0]", "", text.lower()))
    return bool(text) and any(letters <= set(alphabet) for alphabet in _CENTRAL_ALPHABETS)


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
    pairs = [character.encode("gbk") for character in re.findall(_HANZI, text)]
    everyday = sum(0xB0 <= first <= 0xD7 and second >= 0xA1 for first, second in pairs)
    with_letter = sum(second < 0x80 for _, second in pairs)  # more often an accent in a word
    plausible = 2 * everyday >= len(pairs) and 4 * with_letter <= len(pairs)
    return plausible and bool(re.search(_HANZI_WORD, text))


def _is_korean(text: str) -> bool:
    letters = [c for c in text if c.isalpha() and not c.isascii()]
    everyday = sum(c in _EVERYDAY_HANGUL for c in letters)
    hangul = all("가" <= c <= "힣" for c in letters)
    return (
        hangul
        and everyday >= max(2, 0.75 * len(letters))
        and not re.search("[A-Za-z][가-힣][A-Za-z]", text)
    )


def _is_traditional_chinese(text: str) -> bool:
    pairs = [character.encode("big5", "replace") for character in re.findall(_HANZI, text)]
    everyday = sum(b"\xa4\x40" <= pair <= b"\xc6\x7e" for pair in pairs)
    in_a_word = re.search("(?<![A-Za-z])[\u4e00-\u9fff]{2}(?![A-Za-z])", text)
    return everyday >= 0.9 * len(pairs) and bool(in_a_word)


def _is_japanese(text: str) -> bool:
    if re.search("[\uff61-\uff9f]", text):  # half-width kana are single bytes, like accents
        return False
    # Common kanji start with bytes that Latin text uses only for quotes and dashes.
    common = "".join(c if c.encode("cp932", "replace") < b"\x99" else "?" for c in text)
    return bool(re.search("(?<![A-Za-z])[\u3041-\u30fc\u4e00-\u9fff]{2}(?![A-Za-z])", common))


_TESTS: dict[str, Callable[[str], bool]] = {
    "utf-8": _is_utf8,
    "cp1253": _is_greek,
    "iso8859-7": _is_greek,
    "cp1251": _is_cyrillic,
    "euc-kr": _is_korean,
    "gbk": _is_chinese,
    "cp932": _is_japanese,
    "big5": _is_traditional_chinese,
    **dict.fromkeys(_CENTRAL, _is_central_european),
}
