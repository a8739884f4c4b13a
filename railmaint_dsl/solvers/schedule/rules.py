"""The rules for one vehicle: what a visit costs, and when things fall due after it."""

from bisect import bisect_right
from collections.abc import Sequence
from functools import lru_cache

from railmaint_dsl.solvers.schedule.problem import (
    NEVER,
    Clock,
    Depot,
    Plan,
    Problem,
    Restart,
    Route,
    Stop,
    Vehicle,
    Visit,
    Withdrawal,
)


def is_open(depot: Depot, origin: int, day: int) -> bool:
    return (origin + day - 1) % 7 not in depot.closed_weekdays and day not in depot.closed_days


@lru_cache(maxsize=1 << 16)
def last_day(depot: Depot, origin: int, start: int, takes: int) -> int:
    """Work pauses on closed days, while the vehicle keeps its bay."""
    if not depot.closed_days and not depot.closed_weekdays:
        return start + takes - 1
    day = start
    for _ in range(takes - 1):
        day += 1
        while not is_open(depot, origin, day):
            day += 1
    return day


def restarted(restart: Restart, origin: int, window: int, start: int, end: int) -> Clock:
    if restart.grid:
        at = bisect_right(restart.grid, max(end, start + window))
        due = restart.grid[at] if at < len(restart.grid) else NEVER
        return Clock(due, restart.rate, restart.limits[0])
    if not restart.periods:
        return Clock()
    dues = [period.after(origin + end) - origin for period in restart.periods]
    return Clock(min(*dues, NEVER), restart.rate, restart.limits[dues.index(min(dues))])


class Walk:
    """One vehicle going through its visits."""

    def __init__(self, problem: Problem, index: int, route: Route = ()) -> None:
        self.problem, self.index = problem, index
        self.vehicle: Vehicle = problem.vehicles[index]
        self.levels = problem.fleets[self.vehicle.fleet].levels
        self.horizon = min(problem.horizon, self.vehicle.retires)
        self.clocks = list(self.vehicle.clocks)
        self.free = self.vehicle.free
        self.visits: list[Visit] = []
        for stop in route:
            self.take(stop)

    @property
    def route(self) -> Route:
        return tuple(Stop(visit.start, visit.level, visit.depot) for visit in self.visits)

    @property
    def pending(self) -> list[int]:
        """The levels that fall due within the horizon, and that no pin stands for."""
        claims, clocks = self.vehicle.claims, self.clocks
        pins = (pin for pin in self.vehicle.pins if claims and pin.start >= self.free)
        claimed = {p.level for p in pins if p.start < clocks[p.level].due + claims[p.level]}
        return [
            at for at, clock in enumerate(clocks) if clock.due < self.horizon and at not in claimed
        ]

    @property
    def next_pin(self) -> Stop | None:
        return next((pin for pin in self.vehicle.pins if pin.start >= self.free), None)

    @property
    def must_end_before(self) -> int:
        pin = self.next_pin
        return pin.start if pin else self.vehicle.retires

    def earliest(self, level: int) -> int:
        return max(self.free, self.clocks[level].due - self.levels[level].window)

    def deadline(self, level: int) -> int:
        return min(self.clocks[reset].due for reset in self.levels[level].resets)

    def end_of(self, stop: Stop) -> int:
        problem, takes = self.problem, self.levels[stop.level].takes
        return last_day(problem.depots[stop.depot], problem.origin, stop.start, takes)

    def may_take(self, stop: Stop) -> bool:
        return (
            stop.level in self.pending
            and stop.start >= self.earliest(stop.level)
            and self.end_of(stop) < self.must_end_before
        )

    def cost_of(self, stop: Stop) -> float:
        level = self.levels[stop.level]
        cost = next(extra for depot, extra in level.depots if depot == stop.depot)
        for due, rate, _ in (self.clocks[reset] for reset in level.resets):
            if stop.start < due < NEVER:
                cost += rate * (due - stop.start)
        return cost + self.problem.late_cost * max(0, stop.start - self.deadline(stop.level))

    def take(self, stop: Stop) -> None:
        start, level, depot = stop
        end, (due, _, limit) = self.end_of(stop), self.clocks[level]
        deadline, cost = self.deadline(level), self.cost_of(stop)
        self.visits.append(Visit(self.index, level, depot, start, end, due, limit, deadline, cost))
        for restart in self.vehicle.restarts[level]:
            window = self.levels[restart.level].window
            self.clocks[restart.level] = restarted(restart, self.problem.origin, window, start, end)
        self.free = end + 1

    @property
    def withdrawal(self) -> Withdrawal | None:
        level = min(self.pending, key=lambda level: self.clocks[level].due, default=None)
        return None if level is None else Withdrawal(self.index, level, self.clocks[level].due)

    @property
    def total(self) -> float:
        """The vehicle's part of the objective, if it makes no further visit."""
        cost = sum(visit.cost for visit in self.visits)
        if left := self.withdrawal:
            cost += self.problem.late_cost * (self.vehicle.retires - left.due)
        if self.vehicle.previous:
            cost += self.problem.move_cost * len(set(self.vehicle.previous) - set(self.route))
        return cost


def plan_of(problem: Problem, routes: Sequence[Route]) -> Plan:
    walks = [Walk(problem, index, route) for index, route in enumerate(routes)]
    return Plan(
        [visit for walk in walks for visit in walk.visits],
        [left for walk in walks if (left := walk.withdrawal)],
        sum(walk.total for walk in walks),
    )
