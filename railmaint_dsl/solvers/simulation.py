"""Discrete-event runs of fleets that fail, queue for bays and make their visits.

Time is in days from `as_of`. Bays serve first come, first served, so a vehicle's start and
end are known the moment it arrives, and each visit or failure is a single event.
"""

import heapq
import math
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from itertools import accumulate, chain, count
from typing import NamedTuple, Protocol

import numpy as np

from railmaint_dsl.solvers.arrays import Floats
from railmaint_dsl.solvers.cascades.live import Damage, Fallout
from railmaint_dsl.solvers.life import Life
from railmaint_dsl.solvers.schedule.problem import ELSEWHERE, Depot, Problem, Route
from railmaint_dsl.solvers.schedule.rules import is_open, restarted

_BATCH = 512


class Random(Protocol):
    def draw(self, rng: np.random.Generator, size: int) -> Floats: ...


class Duration(NamedTuple):
    """A number of days: `factor` times a draw from `law`, or `factor` alone."""

    factor: float
    law: Random | None = None


class Component(NamedTuple):
    life: Life
    repair: Duration
    failure_cost: float
    planned_cost: float
    interval: float
    """The age at which its own policy renews it; infinite if none does."""
    keeps_step: bool = False
    """Whether its planned renewals stay where they are after a failure."""
    is_patched: bool = False
    node: int | None = None
    """Its number in the graph of dependent failures."""


class Part(NamedTuple):
    """One component on one vehicle."""

    component: int
    pace: float
    """How much it ages, in its life's unit, for each day in service."""
    age: float
    own_policy: bool
    renewed_by: frozenset[int]


class Model(NamedTuple):
    problem: Problem
    components: Sequence[Component]
    parts: Sequence[Sequence[Part]]
    takes: Sequence[Sequence[Duration]]
    """By fleet and level."""
    repair_depots: Sequence[tuple[int, float]]
    """The depots that take failed vehicles, each with its extra cost."""
    routes: Sequence[Route] | None
    """The plan; without one, each level is done when it falls due."""
    fallout: Fallout | None = None


class Trace(NamedTuple):
    """What happened in one run."""

    stays: list[float]
    """Four numbers each: the vehicle, and when it arrived, got a bay and left."""
    spares: list[float]
    """Two numbers each: the component, and when one was fitted."""
    failures: list[int]
    cost: float
    dependent_cost: float


class _Calendar:
    """Working time at a depot that closes."""

    def __init__(self, depot: Depot, origin: int) -> None:
        self._depot, self._origin = depot, origin
        self._worked = [0]
        """The open days before each day."""

    def _extend(self) -> None:
        days = range(len(self._worked) - 1, 2 * len(self._worked) + 400)
        opens = (is_open(self._depot, self._origin, day) for day in days)
        self._worked[-1:] = accumulate(opens, initial=self._worked[-1])

    def span(self, ready: float, takes: float) -> tuple[float, float]:
        """When work can start, and when it ends."""
        day = int(ready)
        while day + 1 >= len(self._worked) or self._worked[-1] < self._worked[day] + takes + 2:
            self._extend()
        worked = self._worked
        done = worked[day] + (ready - day) * (worked[day + 1] - worked[day])
        if worked[day + 1] == worked[day]:
            ready = bisect_left(worked, done + 1) - 1
        last = bisect_left(worked, done + takes) - 1
        return ready, max(ready, last + done + takes - worked[last])


class Simulator:
    def __init__(self, model: Model) -> None:
        self.model, problem = model, model.problem
        self.calendars = [
            _Calendar(depot, problem.origin) if depot.closed_days or depot.closed_weekdays else None
            for depot in problem.depots
        ]
        self.fitted = [
            [
                (v, at, p)
                for v, parts in enumerate(model.parts)
                for at, p in enumerate(parts)
                if p.component == c
            ]
            for c in range(len(model.components))
        ]
        self.is_plain = [
            not (c.keeps_step or c.is_patched or c.node is not None) for c in model.components
        ]
        self.kind_at = {c.node: kind for kind, c in enumerate(model.components)}
        self.renews = [
            [
                [at for at, part in enumerate(parts) if k in part.renewed_by]
                for k in range(len(v.clocks))
            ]
            for v, parts in zip(problem.vehicles, model.parts, strict=True)
        ]

    def run(self, seed: int, number: int) -> Trace:
        """Each run has random numbers of its own, so it does not matter who runs it."""
        return _Run(self, np.random.default_rng([seed, number])).finish()


def _stream(rng: np.random.Generator, duration: Duration) -> Iterator[float]:
    law, factor = duration.law, duration.factor
    batches = (
        (law.draw(rng, _BATCH) * factor).tolist() if law else [factor] * _BATCH for _ in count()
    )
    return chain.from_iterable(batches)


