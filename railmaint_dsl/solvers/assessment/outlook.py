"""Follows many units through life at once, each with a hazard factor that changes with age.

Each unit takes steps of its own in log age. Within a step, everything is a Chebyshev series
whose last terms show the error, and a step that is too rough is taken again, shorter.
"""

from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev

from railmaint_dsl.solvers import SolverError
from railmaint_dsl.solvers.arrays import Flags, Floats, Ints, log_sum_exp
from railmaint_dsl.solvers.life import Life

_DEGREE, _TOLERANCE = 20, 1e-5
"""On a series' last terms. Results come out over a hundred times closer than that."""
_UNITS_AT_ONCE, _MOST_STEPS = 1000, 5000
_SHORTEST_STEP, _LONGEST_STEP, _FOR_EVER = 1e-12, 12.0, 1e60

_POINTS = -np.cos(np.pi * np.arange(_DEGREE + 1) / _DEGREE)
_NODES = (_POINTS[:, None] + 1) / 2
_SERIES = np.linalg.inv(chebyshev.chebvander(_POINTS, _DEGREE))
_INTEGRALS = chebyshev.chebvander(_POINTS, _DEGREE + 1) @ chebyshev.chebint(_SERIES, lbnd=-1) / 2
_SLOPES = chebyshev.chebder(_SERIES)


class Paths(NamedTuple):
    """The log of each unit's hazard factor, as a quadratic in age on each stretch of its life.

    A unit's stretches follow each other. Its last starts at its age now, and has no end.
    """

    ends: Floats
    terms: Floats
    """Three rows: the constant, and the factors of age and of its square."""


class Outlook(NamedTuple):
    reliability: Floats
    limit_ages: Floats
    """One row for each limit on reliability: the age at which it is reached, or infinity."""
    residual: Floats
    """The mean life left to a unit that works now. It may be infinite."""


def outlook(life: Life, paths: Paths, ages: Floats, limits: Floats) -> Outlook:
    firsts = np.r_[0, np.flatnonzero(paths.ends == np.inf)[:-1] + 1]
    with np.errstate(all="ignore"):
        return _March(life, paths, firsts, ages, -np.log(limits)).run()


def _roughness(values: Floats) -> Floats:
    return np.abs(_SERIES[-2:] @ values).sum(axis=-2)


