"""Transport plans and ranges, against scipy's LP, networkx's flows and brute force."""

import itertools
import math
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest
from scipy.optimize import linprog

from railmaint_dsl.solvers.programs.linear import at
from railmaint_dsl.solvers.programs.pieces import owned_ends
from railmaint_dsl.solvers.transport import plans, stages
from railmaint_dsl.solvers.transport.problem import Problem, Volume
from railmaint_dsl.solvers.transport.sweep import sweep


def degenerate(seed, tariffs_move=False, volumes_move=False, largest=5, smallest=1):
    """Few distinct tariffs and volumes, so that ties abound. Some routes are missing or capped."""
    rng = np.random.default_rng(seed)
    m, n = rng.integers(smallest, largest + 1, 2)
    pairs = [p for p in itertools.product(range(m), range(n)) if rng.random() < 0.85] or [(0, 0)]
    origins, targets = np.array(pairs).T
    size = len(pairs)
    tariffs = np.array([rng.integers(1, 5, size), tariffs_move * rng.integers(-1, 2, size)], float)
    lines = np.array([5 * rng.integers(1, 4, m + n), volumes_move * rng.integers(-1, 3, m + n)])
    capacities = np.where(rng.random(size) < 0.2 * (seed % 2), 5.0, np.inf)
    volumes = [Volume.certain(line) for line in lines.T.astype(float)]
    return Problem(m, volumes, origins, m + targets, tariffs, capacities)


def fresh(problem, t, closed=None):
    """The least cost, by an LP that is written another way: it fixes the total that is shipped."""
    volumes = at(problem.means, t)
    if (volumes < -1e-9).any():
        return math.inf
    rows = [(problem.origins == p) | (problem.targets == p) for p in range(len(volumes))]
    total = min(volumes[: problem.sources].sum(), volumes[problem.sources :].sum())
    limits = problem.capacities if closed is None else np.where(closed, 0, problem.capacities)
    found = linprog(
        at(problem.tariffs, t),
        *(np.array(rows, float), volumes, np.ones((1, problem.routes)), [total]),
        bounds=[(0, limit) for limit in limits],
    )
    return found.fun if found.status == 0 else math.inf


def fresh_longest(problem, t):
    times = at(problem.tariffs, t)
    limits = sorted({0.0, *times})
    return next((z for z in limits if fresh(problem, t, times > z + 1e-9) < math.inf), math.inf)


def check_keeps_the_rules(problem, flows, t):
    volumes = at(problem.means, t)
    assert (flows > -1e-7).all() and (flows < problem.capacities + 1e-7).all()
    assert (problem.totals(flows) < volumes + 1e-7).all()
    shipped = min(volumes[: problem.sources].sum(), volumes[problem.sources :].sum())
    assert flows.sum() == pytest.approx(shipped, abs=1e-6)


def points_in(pieces):
    assert all(a.high == b.low for a, b in itertools.pairwise(pieces))
    for piece, owned in zip(pieces, owned_ends(pieces), strict=True):
        ends = [t for t, is_own in zip(piece[:2], owned, strict=True) if is_own]
        for t in [*ends, *(piece.low + s * (piece.high - piece.low) for s in (0.02, 0.55, 0.97))]:
            yield piece, t


@pytest.mark.parametrize("moves", [(True, False), (False, True), (True, True)])
@pytest.mark.parametrize(("seeds", "sizes"), [(range(30), (5, 1)), (range(2), (22, 20))])
def test_every_range_agrees_with_a_fresh_lp(moves, seeds, sizes):
    for seed in seeds:
        problem = degenerate(seed, *moves, *sizes)
        pieces = sweep(problem, False, -2, 8)
        assert (pieces[0].low, pieces[-1].high) == (-2, 8)
        for piece, t in points_in(pieces):
            assert piece.cost_at(t) == pytest.approx(fresh(problem, t), abs=1e-6), seed
            if piece.status == "optimal":
                flows = piece.values_at(t, problem.routes)
                check_keeps_the_rules(problem, flows, t)
                assert at(problem.tariffs, t) @ flows == pytest.approx(piece.cost_at(t), abs=1e-6)


