"""Laws of life. Each takes ages as arrays and is exact in closed form."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special

from railmaint_dsl.solvers.roots import root_between

Floats = NDArray[np.float64]


class Life(Protocol):
    @property
    def mean(self) -> float: ...

    def failed(self, age: ArrayLike) -> Floats:
        """F, the chance of having failed by this age."""

    def surviving(self, age: ArrayLike) -> Floats:
        """R = 1 - F, accurate also where it is tiny."""

    def density(self, age: ArrayLike) -> Floats: ...

    def mean_up_to(self, age: ArrayLike) -> Floats:
        """The integral of R from 0: the mean service of a part that is taken out at this age."""

    def quantile(self, share: float) -> float: ...

    def draw(self, rng: np.random.Generator, size: int) -> Floats: ...

    def draw_after(self, rng: np.random.Generator, ages: Floats) -> Floats:
        """The whole lives of units that have survived to these ages."""

    def landmarks(self) -> Floats:
        """Ages so close together that nothing about the law changes much between two."""


# Cumulative hazards from 1e-16 to 30, denser where the bulk of the failures lies.
_HAZARDS = np.concatenate([np.geomspace(1e-16, 1e-3, 40)[:-1], np.geomspace(1e-3, 30, 160)])


@dataclass(frozen=True)
class Weibull:
    shape: float
    scale: float

    @property
    def mean(self) -> float:
        return self.scale * float(special.gamma(1 + 1 / self.shape))

    def _cumulative_hazard(self, age: ArrayLike) -> Floats:
        with np.errstate(over="ignore"):
            return np.minimum((np.asarray(age, float) / self.scale) ** self.shape, 1e300)

    def failed(self, age: ArrayLike) -> Floats:
        return -np.expm1(-self._cumulative_hazard(age))

    def surviving(self, age: ArrayLike) -> Floats:
        return np.exp(-self._cumulative_hazard(age))

    def density(self, age: ArrayLike) -> Floats:
        hazard = self._cumulative_hazard(age)
        return hazard * np.exp(-hazard) * self.shape / np.asarray(age, float)

    def mean_up_to(self, age: ArrayLike) -> Floats:
        hazard = self._cumulative_hazard(age)
        return _served(self, age, special.gammainc(1 + 1 / self.shape, hazard))

    def quantile(self, share: float) -> float:
        return float(self.scale * (-math.log1p(-share)) ** (1 / self.shape))

    def landmarks(self) -> Floats:
        return self.scale * _HAZARDS ** (1 / self.shape)

    def draw(self, rng: np.random.Generator, size: int) -> Floats:
        return self.scale * rng.weibull(self.shape, size)

    def draw_after(self, rng: np.random.Generator, ages: Floats) -> Floats:
        hazard = self._cumulative_hazard(ages) + rng.standard_exponential(len(ages))
        return np.maximum(ages, self.scale * hazard ** (1 / self.shape))


@dataclass(frozen=True)
class Lognormal:
    median: float
    sigma: float

    @property
    def mean(self) -> float:
        return self.median * math.exp(self.sigma**2 / 2)

    def _score(self, age: ArrayLike) -> Floats:
        with np.errstate(divide="ignore"):
            return np.log(np.asarray(age, float) / self.median) / self.sigma

    def failed(self, age: ArrayLike) -> Floats:
        return special.ndtr(self._score(age))

    def surviving(self, age: ArrayLike) -> Floats:
        return special.ndtr(-self._score(age))

    def density(self, age: ArrayLike) -> Floats:
        spread = np.asarray(age, float) * self.sigma * math.sqrt(2 * math.pi)
        return np.exp(-(self._score(age) ** 2) / 2) / spread

    def mean_up_to(self, age: ArrayLike) -> Floats:
        return _served(self, age, special.ndtr(self._score(age) - self.sigma))

    def quantile(self, share: float) -> float:
        return self.median * math.exp(self.sigma * special.ndtri(share))

    def landmarks(self) -> Floats:
        return self.median * np.exp(-self.sigma * special.ndtri_exp(-_HAZARDS))

    def draw(self, rng: np.random.Generator, size: int) -> Floats:
        return self.median * rng.lognormal(0, self.sigma, size)

    def draw_after(self, rng: np.random.Generator, ages: Floats) -> Floats:
        surviving = special.log_ndtr(-self._score(ages)) - rng.standard_exponential(len(ages))
        return np.asarray(self.median * np.exp(-self.sigma * special.ndtri_exp(surviving)))


@dataclass(frozen=True)
class Gamma:
    shape: float
    scale: float

    @property
    def mean(self) -> float:
        return self.shape * self.scale

    def _scaled(self, age: ArrayLike) -> Floats:
        return np.asarray(age, float) / self.scale

    def failed(self, age: ArrayLike) -> Floats:
        return special.gammainc(self.shape, self._scaled(age))

    def surviving(self, age: ArrayLike) -> Floats:
        return special.gammaincc(self.shape, self._scaled(age))

    def density(self, age: ArrayLike) -> Floats:
        x = self._scaled(age)
        logarithm = special.xlogy(self.shape - 1, x) - x - special.gammaln(self.shape)
        return np.asarray(np.exp(logarithm) / self.scale)

    def mean_up_to(self, age: ArrayLike) -> Floats:
        return _served(self, age, special.gammainc(self.shape + 1, self._scaled(age)))

    def quantile(self, share: float) -> float:
        return self.scale * float(special.gammaincinv(self.shape, share))

    def landmarks(self) -> Floats:
        return self.scale * special.gammaincinv(self.shape, -np.expm1(-_HAZARDS))

    def draw(self, rng: np.random.Generator, size: int) -> Floats:
        return rng.gamma(self.shape, self.scale, size)

    def draw_after(self, rng: np.random.Generator, ages: Floats) -> Floats:
        surviving = np.maximum(self.surviving(ages) * rng.random(len(ages)), 1e-300)
        return np.maximum(ages, self.scale * special.gammainccinv(self.shape, surviving))


def _served(life: Life, age: ArrayLike, share_of_mean: Floats) -> Floats:
    """Survivors serve the whole age; the rest served `share_of_mean` of the mean life."""
    return np.asarray(age, float) * life.surviving(age) + life.mean * share_of_mean


@dataclass(frozen=True)
class Mixture:
    """Each unit follows one of the parts, chosen by weight."""

    weights: Sequence[float]
    parts: Sequence[Life]

    def _blend(self, values: Sequence[ArrayLike]) -> Floats:
        return np.asarray(np.dot(self.weights, np.asarray(values, float)))

    @property
    def mean(self) -> float:
        return float(self._blend([part.mean for part in self.parts]))

    def failed(self, age: ArrayLike) -> Floats:
        return self._blend([part.failed(age) for part in self.parts])

    def surviving(self, age: ArrayLike) -> Floats:
        return self._blend([part.surviving(age) for part in self.parts])

    def density(self, age: ArrayLike) -> Floats:
        return self._blend([part.density(age) for part in self.parts])

    def mean_up_to(self, age: ArrayLike) -> Floats:
        return self._blend([part.mean_up_to(age) for part in self.parts])

    def quantile(self, share: float) -> float:
        ends = [part.quantile(share) for part in self.parts]
        low, high = max(min(ends), 1e-300), max(*ends, 1e-300)
        return root_between(lambda age: float(self.failed(age)) - share, low / 2, high * 2)

    def landmarks(self) -> Floats:
        return np.unique(np.concatenate([part.landmarks() for part in self.parts]))

    def draw(self, rng: np.random.Generator, size: int) -> Floats:
        lives = np.array([part.draw(rng, size) for part in self.parts])
        return np.asarray(lives[rng.choice(len(lives), size, p=self.weights), np.arange(size)])

    def draw_after(self, rng: np.random.Generator, ages: Floats) -> Floats:
        # An old unit is more likely to be of a long-lived kind.
        odds = np.array(self.weights)[:, None] * [p.surviving(ages) + 1e-300 for p in self.parts]
        kind = (np.cumsum(odds, axis=0)[:-1] < rng.random(len(ages)) * odds.sum(axis=0)).sum(axis=0)
        lives = np.array([part.draw_after(rng, ages) for part in self.parts])
        return np.asarray(lives[kind, np.arange(len(ages))])


@dataclass(frozen=True)
class Quartiles:
    """A duration known by its least, its three quartiles and its greatest, even in between."""

    points: Sequence[float]

    def draw(self, rng: np.random.Generator, size: int) -> Floats:
        return np.interp(rng.random(size), np.linspace(0, 1, len(self.points)), self.points)
