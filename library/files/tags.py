"""Tags, from whatever their format calls them to tidy values."""

import math
import re
import unicodedata
from bisect import bisect_right
from collections.abc import Mapping, Sequence
from contextlib import suppress
from itertools import chain
from typing import Any, NamedTuple

from hookline.analysis.lyrics.text import Lyrics
from hookline.common.text_files import decode_fields, has_bytes
from hookline.library.files.lrc import is_timed, parse_lyrics

# Raw tags go by lower-case name. Bytes of an unknown encoding are kept as surrogates.
RawTags = Mapping[str, Sequence[str]]

CHAPTERS = "id3 or mp4 chapters"  # among raw tags, it says that the file has some
MAX_TEXT = 500  # characters kept of a tag
MAX_LYRICS = 100_000
MAX_BLOCK = 1 << 25  # bytes read of a block of tags, which may hold pictures
R128_OFFSET = 5.0  # dB from Opus's reference loudness of -23 LUFS up to ReplayGain's -18
# Vorbis's names come first, then those of APE, FFmpeg and WMA.
_TEXT_NAMES = {
    "title": ("title",),
    "artist": ("artist", "author"),
    "album": ("album", "product"),
    "album_artist": ("albumartist", "album_artist", "album artist"),
    "genre": ("genre",),
    "composer": ("composer",),
    "comment": ("comment", "comments", "description"),
    "title_sort": ("titlesort", "title-sort", "sort_name", "titlesortorder"),
    "artist_sort": ("artistsort", "artist-sort", "sort_artist", "artistsortorder"),
    "album_sort": ("albumsort", "album-sort", "sort_album", "albumsortorder"),
    "album_artist_sort": ("albumartistsort", "sort_album_artist", "albumartistsortorder"),
}
_TEXT_FIELDS = {name: field for field, names in _TEXT_NAMES.items() for name in names}
_SEVERAL = {"artist", "album_artist", "genre", "composer", "artist_sort", "album_artist_sort"}
_YEAR_NAMES = ("year", "date", "wm/year", "date_recorded", "date_released", "originaldate", "tdor")
# A description and a language may follow the name; LYRICS_SOURCE and LYRICS_URL are other tags.
_LYRICS_NAME = re.compile(
    r"(?:(?:(?:un)?synced ?)?lyrics|uslt)(?:(?:[-:].*\b|[_ ])(?!ur[il]|src)[a-z]{3}|[-:]\W*)?"
)
_PLAYS_NAMES = ("fmps_playcount", "playcount", "play_count", "play_counter", "pcnt")
_COMPILATION_NAMES = ("compilation", "itunescompilation", "iscompilation", "tcmp")
_POPM_STARS = (1, 32, 96, 160, 224)  # the lowest byte of each star, as Windows reads them
_EVEN_STAR = 51  # Picard and Traktor divide the byte evenly, which Windows' table would inflate
_YEAR = r"(1\d{3}|2[01]\d\d)"
_DATES = [
    re.compile(pattern)
    for pattern in (rf"(?<!\d){_YEAR}(?!\d)", rf"^{_YEAR}[01]\d([0-3]\d|$)", rf"^\d{{4}}{_YEAR}$")
]
_COUNT = re.compile(r"\s*(\d{1,5})(?!\d)")
_DISC_AND_NUMBER = re.compile(r"([1-9][0-9]?)-(0?[1-9][0-9]?)")  # as Discogs writes: 2-03
_VINYL = re.compile(r"\s*([A-Z])(\1*)[ .-]?(\d{0,3})\s*(?:/.*)?", re.IGNORECASE | re.ASCII)
_CONTROL_CODE = re.compile("([\0-\x08\x0e-\x1f])")
_UNREADABLE = re.compile("[\0-\x1f\x7f-\x9f\ufeff\ufffe\uffff]")


class Tags(NamedTuple):
    title: str = ""
    artist: str = ""
    album: str = ""
    album_artist: str = ""
    genre: str = ""
    year: int | None = None
    disc: int | None = None
    number: int | None = None
    replay_gain: float | None = None  # dB; the album's where the track has none of its own
    replay_peak: float | None = None
    composer: str = ""
    comment: str = ""
    artist_sort: str = ""
    album_artist_sort: str = ""
    album_sort: str = ""
    title_sort: str = ""
    side: str = ""  # of a record: "B" where the track is B2, whose number is 2
    compilation: bool = False
    album_gain: float | None = None
    album_peak: float | None = None
    rating: int | None = None  # stars, from 0 to 5
    plays: int | None = None
    lyrics: Lyrics = Lyrics()


