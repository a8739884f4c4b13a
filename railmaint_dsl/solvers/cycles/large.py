"""A cycle too large to prove: good plans by search, and a bound by branching on the visits."""

import heapq
import math
from itertools import count

import highspy
import numpy as np

from railmaint_dsl.solvers import milp
from railmaint_dsl.solvers.arrays import Floats, Ints
from railmaint_dsl.solvers.cycles.descent import Descent
from railmaint_dsl.solvers.cycles.model import Model, equal_gaps, even_gaps
from railmaint_dsl.solvers.cycles.problem import Plan, Problem
from railmaint_dsl.solvers.milp import Program

_ENOUGH = 0.003
"""A gap at which the bound is left as it is."""
_PATTERNS, _SEARCH_WORK, _FRONT_WORK = 4, 300_000, 150_000
"""Work is in steps of the descent."""
_DIVE_WORK, _BOUND_WORK = 8e8, 2.8e9
"""In simplex iterations times the program's size."""
_FEW_LEGS = 3200
_WEIGHTS = (0.05, 0.15, 0.4, 1, 3, 30)


class _Relaxation:
    """The linear program over some columns. HiGHS is called directly, to keep its basis."""

    def __init__(self, program: Program, columns: Ints) -> None:
        self.columns, self.highs, self.work = columns, highspy.Highs(), 0
        self.width = len(program.cost)
        matrix, size = program.matrix[:, columns].tocsr(), len(columns)
        self.highs.setOptionValue("output_flag", False)
        self.highs.setOptionValue("threads", 1)
        self.highs.addVars(size, np.zeros(size), np.full(size, np.inf))
        self.highs.changeColsCost(size, np.arange(size, dtype=np.int32), program.cost[columns])
        starts, indices = matrix.indptr[:-1].astype(np.int32), matrix.indices.astype(np.int32)
        self.highs.addRows(
            len(starts), program.low, program.high, matrix.nnz, starts, indices, matrix.data
        )

    def solve(self) -> float | None:
        """Infinite if there is no solution, and None if the solver fails."""
        self.highs.run()
        status, info = self.highs.getModelStatus(), self.highs.getInfo()
        self.work += (info.simplex_iteration_count + 50) * (
            self.highs.getNumNz() + 10 * len(self.columns)
        )
        if status == highspy.HighsModelStatus.kOptimal:
            return float(info.objective_function_value)
        return math.inf if status == highspy.HighsModelStatus.kInfeasible else None

    def values(self) -> Floats:
        found = np.zeros(self.width)
        found[self.columns] = self.highs.getSolution().col_value
        return found

    def dived(self, stakes: Floats, work: float) -> Floats:
        """Values after settling the doubtful columns one by one, those of high stakes first."""
        values, stakes = self.values(), stakes[self.columns]
        until = self.work + work
        while self.work < until:
            own = values[self.columns]
            doubtful = (own > 1e-6) & (own < 1 - 1e-6)
            if not doubtful.any():
                break
            at = int(np.argmax(doubtful * own * stakes))
            for side in (1.0, 0.0):
                self.highs.changeColBounds(at, side, side)
                if self.solve() not in (None, math.inf):
                    break
            else:
                break
            values = self.values()
        return values


