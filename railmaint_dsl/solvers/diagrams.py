"""Block diagrams of units that fail independently and are not repaired."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from railmaint_dsl.solvers.arrays import Floats
from railmaint_dsl.solvers.life import Life

Chances = tuple[NDArray[Any], NDArray[Any]]
"""Of working and of having failed. Each is kept, since either may be too small to take from 1."""
_TINY = 1e-30


class Block(NamedTuple):
    """Works while `needed` of its members do. A number is one unit with that life."""

    needed: int
    members: tuple["Block | int", ...]

    def chances(self, units: Sequence[Chances]) -> Chances:
        own = {
            each: units[each] if isinstance(each, int) else each.chances(units)
            for each in set(self.members)
        }
        members, spare = [own[each] for each in self.members], len(self.members) - self.needed + 1
        if self.needed <= spare:
            return _at_least(self.needed, members)
        return _at_least(spare, [member[::-1] for member in members])[::-1]

    def units(self) -> Counter[int]:
        return sum(
            (Counter([m]) if isinstance(m, int) else m.units() for m in self.members), Counter()
        )


def _at_least(needed: int, members: Sequence[Chances]) -> Chances:
    """Follows the chance of each count so far, up to the one that is enough."""
    counts = np.zeros((needed + 1, *members[0][0].shape), members[0][0].dtype)
    counts[0] = 1
    for yes, no in members:
        moved = counts[:-1] * yes
        counts[:-1] *= no
        counts[1:] += moved
    return counts[-1], counts[:-1].sum(axis=0)


@dataclass(frozen=True)
class System(Life):
    block: Block
    lives: Sequence[Life]

    def _units(self, age: ArrayLike) -> list[Chances]:
        return [
            (np.asarray(life.surviving(age)), np.asarray(life.failed(age))) for life in self.lives
        ]

    def cumulative_hazard(self, age: ArrayLike) -> Floats:
        working, failed = self.block.chances(self._units(age))
        early = -np.log1p(-np.minimum(failed, 0.5))
        return np.where(failed < 0.5, early, -np.log(np.maximum(working, 1e-305)))

    def hazard(self, age: ArrayLike) -> Floats:
        """Not worked out; a search for an age then halves its bracket."""
        return np.full(np.shape(age), math.nan)

    @property
    def final_hazard(self) -> float:
        return math.nan

    def quantile(self, share: float) -> float:
        """Where the law has steps, the greatest age by which no more has failed."""
        if not any(life.steps for life in self.lives):
            return super().quantile(share)
        ages = self.landmarks()
        at = int(np.searchsorted(self.failed(ages), share + 1e-12))
        low, high = (ages[at - 1], ages[min(at, len(ages) - 1)]) if at else (0.0, 0.0)
        for _ in range(60):
            middle = (low + high) / 2
            low, high = (middle, high) if self.failed(middle) < share + 1e-12 else (low, middle)
        return float(f"{low:.10g}")

    def landmarks(self) -> Floats:
        steps = [life.landmarks() for life in self.lives if life.steps]
        own = super().landmarks()
        spread = np.geomspace(max(own[0], 1e-200), own[-1], 200)
        return np.unique(np.concatenate([own, spread, *steps]))

    def importance(self, age: float) -> tuple[Floats, Floats]:
        """For each life: the slope of the system's R by its R, and the system's R if it were 1."""
        units, own = self._units(age), np.eye(len(self.lives))
        # The system's R is a polynomial, so a tiny imaginary step gives its slope exactly.
        nudged = [
            (r + 1j * _TINY * e, f - 1j * _TINY * e) for (r, f), e in zip(units, own, strict=True)
        ]
        perfect = [(np.maximum(r, e), f * (1 - e)) for (r, f), e in zip(units, own, strict=True)]
        working, failed = self.block.chances(nudged)
        slopes = np.where(working.real < 0.5, working.imag, -failed.imag) / _TINY
        return slopes, self.block.chances(perfect)[0]