class _Run:
    def __init__(self, simulator: Simulator, rng: np.random.Generator) -> None:
        self.simulator, self.model = simulator, simulator.model
        model, problem = self.model, self.model.problem
        self.lives = [_stream(rng, Duration(1.0, c.life)) for c in model.components]
        self.repairs = [_stream(rng, c.repair) for c in model.components]
        self.takes = [[_stream(rng, takes) for takes in fleet] for fleet in model.takes]
        self.bays = [[0.0] * min(depot.bays, len(problem.vehicles)) for depot in problem.depots]
        self.dues = [[clock.due for clock in vehicle.clocks] for vehicle in problem.vehicles]
        self.routes = [iter(route) for route in model.routes or ()]
        self.rng, self.luck = rng, chain.from_iterable(rng.random(_BATCH).tolist() for _ in count())
        self.failures, self.dependent_cost = [0] * len(model.components), 0.0
        self.born: dict[tuple[int, int], float] = {}
        self.steps: dict[tuple[int, int], float] = {}
        """Off the plain path: the days of service when each part was new, and is next due."""
        self.stays: list[float] = []
        self.spares: list[float] = []
        # When each part next needs attention, in its vehicle's days of service, and whether
        # that is a failure.
        self.ends = [[math.inf] * len(parts) for parts in model.parts]
        self.fails = [[True] * len(parts) for parts in model.parts]
        for component, fitted in zip(model.components, simulator.fitted, strict=True):
            lives = component.life.draw_after(rng, np.array([part.age for _, _, part in fitted]))
            for (vehicle, at, part), life in zip(fitted, lives.tolist(), strict=True):
                self._fit(vehicle, at, life, -part.age / part.pace if part.pace else 0.0)
        for index, held in enumerate(problem.vehicles):
            if held.held_at is not None:
                self.stays += (index, 0.0, 0.0, held.free)
                if held.held_at != ELSEWHERE and (bays := self.bays[held.held_at]):
                    heapq.heapreplace(bays, max(bays[0], held.free))

    def _fit(self, vehicle: int, at: int, life: float, served: float) -> None:
        """A part that was new after `served` days of service, and will last for `life`."""
        kind, pace, _, own_policy, _ = self.model.parts[vehicle][at]
        component, key = self.model.components[kind], (vehicle, at)
        if not pace:
            return
        end = served + life / pace
        due = served + component.interval / pace if own_policy else math.inf
        if not self.simulator.is_plain[kind]:
            self.born[key] = served
            due = self.steps.setdefault(key, due) if component.keeps_step else due
        self.fails[vehicle][at], self.ends[vehicle][at] = end < due, min(end, due)

    def _renew(self, vehicle: int, at: int, now: float, served: float) -> None:
        kind = self.model.parts[vehicle][at].component
        self.spares += (kind, now)
        self._fit(vehicle, at, next(self.lives[kind]), served)

    def _attend(self, vehicle: int, at: int, now: float) -> tuple[float, float]:
        """A failure or a planned renewal off the plain path: when it ends, and what it costs."""
        model, served = self.model, self.ends[vehicle][at]
        kind, pace, *_ = model.parts[vehicle][at]
        component = model.components[kind]
        if not self.fails[vehicle][at]:
            self.steps.pop((vehicle, at), None)
            self._renew(vehicle, at, now, served)
            return now, component.planned_cost
        if component.is_patched:
            born = self.born[vehicle, at]
            [life] = component.life.draw_after(
                self.rng, np.array([(served - born) * pace])
            ).tolist()
            self._fit(vehicle, at, life, born)
        else:
            self._renew(vehicle, at, now, served)
        damage = self._damage(vehicle, component.node, now, served)
        start, end, extra = self._book(
            now, max(next(self.repairs[kind]), damage.days), model.repair_depots
        )
        self.stays += (vehicle, now, start, end)
        self.failures[kind] += 1
        self.dependent_cost += damage.cost
        return end, component.failure_cost + damage.cost + extra

    def _damage(self, vehicle: int, node: int | None, now: float, served: float) -> Damage:
        """Of each damaged component that the vehicle has, one unit is renewed."""
        if node is None or self.model.fallout is None:
            return Damage([], 0.0, 0.0)
        damage = self.model.fallout.of(node, self.luck)
        for kind in map(self.simulator.kind_at.get, damage.nodes):
            if units := [
                at for at, part in enumerate(self.model.parts[vehicle]) if part.component == kind
            ]:
                self._renew(vehicle, units[int(next(self.luck) * len(units))], now, served)
        return damage

    def _next_visit(self, index: int) -> tuple[float, int, int | None]:
        """When, which level, and at which depot if that is settled."""
        if self.model.routes is not None:
            return next(self.routes[index], (math.inf, 0, None))
        dues, problem = self.dues[index], self.model.problem
        due = min(dues, default=math.inf)
        if due >= problem.horizon:
            return math.inf, 0, None
        levels, level = problem.fleets[problem.vehicles[index].fleet].levels, dues.index(int(due))
        for other, heavier in enumerate(levels):
            covers = level in heavier.resets and len(heavier.resets) > len(levels[level].resets)
            if covers and dues[other] - heavier.window <= due and dues[other] < problem.horizon:
                level = other
        return due, level, None

    def _book(
        self, now: float, takes: float, depots: Sequence[tuple[int, float]]
    ) -> tuple[float, float, float]:
        """Take the bay that is free first, the cheapest among equals: start, end, extra cost."""
        start = end = cost = math.inf
        for depot, extra in depots:
            bays = self.bays[depot]
            ready = bays[0] if bays[0] > now else now
            calendar = self.simulator.calendars[depot]
            ready, done = calendar.span(ready, takes) if calendar else (ready, ready + takes)
            if ready < start or (ready == start and extra < cost):
                start, end, cost, chosen = ready, done, extra, bays
        heapq.heapreplace(chosen, end)
        return start, end, cost

    def _visit(
        self, index: int, now: float, served: float, visit: tuple[float, int, int | None]
    ) -> tuple[float, float]:
        """When it ends, and what it costs."""
        problem, (_, level, depot) = self.model.problem, visit
        vehicle = problem.vehicles[index]
        levels = problem.fleets[vehicle.fleet].levels
        depots = [offer for offer in levels[level].depots if depot in (None, offer[0])]
        start, end, extra = self._book(now, next(self.takes[vehicle.fleet][level]), depots)
        for at in self.simulator.renews[index][level]:
            self._renew(index, at, now, served)
        if self.model.routes is None:
            last = max(int(start), min(math.ceil(end) - 1, problem.horizon))
            for restart in vehicle.restarts[level]:
                window = levels[restart.level].window
                clock = restarted(restart, problem.origin, window, int(start), last)
                self.dues[index][restart.level] = clock.due
        self.stays += (index, now, start, end)
        return end, levels[level].cost + extra

    def finish(self) -> Trace:
        """Failures are most of the events, so their path is spelt out here, without calls."""
        model, problem, calendars = self.model, self.model.problem, self.simulator.calendars
        all_ends, all_fails, stays, spares = self.ends, self.fails, self.stays, self.spares
        kinds = [
            (lives.__next__, repairs.__next__, c.failure_cost, c.planned_cost, c.interval)
            for c, lives, repairs in zip(model.components, self.lives, self.repairs, strict=True)
        ]
        depots, replace = model.repair_depots, heapq.heapreplace
        is_simple = len(depots) == 1 and calendars[depots[0][0]] is None
        only_bays, only_cost = (self.bays[depots[0][0]], depots[0][1]) if is_simple else ([], 0.0)
        failures, cost = self.failures, 0.0
        all_parts, is_plain = model.parts, self.simulator.is_plain
        last_days = [min(problem.horizon, vehicle.retires) for vehicle in problem.vehicles]
        visits = [self._next_visit(index) for index in range(len(last_days))]
        # A vehicle's days of service are the day less its `idle`.
        idle = [float(vehicle.free) for vehicle in problem.vehicles]
        worn = [min(ends, default=math.inf) for ends in all_ends]
        events = [(max(at, min(visits[v][0], at + worn[v])), v) for v, at in enumerate(idle)]
        heapq.heapify(events)
        while events:
            now, index = events[0]
            if now >= last_days[index]:
                heapq.heappop(events)
                continue
            ends, following, end = all_ends[index], visits[index][0], now
            if now >= following:
                end, paid = self._visit(index, now, now - idle[index], visits[index])
                visits[index] = self._next_visit(index)
                following = visits[index][0]
            elif not is_plain[all_parts[index][at := ends.index(worn[index])][0]]:
                end, paid = self._attend(index, at, now)
            else:
                kind, pace, _, own_policy, _ = all_parts[index][at]
                next_life, next_repair, failure_cost, paid, interval = kinds[kind]
                if all_fails[index][at]:
                    if is_simple:
                        start = only_bays[0] if only_bays[0] > now else now
                        end, paid = start + next_repair(), only_cost
                        replace(only_bays, end)
                    else:
                        start, end, paid = self._book(now, next_repair(), depots)
                    stays += (index, now, start, end)
                    paid += failure_cost
                    failures[kind] += 1
                spares += (kind, now)
                life = next_life()
                if own_policy:
                    all_fails[index][at] = fails = life < interval
                    life = life if fails else interval
                ends[at] += life / pace
            cost += paid
            idle[index] = away = idle[index] + end - now
            if ends:
                worn[index] = first = min(ends)
                if away + first < following:
                    following = away + first
            replace(events, (following if following > end else end, index))
        return Trace(stays, spares, failures, cost, self.dependent_cost)