class Large:
    def __init__(self, problem: Problem, model: Model, effort: float) -> None:
        self.problem, self.model, self.effort = problem, model, effort
        self.program, self.descent = model.relaxed(), Descent(problem)
        self.sweep = len(problem.parts) * problem.steps
        self.plans: list[Plan] = []
        self.prices = np.zeros(problem.steps)

    @property
    def best(self) -> Plan | None:
        return min(self.plans, key=self.problem.totals, default=None)

    def search(self) -> float:
        """Fills `plans`, and gives the bound."""
        root = _Relaxation(self.program, np.arange(len(self.program.cost)))
        if (bound := root.solve()) in (None, math.inf):
            return bound or 0.0
        solution = root.highs.getSolution()
        if self.problem.cap:
            self.prices = np.abs(solution.row_dual[-self.problem.steps :])
        share = _SEARCH_WORK * self.effort / 2
        for values in [*self._even_patterns(), root.values()]:
            self._improve(self.model.rounded(values), np.eye(3)[0], share / (_PATTERNS + 1))
        regular = Model(
            self.problem._replace(periods=self.problem.steps), equal_gaps(self.problem.steps)
        )
        if plan := regular.cheapest((math.inf, math.inf), nodes=1).plan:
            self.plans.append(plan)
            self._improve(plan, np.eye(3)[0], share / (_PATTERNS + 1))
        if self.best is None:
            return bound or 0.0
        self._improve(self.best, np.eye(3)[0], share)
        return self._branch(bound or 0.0, np.array(solution.col_dual))

    def start_from(self, plan: Plan) -> None:
        self.plans.append(plan)
        self._improve(plan, np.eye(3)[0], _SEARCH_WORK * self.effort)

    def _improve(self, plan: Plan, weights: Floats, work: float) -> Plan | None:
        sweeps = max(round(work / self.sweep), 6)
        if found := self.descent.improved(plan, weights, sweeps, self.prices):
            self.plans.append(found)
        return found

    def _even_patterns(self) -> list[Floats]:
        """The best of the solutions whose visits are evenly spread."""
        found: list[tuple[float, int, _Relaxation]] = []
        ends = np.array([leg for _, leg in self.model.legs])
        others = np.arange(len(ends), len(self.program.cost))
        patterns = even_gaps(self.problem.steps)
        for visits in patterns[:24] + patterns[24 :: 1 + len(patterns) // 16]:
            if len(found) == _PATTERNS and len(visits) > 1.4 * min(found)[1] + 3:
                break
            legs = np.flatnonzero(np.isin(ends, visits).all(axis=1))
            relaxation = _Relaxation(self.program, np.r_[legs, others])
            if (cost := relaxation.solve()) not in (None, math.inf):
                # Many visits, each paid only in part, would flatter a pattern.
                values = relaxation.values()
                unpaid = self.program.cost * (np.ceil(values - 1e-6) - values)
                unpaid = unpaid[self.model.visit_columns].sum() + unpaid[others].sum() / 50
                found = sorted(
                    [*found, ((cost or 0.0) + unpaid, len(visits), relaxation)], key=lambda f: f[:2]
                )[:_PATTERNS]
        return [
            self._made_whole(relaxation)
            for *_, relaxation in found[: 2 if self.problem.cap else None]
        ]

    def _made_whole(self, relaxation: _Relaxation) -> Floats:
        """By HiGHS where that is quick, and else by a dive."""
        program, columns, legs = self.program, relaxation.columns, len(self.model.legs)
        if not self.problem.cap and np.count_nonzero(columns < legs) <= _FEW_LEGS:
            own = Program(
                program.cost[columns],
                program.matrix[:, columns],
                program.low,
                program.high,
                program.whole[columns],
                np.ones(len(columns)),
            )
            if (whole := milp.solve(own, None, 1, None).values) is not None:
                return np.bincount(columns, whole, len(program.cost)).astype(float)
        # What many legs share is settled before any one leg.
        stakes = np.bincount(program.matrix.indices, minlength=len(program.cost)).astype(float) ** 4
        stakes[:legs] = 1
        return relaxation.dived(stakes, _DIVE_WORK * self.effort)

    def _branch(self, root: float, reduced_costs: Floats) -> float:
        """Best first. A leg that would take a plan past the best one is left out."""
        assert self.best
        cost, model = self.problem.totals(self.best).cost, self.model
        is_kept = (reduced_costs <= cost - root) | (
            np.arange(len(reduced_costs)) >= len(model.legs)
        )
        relaxation = _Relaxation(self.program, np.flatnonzero(is_kept))
        visits = np.searchsorted(relaxation.columns, model.visit_columns).astype(np.int32)
        numbers, settled = count(), cost
        nodes = [(root, next(numbers), np.zeros(len(visits)), np.ones(len(visits)))]
        while nodes and nodes[0][0] < min(settled, cost * (1 - _ENOUGH / self.effort)):
            # More is spent only where it may bring the gap under 1%.
            is_near = 0.0095 < 1 - nodes[0][0] / cost < 0.025 and not self.problem.cap
            if relaxation.work > _BOUND_WORK * self.effort * (5 if is_near else 1):
                break
            inherited, _, low, high = heapq.heappop(nodes)
            relaxation.highs.changeColsBounds(len(visits), visits, low, high)
            if (bound := relaxation.solve()) is None or bound >= cost:
                settled = min(settled, inherited if bound is None else bound)
                continue
            values = relaxation.values()
            doubts = np.minimum(values, 1 - values)[model.visit_columns]
            if doubts.max(initial=0) < 1e-6:
                settled = min(settled, bound)
                self._improve(model.rounded(values), np.eye(3)[0], 0)
                continue
            for side in (0, 1):
                ends = low.copy(), high.copy()
                ends[0][doubts.argmax()] = ends[1][doubts.argmax()] = side
                heapq.heappush(nodes, (bound, next(numbers), *ends))
        return min([settled, *(node[0] for node in nodes[:1])])

    def trade_off(self) -> None:
        """Adds plans that put ever more weight on labour, on the environment, and on both."""
        if (best := self.best) is None:
            return
        cost, *others = self.problem.totals(best)
        scales = np.array([cost / figure if figure else 0.0 for figure in others])
        ways = [
            way
            for way in np.unique(np.array([[1, 0], [0, 1], [0.5, 0.5]]) * scales, axis=0)
            if way.any()
        ]
        ways = ways[-1:] if not scales.all() else ways
        for way in ways:
            plan, work = best, _FRONT_WORK * self.effort / len(ways) / len(_WEIGHTS)
            for weight in _WEIGHTS:
                plan = self._improve(plan, np.r_[1, weight * way], work) or plan
