"""An analysis with its corrections applied."""

from collections.abc import Iterable, Sequence
from dataclasses import fields, replace
from itertools import pairwise

from hookline.analysis import chord_names
from hookline.analysis.corrections import beat_grid, edits, sections, timeline
from hookline.analysis.entries import placed_in, with_entries
from hookline.analysis.keys import Key, key_during, key_spans, main_key
from hookline.analysis.labels import whole_choruses
from hookline.analysis.result import (
    NO_CHORD,
    Analysis,
    Chord,
    KeySpan,
    Passage,
    Section,
    Span,
    kind_by_labels,
)
from hookline.analysis.thumbnails import run_end, thumbnail_of

CHORD_SLIVER = 0.1  # seconds; less than any beat
KEY_SLIVER = 2.0  # seconds; what a correction leaves of a key is no key if it is shorter than a bar


def apply_edits(analysis: Analysis, corrections: Iterable[edits.Edit]) -> Analysis:
    """Replay corrections, oldest first. Sections and chords stay gapless.

    The thumbnail stays on a chorus, if there is one, unless the listener put it elsewhere.
    """
    if analysis.duration <= 0:
        return analysis
    by_ear = _ByEar()
    corrected = by_ear.applied_to(_replayed(analysis, corrections, by_ear), analysis)
    kind = kind_by_labels(corrected.sections)
    if kind != kind_by_labels(analysis.sections) and analysis.kind != "mix":
        corrected = replace(corrected, kind=kind)
    changed = [
        field.name
        for field in fields(Analysis)
        if field.name in analysis.corrected
        or getattr(corrected, field.name) != getattr(analysis, field.name)
    ]
    return replace(corrected, corrected=tuple(changed))


class _ByEar:
    """It keeps what the listener said of boundaries, until a later edit takes one away."""

    def __init__(self) -> None:
        self._entries: dict[float, float] = {}
        self._openings: set[float] = set()  # where choruses start, even just after another

    def note(self, edit: edits.Edit, before: Sequence[Section]) -> None:
        match edit:
            case edits.SetEntry():
                start = timeline.nearest([s.start for s in before], edit.at, sections.NEAR)
                if start is not None:
                    self._entries[start] = edit.entry
            case edits.SetChoruses(spans=(first, *repeats), confidence=1.0):
                known = {section.start for section in before if section.label == "chorus"}
                self._openings |= {first.start, *({span.start for span in repeats} - known)}
                self._openings |= _run_into(whole_choruses(before), first, repeats)

    def applied_to(self, corrected: Analysis, analysed: Analysis) -> Analysis:
        """Boundaries that are as analysed keep their entries and exits."""
        parts = corrected.sections
        if _same_form(corrected, analysed) and not self._entries:
            return corrected
        joints = {b.start for a, b in pairwise(parts) if a.label == b.label == "chorus"}
        apart = joints & self._openings
        parts = tuple(replace(s, separate=s.start in apart) for s in parts)
        entries, exits = placed_in(analysed)
        exits = {end: leave for end, leave in exits.items() if end not in self._entries}
        return with_entries(replace(corrected, sections=parts), entries | self._entries, exits)


def _same_form(corrected: Analysis, analysed: Analysis) -> bool:
    return corrected.sections == analysed.sections and corrected.thumbnail == analysed.thumbnail


def _run_into(choruses: Sequence[Section], marked: Span, repeats: Sequence[Span]) -> set[float]:
    """Return the starts of the choruses that new ones run into, which a jump must still reach.

    There are none if the marked one only leads into a chorus, as its missing first half does.
    """

    def after(span: Span) -> set[float]:
        return {c.start for c in choruses if abs(c.start - span.end) <= sections.NEAR}

    follows = any(abs(c.end - marked.start) <= sections.NEAR for c in choruses)
    return set() if after(marked) and not follows else set().union(*map(after, (marked, *repeats)))


def _replayed(analysis: Analysis, corrections: Iterable[edits.Edit], by_ear: _ByEar) -> Analysis:
    corrected = analysis
    wanted_tempo: float | None = None
    chosen: Span | None = None
    marked: float | None = None
    grid: beat_grid.GridCorrections | None = None
    placed: set[float] = set()
    for edit in corrections:
        by_ear.note(edit, corrected.sections)
        corrected = _apply_one(corrected, edit, analysis)
        match edit:
            case edits.SetExactTempo() | edits.SetMetre() | edits.SetDownbeat():
                if wanted_tempo:  # these were said of the halved or doubled grid
                    corrected = beat_grid.with_tempo(corrected, wanted_tempo)
                    grid = wanted_tempo = None
                grid = (grid or beat_grid.GridCorrections(corrected)).with_edit(edit)
                corrected = grid.applied_to(corrected, placed)
            case edits.Split():
                placed.add(edit.at)
            case edits.SetChoruses(spans=(first, *_)):
                marked = first.start
            case edits.SetTempo():
                wanted_tempo = edit.tempo  # only the last counts: halving, then doubling, is exact
            case edits.SetThumbnail():
                chosen = Span(edit.start, edit.end)
            case edits.Imported():
                placed.update(time for part in edit.sections for time in (part.start, part.end))
                # A file's thumbnail may be older than its labels, so it is only a proposal.
                if (span := edit.thumbnail) and span.start < span.end <= analysis.duration:
                    corrected = replace(corrected, thumbnail=Passage(span.start, span.end))
                    chosen = marked = None
                if edit.beats:
                    grid = wanted_tempo = None
    if wanted_tempo:
        corrected = beat_grid.with_tempo(corrected, wanted_tempo)
    if corrected.key and (corrected.keys, corrected.chords) != (analysis.keys, analysis.chords):
        corrected = replace(corrected, chords=_respelt(corrected, analysis))
    if chosen and chosen.start < (end := min(chosen.end, analysis.duration)):
        return replace(corrected, thumbnail=Passage(chosen.start, end))
    if marked is None and _same_form(corrected, analysis):
        return corrected
    return replace(corrected, thumbnail=_thumbnail(corrected, marked))


