"""Decodes the logits of each half bar into labelled, grouped sections."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from hookline.analysis.layers import sigmoid, softmax
from hookline.analysis.result import LABELS, Section, group_letter
from hookline.analysis.stages import Floats, Seconds, TypicalSection
from hookline.analysis.weights import Weights

PRE_CHORUS, CHORUS, SILENCE = (LABELS.index(label) for label in ("pre-chorus", "chorus", "silence"))
WITH_WORDS = [LABELS.index(label) for label in ("verse", "pre-chorus", "chorus", "bridge")]
SHORTEST, LONGEST = 3, 96  # half bars; silence may be shorter

# Weights of the kinds of evidence, chosen on songs that the networks were not trained on.
LABEL_WEIGHT = 0.2
ORDER_WEIGHT = 0.3
LENGTH_WEIGHT = 0.5
BOUNDARY_BONUS = 2.0
SAME_GROUP = 0.45  # mean probability of belonging together at which two groups merge
GROUP_WEIGHT = 0.5  # the say that a section's group has in its label
SAME_MUSIC = 0.7  # that probability, half bar for half bar, at which two passages are cut alike
SPLIT = 0.5  # the logit, bonus included, that a boundary needs against the priors on length
HAS_CHORUS = 0.4  # the song's logit plus its likeliest chorus's; below this it gets none
# Posteriors that make a chorus, as shares of the song's highest. `c` lands on the first, and
# on one that leads straight into a surer one, so those need more.
ANY_CHORUS, FIRST_CHORUS = 0.55, 0.7


@dataclass(frozen=True)
class SectionLogits:
    """One row a half bar."""

    edges: Seconds  # one more than the half bars
    labels: Floats  # (n, labels) logits
    starts: Floats  # logit that a section starts
    same: Floats  # (n, n) logit of belonging to one group
    has_chorus: float  # logit
    same_words: Floats | None = None  # (n, n) from 0 to 1, where a voice is heard


def decode(logits: SectionLogits, priors: Weights) -> list[Section]:
    probabilities = softmax(logits.labels)
    cuts = _viterbi_boundaries(np.log(probabilities + 1e-3), logits.starts, priors)
    cuts = _cut_alike(cuts, logits.starts, sigmoid(logits.same))
    cuts = _without_scraps(cuts, probabilities[:, SILENCE], logits.starts)
    lengths = np.diff(logits.edges)
    members = np.zeros((len(cuts) - 1, len(lengths)))
    members[np.repeat(np.arange(len(members)), np.diff(cuts)), np.arange(len(lengths))] = lengths
    seconds = members.sum(1)
    members /= seconds[:, None]
    affinity = members @ sigmoid(logits.same) @ members.T
    if logits.same_words is not None:  # the share of each section's words that the other has too
        shared = np.minimum(members @ logits.same_words @ (members > 0).T, 1)
        affinity = np.maximum(affinity, np.minimum(shared, shared.T))
    posteriors = _pooled_in_groups(members @ probabilities, affinity, seconds)
    labels = _labels(posteriors, logits.has_chorus)
    groups = _groups(affinity, seconds)
    sure = confidence(posteriors[np.arange(len(labels)), labels], priors["calibration"])
    times = logits.edges[cuts].tolist()
    typical = _most_typical(posteriors, affinity, seconds)
    return [
        (TypicalSection if i == typical else Section)(
            times[i], times[i + 1], LABELS[label], group_letter(groups[i]), float(sure[i])
        )
        for i, label in enumerate(labels)
    ]


def confidence(posterior: np.ndarray, calibration: Floats) -> np.ndarray:
    slope, offset = calibration
    return sigmoid(slope * _logit(posterior) + offset)


def _viterbi_boundaries(labels: np.ndarray, starts: Floats, priors: Weights) -> np.ndarray:
    """Semi-Markov Viterbi, with priors on the order and the length of sections."""
    count, kinds = labels.shape
    totals = LABEL_WEIGHT * np.cumsum(np.pad(labels, ((1, 0), (0, 0))), 0)
    order, lengths = ORDER_WEIGHT * priors["order"], LENGTH_WEIGHT * priors["lengths"].T
    entering = np.zeros((count + 1, kinds))  # the best score with a section starting here
    entering[0] = order[-1, :kinds]  # the last row and column stand for the song's ends
    began, followed = np.zeros((2, count + 1, kinds), int)
    for end in range(1, count + 1):
        first = max(0, end - LONGEST)
        options = entering[first:end] - totals[first:end] + lengths[: end - first][::-1]
        began[end], ending = first + options.argmax(0), options.max(0) + totals[end]
        onward = ending[:, None] + order[:kinds, :kinds]
        followed[end] = onward.argmax(0)
        entering[end] = onward.max(0) + starts[min(end, count - 1)] + BOUNDARY_BONUS
    cuts, label = [count], int((ending + order[:kinds, -1]).argmax())
    while cuts[-1]:
        cuts.append(began[cuts[-1], label])
        label = followed[cuts[-1], label]
    return np.array(cuts[::-1])


def _cut_alike(cuts: np.ndarray, starts: Floats, same: Floats) -> np.ndarray:
    """Where a section is whole once and in parts another time, all its repeats decide together."""
    kept = set(cuts.tolist())
    for first, end in sorted(pairwise(cuts.tolist()), key=lambda span: span[0] - span[1]):
        if not {first, end} <= kept or kept.intersection(range(first + 1, end)):
            continue
        steps, repeats = np.arange(end - first), [first]
        for other in sorted(kept):
            # A repeat may have a bar more or less at its end.
            ends = kept.intersection(other + len(steps) + np.array([-2, 0, 2]))
            free = all(abs(other - repeat) >= len(steps) - 2 for repeat in repeats)
            rows = np.minimum(other + steps, len(same) - 1)
            if ends and free and same[first + steps, rows].mean() >= SAME_MUSIC:
                repeats.append(other)
        for step in steps[SHORTEST : 1 - SHORTEST]:
            if kept.intersection(places := np.array(repeats) + step):
                kept.difference_update(places)
                if starts[places].mean() + BOUNDARY_BONUS > SPLIT:
                    kept.update(places.tolist())
    return np.array(sorted(kept))


def _without_scraps(cuts: np.ndarray, silence: np.ndarray, starts: Floats) -> np.ndarray:
    """A very short section joins a neighbour, across the weaker of its boundaries."""
    for start, end in pairwise(cuts):
        inner = [cut for cut in (start, end) if 0 < cut < len(starts)]
        if inner and end - start < SHORTEST and silence[start:end].mean() < 0.5:
            weaker = min(inner, key=lambda cut: starts[cut] + 20 * silence[cut - 1 : cut + 1].max())
            return _without_scraps(cuts[cuts != weaker], silence, starts)
    return cuts


def _pooled_in_groups(
    posteriors: np.ndarray, affinity: np.ndarray, seconds: np.ndarray
) -> np.ndarray:
    """Sections that are the same music pool their posterior of being the chorus."""
    sung = posteriors[:, WITH_WORDS]
    total = sung.sum(1, keepdims=True)
    weights = affinity**3 * seconds * total.T + 1e-6 * np.eye(len(seconds))
    pooled = weights @ (sung / total) / weights.sum(1, keepdims=True)
    posteriors = posteriors.copy()
    posteriors[:, WITH_WORDS] = (1 - GROUP_WEIGHT) * sung + GROUP_WEIGHT * pooled * total
    posteriors[:, CHORUS] *= total[:, 0]  # the band may play the chorus without the singer
    return posteriors / posteriors.sum(1, keepdims=True)


def _labels(posteriors: np.ndarray, has_chorus: float) -> np.ndarray:
    """Each section is measured against the song's likeliest chorus."""
    chorus = posteriors[:, CHORUS]
    # What only seemed a chorus is still sung, so the other sung labels share its posterior.
    rest = np.where(np.arange(len(LABELS)) == CHORUS, 0, posteriors)
    rest[:, WITH_WORDS] *= (1 + chorus / (rest[:, WITH_WORDS].sum(1) + 1e-9))[:, None]
    others = rest.argmax(1)
    if _logit(best := chorus.max()) + has_chorus < HAS_CHORUS:
        return np.where(others == PRE_CHORUS, LABELS.index("verse"), others)
    sure, chosen = chorus >= FIRST_CHORUS * best, chorus > ANY_CHORUS * best
    leads_in = np.append(sure[1:], False) & ~np.append(False, chosen[:-1]) & ~sure
    return np.where(np.logical_or.accumulate(sure) & chosen & ~leads_in, CHORUS, others)


def _most_typical(posteriors: np.ndarray, affinity: np.ndarray, seconds: np.ndarray) -> int:
    """Much repeated, long enough to preview, and as near to a chorus as the song comes."""
    return int((affinity @ seconds * np.minimum(seconds, 11) * posteriors[:, CHORUS]).argmax())


def _logit(probability: np.ndarray) -> np.ndarray:
    probability = np.clip(probability, 0.01, 0.99)
    return np.log(probability / (1 - probability))


def _groups(affinity: np.ndarray, seconds: np.ndarray) -> np.ndarray:
    """Average-linkage clustering, each section weighing by its length."""
    groups = np.arange(len(seconds))
    while len(names := np.unique(groups)) > 1:
        shares = (groups == names[:, None]) * seconds
        shares /= shares.sum(1, keepdims=True)
        links = np.triu(shares @ affinity @ shares.T, 1)
        a, b = np.unravel_index(links.argmax(), links.shape)
        if links[a, b] < SAME_GROUP:
            break
        groups[groups == names[b]] = names[a]
    return groups
