"""The worst life that passes through some known points."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from railmaint_dsl.solvers.arrays import Floats
from railmaint_dsl.solvers.life import Life

_MOST_CELLS = 5000
JUST = 1e-12
"""A failure comes just after its point, so an age this near to one is still before it."""


@dataclass(frozen=True)
class WorstCase(Life):
    """Each step's share fails just after the point before it, and the rest after the last."""

    ages: Sequence[float]
    shares: Sequence[float]

    @cached_property
    def _atoms(self) -> tuple[Floats, Floats]:
        """The ages just after which units fail, and the share failed after each."""
        return np.array([0, *self.ages]), np.array([*self.shares, 1.0])

    @property
    def steps(self) -> Sequence[float]:
        return self.ages

    @property
    def final_hazard(self) -> float:
        return math.inf

    def failed(self, age: ArrayLike) -> Floats:
        ages, failed = self._atoms
        return np.r_[0, failed][np.searchsorted(ages, np.multiply(age, 1 - JUST))]

    def surviving(self, age: ArrayLike) -> Floats:
        return 1 - self.failed(age)

    def cumulative_hazard(self, age: ArrayLike) -> Floats:
        return -np.log(np.maximum(self.surviving(age), 1e-305))

    def hazard(self, age: ArrayLike) -> Floats:
        return np.zeros(np.shape(age))

    @cached_property
    def mean(self) -> float:
        return float(self.mean_up_to(self.ages[-1]))

    def mean_up_to(self, age: ArrayLike) -> Floats:
        ages, failed = self._atoms
        return np.interp(
            np.asarray(age, float), ages, np.r_[0, np.cumsum(np.diff(ages) * (1 - failed[:-1]))]
        )

    def age_at(self, cumulative_hazard: ArrayLike) -> Floats:
        """The greatest age by which no more has failed."""
        ages, failed = self._atoms
        at = np.searchsorted(failed, -np.expm1(np.negative(cumulative_hazard)) + JUST)
        return ages[np.minimum(at, len(ages) - 1)]

    def landmarks(self) -> Floats:
        ages = np.array(self.ages)
        return np.unique(np.r_[ages[0] * np.geomspace(1e-12, 1, 13), ages, ages * (1 + 100 * JUST)])

    def lattice(self) -> tuple[float, Floats]:
        """A step, and the chance of failing just after each of its multiples.

        Points that share no convenient step are moved down, which only makes the life worse.
        """
        ages, failed = self._atoms
        shares = [Fraction(age / ages[-1]).limit_denominator(_MOST_CELLS) for age in self.ages]
        cells = math.lcm(*(share.denominator for share in shares))
        is_even = np.allclose(np.array(shares, float), ages[1:] / ages[-1], rtol=JUST, atol=0)
        step = ages[-1] / (cells if is_even and cells <= _MOST_CELLS else _MOST_CELLS)
        places = (ages / step + 1e-6).astype(int)
        return step, np.bincount(places, np.diff(failed, prepend=0)).astype(float)