def _apply_one(analysis: Analysis, edit: edits.Edit, analysed: Analysis) -> Analysis:
    parts = analysis.sections or (Section(0.0, analysis.duration, "instrumental", "A"),)
    match edit:
        case edits.SetChoruses():
            changed = sections.set_choruses(parts, edit)
        case edits.NotChorus():
            changed = sections.drop_choruses(parts, edit, analysed.sections or parts)
        case edits.Relabel():
            changed = sections.relabel(parts, edit)
        case edits.MoveBoundary():
            changed = sections.move_boundary(parts, edit)
        case edits.Split():
            changed = sections.split(parts, edit)
        case edits.Merge():
            changed = sections.merge(parts, edit)
        case edits.SetChord():
            return _with_chords(analysis, [Chord(edit.start, edit.end, edit.chord)])
        case edits.SetKey():
            return _with_main_key(analysis, edit.key)
        case edits.SetPassageKey():
            return _with_keys(analysis, [KeySpan(edit.start, edit.end, edit.key)])
        case edits.Imported():
            analysis = beat_grid.with_beats(analysis, edit.beats, edit.downbeats)
            analysis = _with_keys(_with_chords(analysis, edit.chords), edit.keys)
            analysis = _with_main_key(analysis, edit.key or analysis.key)
            if not edit.sections:
                return analysis
            changed = sections.lay_over(parts, edit.sections)
        case _:
            return analysis
    return replace(analysis, sections=tuple(changed))


def _with_main_key(analysis: Analysis, name: str | None) -> Analysis:
    """Set the main key. C major and then D major, called A minor, is A minor and then B minor."""
    if not name or not analysis.key or name in (span.key for span in analysis.keys):
        return replace(analysis, key=name)
    old, new = Key.parse(analysis.key), Key.parse(name)

    def moved(key: Key) -> str:
        minor = new.minor if key.minor == old.minor else key.minor
        return str(Key((key.tonic + new.tonic - old.tonic) % 12, minor))

    starts = ((span.start, moved(Key.parse(span.key))) for span in analysis.keys)
    return replace(analysis, key=name, keys=key_spans(starts, analysis.duration))


def _with_keys(analysis: Analysis, passages: Sequence[KeySpan]) -> Analysis:
    """Lay these keys over the old. A track with none takes the first where they say nothing."""
    passages = [passage for passage in passages if passage.key]
    if not passages:
        return analysis
    old = analysis.keys or (KeySpan(0.0, analysis.duration, passages[0].key),)
    laid = timeline.overlay(old, passages, KEY_SLIVER)
    keys = key_spans(((span.start, span.key) for span in laid), analysis.duration)
    return replace(analysis, key=main_key(keys), keys=keys)


def _with_chords(analysis: Analysis, new: Sequence[Chord]) -> Analysis:
    if not new:
        return analysis
    old = analysis.chords or (Chord(0.0, analysis.duration, NO_CHORD),)
    return replace(analysis, chords=_joined(timeline.overlay(old, new, CHORD_SLIVER)))


def _respelt(corrected: Analysis, analysed: Analysis) -> tuple[Chord, ...]:
    """Spell each chord for its key, unless the analysis spelt it for a visit to another."""

    def in_key(chord: Chord, analysis: Analysis) -> str:
        key = key_during(analysis.keys, chord)
        return chord_names.transpose(chord.chord, 0, key) if key else chord.chord

    kept = {c.chord for c in analysed.chords if in_key(c, analysed) != c.chord}
    return _joined(
        [c if c.chord in kept else replace(c, chord=in_key(c, corrected)) for c in corrected.chords]
    )


def _joined(chords: Sequence[Chord]) -> tuple[Chord, ...]:
    joined: list[Chord] = []
    for chord in chords:
        if joined and joined[-1].chord == chord.chord:
            joined[-1] = replace(joined[-1], end=chord.end)
        else:
            joined.append(chord)
    return tuple(joined)


def _thumbnail(corrected: Analysis, marked: float | None) -> Passage | None:
    """Put it on the chorus that the listener marked last, or else on the nearest one."""
    old = corrected.thumbnail
    if not corrected.choruses:
        return old

    def claim(chorus: Section) -> tuple[bool, bool, float, float, float]:
        shared = timeline.overlap(chorus, old) if old else 0.0
        is_marked = marked is not None and chorus.start - sections.NEAR <= marked < chorus.end
        opens = bool(old and chorus.start == old.start)
        return is_marked, opens, shared, chorus.confidence, chorus.length

    best = max(corrected.choruses, key=claim)
    if old and best.start == old.start and old.end <= run_end(corrected.choruses, best):
        return old
    return thumbnail_of(corrected, best)
