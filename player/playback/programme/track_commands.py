"""Commands within the playing track: seeks, jumps, loops and options."""

import math
from dataclasses import replace
from typing import Any

from hookline.analysis.labels import section_runs
from hookline.analysis.result import Analysis, Passage, Span
from hookline.player import navigation
from hookline.player.playback.programme import schedule
from hookline.player.playback.programme.cues import JOIN, CountIn, excerpt_cue
from hookline.player.playback.programme.playhead import count_from, jump
from hookline.player.playback.programme.value import BarJump, Goal, Programme

_NOTICE = 0.2  # seconds: a moment nearer than this is already on its way to the speaker
_SHORTEST_LOOP = 0.1  # seconds
_OCTAVE = 12  # semitones


def pause(now: Programme) -> Programme:
    return replace(now, motion="paused") if now.motion == "playing" else now


def unpause(now: Programme) -> Programme:
    """A count-in leads back to the start of the bar."""
    bar = navigation.bar_start(now.analysis, now.position) if now.analysis else None
    if bar is not None and (count_in := _count_in(now, bar)):
        loop = now.loop_of(now.item)
        now = seek(now, max(bar, loop.start) if loop else bar, count_in)
    return replace(now, motion="playing")


def stop(now: Programme) -> Programme:
    """Fall silent, and go back to the start of the track."""
    if item := now.item:
        now = jump(replace(count_from(now, item), loop=None), item, schedule.opening(now, item))
    return replace(now, motion="stopped")


def seek(
    now: Programme, position: float, count_in: CountIn | None = None, at: float | None = None
) -> Programme:
    """Go to that second of the present track: at once, or from the second `at`. A pause goes on."""
    if not (item := now.item) or math.isnan(position):
        return now
    song = now.song_of(item)
    position = max(0.0, min(position, song.duration or math.inf))
    if (loop := now.loop_of(item)) and not loop.start <= position < loop.end:
        now = replace(now, loop=None)
    excerpt = now.excerpt_of(item)
    if excerpt and not excerpt.start <= position < (excerpt.end or math.inf):
        text = "That is outside the preview, so the song plays to its end."
        now = stay(now).telling("notice", text)
    if at is not None:
        return replace(now, pending=BarJump(at, position, now.serial + 1), serial=now.serial + 1)
    item = replace(item, track=replace(item.track, path=song.track.path))  # the file may have moved
    return jump(replace(now, motion="playing") if now.stopped else now, item, position, count_in)


def seek_by(now: Programme, seconds: float) -> Programme:
    return seek(now, now.position + seconds)


def play_from(now: Programme, position: float) -> Programme:
    """Seek and play, after the count-in if that is on. A section comes with its pickup."""
    pickup = navigation.pickup_before(now.analysis, position)
    now = seek(now, position - pickup, _count_in(now, position, pickup))
    return replace(now, motion="playing") if now.item else now


def stay(now: Programme) -> Programme:
    """Let the preview or audition run on to the end of its song."""
    item = now.item
    return replace(now, recut={**now.recut, item.name: None}) if item and item.excerpt else now


def play_whole(now: Programme) -> Programme:
    """Play the present song from its top. Any previews go on after it."""
    return jump(replace(stay(now), loop=None, motion="playing"), now.item, 0.0) if now.item else now


def set_options(now: Programme, **changes: Any) -> Programme:
    """Change fields of Options, as in `set_options(speed=0.8)`."""
    old, new = now.options, replace(now.options, **changes)
    if new.shuffle != old.shuffle or (old.album_shuffle and not new.album_shuffle):
        queue = now.queue.shuffled(now.key) if new.shuffle else now.queue.in_order()
        now, new = replace(now, queue=queue), replace(new, album_shuffle=False)
    now = replace(now, options=new)
    if (new.even_loudness, new.gain) != (old.even_loudness, old.gain):
        now = replace(now, level=now.level and now.level.alone())
        if now.item and now.item.source == "queue" and now.motion != "ended":
            now = jump(now, schedule.queued(now, now.item.name[1]), now.position)
    return now if new.mode == old.mode else leave_skipped_part(now, new.jump_on_bar)


def change_volume(now: Programme, steps: int) -> Programme:
    """Add to the volume, which runs from 0 to 100."""
    return set_options(now, volume=now.options.volume + steps)


