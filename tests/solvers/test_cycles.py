import itertools
import random

import numpy as np
import pytest

from railmaint_dsl.solvers.cycles import search
from railmaint_dsl.solvers.cycles.problem import Part, Problem, Totals
from railmaint_dsl.solvers.lives import Weibull


def random_problem(seed, parts, steps, periods=None):
    rng = random.Random(seed)
    operations = [Totals(rng.uniform(5, 60), rng.randint(1, 6), rng.randint(0, 3)) for _ in "abc"]
    own = [
        Part(
            Weibull(rng.uniform(1, 3.5), rng.uniform(0.25, 0.9) * steps),
            rng.uniform(100, 600),
            rng.uniform(0, 30),
            tuple(rng.sample(range(3), rng.randint(0, 2))),
            rng.choice([1, 1, 0.7]),
        )
        for _ in range(parts)
    ]
    return Problem(own, operations, steps, rng.uniform(0, 40), None, periods)


def plans(problem):
    steps, count = problem.steps, len(problem.parts)
    if problem.periods is None:
        each = [c for n in range(steps) for c in itertools.combinations(range(1, steps), n)]
        yield from itertools.product(each, repeat=count)
        return
    divisors = [n for n in range(1, steps + 1) if steps % n == 0]
    for periods in itertools.product(divisors, repeat=count):
        used = sorted(set(periods) - {steps})
        if len(used) <= problem.periods and not any(b % a for a, b in itertools.pairwise(used)):
            yield tuple(tuple(range(period, steps, period)) for period in periods)


def priced(problem, plan):
    """Cost, labour, environment and the peak rate, from the Weibull's own formulas."""
    totals, rates = [0.0, 0.0, 0.0], [0.0] * problem.steps
    for part, ages in zip(problem.parts, plan, strict=True):
        shape, scale = part.life.shape, part.life.scale
        totals[0] += part.own_cost * len(ages)
        for first, last in itertools.pairwise([0, *ages, problem.steps]):
            old, older = ((age - part.restores * first) / scale for age in (first, last))
            totals[0] += part.failure_cost * (older**shape - old**shape)
            for step in range(first, last):
                age = step + 1 - part.restores * first
                rates[step] += shape / scale * (age / scale) ** (shape - 1)
    for age in set().union(*plan):
        renewed = [part for part, own in zip(problem.parts, plan, strict=True) if age in own]
        totals[0] += problem.visit_cost
        for at in set().union(*(part.operations for part in renewed)):
            totals = [sum(pair) for pair in zip(totals, problem.operations[at], strict=True)]
    return (*totals, max(rates))


def true_front(points):
    kept = []
    for point in sorted(points):
        if not any(other[1] <= point[1] and other[2] <= point[2] for other in kept):
            kept.append(point[:3])
    return kept


@pytest.mark.parametrize("seed", range(18))
def test_the_whole_front_matches_brute_force(seed):
    problem = random_problem(seed, *[(3, 4), (2, 6), (3, 12, 1 + seed % 2)][seed % 3])
    points = [priced(problem, plan) for plan in plans(problem)]
    if seed >= 9:
        peaks = sorted(point[3] for point in points)
        problem = problem._replace(cap=peaks[len(peaks) // 8] * 1.00001)
        points = [point for point in points if point[3] <= problem.cap]
    found = search.solve(problem, 1)
    assert found.is_optimal and found.is_complete
    assert np.array([p.totals for p in found.front]) == pytest.approx(np.array(true_front(points)))
    for point in found.front:
        assert priced(problem, point.plan)[:3] == pytest.approx(point.totals)


@pytest.mark.parametrize("seed", range(6))
def test_an_impossible_cap_gives_the_lowest_that_can_be_met(seed):
    problem = random_problem(seed, *[(3, 4), (3, 12, 0), (3, 12, 1)][seed % 3])
    lowest = min(priced(problem, plan)[3] for plan in plans(problem))
    with pytest.raises(search.CapTooLow) as failure:
        search.solve(problem._replace(cap=0.98 * lowest), 1)
    assert failure.value.is_least
    assert failure.value.lowest == pytest.approx(lowest)
    assert search.solve(problem._replace(cap=1.000001 * lowest), 1).is_optimal


@pytest.mark.parametrize("seed", range(6))
def test_the_search_for_large_cycles_brackets_the_optimum(seed, monkeypatch):
    problem = random_problem(seed, 2, 7)
    points = [priced(problem, plan) for plan in plans(problem)]
    if seed % 2:
        problem = problem._replace(cap=0.8 * min(points)[3] + 0.2 * min(p[3] for p in points))
        points = [point for point in points if point[3] <= problem.cap * (1 + 1e-9)]
    monkeypatch.setattr(search, "_SMALL", 0)
    found, least = search.solve(problem, 0.02), min(points)[0]
    assert found.bound - 1e-6 <= least <= found.front[0].totals.cost + 1e-6 <= 1.02 * least
    assert all(priced(problem, p.plan)[3] <= 1.000001 * (problem.cap or 1e9) for p in found.front)
