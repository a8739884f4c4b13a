"""The order of a vehicle's changes that are logged at one time, as on one date."""

from functools import cache
from itertools import pairwise, permutations

import numpy as np

from railmaint_dsl.solvers.arrays import Flags, Floats, Ints

_MOST_TIED = 5


def untied(states: Ints, is_tied: Flags, is_last: Flags, links: Floats) -> tuple[Ints, list[int]]:
    """An order of the rows that follows the arrows best, and the rows at which several do.

    `is_tied` is for a row that has the time of the next. A state of -1 is not known.
    """

    @cache
    def best(before: int, own: tuple[int, ...], after: int) -> tuple[tuple[int, ...], bool]:
        def faults(order: tuple[int, ...]) -> tuple[int, int]:
            path = [before, *(own[at] for at in order), after]
            steps = [(a, b) for a, b in pairwise(path) if min(a, b) >= 0]
            return sum(a != b and not links[a, b] for a, b in steps), sum(a == b for a, b in steps)

        orders = sorted(permutations(range(len(own))), key=faults)
        ends = {own[order[-1]] for order in orders if faults(order) == faults(orders[0])}
        return orders[0], len(ends) > 1

    rows, unclear = np.arange(len(states)), []
    edges = np.flatnonzero(np.diff(is_tied, prepend=False)).reshape(-1, 2)
    for first, last in edges.tolist():
        own = tuple(states[first : last + 1].tolist())
        before = int(states[rows[first - 1]]) if first and not is_last[first - 1] else -1
        after = -1 if is_last[last] or is_tied[last + 1] else int(states[last + 1])
        order, is_open = (
            best(before, own, after) if len(own) <= _MOST_TIED else (range(len(own)), True)
        )
        rows[first : last + 1] = first + np.array(order)
        unclear += [first] * is_open
    return rows, unclear
