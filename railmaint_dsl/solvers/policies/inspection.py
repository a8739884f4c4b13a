"""Inspection at even steps for a failure that stays hidden until one finds it."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from railmaint_dsl.solvers import SolverError
from railmaint_dsl.solvers.arrays import Floats
from railmaint_dsl.solvers.life import Life
from railmaint_dsl.solvers.policies.base import Problem
from railmaint_dsl.solvers.roots import root_between

_TERMS = 1000


def until_found(life: Life, interval: ArrayLike) -> Floats:
    """The mean age at which the failure is found: the step times the sum of R at each."""
    step = np.asarray(interval, float)
    first = life.surviving(step[..., None] * np.arange(_TERMS)).sum(axis=-1)
    # Euler and Maclaurin's formula sums the rest.
    end = step * _TERMS
    rest = np.maximum(life.mean - life.mean_up_to(end), 0) / step
    return step * (first + rest + life.surviving(end) / 2 + step * life.density(end) / 12)


@dataclass(frozen=True)
class Inspection(Problem):
    """`planned_cost` is an inspection's, and `cap` is on the share of use spent failed."""

    down_cost: float = 0.0
    """For each unit of use with the failure undetected."""

    def down(self, interval: ArrayLike) -> Floats:
        return 1 - self.life.mean / until_found(self.life, interval)

    def cost_rate(self, interval: ArrayLike) -> Floats:
        length = until_found(self.life, interval)
        repairs = (self.failure_cost - self.down_cost * self.life.mean) / length
        return self.planned_cost / np.asarray(interval) + repairs + self.down_cost

    @property
    def rate_without(self) -> float:
        return self.down_cost

    @cached_property
    def _ages(self) -> Floats:
        # A narrow life makes each whole fraction of its bulk a local minimum.
        bulk = self.life.age_at(np.array([0.1, 0.7, 2.0, 5.0]))[:, None] / np.arange(1, 41)
        steps = self.life.mean * np.geomspace(1e-8, 1e4, 500)
        return np.unique(np.concatenate([bulk[bulk > steps[0]], steps]))

    @cached_property
    def longest(self) -> float:
        if (cap := self.cap) is None:
            return math.inf
        over = int(np.argmax(self.down(self._ages) > cap))
        if not over:
            raise SolverError("the cap on the time spent failed is too near to 0% or 100%")
        return root_between(lambda t: float(self.down(t)) - cap, *self._ages[over - 1 : over + 1])
