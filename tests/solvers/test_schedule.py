import random

import numpy as np
import pytest

from railmaint_dsl.dates import Period
from railmaint_dsl.solvers.schedule import checker, greedy, queues, search
from railmaint_dsl.solvers.schedule.effort import Effort
from railmaint_dsl.solvers.schedule.explore import Explorer
from railmaint_dsl.solvers.schedule.network import Group, Slots
from railmaint_dsl.solvers.schedule.problem import (
    Clock,
    Depot,
    Fleet,
    Level,
    Problem,
    Restart,
    Stop,
    Vehicle,
)
from railmaint_dsl.solvers.schedule.rules import plan_of
from railmaint_dsl.solvers.schedule.timetable import Timetable
from tests.solvers.small_schedules import ORIGIN, brute_force, random_problem, with_valid_pins

# The seeds left out are those on which the brute force is slow.
SEEDS = sorted(set(range(60)) - {27, 38})
QUEUE_SEEDS = sorted(set(range(30)) - set())


def solved(problem, effort=None):
    solution = search.find_plan(problem, effort or Effort())
    assert checker.faults(problem, solution.plan) == []
    return solution


@pytest.mark.parametrize("seed", SEEDS)
def test_small_problems_with_every_rule_match_brute_force(seed):
    problem = with_valid_pins(random_problem(seed))
    solution = solved(problem)
    assert solution.proven
    assert solution.plan.objective == pytest.approx(
        brute_force(problem, solution.plan.objective + 1e-6)
    )


@pytest.mark.parametrize("seed", QUEUE_SEEDS)
def test_queues_match_brute_force(seed, monkeypatch):
    monkeypatch.setattr(queues, "FEWEST_VISITS", 1)
    problem = random_problem(seed, alike=True)
    assert queues.sort_into_queues(problem, greedy.latest_fit(problem))[0]
    solution = solved(problem)
    assert solution.proven
    assert solution.plan.objective == pytest.approx(
        brute_force(problem, solution.plan.objective + 1e-6)
    )


@pytest.mark.parametrize("seed", SEEDS[:10])
def test_the_bound_holds_when_most_ways_are_left_unexplored(seed, monkeypatch):
    monkeypatch.setattr(search, "_GROUP_ARCS", 15)
    problem = with_valid_pins(random_problem(seed))
    solution = solved(problem)
    assert solution.bound <= brute_force(problem, solution.plan.objective + 1e-6) + 1e-6


@pytest.mark.parametrize("seed", SEEDS[:8])
def test_one_more_bay_is_worth_what_brute_force_says(seed):
    problem = with_valid_pins(random_problem(seed))
    solution, first = solved(problem), problem.depots[0]
    wider = problem._replace(depots=[first._replace(bays=first.bays + 1), *problem.depots[1:]])
    saving = solution.plan.objective - brute_force(wider, solution.plan.objective + 1e-6)
    assert solution.one_more_bay[0] == (pytest.approx(saving, abs=1e-6), True)


@pytest.mark.parametrize("seed", range(60))
def test_the_outlook_never_overstates_what_was_left_unexplored(seed):
    problem = with_valid_pins(random_problem(seed))._replace(horizon=24)
    table, rng = Timetable(problem, 70), np.random.default_rng(seed)
    prices = table.prices(rng.exponential(20, len(table.limit)) / table.unit)
    for index, vehicle in enumerate(problem.vehicles[:2]):
        group = [Group([index], vehicle.pins, problem.move_cost * len(vehicle.previous))]
        whole, cut = (
            Explorer(Slots(table), group, *size).network() for size in ((25, 1e9), (2, 200))
        )
        truth = whole.least_costs(whole.value(prices))
        assert cut.least_costs(cut.value(prices, for_bound=True)) <= truth + 1e-6


