"""The cheapest cycle and the front, within an amount of work that does not depend on the clock."""

from typing import NamedTuple

import numpy as np

from railmaint_dsl.solvers import SolverError
from railmaint_dsl.solvers.cycles.front import OPEN, Front, Point, is_proven, undominated
from railmaint_dsl.solvers.cycles.large import Large
from railmaint_dsl.solvers.cycles.model import Leg, Model, any_gaps, equal_gaps
from railmaint_dsl.solvers.cycles.problem import POINTS, SLACK, Plan, Problem

_SMALL, _TINY, _NODES, _FRONT_WORK = 2500, 30, 1000, 150_000


class Solution(NamedTuple):
    front: list[Point]
    """The cheapest plan first."""
    is_complete: bool
    bound: float

    @property
    def is_optimal(self) -> bool:
        return is_proven(self.front[0].totals.cost, self.bound)


class CapTooLow(Exception):
    """`lowest` is the least peak found, infinite if there is none; `is_least` if that is proven."""

    def __init__(self, lowest: float, is_least: bool) -> None:
        self.lowest, self.is_least = lowest, is_least


def solve(problem: Problem, effort: float) -> Solution:
    legs = any_gaps(problem.steps) if problem.periods is None else equal_gaps(problem.steps)
    model, nodes = Model(problem, legs), round(_NODES * effort)
    if not model.has_paths:
        raise _why_none(problem, legs, nodes)
    if problem.periods is None and len(model.legs) > _SMALL * effort:
        return _solve_large(problem, model, effort)
    # A problem small enough to check by hand is worth the wait for its whole front.
    is_tiny = len(problem.parts) * (problem.steps - 1) <= _TINY
    answer = model.cheapest(OPEN, nodes)
    front = Front(model, nodes, _FRONT_WORK * effort * (20 if is_tiny else 1))
    if front.add(OPEN, answer) is None:
        raise _why_none(problem, legs, nodes)
    return Solution(undominated(front.explore()), front.is_complete, max(answer.bound, 0.0))


def _solve_large(problem: Problem, model: Model, effort: float) -> Solution:
    search = Large(problem, model, effort)
    bound = search.search()
    if search.best is None:
        safest = _safest(problem, any_gaps(problem.steps), 1)
        if safest.peak > (problem.cap or 0) * (1 + SLACK):
            raise CapTooLow(safest.peak, safest.is_least)
        search.start_from(safest.plan)
    search.trade_off()
    every = {plan: problem.totals(plan) for plan in search.plans}
    front = undominated(Point(t, plan, is_proven(t.cost, bound)) for plan, t in every.items())
    is_whole = front[0].is_proven and not any(front[0].totals[1:])
    return Solution(front, is_whole, min(bound, front[0].totals.cost))


class _Safest(NamedTuple):
    plan: Plan
    peak: float
    is_least: bool


def _safest(problem: Problem, legs: list[Leg], nodes: int) -> _Safest:
    free, ages = problem._replace(cap=None), np.arange(problem.steps)
    often = tuple(range(1, problem.steps)) if problem.periods != 0 else ()
    plan: Plan = (often,) * len(problem.parts)
    peak = float(free.rates(plan)[1].max())
    # At each age, no part does better than with the best age for its last renewal.
    rates = (part.rate(ages[:, None, None], ages[:, None] + POINTS) for part in problem.parts)
    is_before = (ages[:, None] <= ages)[..., None]
    floor = float(np.sum([np.where(is_before, r, np.inf).min(axis=0) for r in rates], axis=0).max())
    if peak <= floor * (1 + SLACK):
        return _Safest(plan, peak, True)
    found, bound = Model(free, legs).safest(floor or peak, nodes)
    if found and (lower := float(free.rates(found)[1].max())) < peak:
        plan, peak = found, lower
    return _Safest(plan, peak, peak <= max(bound, floor) * (1 + 1e-5))


def _why_none(problem: Problem, legs: list[Leg], nodes: int) -> Exception:
    if problem.cap is None:
        return SolverError("a part fails over a million times in one step")
    _, peak, is_least = _safest(
        problem, legs, nodes if len(legs) * len(problem.parts) <= _SMALL else 1
    )
    if peak <= problem.cap:
        return SolverError("the search found no plan within its cap, though one exists")
    return CapTooLow(peak, is_least)
