"""Age replacement: renew a part when it fails, or at a set age if it lasts that long."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from railmaint_dsl.solvers import SolverError
from railmaint_dsl.solvers.lives import Floats, Life
from railmaint_dsl.solvers.roots import root_between

LEAST_SAVING = 0.001
"""An interval that saves less than this share over running to failure is no optimum."""
NEAR_BEST = 0.02


@dataclass(frozen=True)
class AgeReplacement:
    life: Life
    planned_cost: float
    failure_cost: float
    max_risk: float | None = None

    def cost_rate(self, interval: ArrayLike) -> Floats:
        """The mean cost of a renewal cycle over its mean length."""
        life = self.life
        cost = self.planned_cost * life.surviving(interval)
        return (cost + self.failure_cost * life.failed(interval)) / life.mean_up_to(interval)

    def rate_at(self, interval: float | None) -> float:
        """The cost rate of one interval; None stands for running to failure."""
        if interval is None:
            return self.failure_cost / self.life.mean
        return float(self.cost_rate(interval))

    @cached_property
    def longest(self) -> float:
        """The longest interval that keeps to the cap on risk."""
        if self.max_risk is None:
            return math.inf
        if (age := self.life.quantile(self.max_risk)) < 1e-100 * self.life.mean:
            raise SolverError("this life passes the cap on risk at once")
        return age

    @cached_property
    def best(self) -> float | None:
        """The cheapest interval of all, or None if that is to run to failure."""
        candidates = [age for age in self._local_minima() if age < self.longest]
        if self.max_risk is not None:
            return min([*candidates, self.longest], key=self.rate_at)
        best = min(candidates, key=self.rate_at, default=None)
        return best if self.rate_at(best) < self.rate_at(None) * (1 - LEAST_SAVING) else None

    def with_cost_ratio(self, ratio: float) -> "AgeReplacement":
        return replace(self, failure_cost=self.planned_cost * ratio)

    def near_best(self) -> tuple[float, float | None] | None:
        """The unbroken range round the best interval that costs at most 2% more.

        Its upper end is None where every longer interval, and running to failure, is as good.
        """
        if self.best is None:
            return None
        ceiling = self.rate_at(self.best) * (1 + NEAR_BEST)

        def excess(age: float) -> float:
            return self.rate_at(age) / ceiling - 1

        # No cycle is longer than its interval, so below this age the rate is too high.
        floor = min(self.best, self.planned_cost / ceiling) / 2
        ends = [floor, self.best, *([self.longest] if self.max_risk else [])]
        ages = np.unique(np.concatenate([self._ages, ends]))
        ages = ages[(ages >= floor) & (ages <= self.longest)]
        dear = np.flatnonzero(self.cost_rate(ages) > ceiling)
        below, above = dear[ages[dear] < self.best], dear[ages[dear] > self.best]
        low = root_between(excess, *ages[below[-1] : below[-1] + 2]) if below.size else floor
        if above.size:
            return low, root_between(excess, *ages[above[0] - 1 : above[0] + 1])
        return low, self.longest if self.max_risk else None

    @cached_property
    def _ages(self) -> Floats:
        ages = self.life.landmarks()
        return ages[np.isfinite(ages) & (ages > 1e-100 * self.life.mean)]

    def _slope(self, age: ArrayLike) -> Floats:
        """Has the sign of the cost rate's derivative, and no unit."""
        life, extra = self.life, self.failure_cost - self.planned_cost
        rising = life.density(age) * life.mean_up_to(age)
        return rising - life.surviving(age) * (life.failed(age) + self.planned_cost / extra)

    def _local_minima(self) -> list[float]:
        if self.failure_cost <= self.planned_cost:
            return []
        if self.planned_cost < 1e-12 * self.failure_cost:
            raise SolverError("the planned cost is too small beside the cost of a failure")
        ages = self._ages
        slopes = self._slope(ages)
        turns = np.flatnonzero((slopes[:-1] < 0) & (slopes[1:] >= 0))
        return [root_between(lambda t: float(self._slope(t)), *ages[i : i + 2]) for i in turns]
