"""An analysis as a few kilobytes: JSON with times as steps in milliseconds, deflated."""

import json
import zlib
from collections import deque
from collections.abc import Collection, Iterable, Sequence
from dataclasses import astuple
from functools import cache
from itertools import accumulate, pairwise, repeat, starmap
from typing import Any, Literal, TypedDict, TypeVar

import msgspec

from hookline.analysis.result import (
    Analysis,
    Chord,
    KeySpan,
    Loudness,
    Methods,
    Passage,
    Section,
    Span,
    kind_by_labels,
)

PACKING_VERSION = 1  # raise it when a field changes its meaning; one that is only added needs none
Part = Literal["beats", "chords", "loudness"]  # the long lists, which are most of the work
_STORED_AS = {
    "beats": ("beats", "downbeats"),
    "chords": ("chord_times", "chords"),
    "loudness": ("loudness",),
}
S = TypeVar("S", bound=Span)


class NewerPackingError(ValueError):
    """A later release packed the analysis, in a way that this one doesn't know."""


def pack(analysis: Analysis) -> bytes:
    sections, chords, loudness = analysis.sections, analysis.chords, analysis.loudness
    thumbnails = [analysis.thumbnail] if analysis.thumbnail else []
    fields = {
        "version": PACKING_VERSION,
        "duration": round(float(analysis.duration), 3),
        "methods": astuple(analysis.methods),
        "tempo": analysis.tempo,
        "metre": analysis.metre,
        "key": analysis.key,
        "key_times": _span_steps(analysis.keys),
        "keys": [span.key for span in analysis.keys],
        "beats": _steps(analysis.beats),
        "downbeats": _steps(analysis.downbeats),
        "section_times": _span_steps(sections),
        "sections": [(section.label, section.group, section.confidence) for section in sections],
        "chord_times": _span_steps(chords),
        "chords": [chord.chord for chord in chords],
        "thumbnail": _span_steps(thumbnails),
        "heard": _steps(time for p in (*sections, *thumbnails) for time in (p.entry, p.exit)),
        "sung_lines": _span_steps(analysis.sung_lines),
        "kind": analysis.kind,
        "songs": _span_steps(analysis.songs),
        "lyrics_shift": analysis.lyrics_shift,
        "loudness": loudness and (loudness.integrated, loudness.peak, loudness.outline),
    }
    text = json.dumps(fields, separators=(",", ":"), default=lambda scalar: scalar.item())
    return zlib.compress(text.encode())


def unpack(data: bytes, without: Collection[Part] = (), *, bare: bool = False) -> Analysis:
    """Leave the parts in `without` empty. Raises ValueError if the bytes are damaged.

    `bare` sections, chords and other spans are quick stand-ins, good only for exporting.
    """
    fields = _fields(data, *without)
    if fields.get("version", 1) > PACKING_VERSION:
        raise NewerPackingError
    fields |= {name: () for part in without for name in _STORED_AS[part]}
    spans = _bare_spans if bare else _spans
    times, thumbnail = _times(fields["section_times"]), _times(fields["thumbnail"])
    heard, count = _times(fields.get("heard", ())) or times + thumbnail, len(times)
    entries, exits, separate = heard[:count:2], heard[1:count:2], [False] * (count // 2)
    named = zip(*fields["sections"], strict=True)  # labels, groups and confidences
    sections = spans(Section, times, entries, exits, *named, separate)
    loudness = fields["loudness"]
    return Analysis(
        duration=fields["duration"],
        methods=Methods(*fields["methods"]),
        tempo=fields["tempo"],
        metre=fields["metre"],
        key=fields["key"],
        keys=spans(KeySpan, _times(fields.get("key_times", ())), fields.get("keys", ())),
        beats=_times(fields["beats"]),
        downbeats=_times(fields["downbeats"]),
        sections=sections,
        chords=spans(Chord, _times(fields["chord_times"]), fields["chords"]),
        thumbnail=Passage(*thumbnail, entry=heard[-2], exit=heard[-1]) if thumbnail else None,
        loudness=Loudness(loudness[0], loudness[1], tuple(loudness[2])) if loudness else None,
        sung_lines=spans(Span, _times(fields.get("sung_lines", ()))),
        kind=fields.get("kind") or kind_by_labels(sections),
        songs=spans(Span, _times(fields.get("songs", ()))),
        lyrics_shift=fields.get("lyrics_shift", 0.0),
    )


def _fields(data: bytes, *without: Part) -> Any:
    try:
        return _decoder(*without).decode(text := zlib.decompress(data))
    except zlib.error as error:
        raise ValueError(str(error)) from error
    except msgspec.DecodeError:
        return json.loads(text)  # it also reads NaN and Infinity, which `pack` may have written


@cache
def _decoder(*without: Part) -> msgspec.json.Decoder:
    """Return a decoder that passes over those parts, which is quicker than reading them."""
    names = set(json.loads(zlib.decompress(pack(Analysis(0.0)))))
    wanted = dict.fromkeys(names.difference(*(_STORED_AS[part] for part in without)), Any)
    return msgspec.json.Decoder(TypedDict("Fields", wanted, total=False))  # type: ignore[operator]


def _steps(times: Iterable[float]) -> list[int]:
    # Times are rounded as the duration is, so that the last section still ends exactly on it.
    milliseconds = [0, *(round(round(float(time), 3) * 1000) for time in times)]
    return [later - earlier for earlier, later in pairwise(milliseconds)]


def _times(steps: Iterable[int]) -> tuple[float, ...]:
    return tuple([milliseconds / 1000 for milliseconds in accumulate(steps)])


def _span_steps(spans: Sequence[Span]) -> list[int]:
    return _steps(time for span in spans for time in (span.start, span.end))


def _spans(kind: type[S], times: Sequence[float], *others: Sequence[object]) -> tuple[S, ...]:
    """Build spans from their starts and ends in turn, and a list for each of their other fields.

    Filling one field of them all at a time takes half as long as a frozen class's constructor.
    """
    if not times:
        return ()
    spans = tuple(map(object.__new__, repeat(kind, len(times) // 2)))
    columns = times[::2], times[1::2], *others
    for name, values in zip(kind.__dataclass_fields__, columns, strict=True):
        if len(values) != len(spans):
            raise ValueError(f"the spans don't each have one {name}")
        deque(map(getattr(kind, name).__set__, spans, values), maxlen=0)
    return spans


def _bare_spans(kind: type[S], times: Sequence[float], *others: Sequence[object]) -> tuple[S, ...]:
    """Build structs with the fields of `kind`: several times as quick to make, and to encode."""
    if not times:
        return ()
    struct = _struct_like(kind)  # type: ignore[arg-type]
    return tuple(starmap(struct, zip(times[::2], times[1::2], *others, strict=True)))


@cache
def _struct_like(kind: type[Span]) -> Any:
    fields = kind.__dataclass_fields__  # with these, `dataclasses.replace` works on it too
    shared = {"length": Span.length, "__dataclass_fields__": fields}
    return msgspec.defstruct(kind.__name__, fields, namespace=shared, gc=False)
