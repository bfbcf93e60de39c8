"""An analysis as a few kilobytes: JSON with times as steps in milliseconds, deflated."""

import json
import zlib
from collections.abc import Iterable, Sequence
from dataclasses import astuple
from itertools import accumulate, pairwise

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

VERSION = 1  # raise it when a field changes its meaning; one that is only added needs none


class NewerPackingError(ValueError):
    """Packed by a later release, in a way that this one doesn't know."""


def pack(analysis: Analysis) -> bytes:
    sections, chords, loudness = analysis.sections, analysis.chords, analysis.loudness
    thumbnails = [analysis.thumbnail] if analysis.thumbnail else []
    fields = {
        "version": VERSION,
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
        "loudness": loudness and (loudness.integrated, loudness.peak, loudness.outline),
    }
    text = json.dumps(fields, separators=(",", ":"), default=lambda scalar: scalar.item())
    return zlib.compress(text.encode())


def unpack(data: bytes) -> Analysis:
    """Raises ValueError if the bytes are damaged."""
    fields = json.loads(_inflated(data))
    if fields.get("version", 1) > VERSION:
        raise NewerPackingError
    spans, thumbnail = _spans(fields["section_times"]), _spans(fields["thumbnail"])
    heard = _spans(fields.get("heard", ())) or spans + thumbnail
    rows = zip(spans, fields["sections"], heard[: len(spans)], strict=True)
    sections = tuple(Section(*span, *rest, entry=a, exit=b) for span, rest, (a, b) in rows)
    chords = zip(_spans(fields["chord_times"]), fields["chords"], strict=True)
    keys = zip(_spans(fields.get("key_times", ())), fields.get("keys", ()), strict=True)
    loudness = fields["loudness"]
    return Analysis(
        duration=fields["duration"],
        methods=Methods(*fields["methods"]),
        tempo=fields["tempo"],
        metre=fields["metre"],
        key=fields["key"],
        keys=tuple(KeySpan(*span, name) for span, name in keys),
        beats=_times(fields["beats"]),
        downbeats=_times(fields["downbeats"]),
        sections=sections,
        chords=tuple(Chord(*span, name) for span, name in chords),
        thumbnail=Passage(*thumbnail[0], entry=heard[-1][0], exit=heard[-1][1])
        if thumbnail
        else None,
        loudness=Loudness(loudness[0], loudness[1], tuple(loudness[2])) if loudness else None,
        sung_lines=tuple(Span(*span) for span in _spans(fields.get("sung_lines", ()))),
        kind=fields.get("kind") or kind_by_labels(sections),
        songs=tuple(Span(*span) for span in _spans(fields.get("songs", ()))),
    )


def _inflated(data: bytes) -> str:
    try:
        return zlib.decompress(data).decode()
    except zlib.error as error:
        raise ValueError(str(error)) from error


def _steps(times: Iterable[float]) -> list[int]:
    # Rounded as the duration is, so that the last section still ends exactly on it.
    milliseconds = [0, *(round(round(float(time), 3) * 1000) for time in times)]
    return [later - earlier for earlier, later in pairwise(milliseconds)]


def _times(steps: Iterable[int]) -> tuple[float, ...]:
    return tuple(milliseconds / 1000 for milliseconds in accumulate(steps))


def _span_steps(spans: Sequence[Span]) -> list[int]:
    return _steps(time for span in spans for time in (span.start, span.end))


def _spans(steps: Iterable[int]) -> list[tuple[float, float]]:
    times = _times(steps)
    return list(zip(times[::2], times[1::2], strict=True))