def tags_from(raw: RawTags) -> Tags:
    if has_bytes("".join(chain.from_iterable(raw.values()))):
        raw = _decoded(raw)
    disc, side, number = _position(_first(raw, "track", "tracknumber", "part_number"))
    fields, names = _texts(raw), " ".join(raw)
    # Many files have none of these, and a look for each of their names would double the time.
    if "_gain" in names or "_peak" in names:
        fields |= _levels(raw)
    if "rating" in names or "popm" in names:
        fields["rating"] = _rating(raw)
    if "play" in names or "pcnt" in names:
        fields["plays"] = _plays(raw)
    if "lyrics" in names or "uslt" in names:
        fields["lyrics"] = _lyrics(raw)
    for name in filter(raw.__contains__, _YEAR_NAMES):
        fields["year"] = fields.get("year") or year_in(_first(raw, name))
    return Tags(
        **fields,
        disc=_count(_first(raw, "disc", "discnumber")) or disc,
        number=number,
        side=side,
        compilation=_first(raw, *_COMPILATION_NAMES).strip().lower() in ("1", "true", "yes"),
    )


def _decoded(raw: RawTags) -> RawTags:
    """Decode the texts and lyrics together. Other tags may hold any bytes, and would mislead."""
    shown = [n for n in raw if n in _TEXT_FIELDS or n == "artists" or _LYRICS_NAME.fullmatch(n)]
    # A comment is often another program's. Its code page must not spoil tags that are UTF-8.
    with suppress(UnicodeError):
        raw = dict(raw) | {
            name: [text.encode(errors="surrogateescape").decode() for text in raw[name]]
            for name in shown
            if _TEXT_FIELDS.get(name) != "comment"
        }
    # Control codes, such as the zero between two artists, would pass for UTF-16 or for no text.
    cut = {name: list(map(_CONTROL_CODE.split, raw[name])) for name in shown}
    pieces = [piece for texts in cut.values() for text in texts for piece in text]
    decoded = dict(zip(pieces, decode_fields(pieces), strict=True))
    return {**raw, **{n: ["".join(decoded[p] for p in text) for text in cut[n]] for n in shown}}


def _lyrics(raw: RawTags) -> Lyrics:
    """Timed lyrics win if there are both kinds. Those that are too long are left out."""
    names = sorted(filter(_LYRICS_NAME.fullmatch, raw), key=len)
    if texts := [text[:MAX_LYRICS] for name in names for text in raw[name] if text.strip()]:
        with suppress(ValueError):
            return parse_lyrics(max(texts, key=is_timed))
    return Lyrics()


def tidy(text: str) -> str:
    """Return one line of composed characters, with no control codes and no stray bytes."""
    if text.isascii() and text.isprintable() and "  " not in text:
        return text.strip()[:MAX_TEXT]
    if not text.isascii():
        text = unicodedata.normalize("NFC", re.sub("[\ud800-\udfff]", "\ufffd", text))
    spaced = re.sub("[ \t-\r\x85\u2028\u2029]+", " ", text)
    return _UNREADABLE.sub("", spaced).strip()[:MAX_TEXT]


def year_in(date: str) -> int | None:
    """Read 2005, 2005-03-01T12:00, 1.3.2005, 20050301, 01032005, March 2005, 1/3/05, '05."""
    for pattern in _DATES:
        if found := pattern.search(date.strip()):
            return int(found[1])
    if found := re.fullmatch(r"(?:['’]?|\d\d?[./]\d\d?[./]|.*[A-Za-z][ -]'?)(\d\d)", date.strip()):
        return None if found[0] == "00" else int(found[1]) + (2000 if int(found[1]) < 40 else 1900)
    return None


def _first(raw: RawTags, *names: str) -> str:
    for name in names:
        if name in raw and (value := next(filter(None, raw[name]), "")):
            return value
    return ""


def _texts(raw: RawTags) -> dict[str, Any]:
    """Return the texts that the file has, by field."""
    texts: dict[str, str] = {}
    raw = {**raw, "artist": _artists(raw)}
    for name in filter(raw.__contains__, _TEXT_FIELDS):
        field = _TEXT_FIELDS[name]
        for part in "\0".join(raw[name]).split("\0"):
            text = tidy(part[:MAX_TEXT])
            if not (text.strip("\ufffd? ") or 0 < len(text) < 3):  # "????" was lost in a copy
                continue
            if field not in texts:
                texts[field] = text
            elif field in _SEVERAL:
                texts[field] = _joined(texts[field], text)
    return texts


