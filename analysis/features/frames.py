"""Frames averaged over other grids, compared and decoded."""

import numpy as np

from hookline.analysis.stages import Floats


def segment_means(frames: np.ndarray, edges: np.ndarray) -> Floats:
    """The mean from each edge to the next. Edges count frames, and may fall inside one."""
    flat = frames.reshape(len(frames), -1)
    edges = np.clip(edges, 0, len(flat))
    whole = np.minimum(edges.astype(int), len(flat) - 1)
    # Where two edges fall in one frame, reduceat gives that frame, and not 0.
    sums = np.add.reduceat(flat, whole, 0)[:-1] * (np.diff(whole) > 0)[:, None]
    sums = sums + np.diff((edges - whole)[:, None] * flat[whole], axis=0)
    means = sums / np.maximum(np.diff(edges), 1e-3)[:, None]
    return means.astype(np.float32).reshape(-1, *frames.shape[1:])


def subdivided(edges: np.ndarray, parts: int) -> np.ndarray:
    places = np.arange(parts * (len(edges) - 1) + 1) / parts
    return np.interp(places, np.arange(len(edges)), edges)


def novelty(frames: np.ndarray, reach: int) -> Floats:
    """Returns how far the means of `reach` frames lie apart on either side of each start."""
    totals = np.cumsum(np.pad(frames, ((1, 0), (0, 0))), 0, dtype=float)
    at = np.arange(len(frames))
    first, last = np.maximum(at - reach, 0), np.minimum(at + reach, len(frames))
    before = (totals[at] - totals[first]) / np.maximum(at - first, 1)[:, None]
    after = (totals[last] - totals[at]) / (last - at)[:, None]
    return (np.linalg.norm(after - before, axis=1) * (at > 0)).astype(np.float32)


def standardised(x: np.ndarray) -> Floats:
    return ((x - x.mean(0)) / (x.std(0) + 1e-6)).astype(np.float32)


def moving_mean(frames: np.ndarray, width: int) -> Floats:
    """Averages `width` frames round each, or as many of them as there are."""
    at, count = np.arange(len(frames)) - width // 2, len(frames)
    first, last = np.maximum(at, 0), np.minimum(at + width, count)
    totals = np.zeros((count + 1, *frames.shape[1:]), np.float32)
    np.cumsum(frames, 0, out=totals[1:])
    return ((totals[last] - totals[first]).T / (last - first).astype(np.float32)).T


def best_path(scores: np.ndarray, penalties: np.ndarray) -> np.ndarray:
    """Viterbi, where changing to any other column costs that frame's penalty."""
    best = np.array(scores, float)
    for frame in range(1, len(best)):
        best[frame] += np.maximum(best[frame - 1], best[frame - 1].max() - penalties[frame])
    leaders, path = best.argmax(1), [int(best[-1].argmax())]
    for frame in range(len(best) - 2, -1, -1):
        stays = best[frame, path[-1]] >= best[frame, leaders[frame]] - penalties[frame + 1]
        path.append(path[-1] if stays else int(leaders[frame]))
    return np.array(path[::-1])


def along_diagonals(matrix: np.ndarray, first: int, last: int) -> np.ndarray:
    """Entry [i, j] becomes the mean of [i + k, j + k] for k from `first` to before `last`."""
    margin, size = max(abs(first), abs(last)), len(matrix)
    padded, total = np.pad(matrix, margin), np.zeros_like(matrix)
    for at in range(margin + first, margin + last):
        total += padded[at : at + size, at : at + size]
    return total / (last - first)


def runs(values: np.ndarray) -> list[tuple[int, int]]:
    """The start and end of each stretch of equal values."""
    changes = (np.flatnonzero(values[1:] != values[:-1]) + 1).tolist()
    return list(zip([0, *changes], [*changes, len(values)], strict=True)) if len(values) else []
