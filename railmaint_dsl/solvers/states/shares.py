"""The stationary law closest to observed shares, and what the data then say of each rate.

In terms of the shares and of the flow along each arrow, balance, known rates and mean stays are
all linear. So the laws that they allow form a polyhedron, and linear programs explore it.
"""

from typing import NamedTuple

import numpy as np
from scipy import optimize, sparse, special

from railmaint_dsl.solvers import SolverError
from railmaint_dsl.solvers.arrays import Floats
from railmaint_dsl.solvers.programs.linear import Linear, Solver, fixed
from railmaint_dsl.solvers.states.chain import Chain

_FEWEST_POINTS = 6


class Allowed(NamedTuple):
    """The least and the greatest value of each, as two rows."""

    shares: Floats
    rates: Floats
    stays: Floats


def with_stays(chain: Chain, stays: Floats) -> Chain:
    """A mean stay gives the rate of a state's only unknown way out."""
    for state in np.flatnonzero(~np.isnan(stays)):
        ways = np.flatnonzero(chain.origins == state)
        if len(unknown := ways[np.isnan(chain.rates[ways])]) == 1:
            chain = chain.with_rate(
                unknown[0], max(1 / stays[state] - np.nansum(chain.rates[ways]), 0)
            )
    return chain


class Laws:
    def __init__(self, chain: Chain, stays: Floats) -> None:
        self.chain, self.stays, size = chain, stays, chain.size
        known = np.concatenate([chain.rates, 1 / stays])
        known = known[known > 0]
        self.pace = float(np.exp(np.log(known).mean())) if len(known) else 1.0
        states = np.eye(size)
        self.leaves, enters = states[:, chain.origins], states[:, chain.targets]
        is_known, has_stay = ~np.isnan(chain.rates), ~np.isnan(stays)
        has_stay &= np.isnan(chain.exit_rates())
        rates = np.hstack(
            [-self.leaves.T * chain.rates[:, None] / self.pace, np.eye(len(chain.rates))]
        )
        exits = np.hstack([-states / stays[:, None] / self.pace, self.leaves])
        self.rules = np.vstack(
            [np.hstack([0 * states, enters - self.leaves]), rates[is_known], exits[has_stay]]
        )
        self.most = np.concatenate([np.zeros(size), np.full(len(chain.rates), np.inf)])
        self.most[np.concatenate(chain.closed_classes())] = np.inf
        self.total = np.concatenate([np.ones(size), np.zeros(len(chain.rates))])

    def _solver(self, one: Floats, *more: Floats) -> Solver:
        """Over the solutions of the rules and of `more`, scaled so that `one` comes to 1."""
        matrix = np.vstack([self.rules, *more, one])
        sides, nothing = np.eye(len(matrix))[-1], np.zeros(len(self.most))
        return Solver(
            Linear(fixed(nothing), sparse.csc_array(matrix), fixed(sides), self.most, nothing > 0)
        )

    def closest(self, observed: Floats, weights: Floats) -> Floats:
        """Adds the polyhedron's corners one by one, and projects exactly onto their hull."""
        solver, size = self._solver(self.total), self.chain.size
        scale = np.where(np.isnan(observed), 0, np.sqrt(weights / weights.max()))
        target = np.nan_to_num(observed)
        corners, shares = np.zeros((size, 0)), np.full(size, 1 / size)
        for _ in range(100 * size):
            slope = scale**2 * (shares - target)
            found = solver.answer(
                np.pad(slope, (0, len(self.chain.rates))), solver.program.sides[0]
            )
            if found.status != "optimal":
                raise SolverError("no stationary law keeps all of its rates and stays")
            corner = found.values[:size]
            is_old = corners.size and np.abs(corners - corner[:, None]).max(axis=0).min() < 1e-12
            if is_old or (corners.size and slope @ (shares - corner) < 1e-15):
                return np.maximum(shares, 0)
            corners = np.column_stack([corners, corner])
            gaps = np.vstack(
                [scale[:, None] * (corners - target[:, None]), np.ones(corners.shape[1])]
            )
            parts = optimize.nnls(gaps, np.eye(size + 1)[-1])[0]
            shares = corners @ parts / parts.sum()
        raise SolverError("the closest stationary law was not found")

    def allowed(self, held: Floats) -> Allowed:
        """Among the laws that have these shares, where they are not NaN."""
        chain, units = self.chain, np.eye(len(self.most))
        same = [units[at] - held[at] * self.total for at in np.flatnonzero(~np.isnan(held))]
        whole = self._solver(self.total, *same)
        shares = np.array([_span(whole, unit) for unit in units[: chain.size]]).T
        shares = np.where(np.isnan(held), shares, held)
        rates = np.array([chain.rates, chain.rates])
        exits = np.array([np.where(np.isnan(self.stays), chain.exit_rates(), 1 / self.stays)] * 2)
        for state in np.flatnonzero(np.isnan(chain.exit_rates())):
            ways = np.flatnonzero((chain.origins == state) & np.isnan(chain.rates))
            solver = self._solver(units[state], *same) if shares[1, state] > 1e-12 else None
            for way in ways:
                rates[:, way] = self.pace * _span(solver, units[chain.size + way])
            if np.isnan(exits[0, state]):
                exits[:, state] = self.pace * _span(
                    solver, np.pad(self.leaves[state], (chain.size, 0))
                )
        with np.errstate(divide="ignore"):
            return Allowed(shares, rates, 1 / exits[::-1])


