"""Tags, from whatever their format calls them to tidy values."""

import math
import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from hookline.common.code_pages import mend

RawTags = Mapping[str, Sequence[str]]  # by lower-case name

MAX_TEXT = 500  # characters kept of a tag
R128_OFFSET = 5.0  # dB from Opus's reference loudness of -23 LUFS up to ReplayGain's -18
_TEXT_NAMES = {
    "title": ("title",),
    "artist": ("artist", "author"),
    "album": ("album", "product"),
    "album_artist": ("albumartist", "album_artist", "album artist"),
    "genre": ("genre",),
}
_YEAR_NAMES = ("year", "date", "wm/year", "date_recorded", "date_released", "originaldate", "tdor")
_UNREADABLE = re.compile("[\0-\x1f\x7f-\x9f\ufeff\ufffe\uffff]")


@dataclass(frozen=True, slots=True)
class Tags:
    title: str = ""
    artist: str = ""
    album: str = ""
    album_artist: str = ""
    genre: str = ""
    year: int | None = None
    disc: int | None = None
    number: int | None = None
    replay_gain: float | None = None
    replay_peak: float | None = None


def tags_from(raw: RawTags) -> Tags:
    def first(*names: str) -> str:
        return next((value for name in names for value in raw.get(name, ()) if value), "")

    texts = [
        (field, part[:MAX_TEXT])
        for field, names in _TEXT_NAMES.items()
        for name in names
        for value in raw.get(name, ())
        for part in value.split("\0")
    ]
    values: dict[str, list[str]] = {field: [] for field in _TEXT_NAMES}
    for (field, _), text in zip(texts, mend([text for _, text in texts]), strict=True):
        if (text := tidy(text)).strip("\ufffd? ") or 0 < len(text) < 3:  # "????" was lost in a copy
            values[field].append(text)
    gain = _decimal(first("replaygain_track_gain", "replaygain_album_gain"), -60, 60)
    if gain is None and (r128 := _decimal(first("r128_track_gain"), -15000, 15000)) is not None:
        gain = r128 / 256 + R128_OFFSET
    return Tags(
        title=next(iter(values["title"]), ""),
        artist=_join(values["artist"]),
        album=next(iter(values["album"]), ""),
        album_artist=_join(values["album_artist"]),
        genre=_join(values["genre"]),
        year=next(filter(None, (year_in(first(name)) for name in _YEAR_NAMES)), None),
        disc=_count(first("disc", "discnumber")),
        number=_count(first("track", "tracknumber", "part_number")),
        replay_gain=gain,
        replay_peak=_decimal(first("replaygain_track_peak", "replaygain_album_peak"), 1e-6, 100),
    )


def tidy(text: str) -> str:
    """One line of composed characters, with no control codes and no stray bytes."""
    if not text.isascii():
        text = unicodedata.normalize("NFC", re.sub("[\ud800-\udfff]", "\ufffd", text))
    spaced = re.sub("[ \t-\r\x85\u2028\u2029]+", " ", text)
    return _UNREADABLE.sub("", spaced).strip()[:MAX_TEXT]


def year_in(date: str) -> int | None:
    """From 2005, 2005-03-01T12:00, 1.3.2005, 20050301, 01032005, March 2005, 1/3/05, '05."""
    year = r"(1\d{3}|2[01]\d\d)"
    for pattern in (rf"(?<!\d){year}(?!\d)", rf"^{year}[01]\d([0-3]\d|$)", rf"^\d{{4}}{year}$"):
        if found := re.search(pattern, date.strip()):
            return int(found[1])
    if found := re.fullmatch(r"(?:['’]?|\d\d?[./]\d\d?[./]|.*[A-Za-z][ -]'?)(\d\d)", date.strip()):
        return None if found[0] == "00" else int(found[1]) + (2000 if int(found[1]) < 40 else 1900)
    return None


def _join(names: Sequence[str]) -> str:
    """Only separate values are several: nothing is split, so AC/DC stays one artist."""
    joined = ""
    for name in names:
        if not joined:
            joined = name
        elif not re.search(rf"(?<!\w){re.escape(name)}(?!\w)", joined):
            joined += f"; {name}"
    return joined[:MAX_TEXT]


def _count(text: str) -> int | None:
    """From 3, 03, 3/12 or "3 of 12"."""
    found = re.match(r"\s*(\d{1,5})(?!\d)", text)
    return (int(found[1]) or None) if found else None


def _decimal(text: str, low: float, high: float) -> float | None:
    found = re.match(r"\s*([-+]?\d*[.,]?\d+)", text.replace("−", "-"))
    value = float(found[1].replace(",", ".")) if found else math.nan
    return value if low <= value <= high else None
