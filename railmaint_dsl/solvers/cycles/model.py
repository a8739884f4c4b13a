"""A cycle as a whole-number program.

Each part takes a path of legs from age 0 to the end. A leg that ends in a renewal opens that
age's visit and the part's operations there, which are paid once.
"""

import math
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import combinations, pairwise
from typing import NamedTuple

import numpy as np
from scipy import sparse

from railmaint_dsl.solvers import SolverError, milp
from railmaint_dsl.solvers.arrays import Floats, Ints
from railmaint_dsl.solvers.cycles.problem import POINTS, SLACK, Plan, Problem

Leg = tuple[int, ...]
"""The ages at which it starts, renews on the way, and ends."""
_MOST_FAILURES = 1e6


def any_gaps(steps: int) -> list[Leg]:
    return list(combinations(range(steps + 1), 2))


def even_gaps(steps: int) -> list[Leg]:
    """Whole paths, whose gaps differ by one step at most."""
    return [tuple(at * steps // gaps for at in range(gaps + 1)) for gaps in range(1, steps + 1)]


def equal_gaps(steps: int) -> list[Leg]:
    return [leg for leg in even_gaps(steps) if steps % (len(leg) - 1) == 0]


class Answer(NamedTuple):
    plan: Plan | None
    bound: float
    """Infinite if it is proven that there is no plan."""


class _Rows:
    def __init__(self, width: int) -> None:
        self.width = width
        self.blocks: list[tuple[sparse.csr_array, float, float]] = []

    def add(
        self, rows: Sequence[tuple[Sequence[int], Sequence[float]]], low: float, high: float
    ) -> None:
        starts = np.cumsum([0, *(len(columns) for columns, _ in rows)])
        if rows:
            columns, weights = (np.concatenate(each) for each in zip(*rows, strict=True))
            shape = len(rows), self.width
            self.blocks.append(
                (sparse.csr_array((weights, columns.astype(int), starts), shape), low, high)
            )


class Model:
    """Its columns are the legs, each age's operations and visit, the intervals, and the peak."""

    def __init__(self, problem: Problem, legs: list[Leg]) -> None:
        self.problem, self.work, steps = problem, 0, problem.steps
        self._starts = np.arange(steps)[:, None]
        priced = [list(self._priced(at, legs)) for at in range(len(problem.parts))]
        self.legs = [(at, leg) for at, own in enumerate(priced) for leg, _ in own]
        self.periods = (
            sorted({leg[1] for _, leg in self.legs} - {steps})
            if problem.periods is not None
            else []
        )
        shared = np.array([*problem.operations, (problem.visit_cost, 0, 0)], float)
        own = np.outer([cost for each in priced for _, cost in each], [1, 0, 0])
        spare = np.zeros((len(self.periods) + 1, 3))
        self.figures = np.vstack([own, np.repeat(shared, steps, axis=0), spare]).T
        """Three rows: each column's cost, labour and environment."""
        self._rows = _Rows(self.figures.shape[1])
        self._add_paths()
        self._add_periods()
        self._rates: dict[tuple[int, int], Floats] = {}
        """Each leg's failure rate at a step and a point in it, for those that are watched."""
        self._owners = np.array([at for at, _ in self.legs], int)

    def _priced(self, at: int, legs: list[Leg]) -> Iterator[tuple[Leg, float]]:
        problem, part, steps = self.problem, self.problem.parts[at], self.problem.steps
        failures = part.failures(self._starts, np.arange(steps + 1.0)).tolist()
        peaks = np.zeros((steps, steps))
        if problem.cap is not None:
            ages = np.arange(steps)[:, None] + POINTS
            peaks = part.rate(self._starts[..., None], ages).max(axis=2)
            peaks = np.maximum.accumulate(np.triu(np.minimum(peaks, 1e300)), axis=1) / problem.cap
        for leg in legs:
            count = sum(failures[first][last] for first, last in pairwise(leg))
            cost = part.failure_cost * count + part.own_cost * (len(leg) - 1 - (leg[-1] == steps))
            is_safe = all(peaks[first, last - 1] <= 1 + SLACK for first, last in pairwise(leg))
            if is_safe and count <= _MOST_FAILURES:
                yield leg, cost

    def _shared(self, operation: int, age: int) -> int:
        """The visit itself counts as one operation after the last."""
        return len(self.legs) + operation * self.problem.steps + age

    def _add_paths(self) -> None:
        problem, steps = self.problem, self.problem.steps
        leaving, entering, renewing = (
            [[list[int]() for _ in range(steps + 1)] for _ in problem.parts] for _ in range(3)
        )
        for column, (at, leg) in enumerate(self.legs):
            leaving[at][leg[0]].append(column)
            entering[at][leg[-1]].append(column)
            for age in leg[1:]:
                renewing[at][age].append(column)
        self.has_paths = all(
            own[0] and ends[steps] for own, ends in zip(leaving, entering, strict=True)
        )
        self._rows.add([(own[0], [1.0] * len(own[0])) for own in leaving], 1, 1)
        balances, links = [], []
        for at, part in enumerate(problem.parts):
            for age in range(1, steps):
                into, out, renews = entering[at][age], leaving[at][age], renewing[at][age]
                if into or out:
                    balances.append((into + out, [1.0] * len(into) + [-1.0] * len(out)))
                for operation in part.operations or [len(problem.operations)] if renews else ():
                    links.append(
                        ([*renews, self._shared(operation, age)], [1.0] * len(renews) + [-1.0])
                    )
        links += [
            (
                [self._shared(operation, age), self._shared(len(problem.operations), age)],
                [1.0, -1.0],
            )
            for operation in range(len(problem.operations))
            for age in range(1, steps)
        ]
        self._rows.add(balances, 0, 0)
        self._rows.add(links, -math.inf, 0)

    def _add_periods(self) -> None:
        """Of any two intervals in use, one divides the other."""
        first = self._rows.width - 1 - len(self.periods)
        column = {period: first + at for at, period in enumerate(self.periods)}
        uses = [
            ([at, column[leg[1]]], [1.0, -1.0])
            for at, (_, leg) in enumerate(self.legs)
            if leg[1] in column
        ]
        clashes = [
            ([column[a], column[b]], [1.0, 1.0]) for a, b in combinations(column, 2) if b % a
        ]
        self._rows.add(uses, -math.inf, 0)
        self._rows.add(clashes, -math.inf, 1)
        if column:
            self._rows.add(
                [(list(column.values()), [1.0] * len(column))], -math.inf, self.problem.periods or 0
            )

    def _watch(self, step: int, point: int) -> None:
        latest = np.array(
            [
                max((a for a in leg[:-1] if a <= step), default=-1) if leg[-1] > step else -1
                for _, leg in self.legs
            ]
        )
        age = np.array(step + POINTS[point])
        rates = np.array([part.rate(self._starts[:, 0], age) for part in self.problem.parts])
        self._rates[step, point] = np.where(latest >= 0, rates[self._owners, latest], 0)

    def cheapest(self, most: tuple[float, float], nodes: int) -> Answer:
        """With at `most` so much labour and environmental cost."""
        return self._solve(self.figures[0], self.problem.cap, most, nodes)

    def relaxed(self) -> milp.Program:
        """With a cap, its last rows are those for the end of each step."""
        return self._program(self.figures[0], self.problem.cap, (math.inf, math.inf))

    @cached_property
    def visit_columns(self) -> Ints:
        return self._shared(len(self.problem.operations), 0) + np.arange(1, self.problem.steps)

    def safest(self, scale: float, nodes: int) -> Answer:
        """The least peak of the failure rate. `scale` is a rate of about its size."""
        objective = np.r_[np.zeros(self._rows.width - 1), 1.0]
        plan, bound = self._solve(objective, scale, (math.inf, math.inf), nodes)
        return Answer(plan, bound * scale)

    def _solve(
        self, objective: Floats, cap: float | None, most: tuple[float, float], nodes: int
    ) -> Answer:
        """The rate is watched at the end of each step, and wherever else a plan passes the cap."""
        if not self.has_paths:
            return Answer(None, math.inf)
        while True:
            program = self._program(objective, cap, most)
            outcome = milp.solve(program, None, nodes, None, SLACK / 100)
            self.work += 1000 + (outcome.work + 100) * program.matrix.shape[0] // 60
            if outcome.values is None:
                return Answer(None, math.inf if outcome.is_impossible else outcome.bound)
            plan = self._plan(outcome.values)
            if cap is None:
                return Answer(plan, outcome.bound)
            rates = self.problem.rates(plan)[1] / (
                cap * (outcome.values[-1] if objective[-1] else 1)
            )
            over = [(s, int(row.argmax())) for s, row in enumerate(rates) if row.max() > 1 + SLACK]
            if not over:
                return Answer(plan, outcome.bound)
            if self._rates.keys() >= set(over):
                raise SolverError("its failure rates are too far apart in size to compute with")
            for step, point in over:
                self._watch(step, point)

    def _program(
        self, objective: Floats, cap: float | None, most: tuple[float, float]
    ) -> milp.Program:
        width, blocks = self._rows.width, list(self._rows.blocks)
        for row, limit in zip(self.figures[1:], most, strict=True):
            if limit < math.inf:
                blocks.append((sparse.csr_array(row[None]), -math.inf, limit))
        if cap is not None:
            for step in range(self.problem.steps) if not self._rates else ():
                self._watch(step, len(POINTS) - 1)
            rates = np.zeros((len(self._rates), width))
            rates[:, : len(self.legs)] = np.minimum(np.array(list(self._rates.values())) / cap, 1e6)
            rates[:, -1] = -objective[-1]
            blocks.append((sparse.csr_array(rates), -math.inf, 1 - objective[-1]))
        sizes = [block.shape[0] for block, _, _ in blocks]
        low, high = (np.repeat([float(block[at]) for block in blocks], sizes) for at in (1, 2))
        matrix = sparse.csr_array(sparse.vstack([block for block, _, _ in blocks]))
        return milp.Program(
            objective,
            matrix,
            low,
            high,
            np.arange(width) < width - 1,
            np.r_[np.ones(width - 1), math.inf],
        )

    def _plan(self, values: Floats) -> Plan:
        ages: list[list[int]] = [[] for _ in self.problem.parts]
        for column in np.flatnonzero(values[: len(self.legs)]):
            at, leg = self.legs[column]
            ages[at] += leg[1:]
        return tuple(tuple(sorted(own)[:-1]) for own in ages)

    def rounded(self, values: Floats) -> Plan:
        """For a model of single gaps: each part follows its heaviest leg from age to age."""
        heaviest = {}
        for column in np.argsort(values[: len(self.legs)], kind="stable").tolist():
            at, (first, last) = self.legs[column]
            heaviest[at, first] = last
        plan = []
        for at in range(len(self.problem.parts)):
            ages = [0]
            while ages[-1] < self.problem.steps:
                ages.append(heaviest.get((at, ages[-1]), ages[-1] + 1))
            plan.append(tuple(ages[1:-1]))
        return tuple(plan)
