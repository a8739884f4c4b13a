"""The general program: rows that are at most, at least or exactly their right-hand sides."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse

from railmaint_dsl.solvers.programs.linear import Linear, Solver, at
from railmaint_dsl.solvers.programs.pieces import Piece
from railmaint_dsl.solvers.programs.ranging import sweep_linear
from railmaint_dsl.solvers.programs.whole import sweep_whole

Line = tuple[float, float]
_SLACK = {"<=": 1.0, ">=": -1.0, "==": 0.0}


class Row(NamedTuple):
    weights: Mapping[int, float]
    sense: str
    side: Line


def standard_form(
    costs: Sequence[Line], offset: Line, whole: Sequence[bool], rows: Sequence[Row]
) -> Linear:
    """The variables, then one that is held at 1 to carry `offset`, then a slack for each row."""
    count = len(costs)
    rows = [*rows, Row({count: 1.0}, "==", (1.0, 0.0))]
    matrix = sparse.dok_array((len(rows), count + 1 + len(rows)))
    sides = np.zeros((2, len(rows)))
    for place, row in enumerate(rows):
        # Rows in kilometres and rows in shares must both stand clear of the tolerances.
        sizes = np.log2([abs(weight) for weight in row.weights.values() if weight] or [1.0])
        scale = 2.0 ** round((sizes.min() + sizes.max()) / 2)
        for column, weight in row.weights.items():
            matrix[place, column] = weight / scale
        matrix[place, count + 1 + place] = _SLACK[row.sense]
        sides[:, place] = np.array(row.side) / scale
    return Linear(
        np.pad(np.array([*costs, offset], float).T, ((0, 0), (0, len(rows)))),
        matrix.tocsc(),
        sides,
        np.array([np.inf] * count + [1.0] + [np.inf if _SLACK[row.sense] else 0.0 for row in rows]),
        np.pad(np.array(whole, bool), (0, 1 + len(rows))),
    )


def sweep(program: Linear, low: float, high: float) -> list[Piece]:
    return (sweep_whole if program.whole.any() else sweep_linear)(program, low, high)


def conflict(whole: Sequence[bool], groups: Sequence[Sequence[Row]]) -> list[int]:
    """Groups of rows that cannot all hold, though they could without any one of them."""
    kept = list(range(len(groups)))
    for group in range(len(groups)):
        rows = [row for other in kept if other != group for row in groups[other]]
        rest = standard_form([(0, 0)] * len(whole), (0, 0), whole, rows)
        if Solver(rest).run(rest.cost[0], at(rest.sides, 0.0)) == "infeasible":
            kept.remove(group)
    return kept


def runaways(program: Linear, count: int) -> list[int]:
    """Of the first `count` variables, some that lower the cost without end as they grow."""
    directions = program.relaxed()._replace(
        sides=np.zeros_like(program.sides), most=np.isinf(program.most).astype(float)
    )
    return np.flatnonzero(Solver(directions).solve().values[:count] > 1e-9).tolist()
