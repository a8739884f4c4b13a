"""A life at the peak of its likelihood, with bounds on anything that follows from it."""

import math
from collections.abc import Callable
from functools import cached_property

import numpy as np

from railmaint_dsl.solvers.arrays import Floats
from railmaint_dsl.solvers.fitting import Family
from railmaint_dsl.solvers.fitting.likelihood import Frame, Likelihood
from railmaint_dsl.solvers.fitting.plain_weibull import PlainWeibull, Unsettled
from railmaint_dsl.solvers.fitting.records import Records
from railmaint_dsl.solvers.fitting.region import Region, drop_for
from railmaint_dsl.solvers.fitting.surface import Name, Summit, Surface
from railmaint_dsl.solvers.life import Life
from railmaint_dsl.solvers.lives import Weibull

Bounds = tuple[float, float]
B10: Name = ("b10", 0)
_B10_HAZARD = -math.log(0.9)
_NONE = np.empty(0)


class Estimate:
    """Wherever it takes `covariates`, it means one value for each effect."""

    rivals: list[Summit] | None = None
    """For parts with nothing to say which failure is whose: other peaks that fit as well."""

    def __init__(self, surface: Surface, peak: Summit, rivals: list[Summit] | None = None) -> None:
        self.surface, self.peak, self.rivals = surface, peak, rivals
        self.log_likelihood, self.size = peak.value, len(peak.point)

    def life(self, covariates: Floats = _NONE) -> Life:
        return self.surface.life(self.peak.point, covariates)

    @cached_property
    def values(self) -> dict[Name, float]:
        """Each parameter that was estimated. Scales are those with every covariate at 0."""
        surface = self.surface
        found = zip(surface.names, surface.parameters(self.peak.point[None])[0], strict=True)
        return {name: surface.natural(name, float(value)) for name, value in found}

    def aicc(self, units: float) -> float | None:
        size = self.size
        if units <= size + 1:
            return None
        return 2 * size * units / (units - size - 1) - 2 * self.log_likelihood

    def bounds(self, confidence: float, covariates: Floats = _NONE) -> dict[Name, Bounds]:
        """On each parameter, and on the B10 life."""
        surface, hazard = self.surface, np.array([_B10_HAZARD])

        def figures(points: Floats) -> Floats:
            ages = surface.log_ages(points, hazard, covariates)
            return np.hstack([surface.parameters(points), ages])

        *ends, ages = self._region(confidence).bounds(figures)
        found = {B10: _ages(ages)}
        for name, (low, high) in zip(surface.names, ends, strict=True):
            one, other = surface.natural(name, float(low)), surface.natural(name, float(high))
            found[name] = min(one, other), max(one, other)
        return found

    def age_bounds(self, shares: Floats, confidence: float, covariates: Floats) -> list[Bounds]:
        """On the age by which each share, in rising order, has failed."""

        def figures(points: Floats) -> Floats:
            return self.surface.log_ages(points, -np.log1p(-shares), covariates)

        # Where one share's bound was not found, its neighbour's holds for it too.
        low, high = self._region(confidence).bounds(figures).T
        low, high = np.maximum.accumulate(low), np.minimum.accumulate(high[::-1])[::-1]
        return list(map(_ages, np.column_stack([low, high])))

    def bounds_of(
        self, age: Callable[[Life], float | None], confidence: float, covariates: Floats = _NONE
    ) -> Bounds:
        """On an age that follows from the life. None counts as longer than any."""

        def figure(point: Floats) -> float:
            return math.log(age(self.surface.life(point, covariates)) or math.inf)

        return _ages(np.array(self._region(confidence).bounds_of(figure)))

    def _region(self, confidence: float) -> Region:
        return Region(self.surface, self.peak, confidence, self.rivals is None)


def _ages(logs: Floats) -> Bounds:
    low, high = np.exp(np.where(np.abs(logs) < 600, logs, logs * np.inf)).tolist()
    return low, high


class PlainEstimate(Estimate):
    """Answers the usual questions by itself, and builds the general surface only for others."""

    def __init__(self, records: Records) -> None:
        self._records, self._plain = records, PlainWeibull(records)
        self.log_likelihood, self.size = self._plain.log_likelihood, 2
        self.values = {("shape", 0): self._plain.shape, ("scale", 0): self._plain.scale}

    @cached_property
    def surface(self) -> Surface:  # type: ignore[override]
        frame = Frame(self._plain.log_origin, _NONE, _NONE)
        return Likelihood(self._records, Family(("weibull",)), frame)

    @cached_property
    def peak(self) -> Summit:  # type: ignore[override]
        point = np.array([math.log(self._plain.shape), self._plain.level])
        values, _, curvatures = self.surface.expanded(point[None])
        return Summit(point, float(values[0]), curvatures[0], True)

    def life(self, covariates: Floats = _NONE) -> Life:
        return Weibull(self._plain.shape, self._plain.scale)

    def bounds(self, confidence: float, covariates: Floats = _NONE) -> dict[Name, Bounds]:
        plain, drop, b10 = self._plain, drop_for(confidence), math.log(_B10_HAZARD)
        try:
            return {
                ("shape", 0): (plain.shape_bound(drop, -1), plain.shape_bound(drop, 1)),
                ("scale", 0): (plain.age_bound(0, drop, -1), plain.age_bound(0, drop, 1)),
                B10: (plain.age_bound(b10, drop, -1), plain.age_bound(b10, drop, 1)),
            }
        except Unsettled:
            return super().bounds(confidence)
