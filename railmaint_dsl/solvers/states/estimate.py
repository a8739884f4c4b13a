"""Maximum-likelihood rates, with bounds."""

import math
from collections.abc import Callable

import numpy as np
from scipy import optimize, special

from railmaint_dsl.solvers import SolverError
from railmaint_dsl.solvers.arrays import Flags, Floats
from railmaint_dsl.solvers.states.chain import Chain
from railmaint_dsl.solvers.states.likelihoods import Likelihood

# Below this relative error, the likelihood is as good as normal in the rate's logarithm.
_NEARLY_NORMAL = 0.05


class Estimate:
    def __init__(self, chain: Chain, likelihood: Likelihood, confidence: float) -> None:
        self.likelihood, self.is_free = likelihood, np.isnan(chain.rates)
        self.z = float(special.ndtri((1 + confidence) / 2))
        counts = likelihood.counts[chain.origins, chain.targets]
        days = np.maximum(likelihood.days[chain.origins], 1e-9)
        self.scale = np.sqrt(counts + 1) / days
        """About one standard error of each rate."""
        # A rate of exactly 0 can make what was seen impossible, which no search can step back from.
        self.floor = 1e-9 * self.scale
        counted = (counts + 0.1) / days
        starts = [
            np.where(self.is_free, np.minimum(f * counted, likelihood.fastest), chain.rates)
            for f in (1, 3)
        ]
        peaks = [self._climb(chain._replace(rates=start), self.is_free) for start in starts]
        self.peak, self.chain = max(peaks, key=lambda peak: round(peak[0], 3))
        self.is_inside = self.is_free & (self.chain.rates > 1e-5 * self.scale)
        self.rates = np.where(self.is_free & ~self.is_inside, 0, self.chain.rates)
        self.covariance = self._covariance()

    def _climb(
        self, chain: Chain, is_free: Flags, flat: float = 1e-6, room: float = 1
    ) -> tuple[float, Chain]:
        scale, (base, _) = self.scale[is_free], self.likelihood(chain)
        if not is_free.any():
            return base, chain
        limits = optimize.Bounds(
            self.floor[is_free] / scale, room * self.likelihood.fastest / scale
        )

        def at(point: Floats) -> Chain:
            rates = chain.rates.copy()
            rates[is_free] = point * scale
            return chain._replace(rates=rates)

        def descent(point: Floats) -> tuple[float, Floats]:
            value, slope = self.likelihood(at(point))
            return base - value, -slope[is_free] * scale

        point = np.clip(chain.rates[is_free] / scale, limits.lb, limits.ub)
        for _ in range(5):
            options = {"ftol": 1e-15, "gtol": flat, "maxcor": 30, "maxiter": 1000, "maxls": 50}
            found = optimize.minimize(
                descent, point, jac=True, method="L-BFGS-B", bounds=limits, options=options
            )
            point = found.x
            if np.abs(np.clip(point - found.jac, limits.lb, limits.ub) - point).max() < 2e-3 + flat:
                return base - found.fun, at(point)
        raise SolverError("the search for the likeliest rates did not settle")

    def _covariance(self) -> Floats | None:
        """Of the rates that are above 0, or None if the peak is flat in some direction."""
        inside, rates = np.flatnonzero(self.is_inside), self.chain.rates
        rows = []
        for arrow in inside:
            step = 1e-4 * rates[arrow]
            up, down = (
                self.likelihood(self.chain.with_rate(arrow, rates[arrow] + s))[1]
                for s in (step, -step)
            )
            rows.append((down - up)[inside] / (2 * step))
        scales = np.outer(self.scale[inside], self.scale[inside])
        curvature = np.reshape(rows, scales.shape) * scales
        curvature = (curvature + curvature.T) / 2
        if len(inside) and np.linalg.eigvalsh(curvature)[0] < 1e-7:
            return None
        return np.linalg.inv(curvature) * scales

    def rate_bounds(self) -> Floats:
        """The least and the greatest rates that a likelihood-ratio test does not reject."""
        ends, errors = np.array([self.rates, self.rates]), np.full(len(self.rates), np.inf)
        if self.covariance is not None:
            errors[self.is_inside] = np.sqrt(np.diag(self.covariance)) / self.rates[self.is_inside]
        for arrow in np.flatnonzero(self.is_free).tolist():
            if errors[arrow] < _NEARLY_NORMAL:
                ends[:, arrow] *= np.exp(self.z * errors[arrow] * np.array([-1, 1]))
            else:
                ends[:, arrow] = [self._profile_end(arrow, sign) for sign in (-1, 1)]
        return ends

    def _profile_end(self, arrow: int, sign: int) -> float:
        others = self.is_free & (np.arange(len(self.rates)) != arrow)
        limit = self.likelihood.fastest if sign > 0 else self.floor[arrow]
        start, known = self.chain, {}

        def excess(rate: float) -> float:
            nonlocal start
            if rate not in known:
                value, start = self._climb(start.with_rate(arrow, rate), others, flat=0.01)
                known[rate] = math.sqrt(2 * max(self.peak - value, 0)) - self.z
            return known[rate]

        inner, step = float(self.chain.rates[arrow]), 2.5 * self.scale[arrow]
        while inner != limit:
            outer = min(inner + step, limit) if sign > 0 else max(inner - step, inner / 4, limit)
            if excess(outer) > 0:
                end = optimize.brentq(excess, inner, outer, xtol=1e-3 * abs(outer - inner))
                is_real = sign < 0 or not self._is_held_back(start.with_rate(arrow, end), others)
                return end if is_real else math.inf
            inner, step = outer, 2 * step
        return math.inf if sign > 0 else 0.0

    def _is_held_back(self, chain: Chain, is_free: Flags) -> bool:
        """Whether this bound is there only because another rate may not rise with it."""
        value, chain = self._climb(chain, is_free, flat=0.01)
        is_capped = (chain.rates[is_free] > 0.99 * self.likelihood.fastest).any()
        return bool(is_capped) and self._climb(chain, is_free, 0.01, room=3)[0] > value + 0.5

    def errors_of(self, figures: Callable[[Chain], Floats]) -> Floats:
        """The half-widths of normal bounds on figures that depend on the rates."""
        chain = self.chain._replace(rates=self.rates)
        with np.errstate(invalid="ignore", divide="ignore"):
            slopes = np.array(
                [
                    (figures(chain.with_rate(arrow, self.rates[arrow] * 1.00001)) - figures(chain))
                    / (1e-5 * self.rates[arrow])
                    for arrow in np.flatnonzero(self.is_inside)
                ]
            ).reshape(-1, chain.size)
            if self.covariance is None:
                return np.full(chain.size, np.nan)
            return self.z * np.sqrt(np.einsum("as,ab,bs->s", slopes, self.covariance, slopes))
