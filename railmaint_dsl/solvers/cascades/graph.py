"""Components, the arrows between them, and what damage costs."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from railmaint_dsl.solvers.arrays import Floats


class Arrow(NamedTuple):
    origin: int
    target: int
    chance: float


class Reach(NamedTuple):
    """What one source can damage. `arrows` are the numbers of those that can have a part in it."""

    source: int
    waves: list[list[int]]
    arrows: list[int]

    @property
    def nodes(self) -> list[int]:
        return [self.source, *(node for wave in self.waves for node in wave)]


@dataclass(frozen=True)
class Graph:
    arrows: Sequence[Arrow]
    limits: Sequence[int | None]
    """For each component, how many waves follow its failure."""
    groups: Sequence[Sequence[int]]
    """Sets of components that bring one charge, however many of them are damaged."""
    prices: Floats
    """One row for each source: the charge for each component, and then for each group."""

    @property
    def size(self) -> int:
        return len(self.limits)

    @cached_property
    def leaving(self) -> list[list[tuple[int, int]]]:
        """For each component, the number and target of each arrow that can fire."""
        found: list[list[tuple[int, int]]] = [[] for _ in self.limits]
        for number, (origin, target, chance) in enumerate(self.arrows):
            if chance:
                found[origin].append((number, target))
        return found

    @cached_property
    def members(self) -> Floats:
        """One row for each component, with 1 for each group that it is in."""
        found = np.zeros((self.size, len(self.groups)))
        for at, group in enumerate(self.groups):
            found[list(group), at] = 1
        return found

    def reach(self, source: int, without: int | None = None) -> Reach:
        seen, wave, waves, arrows = {source}, [source], list[list[int]](), []
        while wave and len(waves) != self.limits[source]:
            following = []
            for origin in wave:
                for number, target in self.leaving[origin]:
                    if number != without and target != source:
                        arrows.append(number)
                        if target not in seen:
                            seen.add(target)
                            following.append(target)
            if wave := following:
                waves.append(wave)
        return Reach(source, waves, arrows)

    def first_wave(self, source: int) -> Floats:
        """The chance of each charge from the source's own arrows alone."""
        chances = np.zeros(self.size)
        for number, target in self.leaving[source]:
            chances[target] = self.arrows[number].chance
        hit = np.flatnonzero(chances)
        return np.r_[chances, 1 - np.prod(1 - chances[hit, None] * self.members[hit], axis=0)]

    @cached_property
    def order(self) -> list[int]:
        """The components so that most chance flows forwards (Eades, Lin and Smyth's rule)."""
        weights = np.zeros((self.size, self.size))
        for origin, target, chance in self.arrows:
            weights[origin, target] = chance
        leaving, entering = weights.sum(axis=1), weights.sum(axis=0)
        left, first, last = np.ones(self.size, bool), list[int](), list[int]()
        for _ in range(self.size):
            is_sink = left & (leaving < 1e-9)
            merit = np.where(entering < 1e-9, np.inf, leaving / (entering + 1e-9))
            node = int(np.argmax(is_sink if is_sink.any() else np.where(left, merit, -1)))
            (last if is_sink.any() else first).append(node)
            left[node] = False
            leaving, entering = leaving - weights[:, node], entering - weights[node]
        return first + last[::-1]
