"""The linear program: fractions of visits and routes within the resources.

Its duals price each bay-day. Routes enter it as those prices call for them (column
generation), and any prices give a bound (Lagrangian relaxation). HiGHS is called directly,
because the program is re-solved from its last basis hundreds of times.
"""

import math
from collections.abc import Callable, Sequence
from typing import Literal, NamedTuple

import highspy
import numpy as np
from scipy import sparse

from railmaint_dsl.solvers.arrays import Flags, Floats
from railmaint_dsl.solvers.schedule.effort import Effort
from railmaint_dsl.solvers.schedule.network import Network
from railmaint_dsl.solvers.schedule.problem import Route
from railmaint_dsl.solvers.schedule.queues import Queues
from railmaint_dsl.solvers.schedule.rules import Walk
from railmaint_dsl.solvers.schedule.timetable import Timetable

_LEAST_STEP = 0.3
_CONVERGED = 4e-3
_DENSE_ENTRIES = 15_000
_LONG_STAY = 10
_MOST_STEPS = 60_000
_DUAL_SIMPLEX, _PRIMAL_SIMPLEX, _DEVEX = 1, 4, 1

Method = Literal["dual", "primal", "prices"]


class Prices(NamedTuple):
    rows: Floats
    base: float
    """Roughly the bound at these prices, without the networks' cheapest routes."""

    def blend(self, other: "Prices", share: float) -> "Prices":
        rows = self.rows * (1 - share) + other.rows * share
        return Prices(rows, self.base * (1 - share) + other.base * share)


class Column(NamedTuple):
    group: int
    """Groups are known by their first vehicle."""
    route: Route


