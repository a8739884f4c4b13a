"""Renewal at even steps, whatever has failed in between."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from railmaint_dsl.solvers.arrays import Floats
from railmaint_dsl.solvers.policies.base import Problem
from railmaint_dsl.solvers.renewals import Renewals


class Periodic(Problem):
    def count(self, interval: ArrayLike) -> Floats:
        """The mean number of failures in a step."""
        raise NotImplementedError

    def cost_rate(self, interval: ArrayLike) -> Floats:
        with np.errstate(over="ignore"):
            costs = self.planned_cost + self.failure_cost * self.count(interval)
            return costs / np.asarray(interval, float)


@dataclass(frozen=True)
class BlockReplacement(Periodic):
    """A failed part gives way to a new one."""

    @cached_property
    def _renewals(self) -> Renewals:
        return Renewals(self.life)

    def count(self, interval: ArrayLike) -> Floats:
        return self._renewals(interval)

    @cached_property
    def _ages(self) -> Floats:
        mean, ages = self.life.mean, self._renewals.landmarks()
        # A shorter interval costs more in planned renewals alone than running to failure does.
        floor = mean * self.planned_cost / max(self.failure_cost, self.planned_cost) / 4
        return ages[ages > floor]


@dataclass(frozen=True)
class MinimalRepair(Periodic):
    """A failed part is patched, and is then as old as before."""

    def count(self, interval: ArrayLike) -> Floats:
        return self.life.patched_failures(interval)

    @property
    def rate_without(self) -> float:
        return self.failure_cost * self.life.final_hazard if self.failure_cost else 0.0

    @cached_property
    def _ages(self) -> Floats:
        # Cheap repairs can make it pay to keep a part through thousands of them.
        ages = self.life.landmarks()
        ages = np.concatenate([ages, self.life.age_at(np.geomspace(31, 1e9, 240))])
        return np.unique(ages[(ages > 1e-100 * self.life.mean) & (ages < 1e100)])
