"""Sums over the units that are being watched at an age."""

import numpy as np

from railmaint_dsl.solvers.arrays import Floats


def at_risk(start: Floats, end: Floats, values: Floats, ages: Floats) -> Floats:
    """For each age, the sum of `values` over the rows with start < age <= end."""

    def from_on(edges: Floats) -> Floats:
        order = np.argsort(edges, kind="stable")
        sums = np.cumsum(values[order[::-1]], axis=0)[::-1]
        return np.concatenate([sums, np.zeros_like(sums[:1])])[np.searchsorted(edges[order], ages)]

    return from_on(end) - from_on(start)
