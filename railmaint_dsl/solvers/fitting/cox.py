"""Cox's fit of the effects, which assumes no family, and the test that they stay constant."""

import warnings
from typing import NamedTuple

import numpy as np
from scipy import special

from railmaint_dsl.solvers import SolverError
from railmaint_dsl.solvers.arrays import Flags, Floats, Ints
from railmaint_dsl.solvers.fitting.records import Records
from railmaint_dsl.solvers.fitting.risk_sets import at_risk

MOST_ROWS, MOST_WORK_WITH_STARTS = 200_000, 100_000_000


class Cox(NamedTuple):
    """One value for each effect."""

    coefficients: Floats
    errors: Floats
    p: Floats
    proportional_p: Floats
    """Small if the effect changes with age; NaN if there is too little to tell."""


class _Rows(NamedTuple):
    """Ages are ranks, and covariates are standardised."""

    start: Floats
    end: Floats
    failed: Flags
    counts: Floats
    covariates: Floats
    stratum: Ints


def cox(records: Records, strata: Ints) -> Cox:
    if records.has_intervals:
        raise SolverError("it needs the exact age of every failure")
    # Efron's rule for ties counts failures one by one, so their groups are undone.
    copies = np.where(records.failed, records.counts, 1).astype(int)
    work = float(copies.sum()) * len(np.unique(records.end))
    if copies.sum() > MOST_ROWS or (records.start.any() and work > MOST_WORK_WITH_STARTS):
        raise SolverError("there are too many records for it")
    chosen = np.repeat(np.arange(len(copies)), copies)
    single = records.rows(chosen)
    columns = single.covariates
    ages, spread = np.unique(np.r_[0, single.start, single.good]), columns.std(axis=0)
    start, end = np.searchsorted(ages, single.start), np.searchsorted(ages, single.good)
    rows = _Rows(
        np.minimum(start, end - 0.5),
        end.astype(float),
        single.failed,
        np.where(single.failed, 1.0, single.counts),
        (columns - columns.mean(axis=0)) / spread,
        strata[chosen],
    )
    coefficients, covariance = _fit(rows, has_starts=bool(records.start.any()))
    errors = np.sqrt(np.diag(covariance))
    p = 2 * special.ndtr(-np.abs(coefficients) / errors)
    return Cox(
        coefficients / spread, errors / spread, p, _proportional(rows, coefficients, covariance)
    )


def _fit(rows: _Rows, has_starts: bool) -> tuple[Floats, Floats]:
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        # What its warnings guess at, the standard errors below show.
        warnings.simplefilter("ignore")
        import lifelines
        import pandas

        names = [f"z{at}" for at in range(rows.covariates.shape[1])]
        table = pandas.DataFrame(rows.covariates, columns=names)
        table = table.assign(end=rows.end, failed=rows.failed, count=rows.counts)
        options = {"event_col": "failed", "weights_col": "count", "fit_options": _PRECISE}
        if rows.stratum.any():
            table, options = table.assign(stratum=rows.stratum), options | {"strata": ["stratum"]}
        try:
            if has_starts:
                table = table.assign(start=rows.start)
                fit = lifelines.CoxTimeVaryingFitter().fit(table, stop_col="end", **options)
            else:
                fit = lifelines.CoxPHFitter().fit(table, "end", **options)
        except (ValueError, ArithmeticError):
            raise SolverError("it does not converge on these records") from None
    coefficients, covariance = fit.params_[names].to_numpy(), fit.variance_matrix_.to_numpy()
    variances = np.diag(covariance)
    residuals = _residuals(rows, coefficients)[1].sum(axis=0)
    if (
        not ((variances > 0) & (variances < 1e4)).all()
        or not residuals @ covariance @ residuals < 1e-6
    ):
        raise SolverError("it does not converge on these records")
    return coefficients, covariance


_PRECISE = {"precision": 1e-12, "r_precision": 1e-14}


def _residuals(rows: _Rows, coefficients: Floats) -> tuple[Floats, Floats]:
    """Each failure's age, and Schoenfeld's residual: its covariates less the mean of those at risk.

    lifelines has none for start-stop rows.
    """
    ages, residuals = [], []
    for stratum in np.unique(rows.stratum[rows.failed]):
        start, end, failed, count, columns, _ = (each[rows.stratum == stratum] for each in rows)
        scores = columns @ coefficients
        risks = (count * np.exp(scores - scores.max()))[:, None]
        risks = np.hstack([risks, risks * columns])
        order = np.flatnonzero(failed)[np.argsort(end[failed], kind="stable")]
        _, firsts, tie, sizes = np.unique(end[order], True, True, True)
        gone = ((np.arange(len(order)) - firsts[tie]) / sizes[tie])[:, None]
        sums = (
            at_risk(start, end, risks, end[order])
            - gone * np.add.reduceat(risks[order], firsts)[tie]
        )
        with np.errstate(all="ignore"):
            means = np.add.reduceat(sums[:, 1:] / sums[:, :1], firsts) / sizes[:, None]
        ages.append(end[order])
        residuals.append(columns[order] - means[tie])
    return np.concatenate(ages), np.concatenate(residuals)


def _proportional(rows: _Rows, coefficients: Floats, covariance: Floats) -> Floats:
    """Grambsch and Therneau's test for a slope of the scaled residuals over the ranks of age."""
    ages, residuals = _residuals(rows, coefficients)
    ordered = np.sort(ages)
    ranks = np.searchsorted(ordered, ages) + np.searchsorted(ordered, ages, "right")
    if not np.ptp(ranks):
        return np.full(len(coefficients), np.nan)
    ranks = (ranks - ranks.mean()) / ranks.std()
    return special.chdtrc(1, (ranks @ residuals @ covariance) ** 2 / np.diag(covariance))
