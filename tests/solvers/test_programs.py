"""General programs over a parameter, against scipy and against listing every whole plan."""

import itertools
import math

import numpy as np
import pytest
from scipy.optimize import linprog

from railmaint_dsl.solvers.programs.general import Row, conflict, standard_form, sweep
from railmaint_dsl.solvers.programs.linear import at
from tests.solvers.test_transport import points_in


def drawn(seed, costs_move, sides_move, whole, is_boxed):
    rng = np.random.default_rng(seed)
    size = len(whole)
    costs = np.array([rng.integers(-4, 4, size), costs_move * rng.integers(-1, 2, size)], float)
    rows = [
        Row(
            dict(enumerate(rng.integers(-2, 5, size).tolist())),
            rng.choice(["<=", ">=", "=="], p=[0.6, 0.3, 0.1]),
            (rng.integers(0, 10), sides_move * rng.integers(-1, 3)),
        )
        for _ in range(rng.integers(1, 4))
    ]
    rows += [Row({column: 1}, "<=", (4, 0)) for column in range(size)] * is_boxed
    return costs, rows, standard_form(list(costs.T), (0, 0), whole, rows)


def as_upper_limits(rows, size, t):
    signs = {"<=": [1], ">=": [-1], "==": [1, -1]}
    table = [
        sign * np.array([*(row.weights.get(c, 0) for c in range(size)), at(row.side, t)])
        for row in rows
        for sign in signs[row.sense]
    ]
    return np.array(table)[:, :-1], np.array(table)[:, -1]


def by_scipy(costs, rows, t, whole):
    limits = as_upper_limits(rows, len(whole), t)
    if linprog(0 * costs[0], *limits, integrality=whole).status == 2:
        return math.inf
    if linprog(at(costs, t), *limits).status != 0:
        return -math.inf
    return linprog(at(costs, t), *limits, integrality=whole).fun


def by_listing(costs, rows, t, whole):
    plans = np.array(list(itertools.product(range(5), repeat=len(whole))))
    matrix, sides = as_upper_limits(rows, len(whole), t)
    return (plans[(plans @ matrix.T <= sides + 1e-8).all(axis=1)] @ at(costs, t)).min(
        initial=math.inf
    )


def check(seed, moves, whole, is_boxed, reference):
    costs, rows, program = drawn(seed, *moves, whole, is_boxed)
    pieces = sweep(program, -3, 6)
    assert (pieces[0].low, pieces[-1].high) == (-3, 6)
    for piece, t in points_in(pieces):
        assert piece.cost_at(t) == pytest.approx(reference(costs, rows, t, whole), abs=1e-5), (
            seed,
            t,
        )
        if piece.status == "optimal":
            values = piece.values_at(t, len(program.most))[: len(whole)]
            matrix, sides = as_upper_limits(rows, len(whole), t)
            assert (values > -1e-7).all() and (matrix @ values <= sides + 1e-6).all()
            assert at(costs, t) @ values == pytest.approx(piece.cost_at(t), abs=1e-6)
    return pieces


MOVES = [(True, False), (False, True), (True, True)]


@pytest.mark.parametrize("moves", MOVES)
def test_linear_ranges_agree_with_scipy(moves):
    seeds = [*range(25), 410, 479]
    found = [p for seed in seeds for p in check(seed, moves, [False] * 3, False, by_scipy)]
    assert {piece.status for piece in found} == {"optimal", "infeasible", "unbounded"}


@pytest.mark.parametrize("moves", MOVES)
def test_whole_number_ranges_agree_with_listing_every_plan(moves):
    for seed in range(20):
        pieces = check(seed, moves, [True] * 3, True, by_listing)
        # No narrow range hides between the points tried: every breakpoint here is a twelfth.
        costs, rows, _ = drawn(seed, *moves, [True] * 3, True)
        for t in np.linspace(-3, 6, 109):
            best = min(p.cost_at(t) for p in pieces if p.low - 1e-9 <= t <= p.high + 1e-9)
            assert best == pytest.approx(by_listing(costs, rows, t, [True] * 3), abs=1e-6), seed


@pytest.mark.parametrize("moves", MOVES[:2])
def test_mixed_ranges_agree_with_scipy(moves):
    for seed in range(12):
        check(seed, moves, [True, False, True], seed % 2, by_scipy)


def test_a_conflict_holds_no_row_that_it_does_not_need():
    rows = [Row({0: 1}, "<=", (9, 0)), Row({0: 1, 1: 1}, "<=", (3, 0)), Row({1: 1}, "<=", (8, 0))]
    assert conflict([False] * 2, [[row] for row in [*rows, Row({0: 1}, ">=", (4, 0))]]) == [1, 3]
