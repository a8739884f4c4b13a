"""The hazards of each family, for many parameter sets at once.

Ages are logarithms, centred on the failures. A family has two coordinates: its `sharpness` is
the logarithm of its shape, and a higher `level` means a shorter life.
"""

import math
from collections.abc import Callable

import numpy as np
from scipy import special

from railmaint_dsl.solvers.arrays import Floats
from railmaint_dsl.solvers.life import Life
from railmaint_dsl.solvers.lives import Gamma, Lognormal, Weibull, gamma_cumulative_hazard

Gradient = Callable[[Floats, Floats], tuple[Floats, Floats]]
"""From a sum's derivatives by each H and each log h, to those by sharpness and level."""
_STEP = 1e-5


class Part:
    limits = (math.log(0.05), math.log(1000))
    """Of the sharpness, as for a life that a spec gives."""

    def hazards(
        self, sharpness: Floats, level: Floats, x: Floats, exact: int
    ) -> tuple[Floats, Floats]:
        """H at all the ages, and log h at the first `exact` of them."""
        raise NotImplementedError

    def log_scale(self, sharpness: Floats, level: Floats) -> Floats:
        return -level * np.exp(-sharpness)

    def life(self, sharpness: float, scale: float) -> Life:
        raise NotImplementedError

    def sharpness_of(self, shape: float) -> float:
        return math.log(shape)

    def like_weibull(self, shape: Floats, log_scale: Floats) -> tuple[Floats, Floats]:
        """The coordinates of a life that is roughly this Weibull one."""
        return np.log(shape), -shape * log_scale

    def weibull_shape(self, sharpness: Floats) -> Floats:
        return np.exp(sharpness)

    def with_gradient(
        self, sharpness: Floats, level: Floats, x: Floats, exact: int
    ) -> tuple[Floats, Floats, Gradient]:
        def gradient(by_cumulative: Floats, by_log: Floats) -> tuple[Floats, Floats]:
            def slope(first: float, second: float) -> Floats:
                up = self.hazards(sharpness + first, level + second, x, exact)
                down = self.hazards(sharpness - first, level - second, x, exact)
                total = (by_cumulative * (up[0] - down[0])).sum(axis=1)
                return (total + (by_log * (up[1] - down[1])).sum(axis=1)) / (2 * _STEP)

            return slope(_STEP, 0), slope(0, _STEP)

        return *self.hazards(sharpness, level, x, exact), gradient


class _Weibull(Part):
    """`level` may differ between ages, which is how covariates act."""

    def hazards(
        self, sharpness: Floats, level: Floats, x: Floats, exact: int
    ) -> tuple[Floats, Floats]:
        exponent = np.exp(sharpness) * x
        exponent += level
        log_hazard = exponent[:, :exact] + sharpness - x[..., :exact]
        return np.exp(np.minimum(exponent, 200, out=exponent), out=exponent), log_hazard

    def with_gradient(
        self, sharpness: Floats, level: Floats, x: Floats, exact: int
    ) -> tuple[Floats, Floats, Gradient]:
        cumulative, log_hazard = self.hazards(sharpness, level, x, exact)

        def gradient(by_cumulative: Floats, by_log: Floats) -> tuple[Floats, Floats]:
            by_exponent = by_cumulative * cumulative
            by_exponent[:, :exact] += by_log
            by_shape = by_exponent @ x
            return np.exp(sharpness[:, 0]) * by_shape + by_log.sum(axis=1), by_exponent.sum(axis=1)

        return cumulative, log_hazard, gradient

    def life(self, sharpness: float, scale: float) -> Life:
        return Weibull(math.exp(sharpness), scale)


class _Lognormal(Part):
    """Its shape is 1 / sigma."""

    def hazards(
        self, sharpness: Floats, level: Floats, x: Floats, exact: int
    ) -> tuple[Floats, Floats]:
        score = np.exp(sharpness) * x + level
        cumulative = -special.log_ndtr(-score)
        log_density = sharpness - x[..., :exact] - score[:, :exact] ** 2 / 2
        return cumulative, log_density - math.log(2 * math.pi) / 2 + cumulative[:, :exact]

    def life(self, sharpness: float, scale: float) -> Life:
        return Lognormal(scale, math.exp(-sharpness))

    def sharpness_of(self, shape: float) -> float:
        return -math.log(shape)


class _Gamma(Part):
    """Its level is minus the logarithm of its mean."""

    def hazards(
        self, sharpness: Floats, level: Floats, x: Floats, exact: int
    ) -> tuple[Floats, Floats]:
        shape, logs = np.exp(sharpness), np.minimum(x + level + sharpness, 20)
        scaled = np.exp(logs)
        cumulative = gamma_cumulative_hazard(shape, scaled)
        log_density = shape * logs[:, :exact] - scaled[:, :exact] - special.gammaln(shape)
        return cumulative, log_density - x[..., :exact] + cumulative[:, :exact]

    def log_scale(self, sharpness: Floats, level: Floats) -> Floats:
        return -level - sharpness

    def life(self, sharpness: float, scale: float) -> Life:
        return Gamma(math.exp(sharpness), scale)

    def like_weibull(self, shape: Floats, log_scale: Floats) -> tuple[Floats, Floats]:
        return 2 * np.log(shape), -log_scale

    def weibull_shape(self, sharpness: Floats) -> Floats:
        return np.exp(sharpness / 2)


PARTS: dict[str, Part] = {
    **dict.fromkeys(["weibull", "exponential", "power_law"], _Weibull()),
    "lognormal": _Lognormal(),
    "gamma": _Gamma(),
}
