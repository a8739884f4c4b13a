"""The whole-number program over the queues and the networks' most promising arcs.

A plan that takes an arc costs at least the bound plus that arc's slack. So once every arc
whose slack is within the gap is in the program, its optimum is the optimum of all plans.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse

from railmaint_dsl.solvers import milp
from railmaint_dsl.solvers.arrays import Flags, Floats
from railmaint_dsl.solvers.milp import Program
from railmaint_dsl.solvers.schedule.effort import Effort
from railmaint_dsl.solvers.schedule.network import NO_VISIT, PINNED, UNEXPLORED, Network
from railmaint_dsl.solvers.schedule.problem import Route, Stop
from railmaint_dsl.solvers.schedule.queues import Queues
from railmaint_dsl.solvers.schedule.rules import Walk


class Choice(NamedTuple):
    arcs: list[list[int]]
    """For each network, the arcs to use."""
    left_out: float
    """The least slack of an arc that is not used."""
    unexplored: float
    """The least slack of a way that the networks do not hold."""


def choose_arcs(networks: Sequence[Network], row_prices: Floats, gap: float, most: int) -> Choice:
    slacks, unexplored = [], math.inf
    for network in networks:
        prices = network.slots.table.prices(row_prices)
        slack = network.slack(network.value(prices, for_bound=True))
        open_ends = network.head == UNEXPLORED
        unexplored = min(unexplored, float(slack[open_ends].min(initial=math.inf)))
        slack[open_ends] = math.inf
        slacks.append(slack)
    within = np.concatenate([np.zeros(0), *(slack[slack < gap] for slack in slacks)])
    limit = float(np.partition(within, most)[most]) if len(within) > most else gap
    return Choice([np.flatnonzero(s < limit).tolist() for s in slacks], limit, unexplored)


class Assembly:
    """The queues' program, extended by columns whose rows are known by name."""

    def __init__(self, queues: Queues, routes: Sequence[Route]) -> None:
        self.queues, self.table, self.routes = queues, queues.table, routes
        self._rows: dict[Hashable, int] = {}
        self._totals: dict[int, float] = {}
        self._costs: list[float] = []
        self._start: list[float] = []
        self._entries: list[tuple[int, int, float]] = []
        self._kept: list[tuple[int, int, Route]] = []
        self._booked: dict[int, list[tuple[int, int]]] = {}
        self._leaving: dict[Hashable, list[tuple[int, int]]] = defaultdict(list)
        self._networks: list[Network] = []

    def add(self, network: Network, arcs: list[int]) -> None:
        name, problem = len(self._networks), self.table.problem
        self._networks.append(network)
        forfeits = {}
        for source, group in zip(network.sources.tolist(), network.groups, strict=True):
            row, first = self._row((name, source)), group.members[0]
            self._totals[row], forfeits[source] = len(group.members), group.forfeit
            # The present routes are columns too, so that the program starts from a plan.
            for route, count in Counter(self.routes[i] for i in group.members).items():
                bookings = self.table.bookings(first, route)
                column = self._column(Walk(problem, first, route).total, {row: 1}, bookings, count)
                self._kept.append((column, first, route))
        for arc in arcs:
            tail, head, slot = (
                int(part[arc]) for part in (network.tail, network.head, network.slot)
            )
            terms = {self._row((name, tail)): 1.0}
            if head >= 0:
                terms[self._row((name, head))] = -1
            if slot >= 0:
                terms[self._slot_row(network, slot)] = 1
            column = self._column(float(network.cost[arc]) + forfeits.get(tail, 0.0), terms)
            self._leaving[name, tail].append((column, arc))

    def solve(
        self, free: Flags, size: float, effort: Effort
    ) -> tuple[dict[int, Route] | None, float]:
        """New routes and a bound, with the queues' counts that are not `free` held as they are.

        `size` limits the search: it is the nodes times the whole-number columns.
        """
        program = self._program()
        start = np.r_[self.queues.values_of(self.routes), self._start]
        free = np.r_[free, np.ones(len(self._costs), bool)] | ~program.whole
        held = start * ~free
        taken = program.matrix @ held
        rest = Program(
            program.cost[free],
            program.matrix[:, free],
            program.low - taken,
            program.high - taken,
            program.whole[free],
        )
        nodes = int(size * effort.scale / (50 + rest.whole.sum())) + 1
        outcome = milp.solve(rest, start[free], nodes, effort.seconds_left)
        effort.spent += 20 + rest.matrix.nnz * 0.01 + outcome.work * (0.3 + len(rest.cost) * 1e-4)
        bound = outcome.bound + float(program.cost @ held) + self.queues.overdue_cost
        if outcome.values is None:
            return None, bound
        held[free] = outcome.values
        return self._routes_of(held), bound

    def _row(self, name: Hashable) -> int:
        return self._rows.setdefault(name, len(self.queues.program.low) + len(self._rows))

    def _slot_row(self, network: Network, slot: int) -> int:
        row = self._row(slot)
        if slot not in self._booked:
            self._booked[slot] = [
                (self._column(float(self.table.cost[booking]), {row: -1}, [booking]), booking)
                for booking in network.slots.bookings(slot)
            ]
        return row

    def _column(
        self, cost: float, terms: dict[int, float], bookings: Sequence[int] = (), start: float = 0
    ) -> int:
        column = len(self._costs)
        self._costs.append(cost)
        self._start.append(start)
        self._entries += [(row, column, weight) for row, weight in terms.items()]
        for rows, amounts in map(self.table.needs, bookings):
            self._entries += zip(rows.tolist(), [column] * len(rows), amounts.tolist(), strict=True)
        return column

    def _program(self) -> Program:
        base = self.queues.program
        height = len(base.low) + len(self._rows)
        rows, columns, weights = np.reshape(self._entries, (-1, 3)).T
        added = sparse.coo_array(
            (weights, (rows.astype(int), columns.astype(int))), (height, len(self._costs))
        )
        taller = base.matrix.copy()
        taller.resize((height, len(base.cost)))
        totals = [self._totals.get(row, 0.0) for row in self._rows.values()]
        return Program(
            np.r_[base.cost, self._costs],
            sparse.csr_array(sparse.hstack([taller, added])),
            np.r_[base.low, totals],
            np.r_[base.high, totals],
            np.r_[base.whole, np.ones(len(self._costs), bool)],
        )

    def _routes_of(self, values: Floats) -> dict[int, Route]:
        routes = self.queues.routes_of(values)
        flows = np.round(values[len(self.queues.program.cost) :]).astype(int).tolist()
        kept: dict[int, list[Route]] = defaultdict(list)
        for column, first, route in self._kept:
            kept[first] += [route] * flows[column]
        for name, network in enumerate(self._networks):
            for at, group in enumerate(network.groups):
                for vehicle in group.members:
                    waiting = kept[group.members[0]]
                    routes[vehicle] = waiting.pop() if waiting else self._path(name, at, flows)
        return routes

    def _path(self, name: int, group: int, flows: list[int]) -> Route:
        """Follow one unit of flow from a group's source, using it up."""

        def follow(options: list[tuple[int, int]]) -> int:
            column, meaning = next(option for option in options if flows[option[0]] > 0)
            flows[column] -= 1
            return meaning

        network = self._networks[name]
        stops: list[Stop] = []
        pins, node = iter(network.groups[group].pins), int(network.sources[group])
        while node >= 0:
            arc = follow(self._leaving[name, node])
            slot, node = int(network.slot[arc]), int(network.head[arc])
            if slot == PINNED:
                stops.append(next(pins))
            elif slot != NO_VISIT:
                stops.append(self.table.stop(follow(self._booked[slot])))
        return tuple(stops)