class _March:
    """Arrays run over the life's parts, then the nodes of a step, then the units."""

    def __init__(self, life: Life, paths: Paths, first: Ints, ages: Floats, limits: Floats) -> None:
        self.paths, self.stretch, self.limits = paths, first.copy(), limits[:, None]
        weights, self.parts = life.kinds
        self.age = np.where(ages > 0, ages, life.quantile(0.5)) * 1e-6
        self.age = np.minimum(
            self.age, np.where(paths.ends[first] > 0, paths.ends[first], np.inf) / 1e6
        )
        factors = np.exp(np.clip(paths.terms[0, first], -200, 200))
        # The first moment is taken in one stride, so little may happen in it.
        for _ in range(100):
            spent = self._cumulative(self.age) * factors
            if not (busy := spent.max(axis=0) > min([1e-3, *limits / 2])).any():
                break
            self.age[busy] = np.maximum(self.age[busy] / 1e3, 1e-300)
        self.logs = np.log(weights)[:, None] - spent
        """The log of each part's weight times its chance of surviving."""
        self.now = np.where(ages > 0, np.nan, 0.0)
        """The cumulative hazard at the age now, once that is reached."""
        self.residual = np.where(ages > 0, 0.0, self.age)
        self.reached = np.full((len(limits), len(ages)), np.inf)
        self._crossed: list[tuple[Ints, Ints, Floats, Floats]] = []
        """Limits passed within a step. Their exact ages wait for a batch that is worth it."""
        self.step = np.full(len(ages), 9.0)
        self.horizon = _FOR_EVER * np.maximum(ages, life.quantile(0.5))

    def _cumulative(self, ages: Floats) -> Floats:
        return np.array([part.cumulative_hazard(ages) for part in self.parts])

    def run(self) -> Outlook:
        going = np.arange(len(self.age))
        for _ in range(_MOST_STEPS + len(self.paths.ends)):
            while (passed := going[self.paths.ends[self.stretch[going]] <= self.age[going]]).size:
                self.stretch[passed] += 1
            arrived = going[
                (self.paths.ends[self.stretch[going]] == np.inf) & np.isnan(self.now[going])
            ]
            self.now[arrived] = -log_sum_exp(self.logs[:, arrived])
            # From here on chances are those of a unit that works now.
            self.logs[:, arrived] += self.now[arrived]
            self.step[arrived] = np.minimum(self.step[arrived], 0.6)
            batches = np.array_split(going, 1 + len(going) // _UNITS_AT_ONCE)
            going = going[np.concatenate([self._advance(batch) for batch in batches])]
            self._place_crossings()
            if not going.size:
                return Outlook(np.minimum(np.exp(-self.now), 1), self.reached, self.residual)
        raise SolverError("the hazard changes too abruptly to follow")

    def _place_crossings(self) -> None:
        limit, unit, step, excess = (np.hstack(each) for each in zip(*self._crossed, strict=True))
        for at in np.array_split(np.arange(len(unit)), 1 + len(unit) // (4 * _UNITS_AT_ONCE)):
            self.reached[limit[at], unit[at]] *= np.exp(step[at] * _crossings(excess[:, at]))
        self._crossed = []

    def _advance(self, units: Ints) -> Flags:
        """Try one step for these units, and say which of them must go on."""
        age, logs, end = self.age[units], self.logs[:, units], self.paths.ends[self.stretch[units]]
        room = np.log(end / age)
        step, is_future = np.minimum(self.step[units], room), end == np.inf
        ages = age * np.exp(step * _NODES)
        spent, error = self._spent(units, ages, step)
        surviving = np.exp(np.maximum(logs[:, None] - spent, -300)).sum(axis=0)
        served = surviving * ages * step
        residual = self.residual[units] + is_future * (_INTEGRALS[-1] @ served)
        error += np.where(is_future, _roughness(served) / (residual + 1e-13 * age), 0)
        before = np.where(is_future, self.now[units], 0)
        total = before - log_sum_exp(logs - spent[:, -1])
        limit, at = np.nonzero((total >= self.limits) & (self.reached[:, units] == np.inf))
        hazards = before[at] - np.log(surviving[:, at])
        np.maximum.at(error, at, 30 * _roughness(hazards) / self.limits[limit, 0])
        # Once no unit could have survived, the exact course to its age now is of no account.
        error[~is_future & (logs.max(axis=0) < -1e4)] = 0
        error = np.nan_to_num(error, nan=1e30) / _TOLERANCE
        taken = (error <= 1) | (step <= _SHORTEST_STEP)
        change = np.clip(np.where(is_future, 0.8, 0.6) * error ** (-1 / 14), 0.2, 2.0)
        # After a corner, rounding is all the error that a tiny step has.
        change[taken & (step < 1e-4)] = 2.0
        self.step[units] = np.clip(
            np.where(
                taken & (step == room), np.maximum(step * change, self.step[units]), step * change
            ),
            _SHORTEST_STEP,
            _LONGEST_STEP,
        )
        limit, hazards, at = limit[taken[at]], hazards[:, taken[at]], at[taken[at]]
        self.reached[limit, units[at]] = age[at]
        self._crossed.append((limit, units[at], step[at], hazards - self.limits[limit, 0]))
        moved = units[taken]
        self.age[moved] = np.where(step == room, end, ages[-1])[taken]
        self.logs[:, moved], self.residual[moved] = (logs - spent[:, -1])[:, taken], residual[taken]
        is_spent = (surviving[-1] * ages[-1] <= 1e-9 * residual) | (surviving[-1] < 1e-120)
        endless = taken & (ages[-1] > self.horizon[units])
        self.residual[units[endless & ~is_spent]] = np.inf
        is_done = is_future & is_spent & (self.reached[:, units] < np.inf).all(axis=0)
        return ~(endless | (taken & is_done))

    def _spent(self, units: Ints, ages: Floats, step: Floats) -> tuple[Floats, Floats]:
        """The hazard from the step's start to each node, and its error.

        Integrating by parts leaves the life's own cumulative hazard, which is exact, and a
        correction that is 0 while the factor is constant.
        """
        constant, linear, square = self.paths.terms[:, self.stretch[units]]
        spent = self._cumulative(ages)
        spent -= spent[:, :1].copy()
        if not (linear.any() or square.any()):
            return np.minimum(spent * np.exp(np.clip(constant, -200, 200)), 1e300), np.zeros(
                len(units)
            )
        rising = square * ages
        exponent = constant + (linear + rising) * ages
        spent *= np.exp(np.clip(exponent, -200, 200))
        correction = spent * ((linear + 2 * rising) * ages * step * (np.abs(exponent) < 200))
        spent -= _INTEGRALS @ correction
        error = _roughness(correction) / (1 + np.abs(spent[:, -1]) + np.abs(self.logs[:, units]))
        # A factor that dies away between two nodes would leave no trace in the series.
        leap = np.abs(np.diff(np.clip(exponent, -200, 200), axis=0)).max(axis=0)
        return np.clip(spent, 0, 1e300), error.max(axis=0) + _TOLERANCE * (leap / 8) ** 14


def _crossings(values: Floats) -> Floats:
    """How far through the step each rising column crosses 0."""
    after, columns = np.clip((values < 0).sum(axis=0), 1, _DEGREE), np.arange(values.shape[1])
    low, high = _POINTS[after - 1], _POINTS[after]
    below, above = values[after - 1, columns], values[after, columns]
    x = low + (high - low) * np.clip(np.nan_to_num(below / (below - above)), 0, 1)
    series, slopes = _SERIES @ values, _SLOPES @ values
    for _ in range(4):
        powers = chebyshev.chebvander(x, _DEGREE).T
        move = (powers * series).sum(axis=0) / (powers[:-1] * slopes).sum(axis=0)
        x = np.clip(x - np.nan_to_num(move), low, high)
    return (x + 1) / 2
