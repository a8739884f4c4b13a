"""Verifies a plan against the problem, from the rules alone.

It shares no code with the search, not even date arithmetic, so that one mistake cannot hide
another. Only the plain records of `problem` are common to both.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from datetime import date, timedelta

from railmaint_dsl.solvers.schedule.problem import NEVER, Plan, Problem, Restart, Vehicle, Visit


def faults(problem: Problem, plan: Plan) -> list[str]:
    """Every rule that the plan breaks; empty if it is valid and its objective is right."""
    by_vehicle = defaultdict(list)
    for visit in sorted(plan.visits, key=lambda visit: visit.start):
        by_vehicle[visit.vehicle].append(visit)
    withdrawn = {left.vehicle: left.due for left in plan.withdrawals}
    found, total = list(_overbookings(problem, plan.visits)), 0.0
    for index, vehicle in enumerate(problem.vehicles):
        audit = _Audit(problem, vehicle)
        for visit in by_vehicle.pop(index, []):
            audit.visit(visit)
        audit.finish(withdrawn.get(index))
        found += [f"vehicle {index} {fault}" for fault in audit.faults]
        total += audit.cost
    found += [f"vehicle {index} does not exist" for index in by_vehicle]
    if not math.isclose(total, plan.objective, rel_tol=1e-9, abs_tol=1e-6):
        found.append(f"the objective is {total}, not {plan.objective}")
    return found


def _date(problem: Problem, day: int) -> date:
    return date.fromordinal(problem.origin) + timedelta(day)


def _open_days(problem: Problem, visit: Visit) -> list[int]:
    depot = problem.depots[visit.depot]
    days = [day for day in range(visit.start, visit.end + 1) if day not in depot.closed_days]
    if not depot.closed_weekdays:
        return days
    return [day for day in days if _date(problem, day).weekday() not in depot.closed_weekdays]


def _months_later(day: date, months: int) -> date:
    years, month = divmod(day.month - 1 + months, 12)
    first = date(day.year + years, month + 1, 1)
    last = (first + timedelta(31)).replace(day=1) - timedelta(1)
    return min(first + timedelta(day.day - 1), last)


class _Audit:
    def __init__(self, problem: Problem, vehicle: Vehicle) -> None:
        self.problem, self.vehicle = problem, vehicle
        self.levels = problem.fleets[vehicle.fleet].levels
        self.horizon = min(problem.horizon, vehicle.retires)
        self.due = [clock.due for clock in vehicle.clocks]
        self.rate = [clock.rate for clock in vehicle.clocks]
        self.free = vehicle.free
        self.made: set[tuple[int, int, int]] = set()
        self.cost = 0.0
        self.faults: list[str] = []

    def visit(self, visit: Visit) -> None:
        level, due = self.levels[visit.level], self.due[visit.level]
        extras, worked = dict(level.depots), _open_days(self.problem, visit)
        stop = (visit.start, visit.level, visit.depot)
        pinned = stop in self.vehicle.pins
        deadline = min(self.due[reset] for reset in level.resets)
        claimed = bool(self.vehicle.claims) and any(
            visit.start < start < due + self.vehicle.claims[visit.level]
            and pinned_level == visit.level
            for start, pinned_level, _ in self.vehicle.pins
        )
        rules = {
            "doubles a pinned visit": pinned or not claimed,
            "is at a depot that cannot do it": visit.depot in extras,
            "starts while the vehicle is away": visit.start >= max(self.free, 0),
            "ends after the vehicle retires": visit.end < self.vehicle.retires,
            "has the wrong length": len(worked) == level.takes,
            "starts or ends on a closed day": visit.start in worked and visit.end in worked,
            "states the wrong due day": (visit.due, visit.deadline) == (due, deadline),
            "is not due within the horizon": pinned or due < self.horizon,
            "starts before its window": pinned or visit.start >= due - level.window,
        }
        self.faults += [
            f"on day {visit.start} {text}" for text, holds in rules.items() if not holds
        ]
        self.cost += extras.get(visit.depot, 0) + self.problem.late_cost * max(
            visit.start - deadline, 0
        )
        for reset in level.resets:
            if self.due[reset] != NEVER:
                self.cost += self.rate[reset] * max(self.due[reset] - visit.start, 0)
        for restart in self.vehicle.restarts[visit.level]:
            self.due[restart.level] = self._next_due(restart, visit)
            self.rate[restart.level] = restart.rate
        self.free = visit.end + 1
        self.made.add(stop)

    def _next_due(self, restart: Restart, visit: Visit) -> int:
        if restart.grid:
            window = self.levels[restart.level].window
            return min(
                (d for d in restart.grid if d > visit.end and d - window > visit.start),
                default=NEVER,
            )
        dues, end = [NEVER], _date(self.problem, visit.end)
        for days, months in restart.periods:
            if months is None:
                dues.append(visit.end + int(min(days, NEVER) + 1e-7))
            else:
                dues.append(visit.end + (_months_later(end, months) - end).days)
        return min(dues)

    def finish(self, withdrawn_due: int | None) -> None:
        vehicle, first_due = self.vehicle, min(self.due, default=NEVER)
        if not self.made >= set(vehicle.pins):
            self.faults.append("misses a pinned visit")
        self.cost += self.problem.move_cost * sum(
            stop not in self.made for stop in vehicle.previous
        )
        if first_due >= self.horizon and withdrawn_due is None:
            return
        if vehicle.retires != NEVER and withdrawn_due == first_due < self.horizon:
            self.cost += self.problem.late_cost * (vehicle.retires - first_due)
        else:
            self.faults.append(
                f"falls due on day {first_due}, and the plan does not account for it"
            )


def _overbookings(problem: Problem, visits: list[Visit]) -> Iterator[str]:
    in_bay: Counter[tuple[int, int]] = Counter()
    away: Counter[tuple[int, int]] = Counter()
    labour: dict[tuple[int, int], float] = defaultdict(float)
    spent: dict[str, float] = defaultdict(float)
    for visit in (visit for visit in visits if visit.vehicle < len(problem.vehicles)):
        fleet = problem.vehicles[visit.vehicle].fleet
        level, days = problem.fleets[fleet].levels[visit.level], range(visit.start, visit.end + 1)
        in_bay.update((visit.depot, day) for day in days)
        away.update((fleet, day) for day in days)
        for day in _open_days(problem, visit) if level.labour else ():
            labour[visit.depot, day] += level.labour / level.takes
        month = _date(problem, visit.start).isoformat()[:7]
        spent[month] += level.cost + dict(level.depots).get(visit.depot, 0)
    # Vehicles already in a depot may break a limit by themselves; only adding to that is a fault.
    for vehicle in (vehicle for vehicle in problem.vehicles if vehicle.held_at is not None):
        for day in range(vehicle.free):
            for count, key in ((in_bay, (vehicle.held_at or 0, day)), (away, (vehicle.fleet, day))):
                if key in count:
                    count[key] += 1
    for (depot, day), held in in_bay.items():
        if held > problem.depots[depot].bays:
            yield f"depot {depot} holds {held} vehicles on day {day}"
    for (depot, day), hours in labour.items():
        if (most := problem.depots[depot].labour) is not None and hours > most + 1e-5:
            yield f"depot {depot} works {hours} hours on day {day}"
    for month, money in spent.items():
        if problem.budget is not None and money > problem.budget * (1 + 1e-9) + 1e-5:
            yield f"{money} is spent in {month}"
    yield from _shortages(problem, away)


def _shortages(problem: Problem, away: Counter[tuple[int, int]]) -> Iterator[str]:
    spans = Counter((v.fleet, v.enters, v.retires) for v in problem.vehicles)
    for (index, day), absent in away.items():
        fleet = problem.fleets[index]
        if fleet.min_count or fleet.min_share:
            serving = sum(
                n
                for (f, enters, retires), n in spans.items()
                if f == index and enters <= day < retires
            )
            if serving - absent < max(fleet.min_count, serving * fleet.min_share - 1e-9):
                yield f"fleet {index} has {serving - absent} vehicles available on day {day}"
