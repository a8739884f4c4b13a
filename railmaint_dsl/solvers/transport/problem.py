"""A transport problem, and the linear programs that stand for it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np
from scipy import sparse

from railmaint_dsl.solvers.arrays import Floats, Ints
from railmaint_dsl.solvers.programs.linear import Interval, Linear, at, fixed

Rule = Literal["on_average", "every_outcome", "second_stage"]


class Volume(NamedTuple):
    """A place's outcomes, each with its chance and as a constant and a slope."""

    chances: Floats
    lines: Floats

    @classmethod
    def certain(cls, line: Floats) -> "Volume":
        return cls(np.ones(1), np.reshape(line, (2, 1)))

    @property
    def mean(self) -> Floats:
        return self.lines @ self.chances

    def extremes(self, sign: int) -> Floats:
        """For each slope, the greatest outcome, or with a negative sign the least."""
        slopes = np.unique(self.lines[1])
        picks = [sign * (sign * self.lines[0, self.lines[1] == slope]).max() for slope in slopes]
        return np.array([picks, slopes])


@dataclass(frozen=True)
class Problem:
    """Places are numbered with the sources first."""

    sources: int
    volumes: Sequence[Volume]
    origins: Ints
    targets: Ints
    tariffs: Floats
    capacities: Floats
    rule: Rule = "on_average"
    shortage: Floats | None = None
    surplus: Floats | None = None
    """In the second stage, for each place: the cost of a unit too few, and of one too many."""

    @property
    def routes(self) -> int:
        return len(self.origins)

    @cached_property
    def means(self) -> Floats:
        return np.array([volume.mean for volume in self.volumes]).T

    def totals(self, flows: Floats) -> Floats:
        """What leaves each source and reaches each destination."""
        places = np.concatenate([self.origins, self.targets])
        return np.bincount(places, np.tile(flows, 2), len(self.volumes)).astype(float)

    def frozen_at(self, t: float) -> "Problem":
        def held(lines: Floats) -> Floats:
            return fixed(at(lines, t))

        return replace(
            self,
            volumes=[Volume(each.chances, held(each.lines)) for each in self.volumes],
            tariffs=held(self.tariffs),
            shortage=None if self.shortage is None else held(self.shortage),
            surplus=None if self.surplus is None else held(self.surplus),
        )

    def with_volumes(self, amounts: Floats) -> "Problem":
        return replace(self, volumes=[Volume.certain(np.array([a, 0.0])) for a in amounts])

    def required(self, t: float) -> Floats:
        """The volumes that a plan must keep to."""
        if self.rule != "every_outcome":
            return at(self.means, t)
        picks = [np.min] * self.sources + [np.max] * (len(self.volumes) - self.sources)
        return np.array([pick(at(v.lines, t)) for pick, v in zip(picks, self.volumes, strict=True)])

    def excess(self) -> Floats:
        """Supply less demand, as a constant and a slope."""
        means = self.means
        excess = means[:, : self.sources].sum(axis=1) - means[:, self.sources :].sum(axis=1)
        return np.where(np.abs(excess) > 1e-12 * np.abs(means).sum(axis=1), excess, 0.0)

    def is_supply_short(self, t: float) -> bool:
        return self.rule == "on_average" and bool(at(self.excess(), t) < 0)

    def without_negatives(self, low: float, high: float) -> Interval | None:
        """The part of a range in which no outcome of any volume is below 0."""
        constants, slopes = np.hstack([volume.lines for volume in self.volumes])
        if (constants[slopes == 0] < 0).any():
            return None
        first = float((-constants[slopes > 0] / slopes[slopes > 0]).max(initial=low))
        last = float((-constants[slopes < 0] / slopes[slopes < 0]).min(initial=high))
        return (first, max(first, last)) if first <= last + 1e-12 * abs(last) else None


class Model(NamedTuple):
    """A program whose first variables are the routes' flows."""

    program: Linear
    places: Ints
    """For each row, the place whose volume is its right-hand side, or -1."""


def model_of(problem: Problem, is_supply_short: bool = False) -> Model:
    builder = _Builder(problem)
    for place, volume in enumerate(problem.volumes):
        is_source = place < problem.sources
        if problem.rule == "second_stage" and (len(volume.chances) > 1 or not is_source):
            builder.settle_later(place, volume)
        elif problem.rule == "every_outcome":
            builder.keep_to(place, volume.extremes(-1 if is_source else 1), is_source)
        else:
            builder.keep_to(place, volume.mean[:, None], is_source != is_supply_short)
    return builder.model()


class _Builder:
    """The first rows add up each place's flows. Further rows and variables follow."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.sides = [np.zeros(2)] * len(problem.volumes)
        self.places = [-1] * len(problem.volumes)
        self.entries: list[tuple[int, int, float]] = []
        self.costs: list[Floats] = []
        self.most: list[float] = []

    def _variable(self, row: int, weight: float, cost: Floats | None = None) -> int:
        column = self.problem.routes + len(self.costs)
        self.entries.append((row, column, weight))
        self.costs.append(np.zeros(2) if cost is None else cost)
        self.most.append(np.inf)
        return column

    def _row(self, place: int, total: int, side: Floats) -> int:
        self.entries.append((len(self.sides), total, 1.0))
        self.sides.append(side)
        self.places.append(place)
        return len(self.sides) - 1

    def keep_to(self, place: int, lines: Floats, is_limit: bool) -> None:
        if lines.shape[1] == 1:
            self.sides[place], self.places[place] = lines[:, 0], place
            if is_limit:
                self._variable(place, 1.0)
            return
        total = self._variable(place, -1.0)
        for line in lines.T:
            self._variable(self._row(place, total, line), 1.0 if is_limit else -1.0)

    def settle_later(self, place: int, volume: Volume) -> None:
        """A destination pays for too few and too many. A source buys in what it lacks."""
        problem = self.problem
        assert problem.shortage is not None and problem.surplus is not None
        under, over = problem.shortage[:, place], problem.surplus[:, place]
        if place < problem.sources:
            under, over = np.zeros(2), under
        total = self._variable(place, -1.0)
        for chance, line in zip(volume.chances, volume.lines.T, strict=True):
            row = self._row(place, total, line)
            self._variable(row, 1.0, chance * under)
            self._variable(row, -1.0, chance * over)

    def model(self) -> Model:
        problem, routes = self.problem, np.arange(self.problem.routes)
        rows, columns, weights = np.array(self.entries).reshape(-1, 3).T
        matrix = sparse.coo_array(
            (
                np.concatenate([np.ones(2 * len(routes)), weights]),
                (
                    np.concatenate([problem.origins, problem.targets, rows]).astype(np.int32),
                    np.concatenate([routes, routes, columns]).astype(np.int32),
                ),
            ),
            shape=(len(self.sides), len(routes) + len(self.costs)),
        )
        most = np.concatenate([problem.capacities, self.most])
        cost = np.hstack([problem.tariffs, np.reshape(self.costs, (-1, 2)).T])
        whole = np.zeros(len(most), bool)
        program = Linear(cost, matrix.tocsc(), np.array(self.sides).T, most, whole)
        return Model(program, np.array(self.places))
