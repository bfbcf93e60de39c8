"""Corrections of the keys over time."""

from collections.abc import Sequence
from dataclasses import replace

from hookline.analysis.corrections.timeline import overlay
from hookline.analysis.keys import Key, key_spans, main_key
from hookline.analysis.result import Analysis, KeySpan

KEY_SLIVER = 2.0  # seconds; what a correction leaves of a key is no key if it is shorter than a bar


def with_main_key(analysis: Analysis, name: str | None) -> Analysis:
    """Set the main key. C major and then D major, called A minor, is A minor and then B minor."""
    if not name or not analysis.key or name in (span.key for span in analysis.keys):
        return replace(analysis, key=name)
    old, new = Key.parse(analysis.key), Key.parse(name)

    def moved(key: Key) -> str:
        minor = new.minor if key.minor == old.minor else key.minor
        return str(Key((key.tonic + new.tonic - old.tonic) % 12, minor))

    starts = ((span.start, moved(Key.parse(span.key))) for span in analysis.keys)
    return replace(analysis, key=name, keys=key_spans(starts, analysis.duration))


def with_keys(analysis: Analysis, passages: Sequence[KeySpan]) -> Analysis:
    """Lay these keys over the old. A track with none takes the first where they say nothing."""
    passages = [passage for passage in passages if passage.key]
    if not passages:
        return analysis
    old = analysis.keys or (KeySpan(0.0, analysis.duration, passages[0].key),)
    keys = key_spans(
        ((k.start, k.key) for k in overlay(old, passages, KEY_SLIVER)), analysis.duration
    )
    return replace(analysis, key=main_key(keys), keys=keys)
