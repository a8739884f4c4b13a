"""A cycle as plain data, and the price of any plan for it. Ages count in steps."""

from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from railmaint_dsl.solvers.arrays import Floats
from railmaint_dsl.solvers.life import Life

Plan = tuple[tuple[float, ...], ...]
"""For each part, the ages of its renewals."""
# The shares of a step at which the rate is read; just inside it, since a hazard may jump.
POINTS = np.r_[0, np.linspace(0, 1, 17)[1:-1], 1 - 1e-12]
SLACK = 1e-7
"""The share by which rounding may pass the cap."""


class Part(NamedTuple):
    life: Life
    failure_cost: float
    own_cost: float
    operations: tuple[int, ...] = ()
    restores: float = 1.0

    def age(self, renewed: ArrayLike, now: ArrayLike) -> Floats:
        return np.maximum(np.asarray(now) - self.restores * np.asarray(renewed), 0)

    def failures(self, renewed: ArrayLike, until: ArrayLike) -> Floats:
        counts = self.life.patched_failures
        return counts(self.age(renewed, until)) - counts(self.age(renewed, renewed))

    def rate(self, renewed: ArrayLike, now: ArrayLike) -> Floats:
        with np.errstate(all="ignore"):
            return np.nan_to_num(
                self.life.patched_rate(self.age(renewed, now)), nan=np.inf, posinf=np.inf
            )


class Totals(NamedTuple):
    cost: float
    labour: float
    environment: float


class Problem(NamedTuple):
    parts: Sequence[Part]
    operations: Sequence[Totals]
    steps: int
    visit_cost: float
    cap: float | None = None
    """On the sum of the parts' failure rates, for each step of age."""
    periods: int | None = None
    """For a regular cycle, how many different intervals it may have."""

    def visit(self, parts: Iterable[int]) -> Totals:
        """Of one visit that renews these."""
        renewed = [self.parts[at] for at in parts]
        needed = sorted({operation for part in renewed for operation in part.operations})
        own = self.visit_cost + sum(part.own_cost for part in renewed)
        return _sum([Totals(own, 0.0, 0.0), *(self.operations[at] for at in needed)])

    def failures(self, plan: Plan) -> list[float]:
        return [
            sum(float(part.failures(*gap)) for gap in pairwise((0, *ages, self.steps)))
            for part, ages in zip(self.parts, plan, strict=True)
        ]

    def totals(self, plan: Plan) -> Totals:
        failures = zip(self.parts, self.failures(plan), strict=True)
        unplanned = Totals(sum(part.failure_cost * count for part, count in failures), 0.0, 0.0)
        return _sum([unplanned, *map(self.visit, visits_of(plan).values())])

    def rates(self, plan: Plan) -> tuple[Floats, Floats]:
        """Ages, and the failure rate at each. There is a row for each stretch within a step."""
        edges = np.union1d(np.arange(self.steps + 1), list(visits_of(plan)))
        ages, total = edges[:-1, None] + np.diff(edges)[:, None] * POINTS, np.zeros(1)
        for part, own in zip(self.parts, plan, strict=True):
            renewals = np.array([0, *own])
            latest = renewals[np.searchsorted(renewals, edges[:-1], "right") - 1]
            total = total + part.rate(latest[:, None], ages)
        return ages, total


def visits_of(plan: Plan) -> dict[float, list[int]]:
    ages = sorted({age for own in plan for age in own})
    return {age: [at for at, own in enumerate(plan) if age in own] for age in ages}


def _sum(each: list[Totals]) -> Totals:
    return Totals(*map(sum, zip(*each, strict=True)))
