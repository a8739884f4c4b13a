"""Random small scheduling problems, and their optimum by brute force.

The brute force restates the rules from the manual and uses nothing of the solver.
"""

import math
import random
from collections import Counter
from datetime import date, timedelta

from railmaint_dsl.dates import Period
from railmaint_dsl.solvers.schedule.problem import (
    NEVER,
    Clock,
    Depot,
    Fleet,
    Level,
    Problem,
    Restart,
    Stop,
    Vehicle,
)

ORIGIN = date(2026, 1, 22)


def random_problem(seed, alike=False):
    """With `alike`, vehicles have one level and differ only in their due days."""
    rng = random.Random(seed)
    horizon = rng.randint(8, 15)
    depots = [_depot(rng) for _ in range(rng.randint(1, 2))]
    fleets, vehicles = [], []
    for index in range(rng.choice([1, 1, 2])):
        shape = "single" if alike else rng.choice(["single", "nested", "nested", "apart", "turns"])
        levels = _levels(rng, shape, len(depots))
        count = rng.randint(2, 4) if alike else rng.randint(1, 3)
        count = min(count, 5 - len(vehicles) if alike else 4 - len(vehicles))
        fleets.append(Fleet(levels, min_count=count - 1 if rng.random() < 0.3 else 0))
        every = rng.randint(5, 11)
        for _ in range(count):
            special = not alike and not fleets[-1].min_count
            vehicle = _vehicle(rng, index, levels, shape, every if alike else None)
            vehicles.append(_make_special(rng, vehicle, levels, horizon) if special else vehicle)
    budget = rng.choice([None, None, None, 1200.0])
    late_cost = rng.choice([15.0, 60.0, 400.0])
    return Problem(ORIGIN.toordinal(), horizon, late_cost, depots, fleets, vehicles, budget, 35.0)


def _depot(rng):
    return Depot(
        bays=rng.choice([1, 1, 2]),
        labour=rng.choice([None, None, 12.0]),
        closed_weekdays=frozenset(rng.choice([(), (), (5, 6)])),
        closed_days=frozenset(rng.sample(range(12), rng.choice([0, 0, 2]))),
    )


def _levels(rng, shape, depots):
    resets = {
        "single": [(0,)],
        "nested": [(0,), (0, 1), (0, 1, 2)][: rng.randint(2, 3)],
        "apart": [(0,), (1,)],
        "turns": [(0, 1), (0, 1)],
    }[shape]
    levels = []
    for rank, reset in enumerate(resets):
        able = rng.sample(range(depots), rng.randint(1, depots))
        offers = tuple((depot, rng.choice([0.0, 20.0, 45.0])) for depot in sorted(able))
        takes = rng.randint(1, 2) + rank
        labour = takes * rng.choice([5.0, 8.0])
        levels.append(Level(rng.randint(0, 3), takes, reset, offers, 100.0 * (rank + 1), labour))
    return tuple(levels)


def _vehicle(rng, fleet, levels, shape, every):
    on_grid = shape != "turns" and every is None and rng.random() < 0.15
    restarts, clocks = [], []
    for rank, level in enumerate(levels):
        days = every or rng.randint(5, 10) * (1 + 2 * rank * (shape == "nested"))
        due = rng.randint(-2, min(days, 17))
        grid = tuple(range(due, 200, days)) if on_grid and rank == 0 else ()
        restarts.append(Restart(rank, (Period(days),), ("limit",), level.cost / days, grid))
        clocks.append(Clock(due, level.cost / days, "limit"))
    after = [[restarts[at] for at in level.resets] for level in levels]
    if shape == "turns":
        clocks[rng.randint(0, 1)] = Clock()
        after = [[Restart(0), restarts[1]], [restarts[0], Restart(1)]]
    elif shape == "nested" and not on_grid and rng.random() < 0.4:
        after[1][0] = Restart(0, (Period(12),), ("longer",), levels[0].cost / 12)
    return Vehicle(fleet, tuple(clocks), tuple(map(tuple, after)))


def _make_special(rng, vehicle, levels, horizon):
    def some_stop():
        level = rng.randrange(len(levels))
        return Stop(rng.randrange(horizon), level, rng.choice(levels[level].depots)[0])

    match rng.randrange(9):
        case 0:
            return vehicle._replace(retires=rng.randint(3, horizon + 4))
        case 1:
            return vehicle._replace(free=rng.randint(1, 4), held_at=0)
        case 2:
            return vehicle._replace(pins=(some_stop(),), claims=(3,) * len(levels))
        case 3 | 4:
            return vehicle._replace(previous=tuple(sorted({some_stop() for _ in range(3)})))
    return vehicle


def _open(problem, depot, day):
    depot = problem.depots[depot]
    weekday = (ORIGIN + timedelta(day)).weekday()
    return weekday not in depot.closed_weekdays and day not in depot.closed_days


