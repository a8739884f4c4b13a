"""Finds the maximum-likelihood estimate, or says why there is none."""

from contextlib import suppress

import numpy as np

from railmaint_dsl.solvers.fitting import Family, NoEstimate
from railmaint_dsl.solvers.fitting.estimate import Estimate, PlainEstimate
from railmaint_dsl.solvers.fitting.growth import GrowthLikelihood
from railmaint_dsl.solvers.fitting.likelihood import Frame, Likelihood
from railmaint_dsl.solvers.fitting.peaks import first_guess, interior_peaks
from railmaint_dsl.solvers.fitting.plain_weibull import Unsettled
from railmaint_dsl.solvers.fitting.records import Records
from railmaint_dsl.solvers.fitting.surface import Summit, climb

_KNOWN_SHAPE = "state the shape from like parts, as in `shape = 2`, or fit `exponential`"


def estimate(records: Records, family: Family) -> Estimate:
    """The records have at least one failure, and none at age 0."""
    if family.parts == ("growing_hazard",):
        return _growth(records)
    has_shape = family.shape is None and set(family.parts) != {"exponential"}
    _check_spread(records, has_shape)
    is_plain = family.parts in (("weibull",), ("power_law",)) and has_shape
    if is_plain and not records.covariates.size and not records.has_intervals:
        with suppress(Unsettled):
            return PlainEstimate(records)
    frame = Frame.of(records)
    _check_covariates(records, frame)
    if not records.covariates.size:
        records = records.merged()
    surface = Likelihood(records, family, frame)
    if family.join and records.cause is None:
        peak, *rivals = interior_peaks(surface, records)
        return Estimate(surface, peak, rivals)
    [peak] = climb(surface, first_guess(surface, records))
    if not peak.is_peak:
        raise _why_none(surface, peak)
    return Estimate(surface, peak)


def _check_spread(records: Records, has_shape: bool) -> None:
    if not (records.good > records.start).any():
        reason = "every unit had failed when it was first seen, so any short life fits"
        raise NoEstimate(reason, "add the units that were found working, or inspect sooner")
    first, oldest = records.end.min(), records.good.max()
    if not has_shape or oldest > first:
        return
    if records.has_intervals:
        reason = "no unit is known to have outlived another's failure"
    elif records.counts[records.failed].sum() == 1:
        reason = "the only failure is the oldest unit"
    else:
        reason = "all the failures are at one age, and no unit has outlived it"
    raise NoEstimate(f"{reason}, so the shape grows without limit", _KNOWN_SHAPE)


def _check_covariates(records: Records, frame: Frame) -> None:
    columns = records.covariates
    for at in np.flatnonzero(frame.spread <= 1e-12 * np.abs(frame.centre)).tolist():
        raise NoEstimate("is the same in every row, so it has no effect to find", "remove it", at)
    if columns.shape[1] > 1:
        new = np.zeros(columns.shape[1])
        own = np.abs(np.diag(np.linalg.qr(frame.standard(columns), "r")))
        new[: len(own)] = own
        for at in np.flatnonzero(new < 1e-6 * np.sqrt(len(columns))).tolist():
            reason = "follows from the covariates before it, so its effect cannot be told apart"
            raise NoEstimate(reason, "remove it, or one of those", at)


def _why_none(surface: Likelihood, summit: Summit) -> NoEstimate:
    found = surface.coordinates(summit.point[None])
    for part, sharpness in zip(surface.parts, found.sharpness.ravel(), strict=True):
        if sharpness > part.limits[1]:
            cause = "the failures are too close together in age"
            if found.effects.size:
                cause = "the covariates alone account for every failure's age"
            return NoEstimate(f"{cause}, so the shape grows without limit", _KNOWN_SHAPE)
        if sharpness < part.limits[0]:
            reason = "failures do not build up with age in these records, so the shape falls to 0"
            return NoEstimate(reason, f"check the ages; or {_KNOWN_SHAPE}")
    if found.effects.size and np.abs(found.effects).max() > 2:
        reason = "parts the failures from the survivors, so its effect grows without limit"
        advice = "remove it, or merge a category that has no failure with another"
        return NoEstimate(reason, advice, int(np.abs(found.effects).argmax()))
    reason = "many different lives fit these records equally well"
    return NoEstimate(reason, f"add records from other ages; or {_KNOWN_SHAPE}")


def _growth(records: Records) -> Estimate:
    surface = GrowthLikelihood(records)
    if not surface.exposures[2]:
        reason = "no unit has run on after a repair, so the effect of one cannot be seen"
        raise NoEstimate(reason, "add the age that each unit has reached, or fit `power_law`")
    [peak] = climb(surface, np.full((1, 3), 3**-0.5))
    if not peak.is_peak:
        reason = "there are too few failures to tell ageing from the effect of repairs"
        raise NoEstimate(reason, "fit `power_law`, which has one parameter less")
    point = np.abs(peak.point)
    return Estimate(surface, climb(surface, point[None])[0])
