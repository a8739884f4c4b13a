"""Two older ways to a Weibull life, for comparison with figures worked out by hand."""

import math

import numpy as np
from scipy import special

from railmaint_dsl.solvers.fitting import NoEstimate
from railmaint_dsl.solvers.fitting.records import Records
from railmaint_dsl.solvers.lives import Weibull
from railmaint_dsl.solvers.roots import root_between

_MOST_FAILURES = 5_000_000
_ADVICE = "leave out `method`, so that the likelihood is used"


def rank_regression(records: Records) -> Weibull:
    """Log age on Benard's median ranks, with Johnson's adjustment for survivors."""
    if records.counts[records.failed].sum() > _MOST_FAILURES:
        raise NoEstimate("there are too many failures to rank one by one", _ADVICE)
    # A unit that was still working at a failure's age comes after it.
    ordered = records.rows(np.lexsort([~records.failed, records.good]))
    failed, counts, units = ordered.failed, ordered.counts.astype(int), ordered.units
    ages = np.repeat(ordered.good[failed], counts[failed])
    survivors_gone = np.repeat(np.cumsum(counts * ~failed)[failed], counts[failed])
    left = units - survivors_gone - np.arange(len(ages))
    ranks = (units + 1) * -np.expm1(np.cumsum(np.log1p(-1 / (left + 1))))
    if ages[0] == ages[-1]:
        raise NoEstimate("a line needs failures at two ages or more", _ADVICE)
    slope, intercept = np.polyfit(
        np.log(-np.log1p(-(ranks - 0.3) / (units + 0.4))), np.log(ages), 1
    )
    return Weibull(float(1 / slope), math.exp(intercept))


def moments(records: Records) -> Weibull:
    """The life with the sample's mean and variance, the latter divided by n."""
    mean = float(np.average(records.good, weights=records.counts))
    spread = math.log(np.average((records.good / mean) ** 2, weights=records.counts))

    def excess(shape: float) -> float:
        return float(special.gammaln(1 + 2 / shape) - 2 * special.gammaln(1 + 1 / shape)) - spread

    if not excess(1000) < 0 < excess(0.05):
        raise NoEstimate("no Weibull life has the spread of these ages", _ADVICE)
    shape = root_between(excess, 0.05, 1000)
    return Weibull(shape, mean / float(special.gamma(1 + 1 / shape)))


def log_likelihood(life: Weibull, records: Records) -> float:
    """Of exact failures and survivors, watched from new."""
    logs = math.log(life.shape / life.scale) + (life.shape - 1) * np.log(records.good / life.scale)
    return float(records.counts @ (logs * records.failed - life.cumulative_hazard(records.good)))


METHODS = {"rank_regression": rank_regression, "moments": moments}
