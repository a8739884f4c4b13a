"""A program whose costs and right-hand sides are linear in a parameter, and its solver.

HiGHS is called directly, because ranging needs its basis and a sweep needs its warm starts.
"""

import math
from typing import Literal, NamedTuple

import highspy
import numpy as np
from scipy import sparse

from railmaint_dsl.solvers import SolverError
from railmaint_dsl.solvers.arrays import Flags, Floats, Ints

Status = Literal["optimal", "feasible", "infeasible", "unbounded"]
Interval = tuple[float, float]
MOST_NODES = 200_000
_STATUS = highspy.HighsModelStatus


def at(lines: Floats, t: float) -> Floats:
    """The first row of `lines` holds constants, and the second their slopes.

    A line that crosses 0 here must not keep the sign that rounding gave it.
    """
    values = lines[0] + t * lines[1]
    return values * (np.abs(values) > 1e-13 * np.abs(lines[0]))


def fixed(values: Floats) -> Floats:
    return np.array([values, np.zeros(len(values))])


class Linear(NamedTuple):
    """Minimise cost(t)·x, with matrix·x = sides(t) and 0 <= x <= most."""

    cost: Floats
    matrix: sparse.csc_array
    sides: Floats
    most: Floats
    whole: Flags

    @property
    def costs_move(self) -> bool:
        return bool(self.cost[1].any())

    @property
    def sides_move(self) -> bool:
        return bool(self.sides[1].any())

    def relaxed(self) -> "Linear":
        return self._replace(whole=np.zeros_like(self.whole))

    def without_costs(self) -> "Linear":
        return self._replace(cost=np.zeros_like(self.cost))

    def only_columns(self, columns: Ints) -> "Linear":
        parts = self.cost[:, columns], self.matrix[:, columns], self.sides, self.most[columns]
        return Linear(*parts, self.whole[columns])

    def with_free_parameter(self, low: float, high: float) -> "Linear":
        """A last variable holds the share of the way from `low` to `high`."""
        step = sparse.csc_array((low - high) * self.sides[1][:, None])
        return Linear(
            np.pad(self.cost, ((0, 0), (0, 1))),
            sparse.hstack([self.matrix, step], format="csc"),
            fixed(at(self.sides, low)),
            np.append(self.most, 1.0),
            np.append(self.whole, False),
        )


class Answer(NamedTuple):
    status: Status
    values: Floats = np.zeros(0)
    cost: float = math.nan
    bound: float = math.nan