def _span(solver: Solver | None, figure: Floats) -> Floats:
    """Without a solver, no vehicle is in the state, so nothing limits its rates."""
    if solver is None:
        return np.array([0, np.inf])
    ends = []
    for sign in (1, -1):
        found = solver.answer(sign * figure, solver.program.sides[0])
        if found.status == "infeasible":
            raise SolverError("rounding leaves it unclear which rates its shares allow")
        ends.append(np.inf if found.status == "unbounded" else max(sign * found.cost, 0.0))
    return np.array(ends)


def settled(ends: Floats) -> Floats:
    """The value where the least and the greatest are one, and NaN elsewhere."""
    return np.where(np.isclose(ends[0], ends[1], rtol=1e-7, atol=1e-12), ends[1], np.nan)


class Trend(NamedTuple):
    """limit + gap·exp(−t / days). A series with no clear trend has a gap of 0."""

    limit: float
    gap: float = 0.0
    days: float | None = None
    has_settled: bool = True


def trend_of(times: Floats, shares: Floats) -> Trend:
    """Whatever the curve, a series whose last quarter is far from its limit has not settled."""
    trend = _curve_of(times, shares)
    is_near = abs(shares[-max(len(shares) // 4, 1) :].mean() - trend.limit) < 0.03
    return trend._replace(has_settled=trend.has_settled and bool(is_near))


def _curve_of(times: Floats, shares: Floats) -> Trend:
    """`times` rise from 0. The time constant is kept within their span, lest the limit run wild."""
    level = Trend(float(shares.mean()))
    spread = float(((shares - level.limit) ** 2).sum())
    if len(times) < _FEWEST_POINTS or spread < 1e-20:
        return level

    def fitted(log_days: float) -> tuple[Floats, Floats]:
        terms = np.column_stack([np.ones(len(times)), np.exp(-times / np.exp(log_days))])
        found = np.linalg.lstsq(terms, shares)[0].astype(float)
        return found, shares - terms @ found

    def misfit(log_days: float) -> float:
        return float((fitted(log_days)[1] ** 2).sum())

    grid = np.linspace(np.log(np.median(np.diff(times)) / 2), np.log(times[-1]), 40)
    best = int(np.argmin([misfit(each) for each in grid]))
    bracket = grid[max(best - 1, 0)], grid[min(best + 1, len(grid) - 1)]
    log_days = optimize.minimize_scalar(misfit, bounds=bracket, options={"xatol": 1e-10}).x
    (limit, gap), errors = fitted(log_days)
    left = max(misfit(log_days), 1e-18 * spread)
    # Neighbouring shares are alike, so there are fewer independent points than rows.
    tie = min(max(float(errors[1:] @ errors[:-1]) / left, 0), 0.99)
    freedom = max(len(times) * (1 - tie) / (1 + tie) - 3, 1)
    by_luck = special.fdtrc(2, freedom, max(spread - left, 0) / 2 / (left / freedom))
    if by_luck > 0.01 and left > 0.05 * spread:
        return level
    return Trend(
        float(limit), float(gap), float(np.exp(log_days)), bool(log_days < grid[-1] - np.log(2))
    )
