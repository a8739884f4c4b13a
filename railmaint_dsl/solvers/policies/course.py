"""What a policy is expected to bring by each age, for a part that starts new."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from railmaint_dsl.solvers import SolverError
from railmaint_dsl.solvers.arrays import Floats, Ints
from railmaint_dsl.solvers.life import Life
from railmaint_dsl.solvers.policies.base import Problem
from railmaint_dsl.solvers.policies.inspection import Inspection
from railmaint_dsl.solvers.policies.periodic import Periodic
from railmaint_dsl.solvers.renewals import reciprocal, renewals_of

_MOST_INTERVALS, _JUST = 200_000, 1e-9


class Course(NamedTuple):
    """Totals up to each age. Planned work that falls on the last age is not done."""

    failures: Floats
    planned: Floats
    """Renewals, or inspections."""
    down: Floats
    """The use with a hidden failure."""


def course(problem: Problem, interval: float | None, ages: Floats) -> Course:
    life, nothing = problem.life, np.zeros(len(ages))
    if interval is None:
        if isinstance(problem, Inspection):
            return Course(nothing, nothing, ages - life.mean_up_to(ages))
        count = problem.count if isinstance(problem, Periodic) else renewals_of(life)
        return Course(count(ages), nothing, nothing)
    if ages[-1] > _MOST_INTERVALS * interval:
        raise SolverError(f"a policy's interval comes round over {_MOST_INTERVALS:,} times")
    shifted = ages / interval + np.where(ages < ages[-1], _JUST, -_JUST)
    done = np.maximum(np.floor(shifted), 0).astype(int)
    rest = np.maximum(ages - done * interval, 0)
    if isinstance(problem, Periodic):
        return Course(
            done * problem.count(interval) + problem.count(rest), done.astype(float), nothing
        )
    if isinstance(problem, Inspection):
        return _inspected(life, interval, done, rest)
    return _by_age(life, interval, done, rest)


@dataclass(frozen=True)
class _Renewed(Life):
    """The use until a failure, if the part is renewed whenever it reaches the interval."""

    life: Life
    interval: float

    @cached_property
    def _each(self) -> float:
        return float(self.life.cumulative_hazard(self.interval))

    @property
    def final_hazard(self) -> float:
        return math.nan

    def cumulative_hazard(self, age: ArrayLike) -> Floats:
        done, rest = np.divmod(np.asarray(age, float), self.interval)
        return done * self._each + self.life.cumulative_hazard(rest)

    def hazard(self, age: ArrayLike) -> Floats:
        return self.life.hazard(np.asarray(age, float) % self.interval)

    def age_at(self, cumulative_hazard: ArrayLike) -> Floats:
        done, rest = np.divmod(np.asarray(cumulative_hazard, float), self._each)
        return done * self.interval + self.life.age_at(rest)

    @cached_property
    def mean(self) -> float:
        return float(self.life.mean_up_to(self.interval) / self.life.failed(self.interval))

    def mean_up_to(self, age: ArrayLike) -> Floats:
        done, rest = np.divmod(np.asarray(age, float), self.interval)
        spent = done * self._each
        return -self.mean * np.expm1(-spent) + np.exp(-spent) * self.life.mean_up_to(rest)


def _by_age(life: Life, interval: float, done: Ints, rest: Floats) -> Course:
    """The kth renewal in a row follows k intervals after the start, or after any failure."""
    lasting, nothing = float(life.surviving(interval)), np.zeros(len(done))
    if life.failed(interval) < 1e-14:
        return Course(nothing, done.astype(float), nothing)
    failures, planned = renewals_of(_Renewed(life, interval)), []
    for count, left in zip(done.tolist(), rest.tolist(), strict=True):
        rows = np.arange(1, count + 1)
        planned.append(lasting**rows @ (1 + failures((count - rows) * interval + left)))
    return Course(failures(done * interval + rest), np.array(planned), nothing)


def _inspected(life: Life, interval: float, done: Ints, rest: Floats) -> Course:
    """A new part starts only at an inspection, so this is a renewal process on their steps."""
    steps = np.arange(int(done[-1]) + 1) * interval
    fitted = reciprocal(np.diff(life.surviving(steps), prepend=0))
    working = [
        fitted[count::-1] @ life.mean_up_to(steps[: count + 1] + left)
        for count, left in zip(done.tolist(), rest.tolist(), strict=True)
    ]
    down = np.maximum(done * interval + rest - working, 0)
    return Course(np.maximum(np.cumsum(fitted)[done] - 1, 0), done.astype(float), down)
