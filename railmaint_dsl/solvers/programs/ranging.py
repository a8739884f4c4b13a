"""A linear program over a range of its parameter, from one optimal basis after another."""

from collections.abc import Iterator

from railmaint_dsl.solvers import SolverError
from railmaint_dsl.solvers.programs.bases import Bases
from railmaint_dsl.solvers.programs.linear import Linear, Reach, bounded_interval
from railmaint_dsl.solvers.programs.pieces import (
    MOST_SOLVES,
    TOO_MANY,
    Piece,
    covered,
    merged,
    resolution,
    steadiest,
    through,
    with_margins,
    without_slivers,
)


def sweep_linear(program: Linear, low: float, high: float) -> list[Piece]:
    """The largest ranges that have one optimal plan, and those that have none."""
    least, bases = resolution(low, high), Bases(program)
    has_plans = bases.has_plan(high) and bases.has_plan(low)
    feasible = (low, high) if has_plans else Reach(program, low, high).interval()
    if feasible is None:
        return [Piece(low, high, "infeasible")]
    first, last = feasible
    last = last if last - first > least else first
    pieces = []
    if bounded := feasible if has_plans else bounded_interval(program, first, last):
        start, end = bounded
        end = end if end - start > least else start
        if program.costs_move and program.sides_move:
            found = covered(start, end, bases.around)
        else:
            found = _by_crossings(bases, start, end)
        pieces = merged(found, lambda before, after: _joint_plans(program, before, after))
    return with_margins(with_margins(pieces, first, last, "unbounded"), low, high, "infeasible")


def _by_crossings(bases: Bases, low: float, high: float) -> list[Piece]:
    """Where only costs or only volumes move, the cost bends one way. So each gap is tried where
    its neighbours' lines cross, and needs no try if one of those lines reaches the other piece.
    """

    def within(t: float, first: float, last: float) -> Piece:
        piece = bases.around(t)
        return piece._replace(low=max(min(piece.low, t), first), high=min(max(piece.high, t), last))

    found = [within(low, low, high)]
    waiting = [within(high, found[0].high, high)] if found[0].high < high else []
    while waiting:
        if len(found) + len(waiting) > MOST_SOLVES:
            raise SolverError(TOO_MANY)
        before, after = found[-1], waiting[-1]
        start, end = before.high, after.low
        if end - start <= resolution(low, high, start):
            found.append(waiting.pop())
        elif _meet(before, after, start):
            waiting[-1] = _stretched(bases.program, after, before, start)
        elif _meet(before, after, end):
            found[-1] = _stretched(bases.program, before, after, end)
        else:
            gaps = [abs(before.cost_at(t) - after.cost_at(t)) for t in (start, end)]
            share = min(max(gaps[0] / sum(gaps), 1e-3), 1 - 1e-3)
            waiting.append(within(start + share * (end - start), start, end))
    return without_slivers(found)


def _meet(one: Piece, other: Piece, t: float) -> bool:
    return abs(one.cost_at(t) - other.cost_at(t)) <= (one.noise_at(t) + other.noise_at(t)) / 200


def _stretched(program: Linear, piece: Piece, other: Piece, t: float) -> Piece:
    """A piece that goes on as far as `t`, where the other piece has a plan."""
    ends, width = (min(piece.low, t), max(piece.high, t)), len(program.most)
    if not program.sides_move:
        return piece._replace(low=ends[0], high=ends[1])
    first, last = ((other if end == t else piece).values_at(end, width) for end in ends)
    return through(program, ends, first, last)._replace(formula=piece.formula)


def _joint_plans(program: Linear, before: Piece, after: Piece) -> Iterator[Piece | None]:
    if not program.sides_move:
        yield before._replace(high=after.high)
        return
    width, ends = len(program.most), (before.low, after.high)
    yield through(program, ends, before.values_at(ends[0], width), after.values_at(ends[1], width))
    yield steadiest(program, *ends)
