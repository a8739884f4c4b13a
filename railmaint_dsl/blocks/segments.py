"""`segments`: groups of similar vehicles, and `segment_of`, which finds a vehicle's group."""

from __future__ import annotations

import statistics
from collections import Counter
from collections.abc import Iterator, Mapping
from datetime import date
from string import ascii_uppercase
from typing import Annotated, Any

from pydantic import Field

from railmaint_dsl.blocks.base import Block, BlockResult
from railmaint_dsl.blocks.features import Columns, Feature, NamedColumns, features_of, labels_of
from railmaint_dsl.blocks.project import seed_of
from railmaint_dsl.blocks.rows import AnyColumn, Cells, one_table, report_cells
from railmaint_dsl.diagnostics import Code, Reported
from railmaint_dsl.diagnostics.wording import counted, listed
from railmaint_dsl.language.model import In, Model, Result
from railmaint_dsl.language.readers.numbers import Whole
from railmaint_dsl.language.readers.structures import Solved
from railmaint_dsl.language.records import UNSOLVED, Declared
from railmaint_dsl.language.scope import Scope
from railmaint_dsl.language.values import Value
from railmaint_dsl.units import Quantity

_MOST_TRIED, _FEWEST_ROWS, _MOST_POINTS = 8, 6, 1500
_FEATURES = NamedColumns(
    ["number", "text", "flag", "date"], "columns", "[register.age, register.km]"
)


class Group(Result):
    size: int = Field(description="How many vehicles it has.")
    description: str = Field(description="What sets it apart, in words.")
    typical: dict[str, str | None] = Field(
        description="For each column, its mean or commonest value."
    )
    points: list[list[float]] = Field(
        description="Some of its vehicles, on the first two principal axes."
    )


class SegmentsResult(BlockResult):
    count: int = Field(description="How many there are.")
    silhouette: float = Field(
        description="From −1 to 1: how much nearer vehicles are to their own."
    )
    by_chance: float = Field(description="What as many reach among vehicles that have no groups.")
    tried: dict[str, float] = Field(description="The silhouette for each number of segments.")
    groups: dict[str, Group] = Field(description="Each segment: `A` is the largest.")
    typical: dict[str, str | None] = Field(description="As for a group, over all vehicles.")
    axes: Annotated[list[float], In("%")] = Field(description="The variance that each axis shows.")
    vehicles: dict[str, str] = Field(description="Each vehicle's segment.")


