"""Improves a plan by giving one vehicle the route it wants and replanning those in its way."""

import math
import random
from collections import defaultdict
from collections.abc import Callable, Sequence

import numpy as np

from railmaint_dsl.solvers.arrays import Floats
from railmaint_dsl.solvers.schedule.effort import Effort
from railmaint_dsl.solvers.schedule.network import Network, homes
from railmaint_dsl.solvers.schedule.problem import Route
from railmaint_dsl.solvers.schedule.rules import Walk
from railmaint_dsl.solvers.schedule.timetable import SLACK, Timetable

_MOST_DISPLACED = 4
_TRIES_PER_VEHICLE = 12
"""The search ends after this many tries for each vehicle without a gain."""


class Rerouter:
    def __init__(
        self,
        table: Timetable,
        networks: Sequence[Network],
        routes: Sequence[Route],
        row_prices: Floats,
        effort: Effort,
    ) -> None:
        self.table, self.effort = table, effort
        self.routes = list(routes)
        self._homes = homes(networks)
        self._rents = table.usage @ row_prices
        self._left = table.left_by(enumerate(routes))
        self._users: dict[int, set[int]] = defaultdict(set)
        for vehicle in self._homes:
            for row in self._rows(vehicle):
                self._users[row].add(vehicle)
        self._random = random.Random(0)

    def improve(self, going: Callable[[], bool]) -> list[Route]:
        vehicles, idle = list(self._homes), 0
        for vehicle in vehicles:
            if self.effort.has_time():
                self._replan([vehicle], weight=0.0)
        while going() and idle < _TRIES_PER_VEHICLE * len(vehicles):
            vehicle, weight = self._random.choice(vehicles), self._random.random()
            group = [vehicle, *self._in_the_way(vehicle, weight)]
            idle = 0 if len(group) > 1 and self._replan(group, weight) else idle + 1
        return self.routes

    def _rows(self, vehicle: int) -> list[int]:
        bookings = self.table.bookings(vehicle, self.routes[vehicle])
        return [row for booking in bookings for row in self.table.needs(booking)[0].tolist()]

    def _cheapest(self, vehicle: int, weight: float, left: Floats | None) -> Route | None:
        """The vehicle's best route at `weight` times the prices, within `left` if given."""
        whole, group = self._homes[vehicle]
        network = whole.part(group)
        prices = self.table.cost + weight * self._rents
        if left is not None:
            prices[~self.table.fits(left, 0, len(prices))] = math.inf
        self.effort.spent += network.work + 0.2 + self.table.usage.nnz * 4e-6
        return network.cheapest_route(prices)

    def _in_the_way(self, vehicle: int, weight: float) -> list[int]:
        """A few of the vehicles that hold what this one would take if it were alone."""
        wanted = set(self._cheapest(vehicle, weight, None) or ()) - set(self.routes[vehicle])
        others: dict[int, None] = {}
        left = self._left.copy()
        self.table.take(left, self.table.bookings(vehicle, self.routes[vehicle]), -1)
        for booking in self.table.bookings(vehicle, tuple(sorted(wanted))):
            rows, amounts = self.table.needs(booking)
            for row in rows[amounts > left[rows] + SLACK].tolist():
                users = sorted(self._users[row] - {vehicle})
                if users and not others.keys() & users:
                    others[self._random.choice(users)] = None
        return list(others)[: self._random.randint(1, _MOST_DISPLACED)]

    def _replan(self, vehicles: list[int], weight: float) -> bool:
        """Replan these in turn, and keep the outcome unless it is dearer."""
        table, left = self.table, self._left.copy()
        for vehicle in vehicles:
            table.take(left, table.bookings(vehicle, self.routes[vehicle]), -1)
        gain, routes = sum(self._cost(v, self.routes[v]) for v in vehicles), {}
        for vehicle in vehicles:
            route = self._cheapest(vehicle, 0.0 if vehicle == vehicles[-1] else weight, left)
            if route is None or (gain := gain - self._cost(vehicle, route)) < -1e-9:
                return False
            table.take(left, table.bookings(vehicle, route))
            routes[vehicle] = route
        # Two visits of one route can overdraw a month's budget that each would fit.
        if np.any(left < -SLACK):
            return False
        self._left = left
        for vehicle, route in routes.items():
            for row in self._rows(vehicle):
                self._users[row].discard(vehicle)
            self.routes[vehicle] = route
            for row in self._rows(vehicle):
                self._users[row].add(vehicle)
        return gain > 1e-6

    def _cost(self, vehicle: int, route: Route) -> float:
        return Walk(self.table.problem, vehicle, route).total
