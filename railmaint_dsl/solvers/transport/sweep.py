"""A transport problem over a range of its parameter."""

from collections.abc import Iterator
from itertools import pairwise

from railmaint_dsl.solvers.programs.linear import Interval
from railmaint_dsl.solvers.programs.pieces import Piece, merged, resolution, with_margins
from railmaint_dsl.solvers.programs.ranging import sweep_linear
from railmaint_dsl.solvers.transport.longest import sweep_longest
from railmaint_dsl.solvers.transport.problem import Problem, model_of


def sweep(problem: Problem, is_longest: bool, low: float, high: float) -> list[Piece]:
    """Each piece's plan holds the routes' flows alone."""
    pieces: list[Piece] = []
    allowed = problem.without_negatives(low, high)
    for first, last in _stretches(problem, *allowed) if allowed else ():
        program = model_of(problem, problem.is_supply_short((first + last) / 2)).program
        if is_longest:
            pieces += sweep_longest(program, problem.tariffs, first, last)
        else:
            pieces += sweep_linear(program, first, last)
    pieces = merged(with_margins(pieces, low, high, "infeasible"), _past_a_point)
    return [_of_routes(piece, problem.routes) for piece in pieces]


def _past_a_point(before: Piece, after: Piece) -> Iterator[Piece]:
    """Where the short side changes, one side may have a plan only at the change itself."""
    if before.low == before.high:
        yield after
    elif after.low == after.high:
        yield before


def _stretches(problem: Problem, low: float, high: float) -> list[Interval]:
    """The total that is shipped bends where the short side changes, so no plan holds across it."""
    constant, slope = problem.excess()
    least, ends = resolution(low, high), [low, high]
    if problem.rule == "on_average" and slope and low + least < -constant / slope < high - least:
        ends.insert(1, float(-constant / slope))
    return list(pairwise(ends))


def _of_routes(piece: Piece, routes: int) -> Piece:
    is_route = piece.columns < routes
    return piece._replace(columns=piece.columns[is_route], lines=piece.lines[:, is_route])
