"""The search for a best interval, whatever the policy."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from railmaint_dsl.solvers import SolverError
from railmaint_dsl.solvers.arrays import Floats
from railmaint_dsl.solvers.life import Life
from railmaint_dsl.solvers.roots import local_minima, root_between

LEAST_SAVING = 0.001
"""An interval that saves less than this share over having none is no optimum."""
NEAR_BEST = 0.02


@dataclass(frozen=True)
class Problem(ABC):
    life: Life
    planned_cost: float
    failure_cost: float
    cap: float | None = None
    """The highest allowed chance of failing within the interval."""

    @abstractmethod
    def cost_rate(self, interval: ArrayLike) -> Floats: ...

    @property
    def rate_without(self) -> float:
        """The cost rate with no interval at all. It may be infinite."""
        return self.failure_cost / self.life.mean

    def rate_at(self, interval: float | None) -> float:
        return self.rate_without if interval is None else float(self.cost_rate(interval))

    @cached_property
    def longest(self) -> float:
        """The longest interval that keeps to the cap."""
        if self.cap is None:
            return math.inf
        if (age := self.life.quantile(self.cap)) < 1e-100 * self.life.mean:
            raise SolverError("this life passes the cap on risk at once")
        return age

    @cached_property
    def best(self) -> float | None:
        """The cheapest interval of all, or None if that is to have none."""
        candidates = [age for age in self.minima() if age < self.longest]
        if self.cap is not None:
            return min([*candidates, self.longest], key=self.rate_at)
        best = min(candidates, key=self.rate_at, default=None)
        return best if self.rate_at(best) < self.rate_without * (1 - LEAST_SAVING) else None

    def with_cost_ratio(self, ratio: float) -> Self:
        return replace(self, failure_cost=self.planned_cost * ratio)

    def near_best(self) -> tuple[float, float | None] | None:
        """The unbroken range round the best interval that costs at most 2% more.

        Its upper end is None where every longer interval, and having none, is as good.
        """
        if self.best is None:
            return None
        ceiling = self.rate_at(self.best) * (1 + NEAR_BEST)

        def excess(age: float) -> float:
            return self.rate_at(age) / ceiling - 1

        # No cycle is longer than its interval, so below this age the rate is too high.
        floor = min(self.best, self.planned_cost / ceiling) / 2
        ends = [floor, self.best, *([self.longest] if self.cap else [])]
        ages = np.unique(np.concatenate([self._ages, ends]))
        ages = ages[(ages >= floor) & (ages <= self.longest)]
        dear = np.flatnonzero(self.cost_rate(ages) > ceiling)
        below, above = dear[ages[dear] < self.best], dear[ages[dear] > self.best]
        low = root_between(excess, *ages[below[-1] : below[-1] + 2]) if below.size else floor
        if above.size:
            return low, root_between(excess, *ages[above[0] - 1 : above[0] + 1])
        return low, self.longest if self.cap else None

    @cached_property
    def _ages(self) -> Floats:
        """Intervals so close together that no minimum hides between two."""
        ages = self.life.landmarks()
        return ages[np.isfinite(ages) & (ages > 1e-100 * self.life.mean)]

    def minima(self) -> list[float]:
        self._check_costs()
        return local_minima(self.cost_rate, self._ages)

    def _check_costs(self) -> None:
        if self.planned_cost < 1e-12 * self.failure_cost:
            raise SolverError("the planned cost is too small beside the cost of a failure")
