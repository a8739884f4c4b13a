"""Ranges of the parameter, each with one plan and one formula for its cost."""

import math
from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy import sparse

from railmaint_dsl.solvers import SolverError
from railmaint_dsl.solvers.arrays import Floats, Ints
from railmaint_dsl.solvers.programs.linear import Interval, Linear, Solver, Status, at, fixed

MOST_SOLVES = 100_000
TOO_MANY = f"its plan changes over {MOST_SOLVES:,} times within the range"


class Piece(NamedTuple):
    low: float
    high: float
    status: Status
    columns: Ints = np.zeros(0, np.int64)
    """The variables that are not 0."""
    lines: Floats = np.zeros((2, 0))
    """Their values, as constants and slopes."""
    formula: tuple[float, float, float] = (0.0, 0.0, 0.0)
    """The cost's constant, linear and quadratic terms."""

    def cost_at(self, t: float) -> float:
        if self.status != "optimal":
            return math.inf if self.status == "infeasible" else -math.inf
        return self.formula[0] + t * (self.formula[1] + t * self.formula[2])

    def noise_at(self, t: float) -> float:
        """How far rounding may have moved the cost."""
        return 1e-11 * sum(abs(term * t**power) for power, term in enumerate(self.formula))

    def values_at(self, t: float, width: int) -> Floats:
        values = np.zeros(width)
        values[self.columns] = at(self.lines, t)
        return values


def resolution(low: float, high: float, near: float = math.inf) -> float:
    """A narrower range cannot be told from rounding. Near 0, numbers have digits to spare."""
    return 1e-9 * min(high - low, abs(near)) + 1e-13 * max(abs(low), abs(high))


def priced(program: Linear, ends: Interval, columns: Ints, lines: Floats) -> Piece:
    lines = np.where(
        np.abs(lines) > 1e-12 * np.abs(lines).max(axis=1, initial=0)[:, None], lines, 0
    )
    used = lines.any(axis=0)
    columns, lines = columns[used], lines[:, used]
    cost = program.cost[:, columns]
    terms, sizes = (
        np.array([m[0, 0], m[0, 1] + m[1, 0], m[1, 1]])
        for m in (cost @ lines.T, np.abs(cost) @ np.abs(lines.T))
    )
    constant, linear, quadratic = np.where(np.abs(terms) > 1e-13 * sizes, terms, 0).tolist()
    return Piece(*ends, "optimal", columns, lines, (constant, linear, quadratic))


def through(program: Linear, ends: Interval, first: Floats, last: Floats) -> Piece:
    """The plan that moves evenly from `first` to `last`."""
    low, high = ends
    step = np.where(np.isclose(first, last, rtol=1e-11, atol=1e-11), 0, last - first)
    slope = step / (high - low) if high > low else 0 * step
    return priced(program, ends, np.arange(len(first)), np.array([first - low * slope, slope]))


def steadiest(program: Linear, low: float, high: float) -> Piece | None:
    """Of all plans that move evenly over a range, the one with the least mean cost.

    That mean prices the first plan a third of the way along, and the last at two thirds.
    Whole-number variables cannot move.
    """
    whole, width = np.flatnonzero(program.whole), len(program.most)
    if not program.sides_move:
        found = Solver(program).solve((low + high) / 2)
        values = np.tile(found.values, 2)
    else:
        same = sparse.eye_array(width, format="csr")[whole]
        matrix = sparse.block_array([[program.matrix, None], [None, program.matrix], [same, -same]])
        cost = [at(program.cost, low + share * (high - low)) for share in (1 / 3, 2 / 3)]
        sides = [at(program.sides, low), at(program.sides, high), np.zeros(len(whole))]
        both = Linear(
            *(fixed(np.concatenate(cost)), matrix.tocsc(), fixed(np.concatenate(sides))),
            *(np.tile(program.most, 2), np.tile(program.whole, 2)),
        )
        found = Solver(both).solve()
        values = found.values
    if found.status != "optimal":
        return None
    return through(program, (low, high), values[:width], values[width:])


