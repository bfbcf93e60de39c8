"""JAMS, the JSON annotation format of music research, in and out."""

import json
from collections.abc import Iterable, Iterator
from typing import Any

from hookline.analysis.chord_names import read_key
from hookline.analysis.corrections.edits import Imported
from hookline.analysis.formats.markers import Marker, check_count, group_of, label_of
from hookline.analysis.formats.song import AnalysedSong
from hookline.analysis.keys import main_key
from hookline.analysis.labels import unlabelled
from hookline.analysis.result import Analysis, KeySpan, Span
from hookline.common.text import printable

JAMS_VERSION = "0.3.5"
TOOL = "Hookline"
_FIELDS = {  # the fields of an Analysis that each namespace holds
    "segment_open": ("sections", "thumbnail"),
    "chord": ("chords",),
    "key_mode": ("key", "keys"),
    "beat": ("beats", "downbeats", "metre"),
    "tempo": ("tempo",),
}
Observation = tuple[float, float, object, float | None]  # start, end, value, confidence


def jams(song: AnalysedSong) -> str:
    """Groups, the thumbnail and the main key, for which JAMS has no place, go in sandboxes."""
    analysis, whole = song.analysis, (0.0, song.analysis.duration)
    methods = analysis.methods
    segments = [
        (s.start, s.end, s.group if unlabelled(analysis, s) else s.label, s.confidence)
        for s in analysis.sections
    ]
    extras = {
        "groups": [section.group for section in analysis.sections],
        "thumbnail": analysis.thumbnail and [analysis.thumbnail.start, analysis.thumbnail.end],
    }
    keys = [(k.start, k.end, k.key.replace(" ", ":"), None) for k in analysis.keys]
    sandboxes = {"segment_open": extras, "key_mode": {"key": analysis.key} if keys[1:] else {}}
    kinds: list[tuple[str, str, Iterable[Observation]]] = [
        ("segment_open", methods.sections, segments),
        ("chord", methods.chords, [(c.start, c.end, c.chord, None) for c in analysis.chords]),
        ("key_mode", methods.chords, keys),
        ("beat", methods.beats, _beats(analysis)),
        ("tempo", methods.beats, [(*whole, analysis.tempo, 1.0)] if analysis.tempo else []),
    ]
    document = {
        "file_metadata": {
            "title": printable(song.title),
            "artist": printable(song.artist),
            "release": printable(song.album),
            "duration": analysis.duration,
            "identifiers": {},
            "jams_version": JAMS_VERSION,
        },
        "annotations": [
            {
                "annotation_metadata": {
                    "annotation_tools": TOOL,
                    "annotator": {"method": method},
                    "data_source": _source(analysis, namespace),
                },
                "namespace": namespace,
                "time": 0.0,
                "duration": analysis.duration,
                "sandbox": sandboxes.get(namespace, {}),
                "data": [
                    {"time": a, "duration": round(b - a, 6), "value": value, "confidence": sure}
                    for a, b, value, sure in observations
                ],
            }
            for namespace, method, observations in kinds
        ],
        "sandbox": {"corrected": analysis.corrected},
    }
    return json.dumps(document, indent=1) + "\n"


def parse_jams(document: dict[str, Any]) -> tuple[list[Marker], list[Marker], Imported]:
    """Return section marks, chord marks and the rest. The first annotation of each kind counts."""
    annotations = document["annotations"]

    def of_kind(*prefixes: str) -> list[dict[str, Any]]:
        return [a for a in annotations if a["namespace"].startswith(prefixes) and a["data"]]

    def first(*prefixes: str) -> list[Marker]:
        return next(map(_marks, of_kind(*prefixes)), [])

    # One that names its sections tells more than one that only gives them letters.
    segments = max(
        of_kind("segment_"),
        key=lambda annotation: sum(bool(label_of(m.text)) for m in _marks(annotation)) > 1,
        default=None,
    )
    thumbnail = (segments.get("sandbox") or {}).get("thumbnail") if segments else None
    chords = [a for a in of_kind("chord") if a["namespace"] != "chord_roman"]
    keys = [KeySpan(m.start, m.end, _key(m.text)) for m in first("key_mode") if m.text != "N"]
    main = (of_kind("key_mode")[0].get("sandbox") or {}).get("key") if keys else None
    beats = first("beat")
    rest = Imported(
        key=main if main in [span.key for span in keys] else main_key(keys),
        keys=tuple(keys),
        beats=tuple(beat.start for beat in beats),
        downbeats=tuple(beat.start for beat in beats if beat.text in ("1", "1.0")),
        thumbnail=Span(*thumbnail) if isinstance(thumbnail, list) else None,
    )
    return _marks(segments) if segments else [], _marks(chords[0]) if chords else [], rest


def _source(analysis: Analysis, namespace: str) -> str:
    changed = any(name in analysis.corrected for name in _FIELDS[namespace])
    return "program, corrected by a person" if changed else "program"


def _beats(analysis: Analysis) -> Iterator[Observation]:
    """Yield each beat with its place in the bar. Those of a pickup count back from its end."""
    import numpy as np  # the help and completion do without it

    from hookline.analysis.beats.counting import beats_from_bar_line

    counts, in_bars = beats_from_bar_line(np.array(analysis.beats), analysis.downbeats)
    for time, count, in_bar in zip(analysis.beats, counts.tolist(), in_bars, strict=True):
        if not in_bar:
            yield time, time, None, None
        else:
            place = count + 1 if count >= 0 else max(2, (analysis.metre or 4) + 1 + count)
            yield time, time, place, None


def _marks(annotation: dict[str, Any]) -> list[Marker]:
    data = annotation["data"]
    if isinstance(data, dict):  # the dense form: one list for each field
        rows = list(zip(data["time"], data["duration"], data["value"], strict=True))
    else:
        rows = [(row["time"], row["duration"], row["value"]) for row in data]
    groups = (annotation.get("sandbox") or {}).get("groups")
    if not annotation["namespace"].startswith("beat"):
        check_count(len(rows))
    if not isinstance(groups, list) or len(groups) != len(rows):
        groups = [""] * len(rows)
    return [
        Marker(
            round(float(time), 6),
            round(float(time) + float(length), 6),
            str(value.get("position") if isinstance(value, dict) else value).strip()[:100],
            f"{annotation['namespace']} at {float(time):g} s",
            group_of(str(group)) or "",
        )
        for (time, length, value), group in zip(rows, groups, strict=True)
    ]


def _key(value: str) -> str:
    """A church mode goes by its third."""
    tonic, _, mode = value.partition(":")
    minor = mode in ("minor", "aeolian", "dorian", "phrygian", "locrian")
    return str(read_key(tonic + ("m" if minor else "")))
