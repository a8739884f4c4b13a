"""The laws of life that are exact in closed form."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from railmaint_dsl.solvers.arrays import Floats, log_sum_exp
from railmaint_dsl.solvers.life import Life


@dataclass(frozen=True)
class Weibull(Life):
    shape: float
    scale: float

    @cached_property
    def mean(self) -> float:
        return self.scale * float(special.gamma(1 + 1 / self.shape))

    @property
    def final_hazard(self) -> float:
        return math.inf if self.shape > 1 else (self.shape == 1) / self.scale

    def _power(self, age: ArrayLike, exponent: float) -> Floats:
        with np.errstate(over="ignore", divide="ignore"):
            return np.minimum((np.asarray(age, float) / self.scale) ** exponent, 1e280)

    def cumulative_hazard(self, age: ArrayLike) -> Floats:
        return self._power(age, self.shape)

    def hazard(self, age: ArrayLike) -> Floats:
        return self.shape / self.scale * self._power(age, self.shape - 1)

    def mean_up_to(self, age: ArrayLike) -> Floats:
        hazard = self.cumulative_hazard(age)
        return _served(self, age, special.gammainc(1 + 1 / self.shape, hazard))

    def age_at(self, cumulative_hazard: ArrayLike) -> Floats:
        return self.scale * np.asarray(cumulative_hazard, float) ** (1 / self.shape)

    def draw(self, rng: np.random.Generator, size: int) -> Floats:
        return self.scale * rng.weibull(self.shape, size)


@dataclass(frozen=True)
class Lognormal(Life):
    median: float
    sigma: float

    @cached_property
    def mean(self) -> float:
        return self.median * math.exp(self.sigma**2 / 2)

    @property
    def final_hazard(self) -> float:
        return 0.0

    def _score(self, age: ArrayLike) -> Floats:
        with np.errstate(divide="ignore"):
            return np.log(np.asarray(age, float) / self.median) / self.sigma

    def cumulative_hazard(self, age: ArrayLike) -> Floats:
        return -special.log_ndtr(-self._score(age))

    def hazard(self, age: ArrayLike) -> Floats:
        spread = np.maximum(age, 1e-300) * self.sigma * math.sqrt(2 * math.pi)
        return np.exp(self.cumulative_hazard(age) - self._score(age) ** 2 / 2) / spread

    def mean_up_to(self, age: ArrayLike) -> Floats:
        return _served(self, age, special.ndtr(self._score(age) - self.sigma))

    def age_at(self, cumulative_hazard: ArrayLike) -> Floats:
        scores = -special.ndtri_exp(np.negative(cumulative_hazard))
        return self.median * np.exp(np.minimum(self.sigma * scores, 600))

    def draw(self, rng: np.random.Generator, size: int) -> Floats:
        return self.median * rng.lognormal(0, self.sigma, size)


def gamma_cumulative_hazard(shape: ArrayLike, x: Floats) -> Floats:
    """Of a gamma life of scale 1, accurate in both tails."""
    shape, x = np.broadcast_arrays(np.asarray(shape, float), np.minimum(x, 1e280))
    found, early = np.empty(x.shape), x < shape
    found[early] = -np.log1p(-special.gammainc(shape[early], x[early]))
    k, late = shape[~early], x[~early]
    surviving = special.gammaincc(k, late)
    with np.errstate(divide="ignore", invalid="ignore"):
        # Where R underflows, the first terms of its continued fraction are exact to rounding.
        rest = late + 1 - k + (k - 1) / (late + 3 - k + 2 * (k - 2) / (late + 5 - k))
        far = late - k * np.log(late) + special.gammaln(k) + np.log(rest)
        found[~early] = np.where(surviving > 1e-290, -np.log(surviving), far)
    return found


@dataclass(frozen=True)
class Gamma(Life):
    shape: float
    scale: float

    @cached_property
    def mean(self) -> float:
        return self.shape * self.scale

    @property
    def final_hazard(self) -> float:
        return 1 / self.scale

    def _scaled(self, age: ArrayLike) -> Floats:
        return np.asarray(age, float) / self.scale

    def cumulative_hazard(self, age: ArrayLike) -> Floats:
        return gamma_cumulative_hazard(self.shape, self._scaled(age))

    def hazard(self, age: ArrayLike) -> Floats:
        x = np.minimum(self._scaled(age), 1e9)
        log_density = special.xlogy(self.shape - 1, x) - x - special.gammaln(self.shape)
        return np.exp(log_density + gamma_cumulative_hazard(self.shape, x)) / self.scale

    def mean_up_to(self, age: ArrayLike) -> Floats:
        return _served(self, age, special.gammainc(self.shape + 1, self._scaled(age)))

    def age_at(self, cumulative_hazard: ArrayLike) -> Floats:
        hazard = np.asarray(cumulative_hazard, float)
        if (hazard > 600).any():
            return super().age_at(hazard)
        early = special.gammaincinv(self.shape, -np.expm1(-hazard))
        late = special.gammainccinv(self.shape, np.exp(-hazard))
        return self.scale * np.where(hazard < 1, early, late)

    def draw(self, rng: np.random.Generator, size: int) -> Floats:
        return rng.gamma(self.shape, self.scale, size)


def _served(life: Life, age: ArrayLike, share_of_mean: Floats) -> Floats:
    """Survivors serve the whole age; the rest served `share_of_mean` of the mean life."""
    return np.asarray(age, float) * life.surviving(age) + life.mean * share_of_mean


@dataclass(frozen=True)
class Mixture(Life):
    """Each unit follows one of the parts, chosen by weight."""

    weights: Sequence[float]
    parts: Sequence[Life]

    @property
    def kinds(self) -> tuple[Sequence[float], Sequence[Life]]:
        return self.weights, self.parts

    def _blend(self, values: Sequence[ArrayLike]) -> Floats:
        return np.tensordot(np.asarray(self.weights), np.asarray(values, float), 1)

    @cached_property
    def mean(self) -> float:
        return float(self._blend([part.mean for part in self.parts]))

    @property
    def final_hazard(self) -> float:
        return min(p.final_hazard for p, w in zip(self.parts, self.weights, strict=True) if w)

    def failed(self, age: ArrayLike) -> Floats:
        return self._blend([part.failed(age) for part in self.parts])

    def surviving(self, age: ArrayLike) -> Floats:
        return self._blend([part.surviving(age) for part in self.parts])

    def density(self, age: ArrayLike) -> Floats:
        return self._blend([part.density(age) for part in self.parts])

    def mean_up_to(self, age: ArrayLike) -> Floats:
        return self._blend([part.mean_up_to(age) for part in self.parts])

    def _log_survivors(self, age: ArrayLike) -> Floats:
        with np.errstate(divide="ignore"):
            logs = zip(np.log(self.weights), self.parts, strict=True)
        return np.array([weight - part.cumulative_hazard(age) for weight, part in logs])

    def _shares(self, age: ArrayLike) -> Floats:
        """Each part's share of the survivors: an old unit is more likely of a long-lived kind."""
        survivors = self._log_survivors(age)
        odds = np.exp(survivors - survivors.max(axis=0))
        return odds / odds.sum(axis=0)

    def cumulative_hazard(self, age: ArrayLike) -> Floats:
        failed = self.failed(age)
        early = -np.log1p(-np.minimum(failed, 0.5))
        return np.where(failed < 0.5, early, -log_sum_exp(self._log_survivors(age)))

    def hazard(self, age: ArrayLike) -> Floats:
        return (self._shares(age) * [part.hazard(age) for part in self.parts]).sum(axis=0)

    def landmarks(self) -> Floats:
        return np.unique(np.concatenate([part.landmarks() for part in self.parts]))

    def draw(self, rng: np.random.Generator, size: int) -> Floats:
        lives = np.array([part.draw(rng, size) for part in self.parts])
        return lives[rng.choice(len(lives), size, p=self.weights), np.arange(size)]

    def draw_after(self, rng: np.random.Generator, ages: Floats) -> Floats:
        kind = (np.cumsum(self._shares(ages), axis=0)[:-1] < rng.random(len(ages))).sum(axis=0)
        lives = np.array([part.draw_after(rng, ages) for part in self.parts])
        return lives[kind, np.arange(len(ages))]


@dataclass(frozen=True)
class Quartiles:
    """A duration known by its least, its three quartiles and its greatest, even in between."""

    points: Sequence[float]

    def draw(self, rng: np.random.Generator, size: int) -> Floats:
        return np.interp(rng.random(size), np.linspace(0, 1, len(self.points)), self.points)


@dataclass(frozen=True)
class Outcomes:
    """A duration that takes one of some values."""

    values: Sequence[float]
    chances: Sequence[float]

    def draw(self, rng: np.random.Generator, size: int) -> Floats:
        return rng.choice(self.values, size, p=self.chances)
