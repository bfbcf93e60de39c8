"""What the singer tells of a song's form: where the sung sections are, and which is the chorus.

The training songs have no audio, so these few weights are set by hand.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import combinations, pairwise

import numpy as np

from hookline.analysis.features.frames import along_diagonals, moving_mean, novelty, segment_means
from hookline.analysis.features.singing import FPS, Singing
from hookline.analysis.layers import log_softmax
from hookline.analysis.result import DOUBTFUL, Section
from hookline.analysis.sections.neural.decoding import CHORUS, PRE_CHORUS, WITH_WORDS, SectionLogits
from hookline.analysis.sections.neural.words import (
    PHRASE,
    is_rapped,
    loose_similarity,
    phrase_similarity,
)
from hookline.analysis.stages import Floats, Seconds

OTHER_WORDS, SAME_WORDS = 0.3, 0.5  # similarities of phrases; those between are in doubt
HAS_CHORUS = 0.36  # what a song's most repeated lines reach, if it has a chorus
TIME_TO_REPEAT = 60.0  # seconds of singing; in less, as in a clip, a chorus may come only once
DOUBT = 2.0  # the most that the network's logit of singing may add to the detector's, or take
WORDS_WEIGHT = 3.5  # added to the chorus logit where the words repeat, and taken where they don't
PRE_CHORUS_WEIGHT = 2.0  # a pre-chorus often keeps its words too
WORDS_ONSET, VOICE_ONSET = 1.5, 1.0  # to a boundary's, for the change in those words or in singing
UNLIKE = 5.0  # against sharing a group, where only one of two is sung, or has words that repeat
CERTAIN = 10.0  # a logit


@dataclass(frozen=True)
class SungForm:
    """One row a half bar."""

    sung: Floats  # logit
    repeats: Floats  # (n, n) from 0 to 1: that two half bars have the same words
    refrain: Floats  # how much the words repeat: 1 in the song's most repeated lines
    has_chorus: bool | None  # None where the singing is too short to tell
    doubtful: bool  # it is rap, whose hook may return with a new delivery
    singing: Singing

    def network_input(self) -> Floats:
        """(n, 2), on the scale of the inflection networks that the section network learnt with."""
        return np.stack([self.sung, 5 * self.refrain], 1)


def hear_sung_form(singing: Singing, edges: Seconds) -> SungForm:
    phrases = phrase_similarity(singing, edges)
    long_enough = (singing.smoothed() > 0).sum() >= TIME_TO_REPEAT * FPS
    doubtful = bool(long_enough and not _repeat(phrases) and is_rapped(singing))
    if doubtful and _repeat(loose := loose_similarity(singing, edges)):
        phrases = loose
    best, elsewhere = phrases.max(1), np.abs(edges[phrases.argmax(1), None] - edges[:-1]) > PHRASE
    # A third time counts for something: a chorus comes more often than a pre-chorus.
    strength = (3 * best + (phrases * elsewhere).max(1)) / 4
    peaks = phrases >= np.maximum(np.roll(phrases, 1, 1), np.roll(phrases, -1, 1))
    repeated = _repeat(phrases)
    return SungForm(
        segment_means(singing.smoothed(1.0), edges * FPS),
        np.clip((phrases - OTHER_WORDS) / (SAME_WORDS - OTHER_WORDS), 0, 1) * peaks,
        strength / max(np.quantile(strength, 0.97), HAS_CHORUS),
        repeated if repeated or long_enough else None,
        doubtful,
        singing,
    )


def _repeat(phrases: Floats) -> bool:
    return bool(np.quantile(phrases.max(1), 0.97) >= HAS_CHORUS)


def with_sung_form(logits: SectionLogits, form: SungForm) -> SectionLogits:
    reach = round(PHRASE / 2 / np.median(np.diff(logits.edges)))
    # Over three half bars, since a verse has rests between its lines.
    heard = moving_mean(form.sung.clip(-4, 4), 3)
    # From -1 to 1; the second is 0 halfway from a verse to a chorus.
    voiced = np.tanh(form.sung / 2)
    refrain = np.clip((form.refrain - 0.6) / 0.25, -1, 1) * bool(form.has_chorus)

    labels = logits.labels.copy()
    sung = heard + DOUBT * np.tanh(_sung_odds(labels) / DOUBT)
    labels[:, CHORUS] += WORDS_WEIGHT * refrain
    labels[:, PRE_CHORUS] += PRE_CHORUS_WEIGHT * np.maximum(refrain, 0)
    labels[:, WITH_WORDS] += (sung - _sung_odds(labels))[:, None]
    starts = logits.starts + VOICE_ONSET * novelty(voiced[:, None], reach)
    starts += WORDS_ONSET * novelty(refrain[:, None], reach)
    # The same words are in the same section, and the same distance from its ends.
    around = np.minimum(2 * along_diagonals(form.repeats, -reach, reach + 1), 1)
    # A rapper's hook that is not heard to repeat needs the network to be sure of it.
    denied = 0.0 if form.doubtful else -CERTAIN
    return SectionLogits(
        logits.edges,
        _pooled(log_softmax(labels), form.repeats),
        _pooled(starts, around),
        logits.same - UNLIKE * (_contrast(np.tanh(heard / 2)) + _contrast(refrain)),
        {True: CERTAIN, False: denied, None: logits.has_chorus}[form.has_chorus],
        form.repeats,
    )


def as_sung(sections: Sequence[Section], form: SungForm) -> list[Section]:
    """A chorus takes in its held tail, and a rapper's doubtful hook is marked so."""
    most = DOUBTFUL - 0.01 if form.doubtful else 1.0
    tails, found = list(_tails(sections, form.singing)), list[Section]()
    for section in sections:
        middle = section.start + section.length / 2
        if any(chorus.end <= middle <= end for chorus, end in tails):
            section = replace(section, label="chorus")
            if all(chorus.end != section.start for chorus, _ in tails):  # a tail is one section
                section = replace(found.pop(), end=section.end)
        sure = min(section.confidence, most) if section.label == "chorus" else section.confidence
        found.append(replace(section, confidence=sure))
    return found


