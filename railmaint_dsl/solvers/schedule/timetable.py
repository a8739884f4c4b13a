"""What each possible visit takes from the limited resources, on a finite run of days.

A job is a fleet's level at one depot. A booking is a job on one starting day, and is
numbered `job * days + start`. A row is one resource on one day, or one month's budget.
"""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np
from scipy import sparse

from railmaint_dsl.solvers.arrays import Flags, Floats, Ints
from railmaint_dsl.solvers.schedule.problem import Problem, Route, Stop
from railmaint_dsl.solvers.schedule.rules import is_open, last_day

Kind = Literal["bays", "labour", "min_available", "budget"]
SLACK = 1e-7


class Job(NamedTuple):
    fleet: int
    level: int
    depot: int


class Resource(NamedTuple):
    kind: Kind
    owner: int
    """The depot or fleet that it belongs to."""


class Timetable:
    def __init__(self, problem: Problem, days: int) -> None:
        self.problem, self.days = problem, days
        offers = [
            (Job(f, k, depot), extra)
            for f, fleet in enumerate(problem.fleets)
            for k, level in enumerate(fleet.levels)
            for depot, extra in level.depots
        ]
        self.jobs = [job for job, _ in offers]
        self.job_index = {job: at for at, job in enumerate(self.jobs)}
        self.start = np.tile(np.arange(days), len(self.jobs))
        self.end = np.array([end for job in self.jobs for end in self._ends(job)], dtype=np.int64)
        self.length = int(self.end.max(initial=days)) + 1
        """The number of rows that each resource has."""
        self._open = [
            np.array([is_open(depot, problem.origin, day) for day in range(self.length)])
            for depot in problem.depots
        ]
        opens = [self._open[job.depot][:days] for job in self.jobs]
        extras = np.repeat([extra for _, extra in offers], days)
        self.cost: Floats = np.where(np.concatenate([np.zeros(0, bool), *opens]), extras, np.inf)
        """Infinite where the depot is closed on the starting day."""
        limits = dict(self._limits())
        self.resources = list(limits)
        self.limit: Floats = np.concatenate([np.zeros(0), *limits.values()])
        self.usage = self._usage([extra for _, extra in offers])
        pins = [self.booking(v.fleet, pin) for v in problem.vehicles for pin in v.pins]
        self.capacity: Floats = np.maximum(self.limit - self._held() - self.load(pins), 0)
        """What is left beside pinned visits and vehicles that are in a depot already."""

    @cached_property
    def unit(self) -> Floats:
        """For each row, the most that one booking takes of it."""
        most = np.asarray(self.usage.max(axis=0).toarray(), float).ravel()
        return np.where(most > 0, most, 1.0)

    def booking(self, fleet: int, stop: Stop) -> int:
        return self.job_index[Job(fleet, stop.level, stop.depot)] * self.days + stop.start

    def stop(self, booking: int) -> Stop:
        job = self.jobs[booking // self.days]
        return Stop(int(booking % self.days), job.level, job.depot)

    def bookings(self, vehicle: int, route: Route) -> list[int]:
        """A route's bookings, apart from its pins."""
        own = self.problem.vehicles[vehicle]
        return [self.booking(own.fleet, stop) for stop in route if stop not in own.pins]

    def load(self, bookings: Iterable[int]) -> Floats:
        counts = np.bincount(np.fromiter(bookings, np.int64), minlength=len(self.cost))
        return np.asarray(counts @ self.usage, float)

    def left_by(self, routes: Iterable[tuple[int, Route]]) -> Floats:
        """The capacity that these (vehicle, route) pairs leave."""
        return self.capacity - self.load(b for route in routes for b in self.bookings(*route))

    def route_usage(self, routes: Sequence[tuple[int, Route]]) -> sparse.csr_array:
        """A row of resources for each (vehicle, route)."""
        booked = [self.bookings(*route) for route in routes]
        starts = np.cumsum([0, *map(len, booked)])
        flat = np.array([booking for bookings in booked for booking in bookings], np.int64)
        chosen = sparse.csr_array((np.ones(len(flat)), flat, starts), (len(routes), len(self.cost)))
        return sparse.csr_array(chosen @ self.usage)

    def prices(self, row_prices: Floats) -> Floats:
        """Each booking's own cost plus the price of what it takes."""
        return np.asarray(self.cost + self.usage @ row_prices)

    def needs(self, booking: int) -> tuple[Ints, Floats]:
        """A booking's rows, and how much it takes of each."""
        cut = slice(self.usage.indptr[booking], self.usage.indptr[booking + 1])
        return self.usage.indices[cut], self.usage.data[cut]

    def take(self, left: Floats, bookings: Iterable[int], times: int = 1) -> None:
        for booking in bookings:
            rows, amounts = self.needs(booking)
            left[rows] -= times * amounts

    def fits(self, left: Floats, first: int, stop: int) -> Flags:
        """For the bookings from `first` up to `stop`, whether each has room."""
        marks = self.usage.indptr[first : stop + 1]
        cut = slice(marks[0], marks[-1])
        short = self.usage.data[cut] > left[self.usage.indices[cut]] + SLACK
        crowded = np.logical_or.reduceat(short, marks[:-1] - marks[0])
        return np.asarray(~crowded & np.isfinite(self.cost[first:stop]))

    def short_of(self, left: Floats, booking: int) -> list[Resource]:
        rows, amounts = self.needs(booking)
        short = np.unique(rows[amounts > left[rows] + SLACK] // self.length)
        return [self.resources[at] for at in short.tolist()]

    def rows_of(self, resource: Resource) -> Ints:
        return self.resources.index(resource) * self.length + np.arange(self.length)

    def _ends(self, job: Job) -> list[int]:
        problem = self.problem
        depot, takes = problem.depots[job.depot], problem.fleets[job.fleet].levels[job.level].takes
        return [last_day(depot, problem.origin, start, takes) for start in range(self.days)]

    def _limits(self) -> Iterator[tuple[Resource, Floats]]:
        problem = self.problem
        for at, depot in enumerate(problem.depots):
            yield Resource("bays", at), np.full(self.length, float(depot.bays))
            if depot.labour is not None:
                yield Resource("labour", at), np.full(self.length, depot.labour)
        for at, fleet in enumerate(problem.fleets):
            if fleet.min_count or fleet.min_share:
                changes = np.zeros(self.length + 1)
                for vehicle in (v for v in problem.vehicles if v.fleet == at):
                    changes[min(vehicle.enters, self.length)] += 1
                    changes[min(vehicle.retires, self.length)] -= 1
                serving = np.cumsum(changes)[:-1]
                needed = np.maximum(fleet.min_count, np.ceil(serving * fleet.min_share - 1e-9))
                yield Resource("min_available", at), np.maximum(serving - needed, 0)
        if problem.budget is not None:
            yield Resource("budget", 0), np.full(self.length, problem.budget)

    def _held(self) -> Floats:
        held = np.zeros(len(self.limit))
        for vehicle in (v for v in self.problem.vehicles if v.held_at is not None):
            assert vehicle.held_at is not None
            for resource in (
                Resource("bays", vehicle.held_at),
                Resource("min_available", vehicle.fleet),
            ):
                if resource in self.resources:
                    held[self.rows_of(resource)[: vehicle.free]] += 1
        return held

    def _usage(self, extras: list[float]) -> sparse.csr_array:
        blocks = [self._job_usage(at, extra) for at, extra in enumerate(extras)]
        usage = sparse.csr_array(sparse.vstack([sparse.csr_array((0, len(self.limit))), *blocks]))
        usage.eliminate_zeros()
        return usage

    def _job_usage(self, at: int, extra: float) -> sparse.csr_array:
        job, days = self.jobs[at], np.arange(self.days)
        level = self.problem.fleets[job.fleet].levels[job.level]
        starts, held = spread(days, self.end[at * self.days + days] - days + 1)
        first = date.fromordinal(self.problem.origin)
        months = (np.datetime64(first) + days).astype("datetime64[M]").astype(np.int64)
        worked = self._open[job.depot][held] * level.labour / level.takes
        demands = {
            Resource("bays", job.depot): (starts, held, np.ones(len(held))),
            Resource("min_available", job.fleet): (starts, held, np.ones(len(held))),
            Resource("labour", job.depot): (starts, held, worked),
            Resource("budget", 0): (
                days,
                months - months[0],
                np.full(self.days, level.cost + extra),
            ),
        }
        parts = [
            (rows, self.rows_of(resource)[columns], amounts)
            for resource, (rows, columns, amounts) in demands.items()
            if resource in self.resources
        ]
        rows, columns, amounts = map(np.concatenate, zip(*parts, strict=True))
        return sparse.csr_array((amounts, (rows, columns)), shape=(self.days, len(self.limit)))


def spread(first: Ints, count: Ints) -> tuple[Ints, Ints]:
    """Runs of whole numbers, laid end to end: each one's run, and the number itself."""
    run = np.repeat(np.arange(len(count)), count)
    return run, np.arange(len(run)) + (first - (np.cumsum(count) - count))[run]
