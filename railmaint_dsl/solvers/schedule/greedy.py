"""Latest fit: in order of due day, give each visit the last free slot that is not late.

It always gives a valid plan, and the search starts from it.
"""

import heapq
from collections.abc import Iterator

import numpy as np

from railmaint_dsl.solvers import SolverError
from railmaint_dsl.solvers.arrays import Floats
from railmaint_dsl.solvers.schedule.problem import Problem, Route, Stop
from railmaint_dsl.solvers.schedule.rules import Walk
from railmaint_dsl.solvers.schedule.timetable import Timetable

LONGEST_BACKLOG_DAYS = 30 * 365
_DAYS_AT_A_TIME = 64


class OutOfDays(Exception):
    """A visit found no room within the timetable."""


def first_days(problem: Problem) -> int:
    """Enough days for everything that is given."""
    given = (stop.start for v in problem.vehicles for stop in (*v.pins, *v.previous))
    return max(problem.horizon, *given, 0) + _DAYS_AT_A_TIME


def latest_fit(problem: Problem, keep_previous: bool = False) -> list[Route]:
    days = first_days(problem)
    while True:
        table = Timetable(problem, days)
        walks = [Walk(problem, index) for index in range(len(problem.vehicles))]
        left = table.capacity.copy()
        for walk in walks if keep_previous else ():
            _keep_previous(walk, table, left)
        try:
            finish(walks, table, left)
        except OutOfDays:
            if days > problem.horizon + LONGEST_BACKLOG_DAYS:
                reason = "within their limits, the depots would not finish in 30 years"
                raise SolverError(reason) from None
            days *= 2
        else:
            return [walk.route for walk in walks]


def finish(walks: list[Walk], table: Timetable, left: Floats) -> None:
    """Plan all that these vehicles still need, within what is `left`."""
    queue = [(_urgency(walk), at) for at, walk in enumerate(walks) if walk.pending or walk.next_pin]
    heapq.heapify(queue)
    while queue:
        _, at = heapq.heappop(queue)
        walk = walks[at]
        if stop := _next_stop(walk, table, left):
            table.take(left, table.bookings(walk.index, (stop,)))
            walk.take(stop)
            heapq.heappush(queue, (_urgency(walk), at))


def _urgency(walk: Walk) -> int:
    return min(clock.due for clock in walk.clocks)


def _keep_previous(walk: Walk, table: Timetable, left: Floats) -> None:
    for stop in walk.vehicle.previous:
        while (pin := walk.next_pin) and pin.start <= stop.start:
            walk.take(pin)
        if stop in walk.vehicle.pins:
            continue
        booking = table.booking(walk.vehicle.fleet, stop)
        if not (walk.may_take(stop) and table.fits(left, booking, booking + 1)[0]):
            return
        table.take(left, [booking])
        walk.take(stop)


def _next_stop(walk: Walk, table: Timetable, left: Floats) -> Stop | None:
    pending, pin = walk.pending, walk.next_pin
    if not pending:
        return pin
    urgent = min(pending, key=lambda level: walk.clocks[level].due)
    target = max(walk.clocks[urgent].due, walk.free)
    if pin and pin.start <= target:
        return pin
    covering = [
        k for k in pending if urgent in walk.levels[k].resets and walk.earliest(k) <= target
    ]
    level = max(covering, key=lambda k: len(walk.levels[k].resets))
    offers = [
        stop
        for depot, _ in walk.levels[level].depots
        for stop in _offers(walk, Stop(target, level, depot), table, left)
    ]
    if not offers and walk.must_end_before > table.days:
        raise OutOfDays
    return min(offers, key=lambda stop: (stop.start > target, walk.cost_of(stop)), default=pin)


def _offers(walk: Walk, wish: Stop, table: Timetable, left: Floats) -> Iterator[Stop]:
    """The latest start at this depot up to the wished day, or else the first one after it."""
    base = table.booking(walk.vehicle.fleet, wish) - wish.start
    limit = min(table.days, walk.must_end_before)
    first, stop = walk.earliest(wish.level), wish.start + 1
    while first < limit:
        stop = min(stop, limit)
        in_time = table.end[base + first : base + stop] < walk.must_end_before
        free = np.flatnonzero(table.fits(left, base + first, base + stop) & in_time)
        if free.size:
            yield wish._replace(start=first + int(free[-1 if first <= wish.start else 0]))
            return
        first, stop = stop, stop + _DAYS_AT_A_TIME
