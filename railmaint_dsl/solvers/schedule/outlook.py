"""A lower bound on what a vehicle still has to pay where its network was left unexplored.

Each level that repeats is planned as a chain of its own. If the vehicle has one heavy visit
ahead, every chain must pass through it, though each may choose another day for it. Prices and
late days are shared out among the chains, so that they never add up to more than the truth.
"""

from typing import NamedTuple

import numpy as np

from railmaint_dsl.solvers.arrays import Flags, Floats, Ints
from railmaint_dsl.solvers.schedule.problem import NEVER
from railmaint_dsl.solvers.schedule.states import GROUP, READY, States

_MOST_VISITS = 80
_Step = tuple[Floats, Ints]
"""By group and starting day: a visit's price, and the due day after it."""


class Frontier(NamedTuple):
    """The unexplored ends of a network. In its `rows`, READY is the first start left out."""

    states: States
    arcs: Ints
    rows: Ints


class Way(NamedTuple):
    """A level at the depots of one pool: each starting day's price and last day."""

    visit: int
    prices: Floats
    ends: Ints


class _Chain(NamedTuple):
    """Least costs by group and day."""

    due_then: Floats
    from_then: Floats
    """With the level overdue and no visit before that day; late days count from day 0."""


def further_costs(frontier: Frontier, ways: list[Way]) -> Floats:
    """For each unexplored end, the least that follows beyond the lateness already on its arc."""
    states, rows = frontier.states, frontier.rows
    outlook, last = _Outlook(states, ways), states.table.days
    total = np.zeros(len(rows))
    for level in np.flatnonzero(outlook.chains.any(axis=0)).tolist():
        these = outlook.chains[rows[:, GROUP], level]
        group, start, dues = rows[these, GROUP], rows[these, READY], rows[these, states.dues]
        due, day, late_cost = dues[:, level], np.minimum(start, last), outlook.late_cost[group]
        heavy_due = outlook.heavy_due[group]
        ahead = (heavy_due < NEVER) & (
            dues[np.arange(len(dues)), outlook.heavy[group]] == heavy_due
        )
        deadline = np.where(ahead, np.minimum(due, heavy_due), due)
        after, before, heavy = outlook.chain(level)
        overdue = np.where(ahead, before.from_then[group, day], after.from_then[group, day])
        overdue -= late_cost * due
        heavy_next = heavy[group, day] - late_cost * deadline
        overdue = np.where(ahead, np.minimum(overdue, heavy_next), overdue)
        at = group, due.clip(0, last)
        cost = np.where(ahead, before.due_then[at], after.due_then[at])
        cost = np.where((start > due) & (ahead | (due < states.horizons[group])), overdue, cost)
        cost = np.maximum(cost, (heavy[group, day] - late_cost * heavy_due) * ahead)
        # The arc has paid for the waiting so far, so this chain's share of it comes off.
        total[these] += cost - late_cost * np.maximum(start - deadline, 0)
    # A pinned visit resets levels at no price, which the chains do not foresee.
    return np.where(states.next_pin(rows)[:, 0] < NEVER, 0, np.maximum(total, 0))


