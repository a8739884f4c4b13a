"""All the ways in which some vehicles can get through the horizon, as paths in a graph.

A node is a vehicle's state: its due days, and the first day on which it could come in.
An arc is a visit. Nodes are numbered so that every arc leads to a later one.
"""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from railmaint_dsl.solvers.arrays import Floats, Ints
from railmaint_dsl.solvers.schedule.outlook import Frontier, Way, further_costs
from railmaint_dsl.solvers.schedule.problem import Route, Stop
from railmaint_dsl.solvers.schedule.timetable import Timetable, spread

Indices = NDArray[np.int32]

DONE, UNEXPLORED = -1, -2
"""Where paths end. An arc to UNEXPLORED stands for all the ways on that were left out of the
graph, and costs no more than the cheapest of them. It counts towards bounds, never plans."""
PINNED, NO_VISIT = -1, -2
"""The slots of arcs that book nothing."""


class Slots:
    """A slot is a level on a starting day at any depot of a pool, `pool * days + start`.

    The depots of a pool keep the same calendar, so the vehicle's future does not depend on
    which one it takes. Each job is also a pool by itself, with the job's own number.
    """

    def __init__(self, table: Timetable) -> None:
        self.table = table
        alike: dict[tuple[int, int, object], list[int]] = {}
        for at, job in enumerate(table.jobs):
            depot = table.problem.depots[job.depot]
            calendar = (depot.closed_weekdays, depot.closed_days)
            alike.setdefault((job.fleet, job.level, calendar), []).append(at)
        self.pools = [[at] for at in range(len(table.jobs))]
        self.pools += [jobs for jobs in alike.values() if len(jobs) > 1]
        self.of_level: dict[tuple[int, int], list[int]] = {}
        for (fleet, level, _), jobs in alike.items():
            self.of_level.setdefault((fleet, level), []).append(self.pools.index(jobs))

    def bookings(self, slot: int) -> list[int]:
        pool, start = divmod(slot, self.table.days)
        return [job * self.table.days + start for job in self.pools[pool]]

    def cheapest_bookings(self, counts: Floats, booking_prices: Floats) -> Floats:
        """Counts of slots as counts of bookings, each at its pool's cheapest depot."""
        by_job, by_pool = (a.reshape(-1, self.table.days) for a in (booking_prices, counts))
        booked, days = by_pool[: len(by_job)].copy(), np.arange(self.table.days)
        for pool in range(len(by_job), len(self.pools)):
            jobs = np.array(self.pools[pool])
            booked[jobs[by_job[jobs].argmin(axis=0)], days] += by_pool[pool]
        return booked.ravel()

    def ways(self, fleet: int, slot_prices: Floats) -> list[Way]:
        prices, ends = (a.reshape(-1, self.table.days) for a in (slot_prices[:-2], self.table.end))
        return [
            Way(level, prices[pool], ends[self.pools[pool][0]])
            for (served, level), pools in self.of_level.items()
            for pool in pools
            if served == fleet
        ]

    def prices(self, booking_prices: Floats) -> Floats:
        by_job = booking_prices.reshape(-1, self.table.days)
        shared = [by_job[jobs].min(axis=0) for jobs in self.pools[len(by_job) :]]
        return np.concatenate([booking_prices, *shared, np.zeros(2)])


class Group(NamedTuple):
    """Vehicles that are alike in every way, and so share their paths."""

    members: list[int]
    pins: Route
    forfeit: float
    """The cost of keeping none of the previous plan; the arcs that keep a visit earn it back."""


class Valuation(NamedTuple):
    nodes: Floats
    """The cost of the cheapest way on from each node."""
    arcs: Floats
    """The same from each arc's tail, if that arc is taken."""


