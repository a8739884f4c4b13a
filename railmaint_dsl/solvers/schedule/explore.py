"""Builds a fleet's network, day by day, within a budget of arcs.

Where the budget is short, the states and late visits that look dearest are left unexplored.
For that choice a visit's cost is divided by its length, since long visits are the ones that
have to move far to find a bay.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from railmaint_dsl.solvers.arrays import Floats, Ints
from railmaint_dsl.solvers.schedule.network import (
    DONE,
    NO_VISIT,
    PINNED,
    UNEXPLORED,
    Group,
    Network,
    Slots,
)
from railmaint_dsl.solvers.schedule.outlook import Frontier
from railmaint_dsl.solvers.schedule.problem import NEVER, Stop
from railmaint_dsl.solvers.schedule.states import GROUP, READY, States
from railmaint_dsl.solvers.schedule.timetable import spread


class _Reached(NamedTuple):
    """States that arcs lead to, each with its cheapest way there and a provisional number."""

    rows: Ints
    spent: Floats
    numbers: Ints


class _Visits(NamedTuple):
    tail: Ints
    level: int
    start: Ints
    end: Ints
    slot: Ints
    extra: Floats | float


class Explorer:
    def __init__(self, slots: Slots, groups: Sequence[Group], lateness: int, budget: float) -> None:
        """Visits may be up to `lateness` days later than they must be."""
        self.slots, self.table, self.groups = slots, slots.table, groups
        self.problem = self.table.problem
        self.lateness, self.budget = lateness, budget
        self.states = States(self.table, [self.problem.vehicles[g.members[0]] for g in groups])
        levels = self.states.levels
        self._takes = np.array([level.takes for level in levels])
        self._pools = [
            len(slots.of_level.get((self.states.fleet, k), ())) for k in range(len(levels))
        ]
        self._mixers = np.random.default_rng(0).integers(1, 1 << 62, self.states.initial.shape[1])
        self._waiting: dict[int, list[_Reached]] = defaultdict(list)
        self._cheapest = np.full((len(groups), self.table.days + 1), np.inf)
        self._provisional = self._nodes = 0
        self._numbering: list[tuple[Ints, Ints]] = []
        self._node_groups: list[Ints] = []
        self._frontier: list[Ints] = []
        self._arcs: list[list[np.ndarray]] = []

    def network(self) -> Network:
        sources = self._arrive(self.states.initial, np.zeros(len(self.groups)), may_finish=False)
        while self._waiting:
            day = min(self._waiting)
            self._expand(day, *self._merge(self._waiting.pop(day)))
        final = np.zeros(self._provisional + 2, np.int32)
        final[[DONE, UNEXPLORED]] = DONE, UNEXPLORED
        for provisional, numbers in self._numbering:
            final[provisional] = numbers
        tail, head, slot, cost = map(np.concatenate, zip(*self._arcs, strict=True))
        self._arcs.clear()
        node_group = np.concatenate(self._node_groups).astype(np.int32)
        arcs = (tail, final[head], slot, cost)
        network = Network(self.slots, self.groups, final[sources].astype(int), node_group, arcs)
        open_ends = np.flatnonzero(network.head == UNEXPLORED)
        network.frontier = Frontier(self.states, open_ends, np.concatenate(self._frontier))
        return network

    def _distinct(self, rows: Ints, spent: Floats) -> tuple[Ints, Floats, Ints]:
        _, first, which = np.unique(rows @ self._mixers, return_index=True, return_inverse=True)
        least = np.full(len(first), np.inf)
        np.minimum.at(least, which, spent)
        return rows[first], least, which

    def _arrive(self, rows: Ints, spent: Floats, may_finish: bool = True) -> Ints:
        """Queue these states for their days, and give their provisional numbers."""
        rows, spent, which = self._distinct(rows, spent)
        numbers = self._provisional + np.arange(len(rows))
        self._provisional += len(rows)
        going_on = np.flatnonzero((rows[:, READY] < NEVER) | (not may_finish))
        days = np.minimum(rows[going_on, READY], self.table.days)
        outlay = spent[going_on] + self._accrued(rows[going_on])
        np.minimum.at(self._cheapest, (rows[going_on, GROUP], days), outlay)
        order = np.argsort(days, kind="stable")
        distinct, firsts = np.unique(days[order], return_index=True)
        for day, batch in zip(
            distinct.tolist(), np.split(going_on[order], firsts[1:]), strict=False
        ):
            self._waiting[day].append(_Reached(rows[batch], spent[batch], numbers[batch]))
        return np.where((rows[:, READY] < NEVER) | (not may_finish), numbers, DONE)[which]

    def _merge(self, reached: list[_Reached]) -> tuple[Ints, Floats]:
        rows, spent, provisional = map(np.concatenate, zip(*reached, strict=True))
        rows, spent, which = self._distinct(rows, spent)
        self._numbering.append((provisional, self._nodes + which))
        self._node_groups.append(rows[:, GROUP].copy())
        return rows, spent

    def _expand(self, day: int, rows: Ints, spent: Floats) -> None:
        states = self.states
        first_due = np.where(states.pending(rows), rows[:, states.dues], NEVER).min(axis=1)
        pins = states.next_pin(rows)
        limit = np.minimum(pins[:, 0], states.retires[rows[:, GROUP]])
        last_start = self._last_starts(day, rows, spent, limit)
        visits = [
            *self._free_visits(rows, last_start, limit),
            *self._kept_visits(rows, last_start, limit),
            *self._pinned_visits(pins),
        ]
        parts = [*self._endings(rows, first_due, pins[:, 0], last_start, limit)]
        if visits:
            parts.append(self._follow(rows, spent, visits))
        tail, head, slot, cost = map(np.concatenate, zip(*parts, strict=True))
        order = np.argsort(tail, kind="stable")
        whole = [part[order].astype(np.int32) for part in (tail + self._nodes, head, slot)]
        self._arcs.append([*whole, cost[order]])
        self._nodes += len(rows)
        self.budget -= len(tail)

    def _accrued(self, rows: Ints) -> Floats:
        """The lateness that these states have run up and not yet paid for, as `spent` weighs it."""
        overdue = np.maximum(rows[:, READY, None] - rows[:, self.states.dues], 0) / self._takes
        return np.asarray(self.problem.late_cost * overdue.max(axis=1))

    def _last_starts(self, day: int, rows: Ints, spent: Floats, limit: Ints) -> Ints:
        """For each state, the last starting day to try; one before it is ready to try none."""
        states, ready = self.states, rows[:, READY]
        dues = np.where(states.pending(rows), rows[:, states.dues], NEVER)
        on_time = np.maximum(dues, ready[:, None])
        latest = np.minimum(limit, self.table.days) - 1
        full: Ints = np.maximum(np.minimum(on_time.min(axis=1) + self.lateness, latest), ready - 1)
        earliest = np.where(dues < NEVER, np.maximum(dues - states.windows, ready[:, None]), NEVER)

        def arcs(last_start: Ints) -> float:
            return float((np.maximum(last_start[:, None] - earliest + 1, 0) @ self._pools).sum())

        # The first day may take more than an even share: many vehicles are ready on it.
        quota = max(self.budget, 0) / max(self.problem.horizon - day, 20) * (1.5 if day else 30)
        if arcs(full) <= quota:
            return full
        groups, which = np.unique(rows[:, GROUP], return_inverse=True)
        regret = spent + self._accrued(rows) - self._cheapest[groups, day:].min(axis=1)[which]
        regret = np.maximum(regret - 1e-6, 0) / self.problem.late_cost

        def within(allowed: float) -> Ints:
            late = ((allowed - regret)[:, None] * self._takes).astype(np.int64)
            return np.where(
                regret > allowed, ready - 1, np.minimum((on_time + late).min(axis=1), full)
            )

        low, high = 0.0, float(self.lateness)
        for _ in range(9):
            middle = (low + high) / 2
            low, high = (middle, high) if arcs(within(middle)) <= quota else (low, middle)
        return within(low)

    def _free_visits(self, rows: Ints, last_start: Ints, limit: Ints) -> Iterator[_Visits]:
        states, table = self.states, self.table
        pending, dues = states.pending(rows), rows[:, states.dues]
        for level in np.flatnonzero(pending.any(axis=0)).tolist():
            earliest = np.maximum(rows[:, READY], dues[:, level] - states.windows[level])
            tail, start = spread(
                earliest, np.maximum(last_start - earliest + 1, 0) * pending[:, level]
            )
            for pool in self.slots.of_level.get((states.fleet, level), ()) if len(tail) else ():
                booking = self.slots.pools[pool][0] * table.days + start
                end = table.end[booking]
                fine = np.isfinite(table.cost[booking]) & (end < limit[tail])
                slot = pool * table.days + start[fine]
                yield _Visits(tail[fine], level, start[fine], end[fine], slot, 0.0)

    def _kept_visits(self, rows: Ints, last_start: Ints, limit: Ints) -> Iterator[_Visits]:
        """The previous plan's visits again, at a reward. The next is offered however late."""
        states = self.states
        if states.previous.shape[1] == 1:
            return
        previous = states.previous[rows[:, GROUP]]
        ahead = (previous[:, :, 0] >= rows[:, READY, None]) & (previous[:, :, 0] < NEVER)
        tail, which = np.nonzero(ahead & (last_start >= rows[:, READY])[:, None])
        start, level, _ = (stops := previous[tail, which]).T
        due = rows[:, states.dues][tail, level]
        fine = states.pending(rows)[tail, level] & (start >= due - states.windows[level])
        fine &= (start <= last_start[tail]) | (ahead.argmax(axis=1)[tail] == which)
        for visits in self._given_visits(tail[fine], stops[fine]):
            fits = (visits.end < limit[visits.tail]) & np.isfinite(self.table.cost[visits.slot])
            tails, _, starts, ends, slots, _ = visits
            reward = -self.problem.move_cost
            yield _Visits(tails[fits], visits.level, starts[fits], ends[fits], slots[fits], reward)

    def _pinned_visits(self, pins: Ints) -> Iterator[_Visits]:
        tail = np.flatnonzero(pins[:, 0] < NEVER)
        for visits in self._given_visits(tail, pins[tail]):
            yield visits._replace(slot=np.full(len(visits.tail), PINNED))

    def _given_visits(self, tail: Ints, stops: Ints) -> Iterator[_Visits]:
        """Visits at a set depot and day. Each one's slot is its booking."""
        fleet = self.states.fleet
        for level, depot in sorted(set(map(tuple, stops[:, 1:].tolist()))):
            these = (stops[:, 1] == level) & (stops[:, 2] == depot)
            start = stops[these, 0]
            booking = self.table.booking(fleet, Stop(0, level, depot)) + start
            extra = dict(self.states.levels[level].depots)[depot]
            yield _Visits(tail[these], level, start, self.table.end[booking], booking, extra)

    def _follow(self, rows: Ints, spent: Floats, visits: list[_Visits]) -> tuple[np.ndarray, ...]:
        after, costs = [], []
        for tail, level, start, end, _, extra in visits:
            reached, cost = self.states.visit(rows[tail], level, start, end)
            after.append(reached)
            costs.append(cost + extra)
        tail, slot = (
            np.concatenate([v.tail for v in visits]),
            np.concatenate([v.slot for v in visits]),
        )
        cost = np.concatenate(costs)
        takes = np.concatenate([np.full(len(v.tail), self._takes[v.level]) for v in visits])
        head = self._arrive(np.concatenate(after), spent[tail] + cost / takes)
        return tail, head, slot, cost

    def _endings(
        self, rows: Ints, first_due: Ints, pin: Ints, last_start: Ints, limit: Ints
    ) -> Iterator[tuple[np.ndarray, ...]]:
        """Arcs that book nothing: to retire, and to stand for all that is left out."""
        late_cost, retires = self.problem.late_cost, self.states.retires[rows[:, GROUP]]
        retiring = (pin == NEVER) & ((retires < NEVER) | (first_due == NEVER))
        until_retired = late_cost * np.maximum(retires - first_due, 0)
        next_start = np.maximum(last_start + 1, rows[:, READY])
        previous = self.states.previous[rows[:, GROUP], :, 0]
        keepable = ((previous >= next_start[:, None]) & (previous < NEVER)).sum(axis=1)
        at_least = late_cost * np.maximum(next_start - first_due, 0)
        at_least = at_least - self.problem.move_cost * keepable
        cut_short = (first_due < NEVER) & (next_start < limit)
        unexplored = rows[cut_short, : self.states.dues.stop]
        unexplored[:, READY] = next_start[cut_short]
        self._frontier.append(unexplored.astype(np.int32))
        for chosen, head, cost in (
            (retiring, DONE, until_retired),
            (cut_short, UNEXPLORED, at_least),
        ):
            tail = np.flatnonzero(chosen)
            yield tail, np.full(len(tail), head), np.full(len(tail), NO_VISIT), cost[tail]