def _booking(problem, vehicle, stop):
    """The stop's last day, and what it takes of each resource."""
    level = problem.fleets[vehicle.fleet].levels[stop.level]
    month = (ORIGIN + timedelta(stop.start)).strftime("%Y-%m")
    uses = Counter({("money", month): level.cost + dict(level.depots)[stop.depot]})
    day, worked = stop.start - 1, 0
    while worked < level.takes:
        day += 1
        uses["bay", stop.depot, day] = uses["away", vehicle.fleet, day] = 1
        if _open(problem, stop.depot, day):
            uses["labour", stop.depot, day] = level.labour / level.takes
            worked += 1
    return day, uses


def _room(problem, key):
    held = [
        v for v in problem.vehicles if v.held_at is not None and key[0] == "bay" and key[2] < v.free
    ]
    if key[0] == "bay":
        return problem.depots[key[1]].bays - sum(v.held_at == key[1] for v in held)
    if key[0] == "away":
        least = problem.fleets[key[1]].min_count
        return sum(v.fleet == key[1] for v in problem.vehicles) - least
    limit = problem.budget if key[0] == "money" else problem.depots[key[1]].labour
    return math.inf if limit is None else limit


def all_routes(problem, vehicle, ceiling):
    """Every way through the horizon that costs at most `ceiling`: (cost, resources used)."""
    levels = problem.fleets[vehicle.fleet].levels
    horizon = min(problem.horizon, vehicle.retires)
    found = []

    def walk(clocks, free, stops, cost, uses):
        first_due = min(due for due, _ in clocks)
        pin = next((pin for pin in vehicle.pins if pin not in stops), None)
        if pin is None and (first_due >= horizon or vehicle.retires < NEVER):
            waiting = vehicle.retires - first_due if first_due < horizon else 0
            lost = len(set(vehicle.previous) - set(stops))
            found.append((cost + problem.late_cost * waiting + problem.move_cost * lost, uses))
        last_start = min(first_due, horizon) + int((ceiling - cost) / problem.late_cost)
        options = {
            Stop(start, at, depot)
            for at, level in enumerate(levels)
            if clocks[at][0] < horizon
            if not (pin and pin.level == at and pin.start < clocks[at][0] + vehicle.claims[at])
            for start in range(max(free, clocks[at][0] - level.window), last_start + 1)
            for depot, _ in level.depots
            if _open(problem, depot, start)
        }
        for stop in options | ({pin} if pin else set()):
            end, more = _booking(problem, vehicle, stop)
            if end >= (pin.start if pin and stop != pin else vehicle.retires):
                continue
            level, after = levels[stop.level], list(clocks)
            reset = [clocks[at] for at in level.resets if clocks[at][0] < NEVER]
            price = dict(level.depots)[stop.depot]
            price += sum(rate * max(due - stop.start, 0) for due, rate in reset)
            price += problem.late_cost * max([0, *(stop.start - due for due, _ in reset)])
            for restart in vehicle.restarts[stop.level]:
                covered = max(end, stop.start + levels[restart.level].window)
                dues = (
                    [day for day in restart.grid if day > covered]
                    if restart.grid
                    else [end + int(period.days) for period in restart.periods]
                )
                after[restart.level] = (min(dues, default=NEVER), restart.rate)
            if cost + price <= ceiling:
                walk(after, end + 1, (*stops, stop), cost + price, uses + more)

    walk([clock[:2] for clock in vehicle.clocks], vehicle.free, (), 0.0, Counter())
    return sorted(found, key=lambda route: route[0])


def brute_force(problem, ceiling):
    """The least objective that is at most `ceiling`; infinite if there is none."""
    choices = [all_routes(problem, vehicle, ceiling) for vehicle in problem.vehicles]
    if not all(choices):
        return math.inf
    rooms = {key: _room(problem, key) for routes in choices for _, uses in routes for key in uses}
    best = math.inf

    def choose(at, cost, used):
        nonlocal best
        if at == len(choices):
            best = cost
            return
        rest = sum(routes[0][0] for routes in choices[at + 1 :])
        for price, uses in choices[at]:
            if cost + price + rest >= min(best, ceiling):
                break
            if all(used[key] + amount <= rooms[key] + 1e-9 for key, amount in uses.items()):
                choose(at + 1, cost + price, used + uses)

    choose(0, 0.0, Counter())
    return best


def with_valid_pins(problem):
    """Drop the pins that cannot stand, as the `schedule` block would refuse them."""
    from railmaint_dsl.solvers.schedule.explain import Pinboard

    bare = problem._replace(vehicles=[v._replace(pins=()) for v in problem.vehicles])
    board = Pinboard(bare)
    vehicles = [
        vehicle._replace(pins=tuple(pin for pin in vehicle.pins if not board.add(at, pin)))
        for at, vehicle in enumerate(problem.vehicles)
    ]
    return problem._replace(vehicles=vehicles)