class _Outlook:
    def __init__(self, states: States, ways: list[Way]) -> None:
        self.states, self.ways = states, ways
        self.days = np.arange(states.table.days + 1)
        """The last stands for all days beyond the timetable."""
        self.groups = np.arange(len(states.vehicles))
        levels = np.arange(len(states.levels))
        self.resets = np.array([np.isin(levels, level.resets) for level in states.levels])
        horizons, first = states.horizons[:, None], states.initial[:, states.dues]
        again = self._soonest_dues_again()
        self.least_dues = np.minimum(first, again)
        possible, repeats = self.least_dues < horizons, again < horizons
        self.earliest = np.where(possible, self.least_dues - states.windows, NEVER)
        """For each group and level, a day before which no visit of that level can start."""
        alone = possible.astype(int) @ self.resets == 1
        weights = np.array([level.takes for level in states.levels]) * (possible & ~repeats & alone)
        self.heavy, has_heavy = weights.argmax(axis=1), weights.any(axis=1)
        self.heavy_due = np.where(has_heavy, first[self.groups, self.heavy], NEVER)
        self.is_heavy: Flags = (levels == self.heavy[:, None]) & has_heavy[:, None]
        chains = repeats & (self.resets[self.heavy] | ~has_heavy[:, None])
        self.chains: Flags = chains | (self.is_heavy & ~chains.any(axis=1, keepdims=True))
        self.share = 1 / np.maximum(self.chains.sum(axis=1), 1)
        self.late_cost = states.table.problem.late_cost * self.share
        self.rates = np.column_stack([states.least_rates(level) for level in levels.tolist()])
        self.price_shares = self._share_prices()

    def _soonest_dues_again(self) -> Ints:
        states = self.states
        dues = np.full((len(self.groups), len(states.levels)), NEVER)
        for way in self.ways:
            for level in states.levels[way.visit].resets:
                after = states.next_due(way.visit, level, self.groups, self.days[0], way.ends[0])
                dues[:, level] = np.minimum(dues[:, level], after)
        return dues

    def _open_ways(self, level: int, heavy: bool) -> list[tuple[Way, Flags]]:
        """The heavy or the other ways to reset a level, each with the groups and days it suits."""
        found = []
        for way in (way for way in self.ways if self.resets[way.visit, level]):
            suits = (self.days[:-1] >= self.earliest[:, way.visit, None]) & np.isfinite(way.prices)
            suits &= (self.chains[:, level] & (self.is_heavy[:, way.visit] == heavy))[:, None]
            if suits.any():
                found.append((way, suits))
        return found

    def _next_dues(self, way: Way, level: int) -> Ints:
        dues = self.states.next_due(
            way.visit, level, self.groups[:, None], self.days[:-1], way.ends
        )
        return dues.clip(0, self.days[-1])

    def _share_prices(self) -> dict[int, Floats]:
        """Lighter levels take their share of a visit first, and heavier ones what it adds."""
        shares: dict[int, Floats] = {}
        for level in np.argsort(self.resets.sum(axis=1), kind="stable").tolist():
            for way, suits in self._open_ways(level, heavy=False):
                others = (o for o in shares if o != level and self.resets[way.visit, o])
                spare = np.where(suits, way.prices - sum(shares[o] for o in others), np.inf)
                shares[level] = np.minimum(shares.get(level, spare), spare)
            if level in shares:
                shares[level] = np.where(np.isfinite(shares[level]), shares[level].clip(0), 0)
        return shares

    def chain(self, level: int) -> tuple[_Chain, _Chain, Floats]:
        """The chain after the heavy visit and before it; and the least cost if that visit is
        the next, on a given day or later, with late days counted from day 0."""
        states, days = self.states, self.days
        # A vehicle that retires instead of making a visit wastes no days.
        rate = (self.rates[:, level] * (states.retires == NEVER))[:, None]
        steps = [
            (np.where(suits, self.price_shares[level], np.inf), self._next_dues(way, level))
            for way, suits in self._open_ways(level, heavy=False)
        ]
        finished = np.where(days < states.horizons[:, None], np.inf, 0)
        after = self._repeat(steps, rate, finished, may_leave=True)
        passengers = self._passenger_costs()
        heavy_steps = [
            (
                np.where(suits, (way.prices + passengers) * self.share[:, None], np.inf),
                self._next_dues(way, level),
            )
            for way, suits in self._open_ways(level, heavy=True)
        ]
        heavy_visit = self._visit_costs(heavy_steps, after.due_then, may_leave=True)
        first = self._best_days(heavy_visit, rate)
        heavy_due = self.heavy_due[:, None]
        with_lateness = heavy_visit + self.late_cost[:, None] * np.maximum(days - heavy_due, 0)
        second = np.minimum(_early(with_lateness, rate, days), _least_from(with_lateness))
        ending = np.where(days < heavy_due, first.due_then, second)
        before = self._repeat(steps, rate, ending, may_leave=False)
        return after, before, first.from_then

    def _passenger_costs(self) -> Floats:
        """The unused days, at a heavy visit on each day, of the levels that have no chain."""
        rides = self.resets[self.heavy] & ~self.chains & (self.least_dues < NEVER)
        rides &= (self.states.initial[:, self.states.dues] < NEVER) & (
            self.states.retires == NEVER
        )[:, None]
        costs = np.zeros((len(self.groups), len(self.days) - 1))
        for level in np.flatnonzero(rides.any(axis=0)).tolist():
            unused = np.maximum(self.least_dues[:, level, None] - self.days[:-1], 0)
            costs += (self.rates[:, level] * rides[:, level])[:, None] * unused
        return costs

    def _visit_costs(self, steps: list[_Step], onward: Floats, may_leave: bool) -> Floats:
        """With `may_leave`, a day past the timetable or the retirement ends the chain free."""
        costs = np.full(onward.shape, np.inf)
        for price, next_due in steps:
            through = price + np.take_along_axis(onward, next_due, axis=1)
            np.minimum(costs[:, :-1], through, out=costs[:, :-1])
        if may_leave:
            costs[self.days >= np.minimum(self.states.retires, self.days[-1])[:, None]] = 0
        return costs

    def _best_days(self, visit_costs: Floats, rate: Floats) -> _Chain:
        lateness = self.late_cost[:, None] * self.days
        from_then = _least_from(visit_costs + lateness)
        return _Chain(
            np.minimum(_early(visit_costs, rate, self.days), from_then - lateness), from_then
        )

    def _repeat(self, steps: list[_Step], rate: Floats, ending: Floats, may_leave: bool) -> _Chain:
        """Each pass allows for one more visit before the `ending`."""
        due_then = ending
        for _ in range(_MOST_VISITS):
            found = self._best_days(self._visit_costs(steps, due_then, may_leave), rate)
            earlier, due_then = due_then, np.minimum(found.due_then, ending)
            if (due_then >= earlier - 1e-9).all():
                return _Chain(due_then, found.from_then)
        return self._best_days(np.zeros(ending.shape), rate)


def _least_from(costs: Floats) -> Floats:
    return np.minimum.accumulate(costs[:, ::-1], axis=1)[:, ::-1]


def _early(costs: Floats, rate: Floats, days: Ints) -> Floats:
    """For each due day, the least cost of a visit on or before it, unused days included."""
    return np.asarray(np.minimum.accumulate(costs - rate * days, axis=1) + rate * days)
