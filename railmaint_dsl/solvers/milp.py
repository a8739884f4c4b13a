"""Whole-number programs through PuLP and HiGHS, with an honest status.

PuLP drops starting solutions, calls a time-out optimal and fails at a node limit, so this
is the only module that talks to it.
"""

import math
from typing import Any, NamedTuple

import highspy
import numpy as np
import pulp
from scipy import sparse

from railmaint_dsl.solvers.arrays import Flags, Floats

_LARGE = 1500
_SUB_SEARCHES = ("rins", "rens", "root_reduced_cost")


class Program(NamedTuple):
    """Minimise cost·x, with low <= matrix·x <= high and 0 <= x <= most."""

    cost: Floats
    matrix: sparse.csr_array
    low: Floats
    high: Floats
    whole: Flags
    most: Floats | None = None


class Outcome(NamedTuple):
    values: Floats | None
    """The best solution found, if any."""
    bound: float
    """No solution costs less."""
    work: int
    """Simplex iterations, which are the same on a busy machine as on an idle one."""
    is_impossible: bool


class _Highs(pulp.HiGHS):  # type: ignore[misc]
    start: Floats | None = None

    def callSolver(self, problem: Any) -> None:
        if self.start is not None:
            solution = highspy.HighsSolution()
            solution.col_value = self.start
            problem.solverModel.setSolution(solution)
        problem.solverModel.run()

    def findSolutionValues(self, problem: Any) -> tuple[int, int]:
        return pulp.LpStatusNotSolved, pulp.LpSolutionNoSolutionFound


def solve(
    program: Program,
    start: Floats | None,
    nodes: int,
    seconds: float | None,
    tolerance: float | None = None,
) -> Outcome:
    """`tolerance` is how far a row may be passed."""
    # The node limit is the only bound on work that repeats, so keep the work in the nodes:
    # restarts, strong branching and, in a large program, sub-searches all escape it.
    options: dict[str, object] = {"mip_allow_restart": False, "mip_pscost_minreliable": 0}
    if program.whole.sum() > _LARGE:
        options |= {f"mip_heuristic_run_{name}": False for name in _SUB_SEARCHES}
    if tolerance:
        options["mip_feasibility_tolerance"] = tolerance
    solver = _Highs(
        msg=False, gapRel=0.0, threads=1, timeLimit=seconds, mip_max_nodes=nodes, **options
    )
    solver.start = start
    problem = _in_pulp(program)
    solver.actualSolve(problem)
    highs = problem.solverModel
    info, status = highs.getInfo(), highspy.HighsModelStatus
    values = None
    if info.primal_solution_status == highspy.kSolutionStatusFeasible:
        values = np.array(highs.getSolution().col_value)
        values[program.whole] = np.round(values[program.whole])
    sound = highs.getModelStatus() in (status.kOptimal, status.kSolutionLimit, status.kTimeLimit)
    bound = info.mip_dual_bound if sound and program.whole.any() else -math.inf
    is_impossible = highs.getModelStatus() == status.kInfeasible
    return Outcome(values, bound, max(0, info.simplex_iteration_count), is_impossible)


def _in_pulp(program: Program) -> Any:
    problem = pulp.LpProblem("program", pulp.LpMinimize)
    limits = np.full(len(program.cost), np.inf) if program.most is None else program.most
    highest = [most if most < math.inf else None for most in limits.tolist()]
    # PuLP orders columns by name.
    variables = [
        problem.add_variable(f"x{at:08}", 0, most, pulp.LpInteger if whole else pulp.LpContinuous)
        for at, (whole, most) in enumerate(zip(program.whole, highest, strict=True))
    ]
    problem.setObjective(
        pulp.LpAffineExpression(zip(variables, program.cost.tolist(), strict=True))
    )
    starts, columns = program.matrix.indptr.tolist(), program.matrix.indices.tolist()
    weights = program.matrix.data.tolist()
    for row, (low, high) in enumerate(
        zip(program.low.tolist(), program.high.tolist(), strict=True)
    ):
        terms = [
            (variables[columns[at]], weights[at]) for at in range(starts[row], starts[row + 1])
        ]
        sides = [(pulp.LpConstraintGE, low), (pulp.LpConstraintLE, high)]
        for sense, side in [(pulp.LpConstraintEQ, low)] if low == high else sides:
            if terms and math.isfinite(side):
                problem.addConstraint(pulp.LpConstraint(terms, sense, rhs=side))
    return problem