def _artists(raw: RawTags) -> Sequence[str]:
    """ARTISTS lists those whom the credit joins. It counts if the credit names just one of them."""
    credit = raw.get("artist", ())
    if "wm/artists" in raw:  # tinytag has put that list after a WMA file's credit
        return credit[:1]
    if "artists" not in raw:
        return credit
    listed = [name for value in raw["artists"] for name in value.split("\0")]
    return [*credit, *listed] if all(name in listed for name in credit) else credit


def _levels(raw: RawTags) -> dict[str, float | None]:
    track_gain, album_gain = _gain(raw, "track"), _gain(raw, "album")
    album_peak = _peak(raw, "album")
    return {
        "replay_gain": album_gain if track_gain is None else track_gain,
        "replay_peak": _peak(raw, "track") or album_peak,
        "album_gain": album_gain,
        "album_peak": album_peak,
    }


def _gain(raw: RawTags, scope: str) -> float | None:
    """Return the gain of the "track" or the "album", in dB towards ReplayGain's reference."""
    text = _first(raw, f"replaygain_{scope}_gain", f"rva2_{scope}_gain")
    if (gain := _decimal(text, -60, 60)) is not None:
        return gain
    r128 = _decimal(_first(raw, f"r128_{scope}_gain"), -15000, 15000)
    return None if r128 is None else r128 / 256 + R128_OFFSET


def _peak(raw: RawTags, scope: str) -> float | None:
    return _decimal(_first(raw, f"replaygain_{scope}_peak", f"rva2_{scope}_peak"), 1e-6, 100)


def _plays(raw: RawTags) -> int | None:
    """Each program keeps its own count, perhaps as PLAYCOUNT:ADDRESS. The highest is taken."""
    names = [name for name in raw if name in _PLAYS_NAMES or name.startswith("playcount:")]
    counts = [int(count) for n in names for text in raw[n] if (count := _decimal(text, 1, 1e9))]
    return max(counts, default=None)


def _rating(raw: RawTags) -> int | None:
    """Half stars round up. Except in FMPS, programs write 0 for a track that is not rated."""
    if (share := _decimal(_first(raw, "fmps_rating"), 0, 1)) is not None:
        return int(5 * share + 0.5)
    # Quod Libet and Picard write RATING:ADDRESS, from 0 to 1 as FMPS is.
    personal = (_decimal(_first(raw, name), 0, 1) for name in raw if name.startswith("rating:"))
    if share := next(filter(None, personal), None):
        return max(1, int(5 * share + 0.5))
    if byte := next(filter(None, (_decimal(text, 1, 255) for text in raw.get("popm", ()))), None):
        return _byte_stars(byte)
    text = _first(raw, "rating", "rating wmp", "rating mm", "shareduserrating")
    if not (value := _decimal(text, 0, 255)):
        return None
    if value > 100:
        return _byte_stars(value)
    if "shareduserrating" in raw and value % 20 != 19:  # Picard's are 19, 39 and so on
        return min(5, 1 + int(value / 25 + 0.5))  # Windows' are 1, 25, 50, 75 and 99
    scale = 1 if value <= 1 and not text.strip().isdigit() else 5 if value <= 5 else 100
    return max(1, int(5 * value / scale + 0.5))


def _byte_stars(byte: float) -> int:
    return bisect_right(_POPM_STARS, byte) if byte % _EVEN_STAR else int(byte) // _EVEN_STAR


def _position(text: str) -> tuple[int | None, str, int | None]:
    """Read the disc, side and number. On a record "B" alone is B1, and "AA" is a side too."""
    if found := _VINYL.fullmatch(text):
        return None, (found[1] + found[2]).upper()[:2], int(found[3] or 1)
    if found := _DISC_AND_NUMBER.fullmatch(text):
        return int(found[1]), "", int(found[2])
    return None, "", _count(text)


def _joined(names: str, name: str) -> str:
    """Only separate values are several: nothing is split, so AC/DC stays one artist."""
    known = re.search(rf"(?<!\w){re.escape(name)}(?!\w)", names)
    return names if known else f"{names}; {name}"[:MAX_TEXT]


def _count(text: str) -> int | None:
    """Read 3, 03, 3/12 or "3 of 12"."""
    found = _COUNT.match(text)
    return (int(found[1]) or None) if found else None


def _decimal(text: str, low: float, high: float) -> float | None:
    found = text and re.match(r"\s*([-+]?\d*[.,]?\d+)", text.replace("−", "-"))
    value = float(found[1].replace(",", ".")) if found else math.nan
    return value if low <= value <= high else None