@pytest.mark.parametrize("moves", [(True, False), (False, True)])
def test_a_breakpoint_is_a_bend_in_the_cost_or_a_change_of_the_short_side(moves):
    for seed in range(60):
        problem = degenerate(seed, *moves)
        for before, after in itertools.pairwise(sweep(problem, False, -2, 8)):
            is_same = before.status == after.status and np.allclose(before.formula, after.formula)
            assert not is_same or at(problem.excess(), after.low) == pytest.approx(0), seed


@pytest.mark.parametrize("moves", [(True, False), (False, True), (True, True)])
def test_the_longest_trip_agrees_with_trying_every_limit(moves):
    for seed in range(15):
        problem = degenerate(seed, *moves, largest=3)
        problem = replace(problem, tariffs=problem.tariffs * [[1], [0.25]] + [[2], [0]])
        for piece, t in points_in(sweep(problem, True, -2, 8)):
            expected = fresh_longest(problem, t)
            assert piece.cost_at(t) == pytest.approx(expected, abs=1e-6), seed
            if piece.status == "optimal":
                flows = piece.values_at(t, problem.routes)
                check_keeps_the_rules(problem, flows, t)
                assert at(problem.tariffs, t)[flows > 1e-7].max(initial=0) <= expected + 1e-6
                plan = plans.best_plan(problem.frozen_at(t), is_longest=True)
                assert plan.figure == pytest.approx(expected)


@pytest.mark.parametrize("moves", [(True, False), (True, True)])
def test_forbidding_tariffs_drown_no_others(moves):
    for seed in range(0, 40, 2):
        problem = degenerate(seed, *moves, smallest=3)
        is_shut = np.random.default_rng(seed).random(problem.routes) < 0.3
        problem.tariffs[0] = np.where(is_shut, 1e9, problem.tariffs[0] / 7)
        for piece, t in points_in(sweep(problem, False, 0, 4)):
            if (best := fresh(problem, t, is_shut)) < math.inf:
                assert piece.cost_at(t) == pytest.approx(best, abs=1e-4), seed


def test_plans_are_whole_and_as_cheap_as_networkx_finds():
    for seed in range(60):
        problem = degenerate(seed)
        graph, volumes = nx.DiGraph(), problem.means[0].astype(int)
        for place, volume in enumerate(volumes):
            ends = ("in", place) if place < problem.sources else (place, "out")
            graph.add_edge(*ends, capacity=volume)
        for a, b, tariff, most in zip(
            problem.origins, problem.targets, problem.tariffs[0], problem.capacities, strict=True
        ):
            graph.add_edge(a, b, weight=int(tariff), capacity=int(min(most, 999)))
        flow = nx.max_flow_min_cost(graph, "in", "out")
        shipped = min(volumes[: problem.sources].sum(), volumes[problem.sources :].sum())
        plan = plans.best_plan(problem, is_longest=False)
        if sum(flow["in"].values()) == shipped:
            assert plan.is_whole and plan.figure == nx.cost_of_flow(graph, flow)
            continue
        neck = plans.bottleneck(problem)
        for place in set(range(len(volumes))) - set(neck.places):
            if (place < problem.sources) == (neck.places[0] < problem.sources):
                graph.remove_node(place)
        assert plan is None
        assert neck.volume > neck.most == nx.maximum_flow_value(graph, "in", "out")


def test_a_shadow_price_is_what_one_more_unit_really_changes():
    for seed in range(25):
        problem = degenerate(seed)
        if not (plan := plans.best_plan(problem, is_longest=False)):
            continue
        at_places, full, on_routes = plans.one_more(problem, plan)
        volumes = problem.means[0]
        others = [problem.with_volumes(volumes + unit) for unit in np.eye(len(volumes))]
        others += [
            replace(problem, capacities=problem.capacities + np.eye(problem.routes)[r])
            for r in full
        ]
        changes = np.nan_to_num([*at_places, *on_routes], nan=math.inf)
        assert changes == pytest.approx([fresh(other, 0) - plan.figure for other in others])


