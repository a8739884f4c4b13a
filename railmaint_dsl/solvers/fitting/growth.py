"""The likelihood of a hazard that grows with age and with each repair."""

import math

import numpy as np

from railmaint_dsl.solvers.arrays import Floats
from railmaint_dsl.solvers.fitting.records import Records
from railmaint_dsl.solvers.fitting.surface import Name, Surface
from railmaint_dsl.solvers.hazards import GrowingHazard
from railmaint_dsl.solvers.life import Life


class GrowthLikelihood(Surface):
    """The records' one covariate is the number of earlier repairs.

    The coordinates are square roots, so that a term of 0 is a peak like any other. Each is
    scaled so that its square is that term's share of the failures.
    """

    def __init__(self, records: Records) -> None:
        start, end, repairs = records.start, records.good, records.covariates[:, 0]
        failed, spans = records.failed, records.counts * (records.good - records.start)
        self.counts = records.counts[failed]
        self.exposures = np.array([spans.sum(), spans @ (start + end) / 2, spans @ repairs])
        self._sizes = self.counts.sum() / np.maximum(self.exposures, 1e-300)
        self._terms = np.array([np.ones(len(end)), end, repairs])[:, failed] * self._sizes[:, None]
        self.low, self.high, self.width = np.full(3, -50.0), np.full(3, 50.0), len(self.counts)
        self.names = [("rate", 0), ("ageing", 1), ("per_repair", 2)]

    def _value_and_gradient(self, points: Floats) -> tuple[Floats, Floats]:
        hazards, failures = points**2 @ self._terms, self.counts.sum()
        value = np.log(hazards) @ self.counts - failures * (points**2).sum(axis=1)
        return value, 2 * points * ((self.counts / hazards) @ self._terms.T - failures)

    def life(self, point: Floats, covariates: Floats) -> Life:
        shares = np.where(point**2 < 1e-12, 0, point**2)
        return GrowingHazard(*(shares * self._sizes).tolist())

    def parameters(self, points: Floats) -> Floats:
        return points

    def natural(self, name: Name, value: float) -> float:
        return float(value**2 * self._sizes[name[1]]) if value > 1e-6 else 0.0

    def log_ages(self, points: Floats, hazards: Floats, covariates: Floats) -> Floats:
        rate, ageing, _ = (points**2 * self._sizes).T[..., None]
        root = rate + np.sqrt(rate**2 + 2 * ageing * hazards)
        return math.log(2) + np.log(hazards / np.maximum(root, 1e-300))
