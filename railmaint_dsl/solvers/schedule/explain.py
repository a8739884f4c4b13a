"""Why a visit is not on its due day, and whether a given visit can be pinned."""

from collections.abc import Iterator
from typing import NamedTuple

from railmaint_dsl.solvers.arrays import Floats
from railmaint_dsl.solvers.schedule.greedy import first_days
from railmaint_dsl.solvers.schedule.problem import NEVER, Plan, Problem, Stop, Visit
from railmaint_dsl.solvers.schedule.rules import is_open, last_day
from railmaint_dsl.solvers.schedule.timetable import Timetable


class Reason(NamedTuple):
    kind: str
    depot: int | None = None


def _obstacles(table: Timetable, left: Floats, fleet: int, stop: Stop) -> list[Reason]:
    if not is_open(table.problem.depots[stop.depot], table.problem.origin, stop.start):
        return [Reason("closed", stop.depot)]
    return [
        Reason(kind, owner if kind in ("bays", "labour") else None)
        for kind, owner in table.short_of(left, table.booking(fleet, stop))
    ]


def reasons(problem: Problem, plan: Plan) -> list[list[Reason]]:
    """For each visit, what keeps it from its due day while all other visits stay as they are."""
    table = Timetable(problem, max([first_days(problem), *(v.start + 1 for v in plan.visits)]))
    booked = [table.bookings(v.vehicle, (Stop(v.start, v.level, v.depot),)) for v in plan.visits]
    left = table.capacity - table.load(booking for own in booked for booking in own)
    found = []
    for at, visit in enumerate(plan.visits):
        near = [v for v in plan.visits[max(at - 1, 0) : at + 2] if v.vehicle == visit.vehicle]
        table.take(left, booked[at], -1)
        found.append(list(dict.fromkeys(_reasons(table, left, visit, near))))
        table.take(left, booked[at])
    return found


def _reasons(table: Timetable, left: Floats, visit: Visit, near: list[Visit]) -> Iterator[Reason]:
    problem = table.problem
    vehicle, stop = problem.vehicles[visit.vehicle], Stop(visit.start, visit.level, visit.depot)
    level = problem.fleets[vehicle.fleet].levels[visit.level]
    if stop in vehicle.pins:
        yield Reason("pinned")
        return
    if visit.deadline < 0:
        yield Reason("overdue")
    if visit.start < visit.due and visit.deadline < visit.due:
        yield Reason("included_level")
    if 0 <= visit.deadline < visit.due - level.window:
        yield Reason("window")
    free = max([vehicle.free, *(other.end + 1 for other in near if other.start < visit.start)])
    if free > max(visit.deadline, 0):
        yield Reason("other_visit")
    target = max(visit.deadline, free, visit.due - level.window)
    if visit.start == target:
        return
    if stop in vehicle.previous:
        yield Reason("kept")
    following = min((other.start for other in near if other.start > visit.start), default=NEVER)
    end = last_day(problem.depots[visit.depot], problem.origin, target, level.takes)
    own = _obstacles(table, left, vehicle.fleet, stop._replace(start=target))
    if end >= min(following, vehicle.retires):
        own.append(Reason("other_visit" if end >= following else "retires"))
    if not own:
        yield from [] if stop in vehicle.previous else [Reason("overall")]
        return
    yield from own
    for depot, extra in level.depots:
        if depot != visit.depot:
            others = _obstacles(table, left, vehicle.fleet, Stop(target, visit.level, depot))
            dearer = extra > dict(level.depots)[visit.depot]
            yield from others or [Reason("dearer", depot)] * dearer


class Pinboard:
    """Takes pins one at a time, refusing any that cannot stand with those before it."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.pins: dict[int, list[Stop]] = {}
        self._table = Timetable(problem, first_days(problem))
        self._left = self._table.capacity.copy()

    def add(self, index: int, stop: Stop) -> list[Reason]:
        """What stands in the pin's way; empty if it was taken."""
        vehicle, table = self.problem.vehicles[index], self._table

        def end(pin: Stop) -> int:
            return int(table.end[table.booking(vehicle.fleet, pin)])

        others = self.pins.get(index, [])
        if stop.start < vehicle.free or any(
            p.start <= end(stop) and stop.start <= end(p) for p in others
        ):
            return [Reason("other_visit")]
        if end(stop) >= vehicle.retires:
            return [Reason("retires")]
        if not (obstacles := _obstacles(table, self._left, vehicle.fleet, stop)):
            table.take(self._left, [table.booking(vehicle.fleet, stop)])
            self.pins[index] = sorted([*others, stop])
        return obstacles
