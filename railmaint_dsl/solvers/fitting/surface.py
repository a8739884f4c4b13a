"""A log-likelihood as a surface over free coordinates, and the climb to its peaks."""

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from railmaint_dsl.solvers.arrays import Flags, Floats
from railmaint_dsl.solvers.life import Life

_CELLS_AT_ONCE = 60_000
_LONGEST_STEP = 2.0
_FLAT = 1e-5
"""A curvature that stands for a standard error of over 300 in a coordinate of about 1."""

Name = tuple[str, int]
"""A parameter, and the number of its part or effect."""


class Surface(ABC):
    """Methods take one row of coordinates for each of many points."""

    low: Floats
    high: Floats
    """The box outside which no estimate lies."""
    width: int
    """How many numbers one evaluation goes through."""
    step = 1e-6
    names: list[Name]

    @abstractmethod
    def _value_and_gradient(self, points: Floats) -> tuple[Floats, Floats]: ...

    @abstractmethod
    def life(self, point: Floats, covariates: Floats) -> Life: ...

    @abstractmethod
    def parameters(self, points: Floats) -> Floats:
        """One column for each of `names`, on a scale where it is smooth and has no limits."""

    @abstractmethod
    def natural(self, name: Name, value: float) -> float:
        """A value of `parameters` on the parameter's own scale."""

    @abstractmethod
    def log_ages(self, points: Floats, hazards: Floats, covariates: Floats) -> Floats:
        """One column for each cumulative hazard: the log of the age that reaches it."""

    def value_and_gradient(self, points: Floats) -> tuple[Floats, Floats]:
        rows = max(1, _CELLS_AT_ONCE // self.width)
        with np.errstate(all="ignore"):
            found = [
                self._value_and_gradient(points[at : at + rows])
                for at in range(0, len(points), rows)
            ]
        values, gradients = (np.concatenate(each) for each in zip(*found, strict=True))
        sound = np.isfinite(values) & np.isfinite(gradients).all(axis=1)
        return np.where(sound, values, -np.inf), np.where(sound[:, None], gradients, 0.0)

    def expanded(self, points: Floats) -> tuple[Floats, Floats, Floats]:
        """Values, gradients, and curvatures: the Hessians with their signs turned."""
        count, size = points.shape
        values, gradients = self.value_and_gradient(nudged(points, self.step))
        gradients = gradients.reshape(count, size + 1, size)
        curvatures = (gradients[:, :1] - gradients[:, 1:]) / self.step
        curvatures = (curvatures + curvatures.transpose(0, 2, 1)) / 2
        return values[:: size + 1], gradients[:, 0], curvatures

    def holds(self, points: Floats) -> Flags:
        return np.asarray(((points >= self.low) & (points <= self.high)).all(axis=1))


def nudged(points: Floats, step: float) -> Floats:
    """Each point, and after it the same with one coordinate after another moved by a step."""
    size = points.shape[1]
    return (points[:, None] + step * np.eye(size + 1, size, -1)).reshape(-1, size)


def inverted(curvatures: Floats) -> Floats:
    """Made positive first, so that a step along them climbs also where the surface is a saddle."""
    sizes, axes = np.linalg.eigh(curvatures)
    sizes = np.maximum(np.abs(sizes), 1e-11 * np.abs(sizes).max(axis=-1, keepdims=True) + 1e-30)
    return (axes / sizes[..., None, :]) @ axes.swapaxes(-1, -2)


class Summit(NamedTuple):
    point: Floats
    value: float
    curvature: Floats
    is_peak: bool
    """False where the climb left the box, ran on along a ridge, or did not end."""


def climb(surface: Surface, starts: Floats, steps: int = 300) -> list[Summit]:
    """Newton's method from all the starts at once, each step cut until it gains."""
    points = starts.copy()
    values, gradients, curvatures = surface.expanded(points)
    reach, ended = np.full(len(points), _LONGEST_STEP), np.zeros(len(points), bool)
    going = np.flatnonzero(values > -np.inf)
    for _ in range(steps):
        moves = (inverted(curvatures[going]) @ gradients[going, :, None])[..., 0]
        lengths = np.abs(moves).max(axis=1)
        arrived = (moves * gradients[going]).sum(axis=1) < 1e-11
        points[going[arrived]] += moves[arrived] * (lengths[arrived] < 1e-3)[:, None]
        ended[going[arrived]] = True
        going, moves, lengths = going[~arrived], moves[~arrived], lengths[~arrived]
        if not going.size:
            break
        taken = np.minimum(lengths, reach[going])
        trials = points[going] + moves * (taken / lengths)[:, None]
        found = surface.expanded(trials)
        gained = found[0] >= values[going] - 1e-13 * (1e3 + np.abs(values[going]))
        moved = going[gained]
        points[moved] = trials[gained]
        values[moved], gradients[moved], curvatures[moved] = (each[gained] for each in found)
        reach[going] = np.where(gained, np.maximum(reach[going], 2 * taken), taken / 4)
        going = going[surface.holds(points[going]) & (reach[going] > 1e-12)]
    peaks = ended & surface.holds(points) & (np.linalg.eigvalsh(curvatures)[:, 0] > _FLAT)
    return list(map(Summit, points, values.tolist(), curvatures, peaks.tolist()))
