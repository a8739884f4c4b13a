"""Groups of similar rows, by k-means."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from sklearn.cluster import KMeans
from sklearn.metrics import silhouette_samples
from threadpoolctl import threadpool_limits

from railmaint_dsl.solvers.arrays import Floats, Ints
from railmaint_dsl.solvers.learning.index import principal_axes

_SAMPLE, _REFERENCES = 3000, 5


class Grouping(NamedTuple):
    groups: Ints
    """Numbered from the largest."""
    silhouettes: dict[int, float]
    """For each number of groups that was tried."""
    by_chance: float
    """The best silhouette that as many groups reach in rows that have no groups."""
    plane: Floats
    plane_shares: Floats


def _split(points: Floats, count: int, seed: int, starts: int) -> tuple[Ints, float]:
    groups = KMeans(count, n_init=starts, random_state=seed, tol=0).fit_predict(points)
    rows = np.random.default_rng(seed).permutation(len(points))[:_SAMPLE]
    # A group so small that the sample misses it still needs a member there.
    rows = np.union1d(rows, np.unique(groups, return_index=True)[1])
    return groups, float(silhouette_samples(points[rows], groups[rows]).mean())


def _skewed_like(centred: Floats, size: int, rng: np.random.Generator) -> Floats:
    """Columns with one peak each, and with the same spread and skew: a long tail is no group."""
    spreads = np.maximum(centred.std(axis=0), 1e-100)
    shapes = (2 / np.clip(np.abs((centred**3).mean(axis=0)) / spreads**3, 0.1, 6)) ** 2
    return rng.gamma(shapes, spreads / np.sqrt(shapes), (size, len(shapes)))


def grouped(points: Floats, counts: Iterable[int], seed: int) -> Grouping:
    centred = points - points.mean(axis=0)
    shares, axes, _ = principal_axes(centred)
    scores, rng = centred @ axes.T, np.random.default_rng(seed)
    with threadpool_limits(1):
        tried = {count: _split(points, count, seed, 20) for count in counts}
        best = max(tried, key=lambda count: round(tried[count][1], 9))
        shape = min(len(points), _SAMPLE // 3), len(axes)
        evens = [rng.random(shape) * scores.std(axis=0) for _ in range(_REFERENCES)]
        evens += [_skewed_like(centred, shape[0], rng) for _ in range(_REFERENCES)]
        by_chance = max(_split(even, best, seed, 3)[1] for even in evens)
    _, first_rows, sizes = np.unique(tried[best][0], return_index=True, return_counts=True)
    ranks = np.argsort(np.lexsort([first_rows, -sizes]))
    return Grouping(
        ranks[tried[best][0]],
        {count: silhouette for count, (_, silhouette) in tried.items()},
        by_chance,
        np.pad(scores, ((0, 0), (0, 1)))[:, :2],
        np.append(shares, 0)[:2],
    )