def covered(low: float, high: float, around: Callable[[float], Piece]) -> list[Piece]:
    """Pieces that fill a range, from a function that gives the piece around any one value.

    Each try is a short step past the last piece, so that a warm start has little to do.
    Whatever that step jumps over is filled in the same way.
    """
    found: list[Piece] = []
    gaps, step = [(low, high)], (high - low) / 1000
    while gaps:
        start, end = gaps.pop()
        if len(found) > MOST_SOLVES:
            raise SolverError(TOO_MANY)
        least = resolution(low, high, start)
        t = start + min(max(step, 10 * least), 0.382 * (end - start))
        piece = around(t)
        first, last = min(piece.low, t), max(piece.high, t)
        first = first if first > start + least else start
        last = last if last < end - resolution(low, high, end) else end
        found.append(piece._replace(low=first, high=last))
        gaps += [gap for gap in [(last, end), (start, first)] if gap[1] > gap[0]]
        step = 0.8 * step + 0.01 * (last - first)
    found.sort(key=lambda piece: piece[:2])
    return without_slivers(found)


def without_slivers(pieces: list[Piece]) -> list[Piece]:
    low, high = pieces[0].low, pieces[-1].high
    wide = [p for p in pieces if p.high - p.low > resolution(low, high, p.low)] or pieces[:1]
    ends = [pieces[0].low, *(piece.low for piece in wide[1:]), pieces[-1].high]
    return [p._replace(low=a, high=b) for p, (a, b) in zip(wide, pairwise(ends), strict=True)]


def costs_alike(first: Piece, other: Piece, low: float, high: float) -> bool:
    return all(
        abs(first.cost_at(t) - other.cost_at(t)) <= first.noise_at(t) + other.noise_at(t) + 1e-12
        for t in (low, (low + high) / 2, high)
    )


def merged(
    pieces: list[Piece], plans: Callable[[Piece, Piece], Iterator[Piece | None]]
) -> list[Piece]:
    """Neighbours become one where one of `plans` is as good as both, all the way."""
    found = pieces[:1]
    for piece in pieces[1:]:
        before, joint = found[-1], None
        ends = before.low, piece.high
        if before.status == piece.status != "optimal":
            joint = before._replace(high=piece.high)
        elif before.status == piece.status and _share_a_formula(before, piece):
            wide = max(before, piece, key=lambda each: each.high - each.low)
            fits = (
                plan for plan in plans(before, piece) if plan and costs_alike(plan, wide, *ends)
            )
            joint = next(fits, None)
        found[-1:] = [joint] if joint else [before, piece]
    return found


def _share_a_formula(before: Piece, after: Piece) -> bool:
    """A piece that is a single point needs only to lie on its neighbour's formula."""
    point = next((each for each in (before, after) if each.low == each.high), None)
    return costs_alike(before, after, *(point[:2] if point else (before.low, after.high)))


def with_margins(pieces: list[Piece], low: float, high: float, status: Status) -> list[Piece]:
    """What the pieces leave of a range has this status."""
    if not pieces:
        return [Piece(low, high, status)]
    first, last = pieces[0].low, pieces[-1].high
    before, after = [Piece(low, first, status)], [Piece(last, high, status)]
    return before * (low < first) + pieces + after * (last < high)


def owned_ends(pieces: list[Piece]) -> list[tuple[bool, bool]]:
    """Whether each piece holds at its two ends. Where the cost jumps, only the better side does."""

    def holds(at: int, step: int) -> bool:
        own = pieces[at]
        if not 0 <= at + step < len(pieces):
            return True
        other, t = pieces[at + step], own.low if step < 0 else own.high
        if {own.status, other.status} == {"optimal", "unbounded"}:
            return own.status == "optimal"
        if own.status == "unbounded":
            return True
        slope = sum(abs(p.formula[1]) + abs(2 * t * p.formula[2]) for p in (own, other))
        slack = 10 * slope * resolution(pieces[0].low, pieces[-1].high) + 100 * own.noise_at(t)
        return own.cost_at(t) <= other.cost_at(t) + slack + 1e-12

    return [(holds(at, -1), holds(at, 1)) for at in range(len(pieces))]