def _tails(sections: Sequence[Section], singing: Singing) -> Iterator[tuple[Section, float]]:
    """Choruses after which one last line is sung and held, each with the time at which it ends.

    Held notes pass for instruments, but the line's first words are heard, in two repeats alike.
    """
    # A chorus's own last word may hang over, and singing that outlasts the tail is another part.
    overhang, reach = round(PHRASE * FPS / 3), round(2 * PHRASE * FPS)
    spare = 0, 2 * reach
    in_line = np.pad(singing.in_line > 0.5, spare)
    heard = np.pad(singing.smoothed() > 0, spare) | in_line
    words = np.pad(singing.articulation, (spare, (0, 0))) * in_line[:, None]
    followed = [
        (chorus, after.label)
        for chorus, after in pairwise(sections)
        if chorus.label == "chorus" and after.label in ("instrumental", "bridge", "outro")
    ]
    for (one, label), (other, other_label) in combinations(followed, 2):
        a, b = (round(chorus.end * FPS) + overhang + np.arange(reach) for chorus in (one, other))
        both = in_line[a] & in_line[b]
        is_line = both.sum() >= FPS and not both[-overhang:].any()
        same = is_line and np.vdot(words[a], words[b]) >= HAS_CHORUS * both.sum()
        if same and "instrumental" in (label, other_label):
            last = overhang + np.flatnonzero((heard[a] | heard[b])[:-overhang])[-1]
            yield from ((chorus, chorus.end + last / FPS) for chorus in (one, other))


def _contrast(evidence: Floats) -> Floats:
    """(n, n): 1 where evidence from -1 to 1 is surely opposed, and 0 where it agrees or is weak."""
    return np.maximum(-np.outer(evidence, evidence), 0)


def _sung_odds(labels: Floats) -> Floats:
    """The logit of a sung label against any other."""
    return np.logaddexp.reduce(labels[:, WITH_WORDS], 1) - np.logaddexp.reduce(
        np.delete(labels, WITH_WORDS, 1), 1
    )


def _pooled(logits: np.ndarray, repeats: np.ndarray) -> Floats:
    """Each row's mean with its repeats."""
    weights = repeats + np.eye(len(repeats), dtype=np.float32)
    return weights / weights.sum(1, keepdims=True) @ logits
