"""What every law of life can do. A law need give only its hazard; the rest follows by numerics."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from railmaint_dsl.solvers.arrays import Floats
from railmaint_dsl.solvers.roots import rising_roots

# Cumulative hazards from 1e-16 to 30, denser where the bulk of the failures lies.
HAZARDS = np.concatenate([np.geomspace(1e-16, 1e-3, 40)[:-1], np.geomspace(1e-3, 30, 160)])
_TAIL = np.geomspace(30, 700, 50)
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(10)


class Life(ABC):
    """Ages may be arrays. R is the chance of surviving to an age."""

    @abstractmethod
    def cumulative_hazard(self, age: ArrayLike) -> Floats:
        """H = -log R."""

    @abstractmethod
    def hazard(self, age: ArrayLike) -> Floats: ...

    @property
    @abstractmethod
    def final_hazard(self) -> float:
        """What the hazard tends to with age; it may be infinite."""

    @property
    def kinds(self) -> tuple[Sequence[float], Sequence["Life"]]:
        """The weights and parts of a mixture; any other life is its own only part."""
        return [1.0], [self]

    @property
    def steps(self) -> Sequence[float]:
        """The ages just after which a share of the units fails at once."""
        return ()

    def failed(self, age: ArrayLike) -> Floats:
        """F = 1 - R, accurate also where it is tiny."""
        return -np.expm1(-self.cumulative_hazard(age))

    def surviving(self, age: ArrayLike) -> Floats:
        return np.exp(-self.cumulative_hazard(age))

    def density(self, age: ArrayLike) -> Floats:
        return self.hazard(age) * self.surviving(age)

    def patched_failures(self, age: ArrayLike) -> Floats:
        """The mean number of failures by this age, if no repair makes the part any younger."""
        return self.cumulative_hazard(age)

    def patched_rate(self, age: ArrayLike) -> Floats:
        """The slope of `patched_failures`."""
        return self.hazard(age)

    def age_at(self, cumulative_hazard: ArrayLike) -> Floats:
        wanted = np.log(np.maximum(cumulative_hazard, 1e-300))

        def excess(log_age: Floats) -> tuple[Floats, Floats]:
            age = np.exp(log_age)
            found = self.cumulative_hazard(age)
            return np.log(found) - wanted, age * self.hazard(age) / found

        return np.exp(rising_roots(excess, np.zeros_like(wanted)))

    def quantile(self, share: float) -> float:
        return float(self.age_at(-math.log1p(-share)))

    def landmarks(self) -> Floats:
        """Ages so close together that nothing about the law changes much between two."""
        return self.age_at(HAZARDS)

    @cached_property
    def mean(self) -> float:
        return float(self._integrals[1][-1])

    def mean_up_to(self, age: ArrayLike) -> Floats:
        """The integral of R from 0: the mean service of a part that is taken out at this age."""
        ages, integrals = self._integrals
        inside = np.clip(np.asarray(age, float), ages[0], ages[-1])
        at = np.searchsorted(ages, inside, side="right") - 1
        return np.minimum(integrals[at] + self._between(ages[at], inside), age)

    @cached_property
    def _integrals(self) -> tuple[Floats, Floats]:
        ages = np.unique(np.concatenate([self.landmarks(), self.age_at(_TAIL)]))
        ages = ages[(ages > 0) & np.isfinite(ages)]
        return ages, np.cumsum(np.concatenate([ages[:1], self._between(ages[:-1], ages[1:])]))

    def _between(self, low: Floats, high: Floats) -> Floats:
        half = np.log(high / low) / 2
        ages = low[..., None] * np.exp(half[..., None] * (_NODES + 1))
        return half * (ages * self.surviving(ages) @ _WEIGHTS)

    def draw(self, rng: np.random.Generator, size: int) -> Floats:
        return self.age_at(rng.standard_exponential(size))

    def draw_after(self, rng: np.random.Generator, ages: Floats) -> Floats:
        """The whole lives of units that have survived to these ages."""
        hazard = self.cumulative_hazard(ages) + rng.standard_exponential(len(ages))
        return np.maximum(ages, self.age_at(hazard))
