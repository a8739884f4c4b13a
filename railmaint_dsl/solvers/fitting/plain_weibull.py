"""One Weibull life from exact failures and survivors: the common case, solved in few steps.

The records enter only through S(k), the sum of end^k - start^k. At each shape k the best scale
has a closed form, and `excess` is the log of the hazard over that best one.
"""

import math

import numpy as np

from railmaint_dsl.solvers.fitting.records import Records

_LEAST_SHAPE, _GREATEST_SHAPE = 0.05, 1000.0


class Unsettled(Exception):
    """The records are awkward, and are left to the general method."""


class PlainWeibull:
    def __init__(self, records: Records) -> None:
        start, ages, counts = records.start, records.good, records.counts
        x, failures = np.log(ages), counts * records.failed
        self.failures = float(failures.sum())
        self.log_origin = float(failures @ x) / self.failures
        if start.any():
            late = start > 0
            x, counts = np.r_[x, np.log(start[late])], np.r_[counts, -counts[late]]
        x -= self.log_origin
        self._top = float(x.max())
        self._below_top = x - self._top
        self._powers = np.array([counts, counts * x, counts * x * x])
        self.shape = self._best_shape()
        self._log_sum, self._mean, self._variance = self._moments(self.shape)
        self._peak = math.log(self.shape) - self._log_sum
        self.level = math.log(self.failures) - self._log_sum
        self.scale = math.exp(self.log_origin - self.level / self.shape)
        per_failure = math.log(self.shape) + self.level - 1 - self.log_origin
        self.log_likelihood = self.failures * per_failure

    def _moments(self, shape: float) -> tuple[float, float, float]:
        """log S and its first two derivatives."""
        if not _LEAST_SHAPE < shape < _GREATEST_SHAPE:
            raise Unsettled
        total, first, second = self._powers.dot(np.exp(shape * self._below_top)).tolist()
        if total <= 0:
            raise Unsettled
        mean = first / total
        return math.log(total) + shape * self._top, mean, second / total - mean * mean

    def _best_shape(self) -> float:
        shape = 1.5
        for _ in range(30):
            _, mean, variance = self._moments(shape)
            bend = shape * (1 / shape**2 + variance)
            if bend < 1e-9:
                break
            move = (1 / shape - mean) / bend
            shape *= 1 + max(-0.7, min(3.0, move))
            if abs(move) < 1e-7:
                return shape
        raise Unsettled

    def shape_bound(self, drop: float, side: int) -> float:
        """The square root of the fall is nearly straight in log shape, so Newton is quick."""
        wanted = math.sqrt(2 * drop / self.failures)
        shape = self.shape * math.exp(side * wanted / math.sqrt(1 + self._variance * self.shape**2))
        for _ in range(20):
            log_sum, mean, _ = self._moments(shape)
            root = math.sqrt(max(2 * (self._peak - math.log(shape) + log_sum), 1e-300))
            move = (wanted - root) * root / (mean * shape - 1)
            shape *= math.exp(max(-1.0, min(1.0, move)))
            if abs(move) < 1e-4 * wanted and (shape - self.shape) * side > 0:
                return shape
        raise Unsettled

    def age_bound(self, log_hazard: float, drop: float, side: int) -> float:
        """Of the age with this log H: where a line of equal age touches the region's edge."""
        fall, offset = drop / self.failures, log_hazard - math.log(self.failures)
        shape, bend = self.shape, 1 + self._variance * self.shape**2
        estimate = (offset + self._log_sum) / shape
        lean = shape * (self._mean - estimate)
        reach = side * math.sqrt(2 * fall / (1 + lean * lean / bend))
        shape, excess = shape * math.exp(reach * lean / bend), -reach
        for _ in range(20):
            log_sum, mean, variance = self._moments(shape)
            grown, age = math.expm1(excess), (offset - excess + log_sum) / shape
            lean = shape * (mean - age)
            # Two equations, with their derivatives by log shape (a, c) and by excess (b, d).
            on_edge = self._peak - math.log(shape) + log_sum + grown - excess - fall
            touches = 1 - shape * mean - grown * lean
            a, b = shape * mean - 1, grown
            c = -shape * mean - (1 + grown) * variance * shape**2
            d = -(1 + grown) * lean - grown
            if abs(determinant := a * d - b * c) < 1e-12:
                break
            by_shape = (b * touches - d * on_edge) / determinant
            by_excess = (c * on_edge - a * touches) / determinant
            length = abs(by_shape) + abs(by_excess)
            if length < 1e-4:
                age += (lean * by_shape - by_excess) / shape
                if (age - estimate) * side > 0 and abs(age) < 500:
                    return math.exp(age + self.log_origin)
                break
            shape *= math.exp(by_shape / max(1.0, length))
            excess += by_excess / max(1.0, length)
        raise Unsettled