class Segments(Block):
    """Groups of similar vehicles. `name.segment` is a column, with each row's group."""

    word = "segments"
    result_type = SegmentsResult

    id: Annotated[Cells, AnyColumn("text", "register.number")] = Field(description="The vehicle.")
    by: Annotated[Columns, _FEATURES] = Field(
        description="What makes two alike. Each counts the same."
    )
    count: Annotated[int | None, Whole(2, 26, "3")] = Field(
        None, description="How many segments. By default, from 2 to 8, by the best silhouette."
    )

    def check(self, scope: Scope) -> None:
        one_table([self.id, *self.by.values()], scope)
        self.once(self._table, scope)

    def _table(self, scope: Scope) -> tuple[list[str], list[Feature]]:
        ids = labels_of(self.id, "vehicle", scope)
        return ids, [
            f for f in features_of(self.by, range(len(ids)), "its mean", scope) if f.varies
        ]

    def offered(self, scope: Scope, solving: bool) -> Mapping[str, Value]:
        names = self.origin.remembered.get("names")
        return {"segment": self.id.value.with_cells(names, "text") if names else UNSOLVED}

    def solve(self, scope: Scope) -> SegmentsResult:
        import numpy as np

        from railmaint_dsl.solvers.learning.index import standardised
        from railmaint_dsl.solvers.learning.segments import grouped

        ids, features = self.once(self._table, scope)
        # By id, so that sorting the table another way changes nothing.
        rows = sorted(range(len(ids)), key=ids.__getitem__)
        parts = [(f, f.encoded(f.column.cells[row] for row in rows)) for f in features]
        points = np.hstack(
            [np.zeros((len(rows), 0)), *(x if f.categories else standardised(x) for f, x in parts)]
        )
        most = min(len(np.unique(points, axis=0)), len(ids) - 1) if features else 1
        if len(ids) < _FEWEST_ROWS or most < (self.count or 2):
            message = f"{self.describe()} has too few different vehicles to form its groups"
            hint = (
                f"its vehicles are of only {counted(most, 'kind')}; add columns, or lower `count`"
            )
            hint = hint if len(ids) >= _FEWEST_ROWS else f"it needs {_FEWEST_ROWS} rows"
            raise scope.log.report(Code.OUT_OF_RANGE, self.origin.at("by"), message, hint)
        counts = [self.count] if self.count else range(2, min(most, _MOST_TRIED, len(ids) // 3) + 1)
        found = grouped(points, counts, seed_of(scope, self.origin.span))
        vehicles = {
            ids[row]: ascii_uppercase[at] for row, at in zip(rows, found.groups, strict=True)
        }
        self.origin.remembered["names"] = [vehicles[name] for name in ids]
        groups, step = {}, -(-len(ids) // _MOST_POINTS)
        for at, name in enumerate(sorted(set(vehicles.values()))):
            own = [row for row in rows if vehicles[ids[row]] == name]
            groups[name] = Group(
                size=len(own),
                description=listed(list(_traits(features, own))) or "near the middle in everything",
                typical={f.name: _typical(f, own) for f in features},
                points=(found.plane[found.groups == at][::step].round(3) + 0.0).tolist(),
            )
        result = SegmentsResult(
            **self.heading(),
            count=len(groups),
            silhouette=round(found.silhouettes[len(groups)], 6),
            by_chance=round(found.by_chance, 6),
            tried={str(count): round(each, 6) for count, each in found.silhouettes.items()},
            groups=groups,
            typical={f.name: _typical(f, rows) for f in features},
            axes=found.plane_shares.round(6).tolist(),
            vehicles=vehicles,
        )
        self._warn(result, scope)
        return result

    def _warn(self, result: SegmentsResult, scope: Scope) -> None:
        if result.silhouette < max(result.by_chance + 0.02, 0.25):
            figures = (
                f"{result.silhouette:.2f}, and vehicles with no groups reach {result.by_chance:.2f}"
            )
            message = (
                f"the groups of {self.describe()} are not distinct: their silhouette is {figures}"
            )
            hint = "they still sort the vehicles, but the lines between them are arbitrary"
            scope.log.report(Code.WEAK_SEGMENTS, self.origin.span, message, hint)


def _cells(feature: Feature, rows: list[int]) -> list[Any]:
    return [cell for row in rows if (cell := feature.column.cells[row]) is not None]


def _numbers(feature: Feature, cells: list[Any]) -> list[float]:
    return [float(cell.toordinal() if feature.column.kind == "date" else cell) for cell in cells]


def _commonest(cells: list[str]) -> tuple[str, int]:
    return min(Counter(cells).items(), key=lambda pair: (-pair[1], pair[0]))


def _typical(feature: Feature, rows: list[int]) -> str | None:
    if not (cells := _cells(feature, rows)):
        return None
    if feature.categories:
        name, count = _commonest(cells)
        return f"{count / len(cells):.0%} {name}"
    mean = statistics.fmean(_numbers(feature, cells))
    if feature.column.kind == "date":
        return str(date.fromordinal(round(mean)))
    if feature.column.kind == "flag":
        return f"{mean:.0%} yes"
    return str(Quantity(float(f"{mean:.4g}"), feature.column.unit)).replace("_", ",")


def _traits(features: list[Feature], rows: list[int]) -> Iterator[str]:
    """Up to four, the most marked first."""
    found = []
    for feature in (feature for feature in features if _cells(feature, rows)):
        own, every, name = _cells(feature, rows), feature.filled, feature.name
        if feature.categories:
            category, count = _commonest(own)
            gap = count / len(own) - every.count(category) / len(every)
            found.append((3 * gap, f"{name} {_typical(feature, rows)}"))
            continue
        own, every = _numbers(feature, own), _numbers(feature, every)
        gap = (statistics.fmean(own) - statistics.fmean(every)) / statistics.pstdev(every)
        words = {"date": ("early", "late"), "flag": ("seldom", "often")}.get(
            feature.column.kind, ("low", "high")
        )
        found.append(
            (
                abs(gap),
                f"{'very ' * (abs(gap) > 1.5)}{words[gap > 0]} {name} ({_typical(feature, rows)})",
            )
        )
    return (words for size, words in sorted(found, reverse=True)[:4] if size >= 0.4)


class SegmentOf(Model):
    """For each row of any table, its vehicle's segment. It can be a covariate in a fit."""

    word = "segment_of"

    segments: Annotated[Declared, Solved("segments", "kinds")] = Field(description="The groups.")
    id: Annotated[Cells, AnyColumn("text", "records.wagon")] = Field(
        description="Each row's vehicle."
    )

    def as_value(self, scope: Scope) -> Value:
        block, column = self.segments.block, self.id.value
        assert isinstance(block, Segments)
        known = set(block.id.value.cells)
        column = column.spelt_as(known)
        if faults := [
            (row, f"{block.describe()} has no vehicle {name}")
            for row, name in enumerate(column.cells)
            if name is not None and name not in known
        ]:
            raise report_cells(scope, Code.UNKNOWN_NAME, self.id, faults, "add it to that table")
        if not isinstance(result := self.segments.result, SegmentsResult):
            raise Reported
        found: Value = column.with_cells(
            [result.vehicles.get(name) for name in column.cells], "text"
        )
        return found
