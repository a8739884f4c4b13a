"""The renewal function M: the mean number of failures by an age, if each brings a new part."""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from railmaint_dsl.solvers.arrays import Floats
from railmaint_dsl.solvers.life import Life
from railmaint_dsl.solvers.worst_case import JUST, WorstCase

_FEWEST_STEPS, _MOST_STEPS, _STEPS_IN_THE_BULK = 1024, 32_768, 24
_LATTICE_LIVES, _SETTLED_MEANS = 40, 1024
"""After so many longest lives, or mean lives, M is taken for a straight line."""


class Renewals:
    """Each age is read from a table whose span is at most four times as long."""

    def __init__(self, life: Life) -> None:
        self.life = life
        self._bulk = life.quantile(0.75) - life.quantile(0.25)
        self._tables: dict[int, Callable[..., Floats]] = {}

    def __call__(self, age: ArrayLike) -> Floats:
        ages, mean = np.atleast_1d(np.asarray(age, float)), self.life.mean
        inside = np.minimum(ages, _SETTLED_MEANS * mean)
        found = self.life.failed(inside)
        repeats = found > 1e-9
        sizes = np.ceil(np.log2(np.maximum(inside / mean, 1e-300)) / 2).astype(int)
        for size in np.unique(sizes[repeats]).tolist():
            own = repeats & (sizes == size)
            found[own] += np.maximum(self._table(size)(inside[own] / (mean * 4.0**size)), 0)
        return (found + (ages - inside) / mean).reshape(np.shape(age))

    def landmarks(self) -> Floats:
        """Ages so close together that M does not turn twice between two."""
        ages = np.concatenate([self.life.landmarks(), np.arange(1, 161) * self.life.mean / 20])
        return np.unique(ages[ages < _SETTLED_MEANS * self.life.mean])

    def _table(self, size: int) -> Callable[..., Floats]:
        # Slow to import, and most policies need no table.
        from scipy.interpolate import CubicSpline

        """The failures after the first, which are smoother than M itself."""
        if size not in self._tables:
            span = self.life.mean * 4.0**size
            wanted = min(max(_STEPS_IN_THE_BULK * span / self._bulk, _FEWEST_STEPS), _MOST_STEPS)
            steps = 2 ** math.ceil(math.log2(wanted))
            coarse, fine = (_repeats(self.life, span, count) for count in (steps, 2 * steps))
            extrapolated = (4 * fine[::2] - coarse) / 3
            self._tables[size] = CubicSpline(np.linspace(0, 1, steps + 1), extrapolated)
        return self._tables[size]


class _OnLattice(Renewals):
    """For a life that ends just after some multiple of a step."""

    def __init__(self, life: WorstCase) -> None:
        self.life, (self._step, chances) = life, life.lattice()
        series = np.r_[-chances, np.zeros(_LATTICE_LIVES * len(chances))]
        series[0] += 1
        self._counts = np.r_[0, np.cumsum(reciprocal(series)) - 1]
        self._mean = float(chances @ np.arange(len(chances)))
        self._jumps = self._step * np.flatnonzero(np.diff(self._counts) > 1e-9)

    def __call__(self, age: ArrayLike) -> Floats:
        cells = np.ceil(np.asarray(age, float) / self._step * (1 - JUST))
        inside = np.minimum(cells, len(self._counts) - 1)
        return self._counts[inside.astype(int)] + (cells - inside) / self._mean

    def landmarks(self) -> Floats:
        return np.sort(np.r_[self._jumps, self._jumps * (1 + 100 * JUST)])


def renewals_of(life: Life) -> Renewals:
    return _OnLattice(life) if isinstance(life, WorstCase) else Renewals(life)


def _repeats(life: Life, span: float, steps: int) -> Floats:
    """M - F on even steps. With M straight in each, M = F + M * dF divides two power series."""
    ages = np.arange(steps + 2) * (span / steps)
    failed, surviving = life.failed(ages[:-1]), np.diff(life.mean_up_to(ages)) / ages[1]
    return np.cumsum(convolved(failed, reciprocal(surviving))) - failed


def convolved(first: Floats, second: Floats) -> Floats:
    """The product of two power series, as long as the first."""
    size = 2 ** math.ceil(math.log2(len(first) + len(second)))
    return np.fft.irfft(np.fft.rfft(first, size) * np.fft.rfft(second, size), size)[: len(first)]


def reciprocal(series: Floats) -> Floats:
    """Newton's iteration doubles the number of right terms each time."""
    found = 1 / series[:1]
    while len(found) < len(series):
        correction = -convolved(series[: 2 * len(found)], found)
        correction[0] += 2
        found = convolved(correction, found)
    return found