class Solver:
    """Starts each solve from the basis of the one before."""

    def __init__(self, program: Linear) -> None:
        self.program, self.highs = program, highspy.Highs()
        options = {
            "output_flag": False,
            "threads": 1,
            "presolve": "on" if program.whole.any() else "off",
            "simplex_strategy": 0,
            "primal_feasibility_tolerance": 1e-9,
            "dual_feasibility_tolerance": 1e-9,
            "mip_feasibility_tolerance": 1e-9,
            "mip_rel_gap": 0.0,
            "mip_abs_gap": 1e-9,
            "mip_max_nodes": MOST_NODES,
            "mip_heuristic_run_feasibility_jump": False,
            "small_matrix_value": 1e-12,
        }
        for name, value in options.items():
            self.highs.setOptionValue(name, value)
        matrix = program.matrix
        height, width = matrix.shape
        self._cost, self._sides, self._most = np.zeros(width), np.zeros(height), program.most
        self._scale = 1.0
        loaded = self.highs.passModel(
            *(width, height, matrix.nnz, 1, 1, 0.0, self._cost, np.zeros(width), program.most),
            *(self._sides, self._sides, matrix.indptr, matrix.indices, matrix.data),
            program.whole.astype(np.int32),
        )
        if loaded == highspy.HighsStatus.kError:
            raise SolverError("its numbers are too large for the solver")

    def widen(self, more: Linear) -> None:
        """Add real variables, and keep the basis. From then on, costs are given to `run`."""
        matrix, nothing = more.matrix, np.zeros(len(more.most))
        self.highs.addCols(
            *(len(nothing), nothing, nothing, more.most),
            *(matrix.nnz, matrix.indptr[:-1], matrix.indices, matrix.data),
        )
        self._cost, self._most = np.append(self._cost, nothing), np.append(self._most, more.most)
        self.program = self.program._replace(
            most=np.append(self.program.most, more.most),
            whole=np.append(self.program.whole, more.whole),
        )

    def solve(self, t: float = 0.0) -> Answer:
        return self.answer(at(self.program.cost, t), at(self.program.sides, t))

    def answer(self, cost: Floats, sides: Floats) -> Answer:
        status = self.run(cost, sides)
        if status in ("infeasible", "unbounded"):
            return Answer(status)
        values = self.values()
        found = float(cost @ values)
        is_open = status == "feasible"
        bound = self.highs.getInfo().mip_dual_bound * self._scale if is_open else found
        return Answer(status, values, found, bound)

    def run(self, cost: Floats, sides: Floats, most: Floats | None = None) -> Status:
        """The tolerances are absolute, so the costs are scaled by those that the plan pays.

        One forbidding cost must not push all others below them.
        """
        sizes, limits = np.abs(cost[cost != 0]), self.program.most if most is None else most
        if not len(sizes):
            return self._run(cost, sides, limits)
        least, greatest = sizes.min(), sizes.max()
        if greatest < 1e4 * least or not 1 < greatest / self._scale < 1e18:
            self._rescale(greatest)
        status = self._run(cost, sides, limits)
        if status == "optimal" and greatest >= 1e4 * least:
            paid = np.abs(cost[self.values() > 1e-9]).max(initial=least)
            if self._rescale(max(paid, greatest * 1e-13)):
                return self._run(cost, sides, limits)
        return status

    def _rescale(self, size: float) -> bool:
        """Whether the scale had to change. A power of 2 loses no digit."""
        if 2**4 < size / self._scale < 2**20:
            return False
        self._scale = 2.0 ** (round(math.log2(size)) - 12)
        return True

    def _run(self, cost: Floats, sides: Floats, most: Floats) -> Status:
        self._load(cost, sides, most)
        highs = self.highs
        for _ in range(2):
            highs.run()
            status = highs.getModelStatus()
            if status == _STATUS.kOptimal:
                return "optimal"
            if status == _STATUS.kInfeasible:
                return "infeasible"
            if status in (_STATUS.kUnbounded, _STATUS.kUnboundedOrInfeasible) and cost.any():
                is_empty = self.run(np.zeros_like(cost), sides, most) == "infeasible"
                return "infeasible" if is_empty else "unbounded"
            if status == _STATUS.kSolutionLimit:
                if highs.getInfo().primal_solution_status == highspy.kSolutionStatusFeasible:
                    return "feasible"
                raise SolverError(f"no solution was found in {MOST_NODES:,} branches")
            highs.clearSolver()
        raise SolverError("the solver broke down, perhaps on numbers of very different sizes")

    def _load(self, cost: Floats, sides: Floats, most: Floats) -> None:
        cost = cost / self._scale
        if len(new := _changed(cost, self._cost)):
            self.highs.changeColsCost(len(new), new, cost[new])
        if len(new := _changed(sides, self._sides)):
            self.highs.changeRowsBounds(len(new), new, sides[new], sides[new])
        if len(new := _changed(most, self._most)):
            self.highs.changeColsBounds(len(new), new, np.zeros(len(new)), most[new])
        self._cost, self._sides, self._most = cost, sides, most

    def objective(self) -> float:
        return self.highs.getObjectiveValue() * self._scale

    def values(self) -> Floats:
        values = np.array(self.highs.getSolution().col_value)
        values[self.program.whole] = np.round(values[self.program.whole])
        return values

    def reduced_costs(self) -> Floats:
        return np.array(self.highs.getSolution().col_dual) * self._scale

    def basis(self) -> Ints:
        """The basic columns. A negative one stands for a row that the others make redundant."""
        return self.highs.getBasicVariables()[1]

    def divided(self, vector: Floats, transposed: bool = False) -> Floats:
        """The inverse of the basis, times this."""
        if not (size := np.abs(vector).max()):
            return vector
        # HiGHS drops entries below 1e-14.
        scale = 2.0 ** round(math.log2(size))
        solve = self.highs.getBasisTransposeSolve if transposed else self.highs.getBasisSolve
        status, found = solve(vector / scale)
        if status != highspy.HighsStatus.kOk:
            raise SolverError("the solver gave no basis")
        return found * scale


def _changed(new: Floats, old: Floats) -> Ints:
    return np.flatnonzero(new != old)


class Reach:
    """The values of the parameter, within a range, at which a linear program has a solution."""

    def __init__(self, program: Linear, low: float, high: float) -> None:
        self.low, self.high, self._moves = low, high, program.sides_move
        self._solver = Solver(program.without_costs().with_free_parameter(low, high))

    def interval(self, most: Floats | None = None) -> Interval | None:
        free = self._solver.program
        most = None if most is None else np.append(most, 1.0)
        ends = []
        for sign in (1.0, -1.0) if self._moves else (0.0,):
            cost = np.append(free.cost[0, :-1], sign)
            if self._solver.run(cost, free.sides[0], most) == "infeasible":
                return None
            ends.append(self._value(abs(self._solver.objective())))
        return (ends[0], max(ends)) if self._moves else (self.low, self.high)

    def _value(self, share: float) -> float:
        if min(share, 1 - share) < 1e-11:
            return self.high if share > 0.5 else self.low
        return self.low + share * (self.high - self.low)


def bounded_interval(program: Linear, low: float, high: float) -> Interval | None:
    """Where the cost has a floor, which is where the dual program has a solution."""
    endless = np.flatnonzero(np.isinf(program.most))
    cost = program.cost[:, endless]
    if (at(cost, low) >= 0).all() and (at(cost, high) >= 0).all():
        return low, high
    rows = program.matrix[:, endless].T
    matrix = sparse.hstack([rows, -rows, sparse.eye_array(len(endless))], format="csc")
    width = matrix.shape[1]
    sides = cost / np.abs(cost).max()
    dual = Linear(
        np.zeros((2, width)), matrix, sides, np.full(width, np.inf), np.zeros(width, bool)
    )
    return Reach(dual, low, high).interval()
