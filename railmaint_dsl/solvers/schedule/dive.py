"""Turns the linear program's fractions into a plan, a little at a time, re-solving between."""

import math
from collections.abc import Sequence

import numpy as np

from railmaint_dsl.solvers.arrays import Floats
from railmaint_dsl.solvers.schedule.network import Network
from railmaint_dsl.solvers.schedule.problem import Route
from railmaint_dsl.solvers.schedule.relaxation import Relaxation
from railmaint_dsl.solvers.schedule.timetable import SLACK

_WHOLE = 1e-6
_NEGLIGIBLE = 1e-9
"""A rounding that raises the cost by less than this share is not compared with its opposite."""
_MOST_SHARE, _HURRIED_SHARE, _ROUNDS_PER_SHARE, _PRICINGS_EACH_ROUND = 0.2, 0.6, 3, 2


def dive(
    relaxation: Relaxation, networks: Sequence[Network], fallback_cost: float, work: float
) -> dict[int, Route]:
    """Routes that fit together. Vehicles may be missing, or their routes unfinished."""
    routes: dict[int, Route] = {}
    if networks and relaxation.solve("primal") < math.inf:
        relaxation.narrow(fallback_cost)
        routes = _fix_routes(relaxation, networks, work)
    if relaxation.queues.queues:
        routes |= relaxation.queues.routes_of(_fix_counts(relaxation, work))
    return routes


def _fix_routes(
    relaxation: Relaxation, networks: Sequence[Network], work: float
) -> dict[int, Route]:
    """Settle the routes that the program uses most, then seek new ones for the rest."""
    effort, left = relaxation.effort, relaxation.table.capacity.copy()
    going, before = effort.allow(work), effort.spent
    while networks and effort.has_time() and relaxation.solve("primal") < math.inf:
        # Small steps give better plans, so take them as small as the work allows.
        share = min(
            _ROUNDS_PER_SHARE * (effort.spent - before) / (work * effort.scale), _MOST_SHARE
        )
        before = effort.spent
        if not _settle_likeliest(relaxation, left, share if going() else _HURRIED_SHARE):
            break
        networks = _still_open(networks, relaxation.waiting)
        for _ in range(1 if share == _MOST_SHARE else _PRICINGS_EACH_ROUND):
            if networks and relaxation.solve("prices") < math.inf:
                relaxation.add_cheapest(networks, relaxation.duals()[0], left)
    members = {key: iter(group.members) for key, group in relaxation.groups.items()}
    return {
        next(members[relaxation.columns[at].group]): relaxation.columns[at].route
        for at, times in relaxation.settled.items()
        for _ in range(times)
    }


def _settle_likeliest(relaxation: Relaxation, left: Floats, share: float) -> bool:
    """Settle every route that is used whole, and the likeliest for a share of the other groups."""
    table = relaxation.table
    spare = relaxation.values()[relaxation.first_route :]
    spare[list(relaxation.settled)] -= list(relaxation.settled.values())
    used = np.argsort(-spare, kind="stable")[: (spare > _WHOLE).sum()].tolist()
    wanted = share * len({relaxation.columns[at].group for at in used if spare[at] < 1 - _WHOLE})
    progress = False
    for at in used:
        key, route = relaxation.columns[at]
        whole = int(spare[at] + _WHOLE)
        load = table.load(table.bookings(key, route)) * max(whole, 1)
        if relaxation.waiting[key] and (whole or wanted > 0) and (load <= left + SLACK).all():
            left -= load
            relaxation.settle(at, max(whole, 1))
            wanted -= not whole
            progress = True
    return progress


def _still_open(networks: Sequence[Network], waiting: dict[int, int]) -> list[Network]:
    """The networks without the settled groups, once enough are settled for that to pay."""
    remaining = []
    for network in networks:
        groups = [at for at, group in enumerate(network.groups) if waiting[group.members[0]]]
        if groups:
            worthwhile = len(groups) < 0.6 * len(network.groups)
            remaining.append(network.of_groups(groups) if worthwhile else network)
    return remaining


def _fix_counts(relaxation: Relaxation, work: float) -> Floats:
    """Round the queues' earliest fractional count whichever way costs less, and so on.

    As the work runs out it rounds to the nearer side, and at last gives the days settled so far.
    """
    careful, going = relaxation.effort.allow(work), relaxation.effort.allow(2 * work)
    day, highs = relaxation.queues.day, relaxation.highs
    low, high = np.zeros(len(day)), np.full(len(day), np.inf)
    relaxation.solve("primal" if relaxation.is_dense else "dual")
    while relaxation.objective < math.inf and going():
        values = relaxation.values()[: len(day)]
        fraction = np.abs(values - np.round(values)) * (day >= 0)
        fractional = np.flatnonzero(fraction > _WHOLE)
        if not fractional.size:
            return values
        at = int(fractional[np.argmin((day + fraction)[fractional])])
        past = np.flatnonzero((day >= 0) & (day < day[at]) & (low < high)).astype(np.int32)
        low[past] = high[past] = np.round(values[past])
        highs.changeColsBounds(len(past), past, low[past], high[past])
        down, up = (low[at], math.floor(values[at])), (math.ceil(values[at]), high[at])
        nearer, other = (up, down) if values[at] % 1 > 0.5 else (down, up)
        tolerance = _NEGLIGIBLE if careful() else 0.01
        low[at], high[at] = _cheaper_rounding(relaxation, at, nearer, other, tolerance)
    return np.where(day < day[(low < high) & (day >= 0)].min(initial=day.max()), low, 0)


def _cheaper_rounding(
    relaxation: Relaxation,
    column: int,
    nearer: tuple[float, float],
    other: tuple[float, float],
    tolerance: float,
) -> tuple[float, float]:
    highs, before, basis = relaxation.highs, relaxation.objective, relaxation.highs.getBasis()

    def cost_within(limits: tuple[float, float]) -> float:
        highs.changeColBounds(column, *limits)
        return relaxation.solve()

    nearer_cost = cost_within(nearer)
    if nearer_cost <= before * (1 + tolerance):
        return nearer
    nearer_basis = highs.getBasis()
    highs.setBasis(basis)
    if cost_within(other) < nearer_cost:
        return other
    highs.setBasis(nearer_basis)
    cost_within(nearer)
    return nearer
