"""What the histories of repaired units show before any life is fitted to them."""

import math
from typing import NamedTuple

import numpy as np
from scipy import special

from railmaint_dsl.solvers.arrays import Flags, Floats, Ints, evenly
from railmaint_dsl.solvers.fitting.risk_sets import at_risk

_MOST_AGES = 120


class Test(NamedTuple):
    """`statistic` is standard normal if there is nothing to find."""

    statistic: float
    p: float


class Histories(NamedTuple):
    """Rows in the order of unit and age. Ages are the units' totals."""

    unit: Ints
    start: Floats
    end: Floats
    failed: Flags
    born: Floats
    """The age at which the row's gap began."""
    previous: Floats
    """The length of the gap before, if that ended in a failure; else NaN."""

    def laplace(self) -> Test | None:
        """Positive if failures come later in their units' records than a constant rate gives."""
        is_last = np.r_[np.diff(self.unit) != 0, True]
        first, last = self.start[np.roll(is_last, 1)], self.end[is_last]
        # A failure that closes a record did not choose its own place in it.
        counted = self.failed & ~is_last
        unit = (np.cumsum(is_last) - is_last)[counted]
        offsets = self.end[counted] - (first + last)[unit] / 2
        return _test(float(offsets.sum()), float(((last - first)[unit] ** 2).sum()) / 12)

    def trend(self) -> Test | None:
        """Positive if gaps that begin at a greater age are shorter."""
        return self._log_rank(self.born)

    def correlation(self) -> Test | None:
        """Positive if a short gap tends to follow a short one."""
        ordered = np.sort(self.previous)
        ranks = np.searchsorted(ordered, self.previous) + np.searchsorted(
            ordered, self.previous, "right"
        )
        return self._log_rank(np.where(np.isnan(self.previous), np.nan, -ranks))

    def _log_rank(self, scores: Floats) -> Test | None:
        """At each failure, its score against those of all gaps that lasted as long."""
        start, end = self.start - self.born, self.end - self.born
        rows = ~np.isnan(scores) & (end > start)
        start, end, scores, failed = start[rows], end[rows], scores[rows], self.failed[rows]
        if not failed.any() or not np.ptp(scores):
            return None
        scores = (scores - scores.mean()) / scores.std()
        count, total, squares = at_risk(start, end, scores[:, None] ** [0, 1, 2], end[failed]).T
        excess, variances = scores[failed] - total / count, squares / count - (total / count) ** 2
        return _test(float(excess.sum()), float(variances.sum().round(9)))

    def mean_count(self, confidence: float) -> Floats:
        """Rows of age, Nelson's mean number of failures by then, and its two bounds.

        The variance is Lawless and Nadeau's, which allows units to differ.
        """
        ages, failures = np.unique(self.end[self.failed], return_counts=True)
        watched = np.maximum(at_risk(self.start, self.end, np.ones(len(self.end)), ages), 1)
        means, shares = np.cumsum(failures / watched), np.r_[0, np.cumsum(failures / watched**2)]
        first, last = (np.searchsorted(ages, edge, "right") for edge in (self.start, self.end))
        own = self.failed / watched[last - 1]
        shown = evenly(len(ages), _MOST_AGES)
        errors = np.zeros(len(shown))
        for row, at in enumerate(shown):
            expected = shares[np.minimum(last, at + 1)] - shares[np.minimum(first, at + 1)]
            errors[row] = np.linalg.norm(np.bincount(self.unit, own * (last <= at + 1) - expected))
        factors = np.exp(special.ndtri((1 + confidence) / 2) * errors / means[shown])
        return np.column_stack([ages[shown], *(means[shown] * factors**at for at in (0, -1, 1))])


def _test(excess: float, variance: float) -> Test | None:
    if variance <= 0:
        return None
    statistic = excess / math.sqrt(variance)
    return Test(statistic, float(2 * special.ndtr(-abs(statistic))))
