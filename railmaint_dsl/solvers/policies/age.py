"""Age replacement: renew a part when it fails, or at a set age if it lasts that long."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from railmaint_dsl.solvers.arrays import Floats
from railmaint_dsl.solvers.hazards import Competing
from railmaint_dsl.solvers.life import Life
from railmaint_dsl.solvers.lives import Weibull
from railmaint_dsl.solvers.policies.base import Problem
from railmaint_dsl.solvers.roots import root_between


@dataclass(frozen=True)
class AgeReplacement(Problem):
    discount: float = 0.0
    """Money loses worth as exp(-discount × age). Rates are then even payments of equal worth."""

    @cached_property
    def _discounted(self) -> Life:
        """Discounting acts like a second cause of failure, one that costs nothing."""
        if not self.discount:
            return self.life
        return Competing([self.life, Weibull(1.0, 1 / self.discount)])

    def cost_rate(self, interval: ArrayLike) -> Floats:
        """The mean cost of a renewal cycle over its mean length."""
        life = self._discounted
        cost = self.planned_cost * life.surviving(interval)
        rate = (cost + self.failure_cost * life.failed(interval)) / life.mean_up_to(interval)
        return rate - self.discount * self.failure_cost

    @property
    def rate_without(self) -> float:
        return self.failure_cost * (1 / self._discounted.mean - self.discount)

    def _slope(self, age: ArrayLike) -> Floats:
        """Has the sign of the cost rate's derivative, and no unit."""
        life, extra = self._discounted, self.failure_cost - self.planned_cost
        rising = life.density(age) * life.mean_up_to(age)
        failed = life.failed(age)
        return rising - life.surviving(age) * (failed + self.planned_cost / extra)

    def minima(self) -> list[float]:
        if self.failure_cost <= self.planned_cost:
            return []
        self._check_costs()
        if self.life.steps:
            return list(self.life.steps)
        ages = self._ages
        slopes = self._slope(ages)
        turns = np.flatnonzero((slopes[:-1] < 0) & (slopes[1:] >= 0))
        return [root_between(lambda t: float(self._slope(t)), *ages[i : i + 2]) for i in turns]
