"""The plans that no other beats on cost, labour and environment at once."""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from railmaint_dsl.solvers.cycles.model import Answer, Model
from railmaint_dsl.solvers.cycles.problem import Plan, Totals

Box = tuple[float, float]
"""The most labour and the most environmental cost."""
OPEN: Box = (math.inf, math.inf)
_SHARES = (0.5, 0.0, 0.75, 0.25, 0.88, 0.62, 0.38, 0.12)
_TOLERANCE = 1e-7


class Point(NamedTuple):
    totals: Totals
    plan: Plan
    is_proven: bool
    """Whether no plan with as little labour and environmental cost is cheaper."""


def is_proven(cost: float, bound: float) -> bool:
    return cost - bound <= _TOLERANCE * abs(cost) + 1e-6


class Front:
    """Finds the points in order of cost: each is the cheapest that none before it beats."""

    def __init__(self, model: Model, nodes: int, most_work: float) -> None:
        self.model, self.nodes = model, nodes
        self.most_work = model.work + most_work
        self.solved: dict[Box, Point | None] = {}
        self.is_complete = True
        self.grains = [_grain(row) for row in model.figures[1:]]

    def add(self, box: Box, answer: Answer) -> Point | None:
        point = None
        if answer.plan is not None:
            totals = self.model.problem.totals(answer.plan)
            point = Point(totals, answer.plan, is_proven(totals.cost, answer.bound))
        self.is_complete &= point.is_proven if point else answer.bound == math.inf
        self.solved[box] = point
        return point

    def _cheapest_in(self, box: Box) -> Point | None:
        if min(box) < 0:
            return None
        if box in self.solved:
            return self.solved[box]
        for wider, point in self.solved.items():
            if _within(box, wider) and (point is None or _within(point.totals[1:], box)):
                return point
        if self.model.work >= self.most_work:
            self.is_complete = False
            return None
        return self.add(box, self.model.cheapest(box, self.nodes))

    def explore(self) -> list[Point]:
        """A coarse look over the whole range comes first, in case the work runs out."""
        if first := self._cheapest_in(OPEN):
            _, labour, environment = first.totals
            for share in _SHARES:
                self._cheapest_in((self._edge(0, share * labour), math.inf))
                self._cheapest_in((math.inf, self._edge(1, share * environment)))
        found: list[Point] = []
        while options := [
            point for box in self._corners(found) if (point := self._cheapest_in(box))
        ]:
            if (cheapest := min(options)) in found:
                self.is_complete = False
                break
            found.append(cheapest)
        return [point for point in self.solved.values() if point]

    def _corners(self, found: list[Point]) -> list[Box]:
        """The largest boxes in which a plan would not be beaten by one of these."""
        boxes, least = [], math.inf
        for labour, environment in sorted(point.totals[1:] for point in found):
            if environment - self.grains[1] / 2 < least:
                boxes.append((self._edge(0, labour - self.grains[0] / 2), least))
                least = self._edge(1, environment - self.grains[1] / 2)
        return [*boxes, (math.inf, least)]

    def _edge(self, at: int, figure: float) -> float:
        """Halfway between two sums that can occur, where rounding decides nothing."""
        return (math.floor(figure / self.grains[at]) + 0.5) * self.grains[at]


def _within(inner: tuple[float, ...], outer: Box) -> bool:
    return inner[0] <= outer[0] and inner[1] <= outer[1]


def _grain(figures: Iterable[float]) -> float:
    """The least difference between two sums of these, as far as a millionth of the largest."""
    values = np.unique(np.fromiter(figures, float))
    if not values[-1]:
        return 1.0
    # Sixtieths keep minutes exact.
    unit = 10.0 ** math.floor(math.log10(values[-1]) - 4) / 60
    return float(np.gcd.reduce(np.round(values / unit).astype(np.int64)) * unit)


def undominated(points: Iterable[Point]) -> list[Point]:
    """By cost. Of equal points one is kept, a proven one if there is any."""

    def beats(one: Totals, other: Totals) -> bool:
        return all(a <= b + 1e-9 * abs(b) for a, b in zip(one, other, strict=True))

    kept: list[Point] = []
    for point in sorted(points, key=lambda point: (not point.is_proven, point.totals, point.plan)):
        if not any(beats(other.totals, point.totals) for other in kept):
            kept = [other for other in kept if not beats(point.totals, other.totals)] + [point]
    return sorted(kept)
