"""Reading a label file as a correction."""

import json
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

from msgspec.structs import replace

from hookline.analysis.corrections.edits import Imported, edit_from_dict, edit_to_dict
from hookline.analysis.formats import markers
from hookline.analysis.formats.jams import parse_jams
from hookline.analysis.formats.label_lines import parse_label_lines
from hookline.analysis.formats.markers import Marker
from hookline.analysis.result import Analysis, KeySpan, Span
from hookline.common.errors import FileError
from hookline.common.text import printable
from hookline.common.text_files import read_text

LabelKind = Literal["sections", "chords"]
OVERRUN = 10.0  # seconds; labels that run on longer after the track are for another recording
MOST_LABEL_LINES = 1_000_000
_JSON_FIELD = re.compile(r'"(annotations|schema)"\s*:')


@dataclass(frozen=True, slots=True)
class Labels:
    edit: Imported
    left_out: tuple[str, ...]  # a line about each label that could not be taken


def read_labels(path: Path, analysis: Analysis, only: LabelKind | None = None) -> Labels:
    """Read lines of labels, JAMS or our own JSON, which are told apart by their content.

    `analysis` is the track's as it stands. Raises FileError, naming the place and the cause.
    """
    text = read_text(path, most_lines=MOST_LABEL_LINES)
    try:
        return parse_labels(text, analysis, only)
    except ValueError as error:
        raise FileError(printable(f"{path}: {error}")) from None


def parse_labels(text: str, analysis: Analysis, only: LabelKind | None = None) -> Labels:
    """Read the text of a label file. Raises ValueError with the cause."""
    if text.lstrip().startswith("{") or _JSON_FIELD.search(text):
        section_marks, chord_marks, rest = _parse_json(text)
    else:
        section_marks, chord_marks = _sort_out(parse_label_lines(text, analysis.duration), only)
        rest = Imported()
    if only == "sections":
        chord_marks, rest = [], Imported(thumbnail=rest.thumbnail)
    elif only == "chords":
        section_marks, rest = [], Imported(key=rest.key, keys=rest.keys)
    last = max((mark.end for mark in (*section_marks, *chord_marks)), default=0.0)
    if last > analysis.duration + OVERRUN:
        raise ValueError(
            f"its labels run to {last:,.0f} s, but the track lasts {analysis.duration:,.0f} s;"
            " is it for this recording, and are its times in seconds?"
        )
    sections, not_sections = markers.to_sections(section_marks, analysis)
    chords, not_chords = markers.to_chords(chord_marks, analysis)
    left_out = not_sections + not_chords
    edit = replace(rest, sections=tuple(sections), chords=tuple(chords))
    if edit == Imported():
        raise ValueError(
            f"{left_out[0]}, and no other label is understood either"
            if left_out
            else f"it has no {only or 'labels'}; a line should read like: 48.5 63.5 chorus"
        )
    edit_from_dict(edit_to_dict(edit))  # what the library could not read back is never stored
    return Labels(edit, tuple(left_out))


def _sort_out(found: list[Marker], only: LabelKind | None) -> tuple[list[Marker], list[Marker]]:
    """Part sections from chords: Audacity saves all its label tracks in one file."""
    named = {mark for mark in found if markers.label_of(mark.text) or mark.text.startswith("Part ")}
    ends = [mark for mark in found if markers.is_end(mark)]
    named.difference_update(ends)
    others = [mark for mark in found if mark not in named and not markers.is_end(mark)]
    chords = [mark for mark in others if markers.chord_of(mark.text)]
    plainly_chords = any(m.text == "N" or not markers.group_of(m.text) for m in chords)
    if only == "chords" or (plainly_chords and 2 * len(chords) >= len(others)):
        return [mark for mark in found if mark in named] + ends, others + ends
    if not only and chords and len(chords) == len(others):
        raise ValueError(
            f"labels such as {chords[0].text!r} could be chords or sections;"
            " say which with --only chords or --only sections"
        )
    return found, []


def _parse_json(text: str) -> tuple[list[Marker], list[Marker], Imported]:
    try:
        document = json.loads(text)
    except json.JSONDecodeError as error:
        raise ValueError(f"line {error.lineno}: it is not valid JSON ({error.msg})") from None
    except RecursionError:
        raise ValueError("it is nested too deeply to be a label file") from None
    if not isinstance(document, dict) or document.keys().isdisjoint(("annotations", "schema")):
        raise ValueError("it is JSON, but neither JAMS nor an analysis by Hookline")
    try:
        return parse_jams(document) if "annotations" in document else _parse_analysis(document)
    except KeyError as error:
        raise ValueError(f"the field {error} is missing") from None
    except (TypeError, AttributeError, OverflowError) as error:
        raise ValueError(f"a field has the wrong kind of value ({error})") from None


def _parse_analysis(document: dict[str, Any]) -> tuple[list[Marker], list[Marker], Imported]:
    """Unknown fields are passed over: a later release, or the user's script, may add some."""

    def marks_of(kind: str, text: str) -> list[Marker]:
        spans = document.get(f"{kind}s") or ()
        markers.check_count(len(spans))
        return [
            Marker(
                float(s["start"]), float(s["end"]), str(s[text]), f"{kind} {n}", s.get("group", "")
            )
            for n, s in enumerate(spans, 1)
        ]

    thumbnail = document.get("thumbnail")
    rest = Imported(
        key=document.get("key"),
        keys=tuple(KeySpan(k.start, k.end, k.text) for k in marks_of("key", "key")),
        beats=tuple(document.get("beats") or ()),
        downbeats=tuple(document.get("downbeats") or ()),
        thumbnail=Span(thumbnail["start"], thumbnail["end"]) if thumbnail else None,
    )
    return marks_of("section", "label"), marks_of("chord", "chord"), rest