def transpose(now: Programme, track_id: int, semitones: int) -> Programme:
    """It is heard only while the option `transpose_sound` is on."""
    semitones = max(-_OCTAVE, min(_OCTAVE, semitones))
    return replace(now, transposed={**now.transposed, track_id: semitones})


def leave_skipped_part(now: Programme, on_bar: bool) -> Programme:
    """Go on to what the listening mode plays next, or else to the end of the track."""
    if not (item := now.item) or now.stopped or now.loop_of(item):
        return now
    kept, end = schedule.kept(now, item), now.song_of(item).duration
    coming = next((passage for passage in kept if now.position < passage.exit), Passage(end, end))
    if not kept or navigation.has_begun(coming, now.position):
        return now
    return _enter(now, coming, on_bar)


def go_for(now: Programme, goal: Goal) -> Programme:
    """Jump or loop at once, or as soon as the track is analysed. The loop's goal also ends one."""
    if not (item := now.item):
        return now.telling("notice", "Nothing is playing.")
    if goal == "loop" and now.loop_of(item):
        return replace(now, loop=None)
    if (song := now.song(item.track.id)).analysis:
        return _reach(now, goal, song.analysis)
    if song.failure:
        return now.telling("notice", f"{item.track.title} has no analysis: {song.failure}")
    name = "chorus" if goal.endswith("chorus") else goal
    text = f"Not analysed yet: going to the {name} as soon as it is ready."
    return replace(now, pending=goal).telling("notice", text).telling("wanted")


def set_loop(now: Programme, span: Span | None) -> Programme:
    """It goes to the loop's start only from outside it and its pickup, or to count in."""
    now = replace(now, loop=None)
    if not (span and (item := now.item)):
        return now
    span = Span(max(0.0, span.start), min(span.end, now.song_of(item).duration))
    if not span.length >= _SHORTEST_LOOP:
        return now.telling("notice", "That is too short to loop.")
    now = replace(stay(now), loop=(item.name, span), pending=now.awaited_audition)
    count_in = _count_in(now, span.start)
    entry = span.start - navigation.pickup_before(now.analysis, span.start)
    if count_in or not entry - JOIN <= now.position < span.end:
        return seek(now, span.start, count_in)
    return now


def _reach(now: Programme, goal: Goal, analysis: Analysis) -> Programme:
    # A second key press goes on from where the first, still waiting for its bar, leads.
    origin, sections = now.bar_jump.to if now.bar_jump else now.position, analysis.sections
    target: Passage | None
    if goal == "loop":
        return set_loop(now, navigation.passage_at(sections, origin))
    if goal == "previous section":
        target = navigation.previous_passage(section_runs(analysis), origin) or Passage(0, 0)
    elif goal == "next section":
        if not (target := navigation.next_passage(section_runs(analysis), origin)):
            now = now.telling("notice", "This is the last section.")
    else:
        find = navigation.next_chorus if goal == "next chorus" else navigation.previous_chorus
        if not (target := find(sections, origin)):
            target = analysis.thumbnail
            instead = ": this is the most typical passage" if target else ""
            now = now.telling("notice", f"No chorus found{instead}.")
    if target and (item := now.item) and (cue := item.excerpt) and now.excerpt_of(item):
        # A preview plays as long from there, so the run goes on.
        end = min(
            navigation.on_bar_line(analysis, target.start + cue.bars.length), analysis.duration
        )
        passage = navigation.passage_between(analysis, target.start, end)
        moved = excerpt_cue(cue.track, analysis, passage, cue.gain)
        now = replace(now, recut={**now.recut, item.name: moved})
    return _enter(now, target, now.options.jump_on_bar) if target else now


def _enter(now: Programme, passage: Passage, on_bar: bool) -> Programme:
    """Go to its entry: at once, or so that its bar line falls on one of those being heard."""
    point, analysis, at = now.point, now.analysis, None
    if on_bar and analysis and point and point.speed and now.sounding:
        soonest = now.position + _NOTICE * now.options.speed
        at = navigation.next_in_time(analysis, soonest, passage.entry - passage.start)
        if at is not None and at > (point.segment.cue.end or math.inf):
            at = None
    return seek(now, passage.entry, at=at)


def _count_in(now: Programme, position: float, pickup: float = 0.0) -> CountIn | None:
    """Return None if the count-in is off, or there is no beat to count."""
    analysis = now.analysis if now.options.count_in else None
    beat = navigation.beat_length(analysis, position) if analysis else None
    return CountIn(analysis.metre or 4, beat, pickup) if analysis and beat else None