class Network:
    def __init__(
        self,
        slots: Slots,
        groups: Sequence[Group],
        sources: Ints,
        node_group: Indices,
        arcs: tuple[Indices, Indices, Indices, Floats],
    ) -> None:
        """`arcs` is tails, heads, slots and costs, sorted by tail. Every node has an arc."""
        self.slots, self.groups, self.sources, self.node_group = slots, groups, sources, node_group
        self.tail, self.head, self.slot, self.cost = arcs
        self.first_arc = np.searchsorted(self.tail, np.arange(len(node_group) + 1))
        self.sizes = np.array([float(len(group.members)) for group in groups])
        self.frontier: Frontier | None = None
        self._parts: dict[int, Network] = {}

    @property
    def work(self) -> float:
        """What one valuation takes."""
        return len(self.cost) * 1e-5 + len(self.layers) * 0.01

    @cached_property
    def layers(self) -> list[tuple[slice, slice, Ints]]:
        """Runs of nodes with no arc between them, last first: nodes, arcs, each node's offset."""
        count = len(self.node_group)
        nearest = np.minimum.reduceat(
            np.where(self.head < 0, count, self.head), self.first_arc[:-1]
        )
        reach = np.minimum.accumulate(nearest[::-1])[::-1]
        cuts = [0]
        while cuts[-1] < count:
            cuts.append(int(reach[cuts[-1]]))
        first = self.first_arc
        return [
            (slice(a, b), slice(first[a], first[b]), first[a:b] - first[a])
            for a, b in zip(cuts[-2::-1], cuts[:0:-1], strict=True)
        ]

    def value(self, booking_prices: Floats, for_bound: bool = False) -> Valuation:
        slot_prices = self.slots.prices(booking_prices)
        nodes = np.zeros(len(self.node_group) + 2)
        nodes[UNEXPLORED] = 0 if for_bound else np.inf
        # With 32-bit indices, `take` would first copy them all to 64.
        arcs = slot_prices[self.slot]
        arcs += self.cost
        if for_bound and self.frontier and len(self.frontier.arcs):
            ways = self.slots.ways(self.frontier.states.fleet, slot_prices)
            arcs[self.frontier.arcs] += further_costs(self.frontier, ways)
        for members, cut, offsets in self.layers:
            onward = arcs[cut]
            onward += nodes[self.head[cut]]
            nodes[members] = np.minimum.reduceat(onward, offsets)
        return Valuation(nodes, arcs)

    def least_costs(self, valuation: Valuation) -> Floats:
        """For each group, the cost of its cheapest path."""
        return np.asarray(valuation.nodes[self.sources] + [group.forfeit for group in self.groups])

    def best_route(self, group: int, valuation: Valuation, booking_prices: Floats) -> Route:
        stops: list[Stop] = []
        pins, node = iter(self.groups[group].pins), int(self.sources[group])
        while node >= 0:
            first = self.first_arc[node]
            arc = first + valuation.arcs[first : self.first_arc[node + 1]].argmin()
            slot, node = int(self.slot[arc]), int(self.head[arc])
            if slot == PINNED:
                stops.append(next(pins))
            elif slot != NO_VISIT:
                booking = min(self.slots.bookings(slot), key=booking_prices.__getitem__)
                stops.append(self.slots.table.stop(booking))
        return tuple(stops)

    def best_bookings(self, valuation: Valuation, booking_prices: Floats) -> Floats:
        """How many vehicles make each booking when all take their best routes."""
        taken = np.zeros(len(self.slots.pools) * self.slots.table.days + 2)
        going = np.isfinite(valuation.nodes[self.sources])
        nodes, sizes = self.sources[going], self.sizes[going]
        while len(nodes):
            which, arcs = spread(
                self.first_arc[nodes], self.first_arc[nodes + 1] - self.first_arc[nodes]
            )
            best = np.flatnonzero(valuation.arcs[arcs] == valuation.nodes[nodes[which]])
            arcs = arcs[best[np.unique(which[best], return_index=True)[1]]]
            np.add.at(taken, self.slot[arcs], sizes)
            going = self.head[arcs] >= 0
            nodes, sizes = self.head[arcs][going].astype(int), sizes[going]
        return self.slots.cheapest_bookings(taken[:-2], booking_prices)

    def cheapest_route(self, booking_prices: Floats) -> Route | None:
        """For a network of one group; None if these prices bar every way."""
        valuation = self.value(booking_prices)
        if valuation.nodes[self.sources[0]] == np.inf:
            return None
        return self.best_route(0, valuation, booking_prices)

    def slack(self, valuation: Valuation) -> Floats:
        """For each arc, how much more than the cheapest path the cheapest through it costs."""
        with np.errstate(invalid="ignore"):
            slack = np.nan_to_num(
                valuation.arcs - valuation.nodes[self.tail], nan=np.inf, posinf=np.inf
            )
        reached = np.full(len(valuation.nodes), np.inf)
        reached[self.sources] = 0
        for _, cut, _ in reversed(self.layers):
            slack[cut] += reached[self.tail[cut]]
            np.minimum.at(reached, self.head[cut], slack[cut])
        return slack

    def part(self, group: int) -> "Network":
        """One group's own network."""
        if group not in self._parts:
            self._parts[group] = self.of_groups([group])
        return self._parts[group]

    def of_groups(self, groups: list[int]) -> "Network":
        order, bounds = self._nodes_by_group
        chosen = np.array(groups)
        nodes = np.sort(order[spread(bounds[chosen], bounds[chosen + 1] - bounds[chosen])[1]])
        tails, arcs = spread(
            self.first_arc[nodes], self.first_arc[nodes + 1] - self.first_arc[nodes]
        )
        heads = self.head[arcs]
        heads = np.where(heads < 0, heads, np.searchsorted(nodes, heads))
        return Network(
            self.slots,
            [self.groups[group] for group in groups],
            np.searchsorted(nodes, self.sources[chosen]),
            np.searchsorted(chosen, self.node_group[nodes]).astype(np.int32),
            (tails.astype(np.int32), heads.astype(np.int32), self.slot[arcs], self.cost[arcs]),
        )

    @cached_property
    def _nodes_by_group(self) -> tuple[Ints, Ints]:
        order = np.argsort(self.node_group, kind="stable")
        return order, np.searchsorted(self.node_group[order], np.arange(len(self.groups) + 1))


def homes(networks: Sequence[Network]) -> dict[int, tuple[Network, int]]:
    """Each vehicle's network and group."""
    return {
        vehicle: (network, at)
        for network in networks
        for at, group in enumerate(network.groups)
        for vehicle in group.members
    }
