"""The share of time that a vehicle works, if an overhaul makes all of it new at even steps.

Parts do not age while it stands. All times are in one unit of use.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from railmaint_dsl.solvers.arrays import Floats
from railmaint_dsl.solvers.hazards import Competing
from railmaint_dsl.solvers.life import Life
from railmaint_dsl.solvers.policies.base import LEAST_SAVING
from railmaint_dsl.solvers.renewals import Renewals, convolved, renewals_of
from railmaint_dsl.solvers.roots import local_minima

_MISSION_STEPS = 8192


class Part(NamedTuple):
    life: Life
    repair: float
    is_hidden: bool = False
    """Whether its failure stays until the overhaul."""


@dataclass(frozen=True)
class Overhauls:
    parts: Sequence[Part]
    takes: float

    @cached_property
    def _renewals(self) -> list[Renewals]:
        return [renewals_of(part.life) for part in self.parts]

    @cached_property
    def _hidden(self) -> Life | None:
        lives = [part.life for part in self.parts if part.is_hidden]
        return Competing(lives) if len(lives) > 1 else next(iter(lives), None)

    def failures(self, interval: ArrayLike) -> list[Floats]:
        pairs = zip(self.parts, self._renewals, strict=True)
        return [
            part.life.failed(interval) if part.is_hidden else count(interval)
            for part, count in pairs
        ]

    def _standing(self, interval: ArrayLike) -> Floats:
        repairs = zip(self.parts, self.failures(interval), strict=True)
        return self.takes + np.sum([part.repair * count for part, count in repairs], axis=0)

    def undetected(self, interval: ArrayLike) -> Floats:
        """The use in each interval with a hidden failure."""
        ages = np.asarray(interval, float)
        return ages - self._hidden.mean_up_to(ages) if self._hidden else 0 * ages

    def down(self, interval: ArrayLike) -> Floats:
        standing = self._standing(interval)
        return (standing + self.undetected(interval)) / (standing + np.asarray(interval, float))

    def availability(self, interval: float | None) -> float:
        if interval is not None:
            return 1 - float(self.down(interval))
        return 0.0 if self._hidden else 1 / (1 + sum(p.repair / p.life.mean for p in self.parts))

    @cached_property
    def best(self) -> float | None:
        """None if overhauls cut the time lost by less than a thousandth."""
        means = [part.life.mean for part in self.parts]
        low, high = min(self.takes, *means) / 100, 1000 * max(self.takes, *means)
        grids = [np.geomspace(low, high, 60 * math.ceil(math.log10(high / low)))]
        grids += [count.landmarks() for count in self._renewals]
        ages = np.unique(np.concatenate(grids))
        best = max(local_minima(self.down, ages[ages >= low]), key=self.availability, default=None)
        lost, otherwise = (1 - self.availability(each) for each in (best, None))
        return best if lost < otherwise * (1 - LEAST_SAVING) else None

    def mission(self, length: float, span: float) -> tuple[Floats, Floats]:
        """Intervals up to a span, and the chance of working at a random moment and on."""
        step = span / _MISSION_STEPS
        ages: Floats = np.linspace(0, span, _MISSION_STEPS + 1)
        lasting, spoilt = np.ones(_MISSION_STEPS), np.zeros(_MISSION_STEPS)
        middles = ages[1:] - step / 2
        for part, count in zip(self.parts, self._renewals, strict=True):
            if part.life.steps and not part.is_hidden:
                # The worst life for availability fails at once, and so spoils few missions. But
                # whatever the life, a failure spoils only those begun within their length of it.
                spoilt += length * count(ages[1:] + length)
                continue
            chance = part.life.surviving(middles + length)
            if not part.is_hidden:
                chance = chance + _after_renewals(part.life, count, middles, length)
            lasting *= np.minimum(chance, 1)
        good = np.maximum(np.cumsum(lasting) * step - spoilt, 0)
        return ages[1:], good / (ages[1:] + self._standing(ages[1:]))

    def best_for(self, length: float) -> float | None:
        """The interval at which a mission is likeliest to succeed, to about four digits."""
        span = 2 * (self.best or 5 * max(part.life.mean for part in self.parts))
        for _ in range(4):
            ages, chances = self.mission(length, span)
            if (best := float(ages[chances.argmax()])) > span / 4:
                break
            span = 2 * best
        lost, otherwise = 1 - chances.max(), 1 - self.mission_reliability(length, None)
        return best if lost < otherwise * (1 - LEAST_SAVING) else None

    def losses(self, interval: float | None) -> tuple[float, list[float], float]:
        """The shares of time in overhauls, in each part's repairs, and with a hidden failure."""
        if interval is None:
            share = self.availability(None)
            return 0.0, [share * p.repair / p.life.mean for p in self.parts], float(not share)
        length = interval + float(self._standing(interval))
        repairs = zip(self.parts, self.failures(interval), strict=True)
        shares = [part.repair * float(count) / length for part, count in repairs]
        return self.takes / length, shares, max(float(self.undetected(interval)), 0) / length

    def mission_reliability(self, length: float, interval: float | None) -> float:
        if interval is not None:
            return float(self.mission(length, interval)[1][-1])
        lasting = math.prod(
            max(1 - (length if life.steps else float(life.mean_up_to(length))) / life.mean, 0)
            for life, _, _ in self.parts
        )
        return self.availability(None) * lasting


def _after_renewals(life: Life, count: Renewals, ages: Floats, length: float) -> Floats:
    """The chance that a part fitted before each of these evenly spaced ages lasts `length` more."""
    step = 2 * ages[0]
    lasting = np.diff(life.mean_up_to(length + step * np.arange(len(ages) + 1))) / step
    # The first half step stands apart, so that those after it end at the ages.
    first = count(ages[0]) * life.surviving(ages - step / 4 + length)
    return first + convolved(np.diff(count(ages), prepend=count(ages[0])), lasting)
