"""Likelihood-ratio bounds: how far a figure can move before the records speak against it."""

import math
from collections.abc import Callable

import numpy as np
from scipy import special

from railmaint_dsl.solvers.arrays import Flags, Floats, Ints
from railmaint_dsl.solvers.fitting.surface import Summit, Surface, inverted, nudged

Figures = Callable[[Floats], Floats]
"""For each of many points, a row of figures."""

_STEP = 1e-6
_QUICK_STEPS, _STEPS = 5, 40


def drop_for(confidence: float) -> float:
    """How far the log-likelihood may fall below its peak."""
    return float(special.ndtri((1 + confidence) / 2)) ** 2 / 2


class Region:
    """The points round a peak whose log-likelihood is within the drop."""

    def __init__(self, surface: Surface, peak: Summit, confidence: float, is_convex: bool) -> None:
        """Unless it `is_convex`, a long search would only wander among other peaks."""
        self.surface, self.peak, self.is_convex = surface, peak, is_convex
        self._spread = inverted(peak.curvature)
        self.floor = peak.value - drop_for(confidence)

    def bounds(self, figures: Figures) -> Floats:
        """Each figure's least and greatest value; infinite where the records set no limit."""
        size = figures(self.peak.point[None]).shape[1]
        which, signs = np.repeat(np.arange(size), 2), np.tile([-1.0, 1.0], size)
        points, found = self._farthest(figures, which, signs)
        values = figures(points)[np.arange(2 * size), which]
        return np.where(found, values, signs * np.inf).reshape(size, 2)

    def _farthest(self, figures: Figures, which: Ints, signs: Floats) -> tuple[Floats, Flags]:
        """Where each figure's level set touches the edge. Three ways, each slower and surer."""
        points, found = np.tile(self.peak.point, (len(which), 1)), np.zeros(len(which), bool)
        self._iterate(figures, which, signs, points, found)
        if (left := np.flatnonzero(~found)).size:
            points[left], found[left] = self._follow(
                figures, which[left], signs[left], points[left]
            )
        for at in np.flatnonzero(~found) if self.is_convex else ():
            points[at], found[at] = self._search(figures, which[at : at + 1], signs[at])
        return points, found

    def _iterate(
        self, figures: Figures, which: Ints, signs: Floats, points: Floats, found: Flags
    ) -> None:
        """Solve as if the surface were everywhere as curved as at its peak, and repeat."""
        peak, going = self.peak, np.arange(len(which))
        values, gradients = np.full(len(which), peak.value), np.zeros(points.shape)
        for attempt in range(_QUICK_STEPS):
            aims = _slopes(figures, points[going], which[going]) * signs[going, None]
            uphill, along = gradients @ self._spread, aims @ self._spread
            room = 2 * (values - self.floor) + (uphill * gradients).sum(axis=1)
            pull = np.sqrt(np.maximum(room, 0) / np.maximum((along * aims).sum(axis=1), 1e-300))
            moves = uphill + pull[:, None] * along
            lengths = self._lengths(moves)
            points[going] += moves * (lengths < 4)[:, None]
            found[going] = (lengths < 1e-3) & (np.abs(values - self.floor) < 1e-3)
            going = going[(lengths < 4) & ~found[going]]
            # Far from a quadratic surface this gains too slowly to go on with.
            if not going.size or (attempt and np.median(lengths) > 0.1):
                break
            values, gradients = self.surface.value_and_gradient(points[going])
            values = np.maximum(values, self.floor - 1e6)

    def _follow(
        self, figures: Figures, which: Ints, signs: Floats, guesses: Floats
    ) -> tuple[Floats, Flags]:
        """Follow each figure's profile out from the peak: the best point for each of its values."""
        surface, count, size = self.surface, len(which), len(self.peak.point)
        points, found = np.tile(self.peak.point, (count, 1)), np.zeros(count, bool)
        moves, heights = (guesses - points) * self.is_convex, np.full(count, self.peak.value)
        drop, going = self.peak.value - self.floor, np.arange(count)
        for _ in range(_STEPS):
            trials = points[going] + moves[going]
            values, gradients, curvatures = surface.expanded(trials)
            kept = values > np.minimum(heights[going], self.floor) - drop / 4
            moves[going[~kept]] /= 2
            own, values, gradients = going[kept], values[kept], gradients[kept]
            if not own.size:
                continue
            points[own], heights[own] = trials[kept], values
            slopes = _slopes(figures, nudged(points[own], 1e-4), np.repeat(which[own], size + 1))
            slopes = slopes.reshape(-1, size + 1, size) * signs[own, None, None]
            bends = (slopes[:, 1:] - slopes[:, :1]) / 1e-4
            moves[own] = self._step(values, gradients, curvatures[kept], slopes[:, 0], bends)
            lengths = np.abs(moves[own]).max(axis=1) / (1 + np.abs(points[own]).max(axis=1))
            found[own] = (lengths < 3e-4) & (np.abs(values - self.floor) < 3e-3)
            moves[own] /= np.maximum(lengths / 0.5, 1)[:, None]
            if not (going := going[~found[going] & surface.holds(points[going])]).size:
                break
        return points + moves * found[:, None], found

    def _step(
        self, values: Floats, gradients: Floats, curvatures: Floats, aims: Floats, bends: Floats
    ) -> Floats:
        """Newton's step up along the level set, and across it as far as the edge seems to be."""
        errors = np.sqrt(np.maximum((aims @ self._spread * aims).sum(axis=1), 1e-20))[:, None]
        aims = aims / errors
        outward = aims @ self._spread
        pull = -(gradients * outward).sum(axis=1, keepdims=True) / errors
        curvatures = curvatures - pull[..., None] * (bends + bends.swapaxes(1, 2)) / 2
        onto = np.eye(aims.shape[1]) - outward[:, :, None] * aims[:, None, :]
        level = onto.swapaxes(1, 2) @ curvatures @ onto + aims[..., None] * aims[:, None]
        within = onto @ inverted(level) @ onto.swapaxes(1, 2)
        uphill = (within @ gradients[..., None])[..., 0]
        along = outward - (within @ curvatures @ outward[..., None])[..., 0]
        room = values - self.floor + (uphill * gradients).sum(axis=1) / 2
        fall = -(along * gradients).sum(axis=1)
        bend = np.maximum((along[:, None] @ curvatures @ along[..., None])[:, 0, 0], 1e-4)
        distance = (np.sqrt(np.maximum(fall**2 + 2 * bend * room, 0)) - fall) / bend
        return uphill + distance[:, None] * along

    def _lengths(self, moves: Floats) -> Floats:
        """In standard errors."""
        return np.sqrt(np.abs(((moves @ self.peak.curvature) * moves).sum(axis=1)))

    def _search(self, figures: Figures, which: Ints, sign: float) -> tuple[Floats, bool]:
        from scipy.optimize import minimize

        surface, peak = self.surface, self.peak
        slope = _slopes(figures, peak.point[None], which)[0]
        scale = -sign / max(math.sqrt(slope @ self._spread @ slope), 1e-12)

        def room(point: Floats) -> float:
            # Flattened far outside, where the likelihood falls off as an exponential.
            return math.asinh(
                max(surface.value_and_gradient(point[None])[0][0] - self.floor, -1e99)
            )

        def room_slope(point: Floats) -> Floats:
            values, gradients = surface.value_and_gradient(point[None])
            return gradients[0] / math.hypot(1, values[0] - self.floor)

        outcome = minimize(
            lambda point: scale * figures(point[None])[0, which[0]],
            peak.point,
            jac=lambda point: scale * _slopes(figures, point[None], which)[0],
            method="SLSQP",
            bounds=list(zip(surface.low, surface.high, strict=True)),
            constraints={"type": "ineq", "fun": room, "jac": room_slope},
            options={"maxiter": 100, "ftol": 1e-7},
        )
        point = np.clip(outcome.x, surface.low, surface.high)
        return point, bool(outcome.success) and abs(room(point)) < 1e-3

    def bounds_of(self, figure: Callable[[Floats], float]) -> tuple[float, float]:
        """For one figure that is slow to work out, and infinite in places."""
        size = len(self.peak.point)
        ends = self._along(np.vstack([np.eye(size), -np.eye(size)]))
        known = [(figure(point), point) for point in (self.peak.point, *ends)]
        low, high = min(known, key=lambda pair: pair[0]), max(known, key=lambda pair: pair[0])
        return self._refine(figure, *low, sign=-1), self._refine(figure, *high, sign=1)

    def _along(self, directions: Floats) -> Floats:
        """The farthest point in each direction, of those that have one."""
        count = len(directions)
        points, _ = self._farthest(lambda p: p @ directions.T, np.arange(count), np.ones(count))
        return points[self.surface.value_and_gradient(points)[0] > self.floor - 1e-2]

    def _refine(
        self, figure: Callable[[Floats], float], best: float, point: Floats, sign: int
    ) -> float:
        """Go to the far side of the region along the figure's slope, for as long as that gains."""
        aim = None
        for _ in range(12):
            around = np.array([figure(near) for near in nudged(point[None], 1e-4)])
            if not np.isfinite(around).all():
                return math.inf if sign > 0 else best
            slope = sign * (around[1:] - around[0])
            slope /= np.linalg.norm(slope) + 1e-300
            aim = slope if aim is None else aim + slope
            point = next(iter(self._along(aim[None])), point)
            if not math.isfinite(gain := sign * (figure(point) - best)):
                return math.inf if sign > 0 else best
            best += sign * max(gain, 0)
            if abs(gain) < 1e-4:
                break
            aim /= np.linalg.norm(aim) + 1e-300
        return best


def _slopes(figures: Figures, points: Floats, which: Ints) -> Floats:
    """The gradient, at each point, of its own figure."""
    count, size = points.shape
    values = figures(nudged(points, _STEP)).reshape(count, size + 1, -1)[np.arange(count), :, which]
    return (values[:, 1:] - values[:, :1]) / _STEP
