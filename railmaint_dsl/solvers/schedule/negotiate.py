"""Finds routes that fit where depots are very tight, by letting vehicles overbook at a price.

Each vehicle in turn takes its cheapest route. Whatever stays overbooked grows dearer, until
somebody gives way (an augmented Lagrangian).
"""

import random
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from railmaint_dsl.solvers.arrays import Floats
from railmaint_dsl.solvers.schedule.effort import Effort
from railmaint_dsl.solvers.schedule.network import Network, homes
from railmaint_dsl.solvers.schedule.problem import Route
from railmaint_dsl.solvers.schedule.timetable import SLACK, Timetable

_FIRST_PENALTY = 0.2
"""For overbooking by one vehicle, as a share of a late day's cost."""
_PENALTY_GROWTH, _PRICE_RISE, _PRICE_FALL = 1.3, 0.3, 0.05
_MOST_ROUNDS = 150


def negotiate(
    table: Timetable,
    networks: Sequence[Network],
    routes: Sequence[Route],
    row_prices: Floats,
    effort: Effort,
    going: Callable[[], bool],
) -> Iterator[dict[int, Route]]:
    """Each set of routes that fits. The last set is cut short where it would not."""
    home = homes(networks)
    chosen = {vehicle: routes[vehicle] for vehicle in home}
    left = table.left_by((v, route) for v, route in enumerate(routes) if v not in home)
    room, placed = left.copy(), set[int]()
    unit = table.unit
    least_penalty = _FIRST_PENALTY * table.problem.late_cost / unit**2
    prices, penalty = row_prices.copy(), least_penalty
    order, shuffler = list(home), random.Random(0)
    for _ in range(_MOST_ROUNDS):
        shuffler.shuffle(order)
        for vehicle in order:
            if vehicle in placed:
                table.take(left, table.bookings(vehicle, chosen[vehicle]), -1)
            bid = table.prices(np.maximum(prices + penalty * (unit / 2 - left), 0))
            network = home[vehicle][0].part(home[vehicle][1])
            if (route := network.cheapest_route(bid)) is not None:
                chosen[vehicle] = route
            table.take(left, table.bookings(vehicle, chosen[vehicle]))
            effort.spent += network.work + 0.1 + table.usage.nnz * 2e-6
        placed.update(order)
        overbooked = left < -SLACK
        prices = np.maximum(
            prices - penalty * left * np.where(overbooked, _PRICE_RISE, _PRICE_FALL), 0
        )
        penalty = np.where(overbooked, penalty * _PENALTY_GROWTH, penalty)
        if not overbooked.any():
            yield dict(chosen)
            penalty = np.maximum(penalty / 2, least_penalty)
        if not going():
            break
    yield _as_far_as_they_fit(table, chosen, room)


def _as_far_as_they_fit(
    table: Timetable, routes: dict[int, Route], left: Floats
) -> dict[int, Route]:
    kept = dict.fromkeys(routes, 0)
    visits = sorted((stop, v, at) for v, route in routes.items() for at, stop in enumerate(route))
    for stop, vehicle, position in visits:
        booked = table.bookings(vehicle, (stop,))
        if kept[vehicle] == position and all(table.fits(left, b, b + 1)[0] for b in booked):
            table.take(left, booked)
            kept[vehicle] += 1
    return {vehicle: route[: kept[vehicle]] for vehicle, route in routes.items()}
