"""Where to start a climb, and which of a mixture's several peaks to take."""

import numpy as np

from railmaint_dsl.solvers.arrays import Floats, log_sum_exp
from railmaint_dsl.solvers.fitting import Family, NoEstimate
from railmaint_dsl.solvers.fitting.likelihood import Likelihood
from railmaint_dsl.solvers.fitting.records import Records
from railmaint_dsl.solvers.fitting.region import drop_for
from railmaint_dsl.solvers.fitting.surface import Summit, climb

_STARTS_FOR_EACH_PART, _PEAKS_POLISHED = 40, 6
_FEWEST_FAILURES, _FEWEST_IF_NARROW, _NARROW_SHAPE = 2.5, 10, 10


def first_guess(surface: Likelihood, records: Records) -> Floats:
    """Each part with a likely shape, or its known one, and the right number of failures."""
    size, failed = len(surface.parts), records.failed
    causes = np.zeros(len(failed), int) if records.cause is None else records.cause
    failures = np.bincount(causes[failed], records.counts[failed], size)
    shape, guess, oldest = 1.0, 1.0, records.last.max()
    if surface.family.parts == ("weibull",):
        # As if none were censored, by the spread of the failures' logarithms.
        guess = max(1.28 / max(float(np.log(records.end[failed]).std()), 0.4), 1.0)
    if surface.family.parts[0] in ("weibull", "power_law"):
        shape = surface.family.shape or guess
    exposure = records.counts @ (
        (records.last / oldest) ** shape - (records.start / oldest) ** shape
    )
    scales = np.log(exposure / failures) / shape + np.log(oldest) - surface.frame.log_origin
    ones = np.ones((size, 1))
    return surface.point_of(
        guess * ones, scales[:, None], ones, np.zeros(records.covariates.shape[1])
    )


def interior_peaks(surface: Likelihood, records: Records) -> list[Summit]:
    """The peak to take, and then its rivals: the others that the records cannot tell from it.

    A rough search from many starts comes first, and an exact one from the best of its ends.
    """
    sketch = records.sketch()
    rough = Likelihood(sketch, surface.family, surface.frame)
    ends = _sound(rough, sketch, climb(rough, _scattered(rough, sketch), steps=80))
    starts = np.array([end.point for end in ends[:_PEAKS_POLISHED]])
    if not (peaks := ends and _sound(surface, records, climb(surface, starts))):
        reason = (
            f"the records do not show {len(surface.parts)} kinds of failure: in every fit a part "
            "collapses to a spike on a few failures, vanishes, or copies another"
        )
        advice = "fit fewer parts, such as `weibull` alone; or give each failure's `cause`"
        raise NoEstimate(reason, advice)

    def merit(peak: Summit) -> float:
        """A small part is likelier to be a chance cluster, so it must fit better to win."""
        return peak.value + float(surface.coordinates(peak.point[None]).log_weight.sum())

    tied = [peak for peak in peaks if peak.value > peaks[0].value - drop_for(0.95)]
    return sorted(tied, key=merit, reverse=True)


def _sound(surface: Likelihood, records: Records, summits: list[Summit]) -> list[Summit]:
    """The distinct peaks with no spike, highest first."""
    found: list[Summit] = []
    for summit in sorted(summits, key=lambda summit: -summit.value):
        is_new = summit.is_peak and not (found and found[-1].value - summit.value < 1e-6)
        if is_new and not _has_spike(surface, records, summit):
            found.append(summit)
    return found


def _has_spike(surface: Likelihood, records: Records, peak: Summit) -> bool:
    """Whether a part rests on too few failures; a narrow one needs more."""
    failures, frame = records.rows(records.failed), surface.frame
    x = np.log((failures.good + failures.end) / 2) - frame.log_origin
    sharpness, level, log_weight, effects = surface.coordinates(peak.point[None])
    level = level + effects @ frame.standard(failures.covariates).T
    parts = list(zip(surface.parts, sharpness, level, strict=True))
    cumulative, odds = np.swapaxes([part.hazards(a, b, x, len(x)) for part, a, b in parts], 0, 1)
    if surface.is_mixture:
        odds += log_weight - cumulative
    counts = np.exp(odds - log_sum_exp(odds))[:, 0] @ failures.counts
    shapes = np.array([part.weibull_shape(at).item() for part, at, _ in parts])
    needed = np.where(shapes > _NARROW_SHAPE, _FEWEST_IF_NARROW, _FEWEST_FAILURES)
    return bool((counts < needed).any())


def _scattered(surface: Likelihood, records: Records) -> Floats:
    """The same starts every time, placed by the ranks of the failures' ages."""
    size, failed = len(surface.parts), records.failed
    shape = size, _STARTS_FOR_EACH_PART * (size - 1)
    rng, frame = np.random.default_rng(0), surface.frame
    single = Likelihood(records, Family(("weibull",)), frame)
    [whole] = climb(single, first_guess(single, records), steps=30)
    sharpness, level, _, effects = single.coordinates(whole.point[None] * whole.is_peak)
    ages = np.log(records.end[failed]) - frame.log_origin
    ranks = np.cumsum(records.counts[failed])
    scales = np.interp(rng.random(shape) ** 1.5 * ranks[-1], ranks, ages)
    shapes = np.exp(rng.uniform(-0.3, 1.7, shape)) * max(1.0, np.exp(sharpness.item()) / 1.5)
    weights = rng.dirichlet(np.ones(size), shape[1]).T
    # Where most units survive, one part lies beyond the failures and has most of the weight.
    scales[-1, ::2] = np.maximum(-level.item() * np.exp(-sharpness.item()), scales[-1, ::2])
    weights[:-1, ::2] *= ranks[-1] / records.counts.sum()
    if not surface.is_mixture:
        shapes[0] /= 2
        scales = np.maximum(scales, ages[-1] - 4 / shapes)
    return surface.point_of(shapes, scales, weights, effects[0])
