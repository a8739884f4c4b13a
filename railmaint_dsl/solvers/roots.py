"""Bracketed searches over ages, for roots and for minima."""

import math
from collections.abc import Callable

import numpy as np

from railmaint_dsl.solvers import SolverError
from railmaint_dsl.solvers.arrays import Floats

_FARTHEST = 700.0
_MOST_MINIMA = 12


def root_between(function: Callable[[float], float], low: float, high: float) -> float:
    """A root in a positive bracket. Searching the logarithm makes the unit irrelevant."""
    # Slow to import, and the processes of a simulation never need it.
    from scipy.optimize import brentq

    at_low, at_high = function(low), function(high)
    if at_low * at_high >= 0:
        # The caller saw a change of sign, so one end is the root but for rounding.
        if min(abs(at_low), abs(at_high)) > 1e-9:
            raise SolverError("the life's numbers are too extreme to compute with")
        return low if abs(at_low) <= abs(at_high) else high
    width = math.log(high) - math.log(low)

    def age(share: float) -> float:
        return (
            high if share >= 1 else low if share <= 0 else math.exp(math.log(low) + share * width)
        )

    share, outcome = brentq(
        lambda x: function(age(x)), 0, 1, xtol=1e-15, maxiter=500, full_output=True, disp=False
    )
    if not outcome.converged:
        raise SolverError("the search for an age did not converge")
    return age(share)


def rising_roots(function: Callable[[Floats], tuple[Floats, Floats]], start: Floats) -> Floats:
    """Where each of many rising functions of a log age crosses 0, given values and slopes.

    Newton's steps are kept inside a bracket. A root beyond any age comes out as ±700.
    """
    x, low, high = start, np.full_like(start, -_FARTHEST), np.full_like(start, _FARTHEST)
    with np.errstate(all="ignore"):
        for attempt in range(200):
            value, slope = function(x)
            low, high = np.where(value <= 0, x, low), np.where(value < 0, high, x)
            newton = x - value / slope
            settled = np.abs(newton - x) < 1e-13 * (1 + np.abs(x))
            # Near a corner Newton can go to and fro, so later on every other step is a halving.
            trusted = (newton > low) & (newton < high) & (attempt < 12 or attempt % 2 == 1)
            settled &= np.isfinite(slope)
            x = np.where(settled | trusted, newton, (low + high) / 2)
            if (settled | (high - low < 1e-13 * (1 + np.abs(x)))).all():
                return x
    raise SolverError("the search for an age did not converge")


def local_minima(function: Callable[[Floats], Floats], ages: Floats) -> list[float]:
    """The lowest of the minima that a grid shows, each found by ever finer grids."""
    values = function(ages)
    dips = 1 + np.flatnonzero((values[1:-1] < values[:-2]) & (values[1:-1] <= values[2:]))
    dips = np.sort(dips[np.argsort(values[dips], kind="stable")[:_MOST_MINIMA]])
    best, rows = ages[dips], np.arange(len(dips))
    low, high = ages[dips - 1], ages[dips + 1]
    for _ in range(9 * bool(dips.size)):
        # The best age so far stays in the grid, so a minimum at a corner or a step is kept.
        grid = np.hstack([np.linspace(low, best, 8, False).T, np.linspace(best, high, 9).T])
        at = np.clip(np.argmin(function(grid), axis=1), 1, 15)
        low, best, high = grid[rows, at - 1], grid[rows, at], grid[rows, at + 1]
    # A gain within rounding is none, and would only blur a corner that the grid had exactly.
    gained = function(best) < values[dips] - 1e-11 * np.abs(values[dips]) if dips.size else True
    return [float(age) for age in np.where(gained, best, ages[dips])]
