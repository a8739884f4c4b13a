"""The share failed by each age, from the records alone, to hold a fit against."""

import numpy as np

from railmaint_dsl.solvers.arrays import Floats, evenly, log_sum_exp
from railmaint_dsl.solvers.fitting.records import Records
from railmaint_dsl.solvers.fitting.risk_sets import at_risk
from railmaint_dsl.solvers.life import Life

_MOST_AGES, _MOST_ROUNDS = 100, 20_000


def observed(records: Records) -> tuple[Floats, Floats] | None:
    """Ages, and the share surviving each of those that reached the earliest `start`.

    It is Kaplan and Meier's estimate, or Turnbull's where failures lie in intervals. None if
    that does not settle.
    """
    if records.has_intervals:
        return _turnbull(records)
    failed = records.failed
    ages, at = np.unique(records.end[failed], return_inverse=True)
    failures = np.bincount(at, records.counts[failed])
    watched = at_risk(records.start, records.good, records.counts, ages)
    return ages, np.cumprod(1 - failures / np.maximum(watched, failures), dtype=float)


def _turnbull(records: Records) -> tuple[Floats, Floats] | None:
    """Share each interval's failures among its ages, estimate as above, and repeat."""
    ages = np.unique(records.end[records.failed])
    ages = ages[evenly(len(ages), _MOST_AGES)]
    size, last = len(ages), np.searchsorted(ages, records.end)
    entry, first = (np.searchsorted(ages, edge, "right") for edge in (records.start, records.good))
    first = np.minimum(first, last)
    entering = np.bincount(np.minimum(entry, first), records.counts, size + 1)
    leaving = np.bincount(first[~records.failed], records.counts[~records.failed], size + 1)
    present = np.cumsum(entering - leaving)[:size]
    spans, at = np.unique((first * (size + 1) + last)[records.failed], return_inverse=True)
    counts, (first, last) = np.bincount(at, records.counts[records.failed]), divmod(spans, size + 1)
    surviving = np.linspace(1, 0.5, size + 1)
    for _ in range(_MOST_ROUNDS):
        claims = counts / np.maximum(surviving[first] - surviving[last + 1], 1e-300)
        claimed = np.bincount(first, claims, size + 1) - np.bincount(last + 1, claims, size + 1)
        failures = -np.diff(surviving) * np.maximum(np.cumsum(claimed)[:size], 0)
        watched = present - np.cumsum(failures) + failures
        hazards = np.minimum(failures / np.maximum(watched, 1e-300), 1 - 1e-9)
        before, surviving = surviving, np.r_[1, np.cumprod(1 - hazards)]
        if np.abs(surviving - before).max() < 1e-7:
            return ages, surviving[1:]
    return None


def at_centre(records: Records, life: Life, exponents: Floats) -> Records:
    """Each row moved to the ages at which a unit with this life would have been as worn.

    `exponents` are the logs of the rows' hazard factors over that life's.
    """
    weights, parts = life.kinds

    def moved(ages: Floats) -> Floats:
        inside = (ages > 0) & (ages < np.inf)
        spent = np.array([p.cumulative_hazard(ages[inside]) for p in parts]) * np.exp(
            exponents[inside]
        )
        early = np.asarray(weights) @ -np.expm1(-spent)
        late = -log_sum_exp(np.log(weights)[:, None] - spent)
        found = ages.copy()
        found[inside] = life.age_at(np.where(early < 0.5, -np.log1p(-np.minimum(early, 0.5)), late))
        return found

    good = moved(records.good)
    end = np.where(records.end == records.good, good, moved(records.end))
    return records._replace(start=moved(records.start), good=good, end=end)
