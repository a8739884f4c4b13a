"""Bracketed root finding over ages."""

import math
from collections.abc import Callable

from railmaint_dsl.solvers import SolverError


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
