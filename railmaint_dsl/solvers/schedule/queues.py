"""Interchangeable vehicles as one queue, whose size does not grow with the fleet.

Vehicles that need one and the same level differ only in their due days. The model counts
starts for each depot and day, lets each start create a later due, and charges the running
surplus of starts as early days and the backlog as late ones. Names are given afterwards,
first due, first served.
"""

import heapq
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.optimize import LinearConstraint, milp

from railmaint_dsl.solvers.arrays import Floats, Ints
from railmaint_dsl.solvers.milp import Program
from railmaint_dsl.solvers.schedule.problem import NEVER, Problem, Restart, Route, Stop
from railmaint_dsl.solvers.schedule.rules import Walk, restarted
from railmaint_dsl.solvers.schedule.timetable import Timetable, spread

FEWEST_VISITS = 30
_LEAST_SHARE, _MOST_SHARE = 0.05, 0.8
"""A queue has columns for every day, so it pays only for a good part of the work."""


def sort_into_queues(
    problem: Problem, routes: Sequence[Route]
) -> tuple[list[list[int]], list[int]]:
    """The vehicles of each queue, and the others that need planning one by one."""
    alike: dict[tuple[int, Restart], list[int]] = defaultdict(list)
    others = []
    for index, vehicle in enumerate(problem.vehicles):
        walk = Walk(problem, index)
        if restart := _only_restart(walk):
            alike[vehicle.fleet, restart].append(index)
        elif walk.pending or vehicle.pins or vehicle.previous:
            others.append(index)
    visits = {key: sum(len(routes[index]) for index in members) for key, members in alike.items()}
    total = sum(map(len, routes))
    large = [key for key in alike if visits[key] >= max(FEWEST_VISITS, _LEAST_SHARE * total)]
    # Beside many other vehicles, a queue of single visits only slows the program down.
    if sum(visits[key] for key in large) < _MOST_SHARE * total:
        large = [key for key in large if visits[key] > len(alike[key])]
    others += [index for key, members in alike.items() if key not in large for index in members]
    return [alike[key] for key in large], sorted(others)


def _only_restart(walk: Walk) -> Restart | None:
    """The one rule that governs this vehicle, if nothing else sets it apart."""
    vehicle = walk.vehicle
    if len(walk.pending) != 1 or vehicle.pins or vehicle.previous or vehicle.retires < NEVER:
        return None
    level = walk.pending[0]
    restart, *more = vehicle.restarts[level]
    clock, window = vehicle.clocks[level], walk.levels[level].window
    if more or restart.grid or vehicle.free > max(0, clock.due - window):
        return None
    # A calendar period is at most four days shorter than its average.
    shortest = min((p.days - 4 * bool(p.months) for p in restart.periods), default=NEVER)
    if shortest >= walk.horizon:
        return Restart(level, rate=clock.rate)
    return restart if shortest >= window + 1 and clock.rate == restart.rate else None


