"""The laws of life that are known by their hazard."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from railmaint_dsl.solvers.arrays import Floats
from railmaint_dsl.solvers.life import Life
from railmaint_dsl.solvers.lives import Gamma, Lognormal, Mixture, Weibull
from railmaint_dsl.solvers.worst_case import WorstCase


@dataclass(frozen=True)
class Bathtub(Life):
    """A hazard that is straight between points, from age 0 on. The last line goes on for good.

    An age that is given twice makes a step.
    """

    ages: Sequence[float]
    rates: Sequence[float]

    @cached_property
    def _lines(self) -> Floats:
        """For each line: its first age, and the cumulative hazard, hazard and slope there."""
        ages, rates = np.array(self.ages), np.array(self.rates)
        widths = np.diff(ages)
        slopes = np.diff(rates) / np.where(widths > 0, widths, np.inf)
        areas = np.cumsum(widths * (rates[:-1] + rates[1:]) / 2)
        return np.array([ages, np.r_[0, areas], rates, np.r_[slopes, slopes[-1]]])

    def _line_at(self, age: ArrayLike) -> tuple[Floats, Floats, Floats, Floats]:
        at = np.searchsorted(self._lines[0], age, side="right") - 1
        first, area, rate, slope = self._lines[:, at]
        return np.minimum(age - first, 1e140), area, rate, slope

    def cumulative_hazard(self, age: ArrayLike) -> Floats:
        along, area, rate, slope = self._line_at(age)
        return area + along * (rate + slope * along / 2)

    def hazard(self, age: ArrayLike) -> Floats:
        along, _, rate, slope = self._line_at(age)
        return rate + slope * along

    @property
    def final_hazard(self) -> float:
        return math.inf if self._lines[3, -1] > 0 else self.rates[-1]

    def landmarks(self) -> Floats:
        corners = np.array([age for age in self.ages if age > 0])
        return np.unique(np.concatenate([super().landmarks(), corners, corners * (1 - 1e-12)]))


@dataclass(frozen=True)
class Competing(Life):
    """Every unit faces all the parts, and fails by the first: the hazards add up."""

    parts: Sequence[Life]

    def cumulative_hazard(self, age: ArrayLike) -> Floats:
        return np.sum([part.cumulative_hazard(age) for part in self.parts], axis=0)

    def hazard(self, age: ArrayLike) -> Floats:
        return np.sum([part.hazard(age) for part in self.parts], axis=0)

    @property
    def final_hazard(self) -> float:
        return sum(part.final_hazard for part in self.parts)

    def landmarks(self) -> Floats:
        ages = [part.landmarks() for part in self.parts]
        every = np.unique(np.concatenate([*ages, super().landmarks()]))
        return every[every <= min(each[-1] for each in ages)]

    def draw(self, rng: np.random.Generator, size: int) -> Floats:
        return np.min([part.draw(rng, size) for part in self.parts], axis=0)

    def shares(self) -> list[float]:
        """The share of all failures that each part causes."""
        ages = self.landmarks()
        ages = np.interp(np.arange(0, len(ages) - 0.9, 1 / 16), np.arange(len(ages)), ages)
        steps = np.diff([part.cumulative_hazard(ages) for part in self.parts], prepend=0)
        failures = np.diff(self.failed(ages), prepend=0)
        shares = steps / np.maximum(steps.sum(axis=0), 1e-300) @ failures
        return (shares / shares.sum()).tolist()


@dataclass(frozen=True)
class GrowingHazard(Life):
    """A hazard of rate + ageing × age + per_repair × repairs. The life ends at the first."""

    rate: float
    ageing: float
    per_repair: float

    def cumulative_hazard(self, age: ArrayLike) -> Floats:
        age = np.minimum(age, 1e140)
        return age * (self.rate + self.ageing * age / 2)

    def hazard(self, age: ArrayLike) -> Floats:
        return self.rate + self.ageing * np.asarray(age, float)

    @property
    def final_hazard(self) -> float:
        return math.inf if self.ageing or self.per_repair else self.rate

    def patched_failures(self, age: ArrayLike) -> Floats:
        age = np.asarray(age, float)
        x = np.minimum(self.per_repair * age, 600)
        # (e^x - 1 - x) / x², by its series where the subtraction would lose it.
        large = np.maximum(x, 1e-4)
        bend = np.where(x < 1e-4, 1 / 2 + x / 6 + x**2 / 24, (np.expm1(large) - large) / large**2)
        return age * (self.rate * (1 + x * bend) + self.ageing * age * bend)

    def patched_rate(self, age: ArrayLike) -> Floats:
        return self.hazard(age) + self.per_repair * self.patched_failures(age)


@dataclass(frozen=True)
class _Scaled(Life):
    life: Life
    factor: float

    def cumulative_hazard(self, age: ArrayLike) -> Floats:
        return self.factor * self.life.cumulative_hazard(age)

    def hazard(self, age: ArrayLike) -> Floats:
        return self.factor * self.life.hazard(age)

    @property
    def final_hazard(self) -> float:
        return self.factor * self.life.final_hazard

    def age_at(self, cumulative_hazard: ArrayLike) -> Floats:
        return self.life.age_at(np.divide(cumulative_hazard, self.factor))


def scaled(life: Life, factor: float) -> Life:
    """The life whose hazard is `factor` times as high; in a mixture, each part's."""
    if factor == 1:
        return life
    match life:
        case Weibull(shape, scale):
            return Weibull(shape, scale * factor ** (-1 / shape))
        case Mixture(weights, parts):
            return Mixture(weights, [scaled(part, factor) for part in parts])
        case Competing(parts):
            return Competing([scaled(part, factor) for part in parts])
        case Bathtub(ages, rates):
            return Bathtub(ages, [rate * factor for rate in rates])
        case GrowingHazard(rate, ageing, per_repair):
            return GrowingHazard(rate * factor, ageing * factor, per_repair * factor)
    return _Scaled(life, factor)


def stretched(life: Life, factor: float) -> Life:
    """The same life in a unit in which its ages are `factor` times as great."""
    match life:
        case Weibull(shape, scale) | Gamma(shape, scale):
            return type(life)(shape, scale * factor)
        case Lognormal(median, sigma):
            return Lognormal(median * factor, sigma)
        case Mixture(weights, parts):
            return Mixture(weights, [stretched(part, factor) for part in parts])
        case Competing(parts):
            return Competing([stretched(part, factor) for part in parts])
        case Bathtub(ages, rates):
            return Bathtub([age * factor for age in ages], [rate / factor for rate in rates])
        case GrowingHazard(rate, ageing, per_repair):
            return GrowingHazard(rate / factor, ageing / factor**2, per_repair / factor)
        case WorstCase(ages, shares):
            return WorstCase([age * factor for age in ages], shares)
        case _Scaled(inner, more):
            return _Scaled(stretched(inner, factor), more)
    raise TypeError(life)
