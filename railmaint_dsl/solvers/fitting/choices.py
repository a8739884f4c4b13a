"""Choosing among families, and among covariates."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import special

from railmaint_dsl.solvers.fitting import Family, NoEstimate
from railmaint_dsl.solvers.fitting.estimate import Estimate
from railmaint_dsl.solvers.fitting.records import Records
from railmaint_dsl.solvers.fitting.search import estimate


class Candidate(NamedTuple):
    family: Family
    found: Estimate | NoEstimate


def ranked(records: Records, families: Sequence[Family]) -> list[Candidate]:
    def tried(family: Family) -> Candidate:
        try:
            return Candidate(family, estimate(records, family))
        except NoEstimate as failure:
            return Candidate(family, failure)

    return in_order(list(map(tried, families)), records)


def in_order(candidates: Sequence[Candidate], records: Records) -> list[Candidate]:
    """By AICc, least first. Those with too few units for one follow, and then the failed ones."""

    def rank(candidate: Candidate) -> tuple[int, float]:
        if isinstance(found := candidate.found, NoEstimate):
            return 2, 0
        aicc = found.aicc(records.units)
        return (1, found.size) if aicc is None else (0, aicc)

    return sorted(candidates, key=rank)


class RatioTest(NamedTuple):
    statistic: float
    p: float


def with_columns(records: Records, groups: Sequence[Sequence[int]]) -> Records:
    columns = np.array([at for group in groups for at in group], int)
    return records._replace(covariates=records.covariates[:, columns])


def ratio_tests(
    records: Records, family: Family, groups: Sequence[Sequence[int]], full: Estimate
) -> list[RatioTest | None]:
    """For each group of columns, how much worse the fit is without it; None if there is none."""

    def test(group: Sequence[int]) -> RatioTest | None:
        try:
            rest = estimate(with_columns(records, [g for g in groups if g is not group]), family)
        except NoEstimate:
            return None
        statistic = max(0.0, 2 * (full.log_likelihood - rest.log_likelihood))
        return RatioTest(statistic, float(special.chdtrc(len(group), statistic)))

    return [test(group) for group in groups]


def correlation_with_end(records: Records, column: int) -> float | None:
    """Between a covariate and the age at which its row ends, beyond what `start` explains."""
    columns = np.array([records.covariates[:, column], records.last, records.start])
    covariance = np.cov(columns, aweights=records.counts, ddof=0)
    rest, on_start = covariance[:2, :2], covariance[:2, 2]
    if np.ptp(records.start):
        rest = rest - np.outer(on_start, on_start) / covariance[2, 2]
    if records.counts.sum() < 5 or (np.diag(rest) <= 1e-12 * np.diag(covariance)[:2]).any():
        return None
    return float(rest[0, 1] / np.sqrt(rest[0, 0] * rest[1, 1]))