class Queue:
    """Columns: a count for each booking; each day's surplus; each day's backlog."""

    def __init__(self, table: Timetable, members: list[int]) -> None:
        self.table, self.members = table, members
        problem, days = table.problem, table.days
        first = Walk(problem, members[0])
        restart = _only_restart(first)
        assert restart
        self.level, fleet = restart.level, first.vehicle.fleet
        level = first.levels[self.level]
        self.dues = np.array([problem.vehicles[i].clocks[self.level].due for i in members])
        self.window = level.window
        every = [
            table.booking(fleet, Stop(0, self.level, d)) + np.arange(days) for d, _ in level.depots
        ]
        bookings = np.concatenate(every)
        possible = np.isfinite(table.cost[bookings])
        self.bookings: Ints = bookings[
            possible & (table.start[bookings] >= self.dues.min() - self.window)
        ]
        self.start: Ints = table.start[self.bookings]
        ends = table.end[self.bookings].tolist()
        following = np.array([restarted(restart, problem.origin, 0, 0, end).due for end in ends])
        self.next_due: Ints = np.where(following < problem.horizon, following, NEVER)
        self.overdue_cost = problem.late_cost * float(np.maximum(-self.dues, 0).sum())
        """What is owed before day 0, whatever the plan."""
        self.program = self._program(restart.rate, min(extra for _, extra in level.depots))

    def _program(self, rate: float, cheapest_visit: float) -> Program:
        days, count = self.table.days, len(self.bookings)
        day, column = np.arange(days), np.arange(count)
        again = self.next_due < NEVER
        started = sparse.coo_array((np.ones(count), (self.start, column)), (days, count))
        created = sparse.coo_array(
            (np.ones(again.sum()), (self.next_due[again], column[again])), (days, count)
        )
        given = np.bincount(np.maximum(self.dues, 0), minlength=days).astype(float)
        change = sparse.eye_array(days) - sparse.eye_array(days, k=-1)
        # A start is early for a due within the window, so the surplus cannot exceed those dues.
        rows, ahead = spread(day + 1, np.minimum(self.window, days - 1 - day))
        soon = sparse.coo_array((np.ones(len(rows)), (rows, ahead)), (days, days))
        matrix = sparse.block_array(
            [
                [started - created, -change, change],
                [-(soon @ created), sparse.eye_array(days), None],
            ]
        )
        late = np.full(days, self.table.problem.late_cost)
        # A backlog on the last day escapes the timetable. That keeps the bound valid for plans
        # that run longer; such a solution is never taken as a plan.
        late[-1] += cheapest_visit
        return Program(
            cost=np.concatenate([self.table.cost[self.bookings], np.full(days, rate), late]),
            matrix=sparse.csr_array(matrix),
            low=np.concatenate([given, np.full(days, -np.inf)]),
            high=np.concatenate([given, soon @ given]),
            whole=np.arange(count + 2 * days) < count,
        )

    def values_of(self, routes: Sequence[Route]) -> Floats:
        """The columns' values for these routes, which are indexed by vehicle."""
        booked = [b for index in self.members for b in self.table.bookings(index, routes[index])]
        counts = np.bincount(booked, minlength=len(self.table.cost))[self.bookings]
        days, count = self.table.days, len(self.bookings)
        daily = self.program.matrix[:days, :count] @ counts - self.program.low[:days]
        ahead = np.cumsum(daily)
        return np.concatenate([counts, np.maximum(ahead, 0), np.maximum(-ahead, 0)])

    def routes_of(self, values: Floats) -> dict[int, Route]:
        """Each member's route. Those left in the backlog on the last day are unfinished."""
        counts = np.round(values[: len(self.bookings)]).astype(np.int64)
        order = np.argsort(self.start, kind="stable")
        waiting = sorted(zip(self.dues.tolist(), self.members, strict=True))
        stops: dict[int, list[Stop]] = {index: [] for index in self.members}
        for column in np.repeat(order, counts[order]).tolist():
            _, index = heapq.heappop(waiting)
            stops[index].append(self.table.stop(int(self.bookings[column])))
            if (due := int(self.next_due[column])) < NEVER:
                heapq.heappush(waiting, (due, index))
        return {index: tuple(route) for index, route in stops.items()}


class Queues:
    """All queues in one program. Its first rows are the timetable's resources."""

    def __init__(self, table: Timetable, memberships: list[list[int]]) -> None:
        self.table = table
        self.queues = [Queue(table, members) for members in memberships]
        self.overdue_cost = sum(queue.overdue_cost for queue in self.queues)
        balances = np.full(2 * table.days, -1)
        self.day: Ints = _joined([np.r_[queue.start, balances] for queue in self.queues], np.int64)
        """The starting day of each column that counts starts, and -1 for the others."""
        idle = sparse.csr_array((2 * table.days, len(table.limit)))
        usage = [part for queue in self.queues for part in (table.usage[queue.bookings], idle)]
        programs = [queue.program for queue in self.queues]
        own = sparse.block_diag([sparse.csr_array((0, 0)), *(p.matrix for p in programs)])
        self.program = Program(
            cost=_joined([p.cost for p in programs]),
            matrix=sparse.csr_array(sparse.vstack([sparse.vstack([idle[:0], *usage]).T, own])),
            low=_joined([np.full(len(table.limit), -np.inf), *(p.low for p in programs)]),
            high=_joined([table.capacity, *(p.high for p in programs)]),
            whole=self.day >= 0,
        )

    def least_cost(self, row_prices: Floats) -> float:
        """With resources rented at these prices instead of limited; 0 if it cannot be found."""
        if not self.queues:
            return 0.0
        program, count = self.program, len(row_prices)
        rows = LinearConstraint(program.matrix[count:], program.low[count:], program.high[count:])
        found = milp(program.cost + row_prices @ program.matrix[:count], constraints=rows)
        return self.overdue_cost + (float(found.fun or 0) if found.success else 0.0)

    def values_of(self, routes: Sequence[Route]) -> Floats:
        return _joined([queue.values_of(routes) for queue in self.queues])

    def routes_of(self, values: Floats) -> dict[int, Route]:
        routes: dict[int, Route] = {}
        for queue in self.queues:
            routes |= queue.routes_of(values)
            values = values[len(queue.program.cost) :]
        return routes


def _joined(parts: list[Any], kind: type = float) -> NDArray[Any]:
    return np.concatenate([np.zeros(0, kind), *parts])
