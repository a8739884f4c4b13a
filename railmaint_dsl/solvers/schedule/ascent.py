"""First prices by the volume algorithm, which needs cheapest routes but no linear program.

Where depots overflow for months, the linear program alone takes many rounds to find the level
of prices. Started from these prices and their routes, it needs few.
"""

from collections import deque
from collections.abc import Sequence

import numpy as np

from railmaint_dsl.solvers.arrays import Floats
from railmaint_dsl.solvers.schedule.effort import Effort
from railmaint_dsl.solvers.schedule.network import Network
from railmaint_dsl.solvers.schedule.timetable import Timetable

_FEWEST_STEPS, _MOST_STEPS = 80, 300
_SAMPLES = 12


def ascend(
    table: Timetable, networks: Sequence[Network], ceiling: float, work: float, effort: Effort
) -> list[Floats]:
    """Some recent prices, the best last; none if `work` would not pay for enough steps.

    `ceiling` is the cost of a known plan.
    """
    step_work = sum(1.5 * network.work for network in networks) + table.usage.nnz * 5e-6 + 0.3
    steps = min(int(work * effort.scale / step_work), _MOST_STEPS)
    if steps < _FEWEST_STEPS:
        return []
    weights = table.unit**-2.0
    centre = np.zeros(len(table.limit))
    best, mean_excess = _respond(table, networks, centre)
    stride, misses = 0.1, 0
    recent = deque[Floats](maxlen=_SAMPLES)
    for step in range(steps):
        direction = np.where((centre > 0) | (mean_excess > 0), mean_excess, 0)
        length = float(direction**2 @ weights)
        if length < 1e-9 or not best < ceiling or not effort.has_time():
            break
        prices = np.maximum(centre + stride * (ceiling - best) / length * direction * weights, 0)
        value, excess = _respond(table, networks, prices)
        effort.spent += step_work
        if value > best:
            stride = min(2.0, stride * (1.3 if (excess * weights) @ direction > 0 else 1))
            centre, best, misses = prices, value, 0
        elif (misses := misses + 1) % 5 == 0:
            stride *= 0.66
        mean_excess += (excess - mean_excess) * max(0.01, 1 / (step + 2))
        if step % (steps // _SAMPLES // 2 + 1) == 0:
            recent.append(prices)
    return [*recent, centre]


def _respond(table: Timetable, networks: Sequence[Network], prices: Floats) -> tuple[float, Floats]:
    """The bound at these prices, and by how much the cheapest routes overbook each row."""
    booking_prices, value = table.prices(prices), -float(prices @ table.capacity)
    booked = np.zeros(len(booking_prices))
    for network in networks:
        valuation = network.value(booking_prices)
        costs = network.least_costs(valuation)
        value += float(np.where(np.isfinite(costs), costs, 0) @ network.sizes)
        booked += network.best_bookings(valuation, booking_prices)
    return value, booked @ table.usage - table.capacity
