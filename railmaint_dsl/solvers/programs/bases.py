"""The optimal plan at one value of the parameter, and how far its basis stays optimal."""

import math

import numpy as np

from railmaint_dsl.solvers import SolverError
from railmaint_dsl.solvers.arrays import Floats, Ints
from railmaint_dsl.solvers.programs.linear import Interval, Linear, Solver, at
from railmaint_dsl.solvers.programs.pieces import Piece, priced


class Bases:
    """HiGHS spends its time on columns that no plan uses, so it is given them as they are needed.

    The columns that it lacks are priced here, and every basis is ranged over all of them.
    """

    def __init__(self, program: Linear) -> None:
        self.program, self.rows = program, program.matrix.T.tocsr()
        self.is_open = program.most > 0
        self.is_capped = bool((np.isfinite(program.most) & self.is_open).any())
        self.costs_move = program.costs_move
        self.given = np.zeros(0, np.int64)
        self.is_given = np.zeros(len(program.most), bool)
        self.solver: Solver | None = None
        self._whole: Solver | None = None

    def has_plan(self, t: float) -> bool:
        return self._solve(t) is not None

    def around(self, t: float) -> Piece:
        if (found := self._solve(t)) is None:
            raise SolverError(f"rounding leaves it unclear whether there is a plan at {t:g}")
        program, (solver, basis, reduced) = self.program, found
        is_column = basis >= 0
        basic, sides = basis[is_column], program.sides
        is_full = np.zeros(len(program.most), bool)
        if self.is_capped:
            is_full[self.given] = solver.values() > program.most[self.given] / 2
            is_full &= self.is_open
            is_full[basic] = False
            sides = np.array(
                [sides[0] - program.matrix @ np.where(is_full, program.most, 0), sides[1]]
            )
        lines = np.array([solver.divided(side) for side in sides])
        most = np.where(is_column, program.most[basis], 0)
        noise = 1e-11 * np.abs(lines[1]).max(initial=0)
        limits = [
            _while_positive(lines[0], lines[1], noise),
            _while_positive(most - lines[0], -lines[1], noise),
        ]
        if self.costs_move:
            signs = np.where(is_full, -1.0, self.is_open)
            signs[basic] = 0
            noise = 1e-11 * np.abs(program.cost[1, basic]).max(initial=0)
            limits.append(_while_positive(signs * reduced[0], signs * reduced[1], noise))
        ends = max(each[0] for each in limits), min(each[1] for each in limits)
        full = np.flatnonzero(is_full)
        lines = np.hstack([lines[:, is_column], [program.most[full], np.zeros(len(full))]])
        return priced(program, ends, np.concatenate([basic, full]), lines)

    def _solve(self, t: float) -> tuple[Solver, Ints, Floats] | None:
        """The solver at an optimum, its basis, and every column's reduced cost as a line."""
        program, height = self.program, self.program.matrix.shape[0]
        cost, sides = at(program.cost, t), at(program.sides, t)
        if self.solver is None:
            self._give(self._cheapest(cost))
        while True:
            assert self.solver
            if self.solver.run(cost[self.given], sides) != "optimal":
                if not self._give_a_whole_plan(cost, sides):
                    return None
                continue
            own = self.solver.basis()
            basis = np.where(own >= 0, self.given[np.maximum(own, 0)], -1)
            costs = np.where(basis >= 0, program.cost[:, basis], 0)
            prices = [self.solver.divided(each, transposed=True) for each in costs]
            reduced = program.cost - np.array([self.rows @ each for each in prices])
            now = np.where(self.is_given | ~self.is_open, np.inf, at(reduced, t))
            wanted = np.flatnonzero(now < -1e-12 * np.abs(at(costs, t)).max())
            if not len(wanted):
                return self.solver, basis, reduced
            self._give(wanted[np.argsort(now[wanted], kind="stable")[:height]])

    def _cheapest(self, cost: Floats) -> Ints:
        """Each row's few cheapest columns; in a small program, all of them."""
        matrix = self.program.matrix.tocsr()
        if matrix.shape[1] < 8 * matrix.shape[0]:
            return np.arange(matrix.shape[1])
        rows = np.split(matrix.indices, matrix.indptr[1:-1])
        return np.concatenate([row[np.argsort(cost[row], kind="stable")[:5]] for row in rows])

    def _give_a_whole_plan(self, cost: Floats, sides: Floats) -> bool:
        """Whether there is a best plan that needs columns which the solver has not had yet."""
        if self.is_given.all():
            return False
        self._whole = self._whole or Solver(self.program)
        if self._whole.run(cost, sides) != "optimal":
            return False
        used = np.flatnonzero((self._whole.values() > 0) & ~self.is_given)
        self._give(used if len(used) else np.arange(len(cost)))
        return True

    def _give(self, columns: Ints) -> None:
        columns = np.unique(columns[~self.is_given[columns]])
        self.given = np.concatenate([self.given, columns])
        self.is_given[columns] = True
        if self.solver:
            self.solver.widen(self.program.only_columns(columns))
        else:
            self.solver = Solver(self.program.only_columns(columns))


def _while_positive(constants: Floats, slopes: Floats, noise: float) -> Interval:
    """The values of t at which none of these lines is below 0."""
    rising, falling = np.flatnonzero(slopes > noise), np.flatnonzero(slopes < -noise)
    first = (-constants[rising] / slopes[rising]).max(initial=-math.inf)
    last = (-constants[falling] / slopes[falling]).min(initial=math.inf)
    return float(first), float(last)
