"""Bubble token passing: the search for the fittest description.

A state is a segment with a group, and a token is a description that ends in a state. Each state
stores its best tokens and passes on only the best few in a round, so good descriptions come early
and the rest bubble through later.
"""

from dataclasses import dataclass

import numpy as np

from hookline.analysis.features.classic.grid import Array, Indices
from hookline.analysis.sections.fitness.measure import Description, Fitness

PASSED = 5  # alpha: tokens that leave a state in one round
STORED = 50  # beta: tokens that a state holds
PATIENCE = 2  # rounds without a better description
_TOKEN = np.dtype([("rank", float), ("sound", float), ("order", float), ("parent", np.intp)])
_EMPTY = np.array((-np.inf, 0, 0, 0), _TOKEN)


@dataclass(frozen=True)
class _Paths:
    """Descriptions up to one border. Column 0 is the latest segment; -1 pads the far end."""

    segments: Indices
    groups: Indices
    sound: Array  # the sum of the pair terms
    order: Array  # the sum of the trigrams' log probabilities


def bubble_token_passing(
    fitness: Fitness, passed: int = PASSED, stored: int = STORED, patience: float = PATIENCE
) -> Description:
    """With room for every token and endless patience, the result is the exact optimum."""
    search = _Search(fitness, stored)
    best, best_rank, stale = [], -np.inf, 0
    while stale < patience and (search.fresh or np.isfinite(search.tokens["rank"]).any()):
        for border in np.unique(fitness.segments[:, 0]):
            search.pass_on(border, passed, best_rank)
        description, rank = search.collect()
        stale = 0 if rank > best_rank else stale + 1
        if rank > best_rank:
            best, best_rank = description, rank
    return best


class _Search:
    def __init__(self, fitness: Fitness, stored: int) -> None:
        self.fitness, self.end = fitness, int(fitness.segments.max())
        self.tokens = np.full((len(fitness.segments), fitness.groups, stored), _EMPTY)
        self.fresh = True
        # A last row of zeros is what the padding's -1 selects. Each pair counts in both orders.
        self._different = 2 * np.pad(fitness.different, ((0, 1), (0, 0)))
        self._gain = 2 * np.pad(fitness.same - fitness.different, ((0, 1), (0, 0)))
        # The (segments, groups) of the paths that have left each border: tokens' parents.
        depths = enumerate(np.unique(fitness.segments[:, 0]))
        self._left = {int(at): np.zeros((2, 0, depth + 2), np.intp) for depth, at in depths}

    def pass_on(self, border: int, count: int, to_beat: float) -> None:
        """Moves the best tokens that end at a border into every state that starts there."""
        if border == 0 and self.fresh:
            nothing = np.full((1, 2), -1)
            paths, self.fresh = _Paths(nothing, nothing, np.zeros(1), np.zeros(1)), False
        else:
            paths = self._take(border, count, self._left[border].shape[2], to_beat)
        if not len(paths.sound):
            return
        onward = np.flatnonzero(self.fitness.segments[:, 0] == border)
        arrivals = self._extended(paths, onward)
        arrivals["parent"] = self._left[border].shape[1] + np.arange(len(paths.sound))
        self._left[border] = np.hstack([self._left[border], [paths.segments, paths.groups]])
        crowd = np.concatenate([self.tokens[onward], arrivals], axis=2)
        best = np.argsort(-crowd["rank"], axis=2)[..., : self.tokens.shape[2]]
        self.tokens[onward] = np.take_along_axis(crowd, best, axis=2)

    def collect(self) -> tuple[Description, float]:
        """The best description that has reached the end. All that have are cleared away."""
        last = self.fitness.segments[:, 1] == self.end
        ranks = np.where(last[:, None], self.tokens["rank"][..., 0], -np.inf)
        segment, group = divmod(int(ranks.argmax()), self.fitness.groups)
        description = []
        if np.isfinite(ranks.max()):
            parent = self.tokens["parent"][segment, group, 0]
            before = self._left[self.fitness.segments[segment, 0]][:, parent].T[::-1].tolist()
            description = [*((s, g) for s, g in before if s >= 0), (segment, group)]
        self.tokens[last] = _EMPTY
        return description, float(ranks.max())

    def _take(self, border: int, count: int, depth: int, to_beat: float) -> _Paths:
        parts = [np.zeros((2, 0, depth), np.intp)]
        taken = [self.tokens[0, 0, :0]]
        for segment in np.flatnonzero(self.fitness.segments[:, 1] == border):
            best = self.tokens[segment, :, :count]
            # Every term is negative, so a path already behind a whole description is lost.
            group, place = np.nonzero(np.isfinite(best["rank"]) & (best["sound"] > to_beat))
            taken.append(best[group, place])
            before = self._left[self.fitness.segments[segment, 0]][:, taken[-1]["parent"]]
            path = np.full((2, len(group), depth), -1)
            path[0, :, 0], path[1, :, 0], path[..., 1 : before.shape[2] + 1] = (
                segment,
                group,
                before,
            )
            parts.append(path)
            best[...] = _EMPTY
            self.tokens[segment] = np.roll(self.tokens[segment], -best.shape[1], axis=1)
        (segments, groups), tokens = np.hstack(parts), np.concatenate(taken)
        return _Paths(segments, groups, tokens["sound"], tokens["order"])

    def _extended(self, paths: _Paths, onward: Indices) -> np.ndarray:
        """(onward segments, groups, paths) tokens, without their parents."""
        fitness, every = self.fitness, np.arange(self.fitness.groups)
        lengths = (paths.segments >= 0).sum(1)
        segments, groups = paths.segments[:, : lengths.max()], paths.groups[:, : lengths.max()]
        alone = self._different[:, onward][segments].sum(1) + fitness.same[onward, onward]
        joined = (groups[:, None] == every[:, None]).astype(float) @ self._gain[:, onward][segments]
        tokens = np.zeros((len(onward), fitness.groups, len(lengths)), _TOKEN)
        tokens["sound"] = (joined + alone[:, None]).T + paths.sound
        if fitness.trigrams is None:
            # Nameless groups are taken up in order, which leaves out their permutations.
            in_order = every[:, None] <= paths.groups.max(1) + 1
            tokens["rank"] = np.where(in_order, tokens["sound"], -np.inf)
            return tokens

        # The padding's -1 selects the trigrams' last entry, which stands for the piece's edge.
        latest, ends = paths.groups[:, 0], fitness.segments[onward, 1, None, None]
        closes = ends == self.end
        order = paths.order + fitness.trigrams[paths.groups[:, 1], latest].T[:-1]
        tokens["order"] = order + closes * fitness.trigrams[latest, :-1, -1].T
        mean = tokens["order"] / (lengths + 1 + closes)
        tokens["rank"] = tokens["sound"] + fitness.label_weight * self.end * ends * mean
        return tokens