def busy_problem(vehicles, own_usage):
    rng, fleet = random.Random(1), []
    levels = (
        Level(4, 2, (0,), ((0, 0.0), (1, 300.0)), 3000.0),
        Level(15, 6, (0, 1), ((0, 0.0),), 60_000.0),
    )
    for _ in range(vehicles):
        days = rng.randint(25, 40) if own_usage else 30
        light = Restart(0, (Period(days),), ("light",), 3000 / days)
        heavy = Restart(1, (Period(365.25, 12),), ("heavy",), 60_000 / 365.25)
        heavy_due = rng.randrange(365) if own_usage else 1000
        clocks = (
            Clock(rng.randrange(days), light.rate, "light"),
            Clock(heavy_due, heavy.rate, "heavy"),
        )
        fleet.append(Vehicle(0, clocks, ((light,), (light, heavy))))
    depots = [Depot(max(1, vehicles // 18)), Depot(max(1, vehicles // 50))]
    return Problem(ORIGIN.toordinal(), 70, 2000.0, depots, [Fleet(levels)], fleet)


@pytest.mark.parametrize(("vehicles", "own_usage"), [(3000, False), (110, True)])
def test_a_busy_fleet_comes_near_its_bound_and_repeats_exactly(vehicles, own_usage):
    problem = busy_problem(vehicles, own_usage)
    solution = solved(problem, Effort(0.3))
    # Rounding differs between versions of Python, and sends so short a search down other paths.
    assert (
        solution.bound <= solution.plan.objective < min(1.15 * solution.bound, solution.latest_fit)
    )
    assert solved(problem, Effort(0.3)) == solution


def test_with_no_time_at_all_the_plan_is_valid_and_not_called_optimal():
    effort = Effort(seconds=0)
    solution = solved(busy_problem(110, own_usage=True), effort)
    assert effort.timed_out
    assert not solution.proven
    assert solution.bound < solution.plan.objective == solution.latest_fit


RESTART = Restart(0, (Period(100),), ("limit",), 1.0)
TWO = Problem(
    ORIGIN.toordinal(),
    30,
    10.0,
    [Depot(1), Depot(1)],
    [Fleet((Level(5, 2, (0,), ((0, 0.0),), 100.0, 10.0),))],
    [Vehicle(0, (Clock(10, 1.0, "limit"),), ((RESTART,),))] * 2,
)
GOOD = [(Stop(10, 0, 0),), (Stop(8, 0, 0),)]


def with_first(**changes):
    return TWO._replace(vehicles=[TWO.vehicles[0]._replace(**changes), TWO.vehicles[1]])


@pytest.mark.parametrize(
    ("problem", "routes", "says"),
    [
        (TWO, [GOOD[0], (Stop(9, 0, 0),)], "holds 2"),
        (TWO, [GOOD[0], (Stop(4, 0, 0),)], "before its window"),
        (TWO, [GOOD[0], ()], "does not account"),
        (TWO, [(*GOOD[0], Stop(110, 0, 0)), GOOD[1]], "not due within"),
        (TWO._replace(depots=[Depot(1, labour=4.0)]), GOOD, "works 5.0 hours"),
        (TWO._replace(depots=[Depot(1, closed_days=frozenset([10]))]), GOOD, "closed day"),
        (TWO._replace(depots=[Depot(1, closed_days=frozenset([9]))]), GOOD, "wrong length"),
        (TWO._replace(budget=99.0), GOOD, "is spent in"),
        (TWO._replace(fleets=[TWO.fleets[0]._replace(min_share=0.6)]), GOOD, "available"),
        (TWO._replace(late_cost=11.0), [(Stop(12, 0, 0),), GOOD[1]], "objective"),
        (with_first(free=11), GOOD, "is away"),
        (with_first(free=9, held_at=0), GOOD, "holds 2"),
        (with_first(retires=11), GOOD, "after the vehicle retires"),
        (with_first(pins=(Stop(20, 0, 0),)), GOOD, "misses a pinned"),
        (with_first(clocks=(Clock(11, 1.0),)), GOOD, "wrong due day"),
        (TWO._replace(fleets=[Fleet((Level(5, 2, (0,), ((1, 0.0),)),))]), GOOD, "cannot do it"),
    ],
)
def test_the_checker_catches_each_broken_rule(problem, routes, says):
    assert checker.faults(TWO, plan_of(TWO, GOOD)) == []
    assert any(says in fault for fault in checker.faults(problem, plan_of(TWO, routes)))