class Relaxation:
    def __init__(
        self,
        queues: Queues,
        networks: Sequence[Network],
        routes: Sequence[Route],
        cost: float,
        effort: Effort,
    ) -> None:
        """`routes` are a valid plan's, and `cost` is its objective."""
        self.queues, self.table, self.effort = queues, queues.table, effort
        self.groups = {g.members[0]: g for network in networks for g in network.groups}
        self.columns: list[Column] = []
        self.settled: dict[int, int] = {}
        self.waiting = {key: len(group.members) for key, group in self.groups.items()}
        """For each group, how many of its vehicles have no settled route."""
        self._known: set[Column] = set()
        self._route_entries = 0
        self.highs = highspy.Highs()
        options = {"output_flag": False, "threads": 1, "simplex_dual_edge_weight_strategy": _DEVEX}
        for name, value in options.items():
            self.highs.setOptionValue(name, value)
        program = queues.program
        sizes = np.array([float(len(group.members)) for group in self.groups.values()])
        self._group_row = {key: len(program.low) + at for at, key in enumerate(self.groups)}
        low, high = np.r_[program.low, sizes], np.r_[program.high, sizes]
        nothing = np.zeros(0, np.int32)
        self.highs.addRows(len(low), low, high, 0, nothing, nothing, np.zeros(0))
        self._by_change = _rows_of_long_stays(self.table, routes)
        changing = np.flatnonzero(self._by_change)
        later = changing[changing % self.table.length > 0]
        before = sparse.csr_array((np.ones(len(later)), (later, later - 1)), (len(low), len(low)))
        self._changes = sparse.eye_array(len(low), format="csr") - before
        self.limit_to(self.table.capacity)
        self._add(program.cost, program.matrix)
        self._add(np.zeros(len(changing)), sparse.eye_array(len(low), format="csc")[:, changing])
        self.first_route = len(program.cost) + len(changing) + len(self.groups)
        # A vehicle may go unplanned at a price above any plan's, so that a dive never dead-ends.
        self._unplanned = 2 * cost + 1
        unplanned = sparse.eye_array(len(low), len(self.groups), k=-len(program.low))
        self._add(np.full(len(self.groups), self._unplanned), unplanned)
        self.add_routes([Column(k, routes[i]) for k, g in self.groups.items() for i in g.members])
        self.prices = Prices(np.zeros(len(self.table.limit)), queues.overdue_cost)
        self.objective = math.inf

    def limit_to(self, capacity: Floats) -> None:
        count = len(capacity)
        high = self._changes[:count, :count] @ capacity
        low = np.where(self._by_change, high, -np.inf)
        self.highs.changeRowsBounds(count, np.arange(count, dtype=np.int32), low, high)

    def _add(self, costs: Floats, columns: sparse.sparray) -> None:
        matrix = sparse.csc_array(self._changes[:, : columns.shape[0]] @ columns)
        matrix.data[np.abs(matrix.data) < 1e-9] = 0
        matrix.eliminate_zeros()
        count = len(costs)
        limits = np.zeros(count), np.full(count, np.inf)
        starts, rows = matrix.indptr[:-1].astype(np.int32), matrix.indices.astype(np.int32)
        self.highs.addCols(count, costs, *limits, matrix.nnz, starts, rows, matrix.data)

    def add_routes(self, columns: Sequence[Column]) -> int:
        fresh = [column for column in dict.fromkeys(columns) if column not in self._known]
        if not fresh:
            return 0
        self._known.update(fresh)
        self.columns += fresh
        table = self.table
        own = [self._group_row[column.group] for column in fresh]
        shape = (len(fresh), self.highs.getNumRow())
        matrix = table.route_usage(fresh)
        matrix.resize(shape)
        matrix += sparse.csr_array((np.ones(len(fresh)), (np.arange(len(fresh)), own)), shape=shape)
        self._route_entries += matrix.nnz
        costs = np.array([Walk(table.problem, *column).total for column in fresh])
        self._add(costs, matrix.T)
        self.effort.spent += 0.02 * sum(3 + len(column.route) for column in fresh)
        return len(fresh)

    def solve(self, method: Method = "dual") -> float:
        """The least cost, or infinity if there is none that can be relied on.

        "dual" suits changed limits, and "primal" new routes. With many long routes both stall,
        and the interior-point method stands in; "prices" then skips its step to a corner.
        """
        highs = self.highs
        size = highs.getNumNz() + highs.getNumRow()
        interior = self.is_dense and method != "dual"
        options: dict[str, object] = {
            "solver": "ipx" if interior else "simplex",
            "run_crossover": "off" if method == "prices" else "on",
            "ipm_optimality_tolerance": 1e-5 if method == "prices" else 1e-8,
            "simplex_iteration_limit": int(_MOST_STEPS * max(1.0, self.effort.scale)),
            "ipm_iteration_limit": 200,
            "simplex_strategy": _DUAL_SIMPLEX if method == "dual" else _PRIMAL_SIMPLEX,
        }
        if (seconds := self.effort.seconds_left) is not None:
            options["time_limit"] = highs.getRunTime() + seconds
        for name, value in options.items():
            highs.setOptionValue(name, value)
        highs.run()
        info, status = highs.getInfo(), highs.getModelStatus()
        steps = info.simplex_iteration_count + 50 + 180 * max(0, info.ipm_iteration_count)
        self.effort.spent += steps * (0.01 + size * 2e-6)
        # Without a corner HiGHS vouches for nothing, but any prices will do.
        rough = interior and method == "prices" and status == highspy.HighsModelStatus.kUnknown
        self.objective = math.inf
        if status == highspy.HighsModelStatus.kOptimal or (
            rough and highs.getSolution().dual_valid
        ):
            self.objective = info.objective_function_value + self.queues.overdue_cost
        return self.objective

    @property
    def is_dense(self) -> bool:
        return self._route_entries > _DENSE_ENTRIES

    def settle(self, column: int, times: int) -> None:
        """Give a route to `times` more vehicles of its group, for good."""
        self.settled[column] = self.settled.get(column, 0) + times
        self.highs.changeColBounds(self.first_route + column, self.settled[column], math.inf)
        self.waiting[self.columns[column].group] -= times

    def narrow(self, fallback_cost: float) -> None:
        """Prepare for a dive: close the routes that are far from use, and let a vehicle go
        unplanned for `fallback_cost` more than its route is worth, which keeps prices steady."""
        reduced = np.array(self.highs.getSolution().col_dual)[self.first_route :]
        keep = max(2 * len(self.groups), 500) + int((reduced < 1e-6).sum())
        far = np.argsort(reduced, kind="stable")[keep:]
        self._known -= {self.columns[at] for at in far.tolist()}
        closed, zero = (self.first_route + far).astype(np.int32), np.zeros(len(far))
        worth = np.array(list(self.duals()[1].values()))
        self.highs.changeColsBounds(len(far), closed, zero, zero)
        unplanned = np.arange(self.first_route - len(worth), self.first_route, dtype=np.int32)
        self.highs.changeColsCost(len(worth), unplanned, worth + fallback_cost)

    def values(self) -> Floats:
        return np.array(self.highs.getSolution().col_value)

    def duals(self) -> tuple[Prices, dict[int, float]]:
        duals = np.array(self.highs.getSolution().row_dual) @ self._changes
        worth = duals[len(self.queues.program.low) :]
        rows = np.maximum(-duals[: len(self.table.limit)], 0)
        base = self.objective - float(worth @ list(self.waiting.values()))
        return Prices(rows, base), dict(zip(self.groups, worth.tolist(), strict=True))

    def start_from(self, networks: Sequence[Network], samples: Sequence[Floats]) -> None:
        """Add the cheapest routes at each of these prices, and search on from the last."""
        for rows in samples:
            self.prices = Prices(rows, -float(rows @ self.table.capacity))
            self.add_cheapest(networks, self.prices, self.table.capacity)

    def add_cheapest(self, networks: Sequence[Network], prices: Prices, left: Floats) -> None:
        self.add_routes(self._cheapest_routes(networks, prices, self._barred(left))[1])

    def _barred(self, left: Floats) -> Floats:
        return np.where(self.table.fits(left, 0, len(self.table.cost)), 0, np.inf)

    def generate(self, networks: Sequence[Network], going: Callable[[], bool], tight: bool) -> None:
        """Add routes until none would help, and keep the best prices.

        Raw duals swing widely, so routes are sought at a blend of them and the best so far.
        """
        blocked = self._barred(self.table.capacity)
        best, step = -math.inf, 0.0
        while self.solve("prices" if networks else "dual") < math.inf:
            duals, worth = self.duals()
            if not networks:
                self.prices = duals
                return
            for share in dict.fromkeys([step, 1.0]):
                trial = self.prices.blend(duals, share)
                promise, columns = self._cheapest_routes(networks, trial, blocked)
                step = min(max(step * (1.25 if promise > best else 0), _LEAST_STEP), 0.8)
                if promise > best:
                    best, self.prices = promise, trial
                if fresh := bool(self.add_routes(self._helpful(columns, duals, worth))):
                    break
            close = self.objective - best <= (1e-9 if tight else _CONVERGED) * abs(self.objective)
            if not fresh or close or not going():
                return

    def _cheapest_routes(
        self, networks: Sequence[Network], prices: Prices, blocked: Floats
    ) -> tuple[float, list[Column]]:
        booking_prices = self.table.prices(prices.rows) + blocked
        total, columns = prices.base, []
        for network in networks:
            valuation = network.value(booking_prices)
            self.effort.spent += network.work + 0.05 * len(network.groups)
            for at, cost in enumerate(network.least_costs(valuation).tolist()):
                key = network.groups[at].members[0]
                total += min(cost, self._unplanned) * self.waiting[key]
                if cost < math.inf and self.waiting[key]:
                    columns.append(Column(key, network.best_route(at, valuation, booking_prices)))
        return total, columns

    def _helpful(
        self, columns: list[Column], duals: Prices, worth: dict[int, float]
    ) -> list[Column]:
        fresh = [column for column in columns if column not in self._known]
        rents = self.table.route_usage(fresh) @ duals.rows
        return [
            column
            for column, rent in zip(fresh, rents.tolist(), strict=True)
            if Walk(self.table.problem, *column).total + rent < worth[column.group] - 1e-6
        ]


def _rows_of_long_stays(table: Timetable, routes: Sequence[Route]) -> Flags:
    """The resources whose rows are best written as the change from the day before.

    A stay of any length then has two entries instead of one a day, and a slack column makes
    up each day's total. That makes the program several times quicker to solve.
    """
    used = table.usage[[b for route in enumerate(routes) for b in table.bookings(*route)]].tocoo()
    resource, count = used.col // table.length, len(table.resources)
    stays = np.bincount(np.unique(used.row * count + resource) % count, minlength=count)
    days = np.bincount(resource, minlength=count)
    return np.repeat(days > _LONG_STAY * stays, table.length)


def bound_at(
    row_prices: Floats, queues: Queues, networks: Sequence[Network], effort: Effort
) -> float:
    """No plan costs less than this, whatever the prices: all pay rent, and nothing is limited."""
    table = queues.table
    bound = queues.least_cost(row_prices) - float(row_prices @ table.capacity)
    for network in networks:
        valuation = network.value(table.prices(row_prices), for_bound=True)
        bound += float(network.least_costs(valuation) @ network.sizes)
        effort.spent += 4 * network.work
    return bound