def two_stage(seed, step=1.0):
    rng = np.random.default_rng(seed)
    volumes = [
        Volume(
            rng.dirichlet(np.ones(size)),
            np.array([step * rng.integers(0, 5, size), np.zeros(size)]),
        )
        for size in (1, 2, 3, 2)
    ]
    tariffs, shortage, surplus = (
        np.array([rng.integers(0, top, 4), np.zeros(4)]) for top in (5, 12, 4)
    )
    ends = np.array([0, 0, 1, 1]), np.array([2, 3, 2, 3])
    return Problem(
        2, volumes, *ends, tariffs, np.full(4, np.inf), "second_stage", shortage, surplus
    )


def true_cost(problem, flows, outcomes=None):
    totals, cost = problem.totals(np.array(flows, float)), problem.tariffs[0] @ flows
    if totals[0] > problem.volumes[0].lines[0, 0] + 1e-9:
        return math.inf
    for place, (chances, lines) in enumerate(outcomes or problem.volumes):
        over = (totals[place] - lines[0]) * (-1 if place < 2 else 1)
        cost += chances @ np.maximum(-over, 0) * problem.shortage[0, place]
        cost += chances @ np.maximum(over, 0) * problem.surplus[0, place] * (place >= 2)
    return cost


WHOLE_PLANS = list(itertools.product(range(5), repeat=4))


@pytest.mark.parametrize("seed", range(6))
def test_two_stages_agree_with_trying_every_plan(seed):
    problem = two_stage(seed)
    plan = plans.best_plan(problem, is_longest=False)
    assert plan.is_whole and true_cost(problem, plan.flows) == pytest.approx(plan.figure)
    assert plan.figure == pytest.approx(min(true_cost(problem, x) for x in WHOLE_PLANS))
    means = [Volume(v.chances, 0 * v.lines + v.mean[:, None]) for v in problem.volumes]
    for_means = plans.best_plan(replace(problem, volumes=means), is_longest=False)
    assert (
        plan.figure - 1e-9
        <= stages.cost_of_mean_plan(problem)
        <= true_cost(problem, for_means.flows) + 1e-9
    )
    uneven = two_stage(seed, step=0.7)
    best = min(true_cost(uneven, x) for x in WHOLE_PLANS)
    assert plans.whole_plan(uneven, is_longest=False).figure == pytest.approx(best)


@pytest.mark.parametrize("seed", range(2))
def test_foresight_is_the_mean_of_each_scenarios_best(seed):
    problem, scenarios, expected = two_stage(seed), [], 0
    for picks in itertools.product(
        *(zip(v.chances, v.lines[0], strict=True) for v in problem.volumes)
    ):
        chances, volumes = np.array(picks).T
        scenarios.append((chances.prod(), volumes, problem.tariffs[0]))
        known = problem.with_volumes(volumes).volumes
        expected += chances.prod() * min(true_cost(problem, x, known) for x in WHOLE_PLANS)
    assert stages.cost_with_foresight(problem, scenarios) == pytest.approx(expected)


@pytest.mark.parametrize("rule", ["second_stage", "every_outcome"])
def test_ranges_with_random_volumes_agree_with_solving_each_point(rule):
    for seed in range(20):
        problem, rng = replace(two_stage(seed), rule=rule), np.random.default_rng(seed)
        for place, volume in enumerate(problem.volumes):
            volume.lines[0] += 4 * (place < 2)
            volume.lines[1] = rng.integers(0, 3, len(volume.chances))
        problem.tariffs[1] = rng.integers(0, 2, 4)
        for piece, t in points_in(sweep(problem, False, 0, 5)):
            plan = plans.best_plan(problem.frozen_at(t), is_longest=False)
            assert piece.cost_at(t) == pytest.approx(plan.figure if plan else math.inf), seed
