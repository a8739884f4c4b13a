"""Improves a plan one part at a time. It proves nothing.

Passing the cap is allowed at a fine, which rises where it is passed and falls while it is kept.
"""

import numpy as np

from railmaint_dsl.solvers.arrays import Flags, Floats
from railmaint_dsl.solvers.cycles.problem import POINTS, SLACK, Plan, Problem

_PATIENCE = 25


class Descent:
    def __init__(self, problem: Problem) -> None:
        self.problem, self.rng, steps = problem, np.random.default_rng(0), problem.steps
        starts, ends = np.arange(steps)[:, None], np.arange(steps + 1)
        with np.errstate(all="ignore"):
            gaps = [
                np.minimum(p.failures(starts, ends), 1e12) * p.failure_cost for p in problem.parts
            ]
        self.gaps = [np.where(ends > starts, each, np.inf) for each in gaps]
        self.shared = np.array([*problem.operations, (problem.visit_cost, 0, 0)], float)
        self.needs = [np.array([*p.operations, len(problem.operations)]) for p in problem.parts]
        self.rates = (
            [self._shares_of_cap(at) for at in range(len(problem.parts))] if problem.cap else []
        )
        if all((np.diff(each) >= 0).all() for each in self.rates):
            self.rates = [each[..., -1:].copy() for each in self.rates]

    def _shares_of_cap(self, at: int) -> Floats:
        """By the age of the last renewal, the step, and the point in it."""
        assert self.problem.cap
        steps = np.arange(self.problem.steps)
        rates = self.problem.parts[at].rate(steps[:, None, None], steps[:, None] + POINTS)
        return np.minimum(rates / self.problem.cap, 1e6) * (steps >= steps[:, None])[..., None]

    def improved(self, plan: Plan, weights: Floats, sweeps: int, prices: Floats) -> Plan | None:
        """The best plan within the cap that it meets. `prices` are the cap's in each step."""
        problem, self.prices = self.problem, prices
        self.charges = self.shared @ weights
        self._take(plan)
        self.fines = np.full(problem.steps, self._value() / problem.steps / 4)
        best, least, waited, kick = None, np.inf, 0, np.ones(self.users.shape)
        for _ in range(sweeps):
            if not (is_over := self._are_over()).any() and (value := self._value()) < least - 1e-9:
                best, least, waited = tuple(self.plan), value, 0
            self.fines *= np.where(is_over, 1.6, 1) if is_over.any() else 0.75
            order = self.rng.permutation(len(self.plan)).tolist()
            has_moved = any([self._reroute(at, kick) for at in order])  # noqa: C419
            kick, waited = np.ones(self.users.shape), waited + 1
            if not has_moved and not self._are_over().any():
                if best and self._value() > least and (not self.rates or waited > _PATIENCE):
                    self._take(best)
                    waited = 0
                kick = self._kick()
        return best or (None if self._are_over().any() else tuple(self.plan))

    def _take(self, plan: Plan) -> None:
        self.plan = [tuple(map(int, own)) for own in plan]
        self.users = np.zeros((len(self.shared), self.problem.steps + 1))
        for needs, own in zip(self.needs, self.plan, strict=True):
            self.users[np.ix_(needs, np.array(own, int))] += 1
        self.loads = [self._load(at) for at in range(len(self.rates))]

    def _load(self, at: int) -> Floats:
        renewals, steps = np.array([0, *self.plan[at]]), np.arange(self.problem.steps)
        return self.rates[at][renewals[np.searchsorted(renewals, steps, "right") - 1], steps]

    def _are_over(self) -> Flags:
        return (
            (np.sum(self.loads, axis=0) > 1 + SLACK).any(axis=1)
            if self.loads
            else np.zeros(1, bool)
        )

    def _value(self) -> float:
        total = float(self.charges @ (self.users > 0).sum(axis=1))
        for part, gaps, own in zip(self.problem.parts, self.gaps, self.plan, strict=True):
            total += part.own_cost * len(own) + gaps[[0, *own], [*own, -1]].sum()
        return total

    def _kick(self) -> Floats:
        """For one sweep, a visit or a shared operation is barred at one age and free at another."""
        kick, steps = np.ones(self.users.shape), self.problem.steps
        rows, ages = np.nonzero(self.users > 1) if self.users.max() > 1 else ([-1], [1])
        at = self.rng.integers(len(rows))
        row = -1 if self.rng.random() < 0.4 else rows[at]
        kick[
            slice(None) if row == -1 else row,
            np.clip(ages[at] + self.rng.integers(-2, 3), 1, steps),
        ] = 0
        kick[row, ages[at]] = np.inf if self.rng.random() < 0.8 else 1
        return kick

    def _reroute(self, at: int, kick: Floats) -> bool:
        """The cheapest path for one part, given all the others."""
        steps, needs, before = self.problem.steps, self.needs[at], self.plan[at]
        self.users[np.ix_(needs, np.array(before, int))] -= 1
        opening = self.charges[needs] @ ((self.users[needs] == 0) & (kick[needs] > 0))
        renewing = np.where(
            (kick[needs] > 1).any(axis=0), np.inf, opening + self.problem.parts[at].own_cost
        )
        renewing[-1] = 0
        costs = self.gaps[at] + renewing
        if self.rates:
            over = (np.sum(self.loads, axis=0) - self.loads[at] - 1 + self.rates[at]).max(axis=2)
            fines = np.maximum(over, 0) * self.fines + self.rates[at][..., -1] * self.prices
            costs[:, 1:] += np.cumsum(np.triu(fines), axis=1)
        onward, following = np.zeros(steps + 1), [steps] * steps
        for age in range(steps - 1, -1, -1):
            options = costs[age] + onward
            following[age] = int(options.argmin())
            onward[age] = options[following[age]]
        path = [following[0]]
        while path[-1] < steps:
            path.append(following[path[-1]])
        self.plan[at] = tuple(path[:-1])
        self.users[np.ix_(needs, np.array(path[:-1], int))] += 1
        if self.rates:
            self.loads[at] = self._load(at)
        return self.plan[at] != before
