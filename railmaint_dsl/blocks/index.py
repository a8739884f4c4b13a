"""`index`: one figure for each period, from many indicators."""

from __future__ import annotations

from typing import TYPE_CHECKING, Annotated, Any

from pydantic import Field

from railmaint_dsl.blocks.base import Block, BlockResult, tidy
from railmaint_dsl.blocks.features import (
    Columns,
    Feature,
    NamedColumns,
    features_of,
    labels_of,
)
from railmaint_dsl.blocks.rows import Cells, OfKind, one_table, report_cells
from railmaint_dsl.diagnostics import Code
from railmaint_dsl.diagnostics.wording import listed
from railmaint_dsl.language.binding import report_duplicate
from railmaint_dsl.language.model import In, Result
from railmaint_dsl.language.readers.numbers import Number
from railmaint_dsl.language.scope import Scope

if TYPE_CHECKING:
    from railmaint_dsl.solvers.learning.index import Index as Solution

_FEWEST_PERIODS = 3
_INDICATORS = NamedColumns(["number"], "columns of numbers", "[years.derailments, years.fires]")
_PERIODS = OfKind(["text", "number", "date"], "a column", "years.year")


class Indicator(Result):
    higher_is_worse: bool = Field(description="If not, it enters with its sign turned.")
    mean: float = Field(description="Over the periods, in its column's unit.")
    spread: float = Field(description="Its standard deviation.")
    gaps: int = Field(description="How many of its cells are empty, and are taken as the mean.")
    loadings: list[float] = Field(description="On each component, once it is turned.")
    influence: float = Field(
        description="What one standard deviation for the worse adds to the index."
    )
    share: Annotated[float, In("%")] = Field(
        description="Its squared loadings, weighted. They sum to 1."
    )


class IndexResult(BlockResult):
    explained: Annotated[list[float], In("%")] = Field(
        description="Each kept component's share of the variance."
    )
    weights: Annotated[list[float], In("%")] = Field(description="Its weight in the index.")
    values: dict[str, float | None] = Field(
        description="By period. Higher is worse, and the mean is 0."
    )
    indicators: dict[str, Indicator] = Field(description="Each one that varies.")
    contributions: dict[str, dict[str, float]] = Field(
        description="By period and indicator. They sum to the value."
    )
    remarks: list[str] = Field(description="What limits it, as in its warnings.")


class Index(Block):
    """One figure for each period, from the principal components of many indicators."""

    word = "index"
    result_type = IndexResult

    period: Annotated[Cells, _PERIODS] = Field(description="The name of each row.")
    higher_is_worse: Annotated[Columns, _INDICATORS] = Field(
        {}, description="Give this, the next, or both."
    )
    higher_is_better: Annotated[Columns, _INDICATORS] = Field({}, description="Likewise.")
    keep: Annotated[float, Number("a share from 1% to 100%", "85%", 0.01, 1, closed=True)] = Field(
        0.85, description="Components are kept until they explain this much of the variance."
    )

    def check(self, scope: Scope) -> None:
        if not self.higher_is_worse and not self.higher_is_better:
            raise self.missing("higher_is_worse", "it has no `higher_is_better` either", scope)
        for name in self.higher_is_worse.keys() & self.higher_is_better.keys():
            spans = self.higher_is_better[name].span, self.higher_is_worse[name].span
            raise report_duplicate(scope.log, f"`{name}` is given", *spans)
        self.once(self._table, scope)

    def _table(self, scope: Scope) -> tuple[list[str], list[int], list[Feature]]:
        """The periods, the rows that have any figure, and the indicators by name."""
        columns = dict(sorted((self.higher_is_worse | self.higher_is_better).items()))
        one_table([self.period, *columns.values()], scope)
        periods = labels_of(self.period, "period", scope)
        is_filled = [
            any(c.value.cells[row] is not None for c in columns.values())
            for row in range(len(periods))
        ]
        faults = [
            (row, "this period has no figures, and gets no index")
            for row, has in enumerate(is_filled)
            if not has
        ]
        report_cells(
            scope, Code.DOUBTFUL_CELLS, self.period, faults, "fill in its row, or remove it"
        )
        rows = [row for row, has in enumerate(is_filled) if has]
        features = (
            features_of(columns, rows, "its mean", scope) if len(rows) >= _FEWEST_PERIODS else []
        )
        if not any(feature.varies for feature in features):
            message = (
                f"{self.describe()} needs {_FEWEST_PERIODS} periods, and an indicator that varies"
            )
            hint = "the table has a row for each period, and a column for each indicator"
            raise scope.log.report(Code.OUT_OF_RANGE, self.period.span, message, hint)
        return periods, rows, features

    def solve(self, scope: Scope) -> IndexResult:
        import numpy as np

        from railmaint_dsl.solvers.learning.index import index_of

        periods, rows, every = self.once(self._table, scope)
        features = [feature for feature in every if feature.varies]
        raw = np.hstack([f.encoded(f.column.cells[row] for row in rows) for f in features])
        found = index_of(
            raw * [1 if f.name in self.higher_is_worse else -1 for f in features], self.keep
        )
        names, parts = [f.name for f in features], found.standard * found.influences
        influences, shares = _figures(found.influences), _figures(found.weights @ found.loadings**2)
        indicators = {
            feature.name: Indicator(
                higher_is_worse=feature.name in self.higher_is_worse,
                mean=tidy(mean := float(np.nanmean(raw[:, at]))),
                spread=tidy(np.nan_to_num(raw[:, at] - mean).std(ddof=1)),
                gaps=len(rows) - len(feature.filled),
                loadings=_figures(found.loadings[:, at]),
                influence=influences[at],
                share=shares[at],
            )
            for at, feature in enumerate(features)
        }
        kept = [periods[row] for row in rows]
        return IndexResult(
            **self.heading(),
            explained=_figures(found.explained[: len(found.weights)]),
            weights=_figures(found.weights),
            values=dict.fromkeys(periods)
            | dict(zip(kept, _figures(parts.sum(axis=1)), strict=True)),
            indicators={
                n: indicators[n]
                for n in (*self.higher_is_worse, *self.higher_is_better)
                if n in names
            },
            contributions={
                p: dict(zip(names, _figures(row), strict=True))
                for p, row in zip(kept, parts, strict=True)
            },
            remarks=self._remarks(found, every, scope),
        )

    def _remarks(self, found: Solution, every: list[Feature], scope: Scope) -> list[str]:
        (periods, count), names = found.standard.shape, [f.name for f in every if f.varies]
        doubts = []
        if count >= periods:
            what = f"{count} indicators but only {periods} periods"
            doubts.append((f"it has {what}", "its loadings may change much with each new period"))
        if backwards := [
            f"`{n}`" for n, pull in zip(names, found.influences, strict=True) if pull < -1e-9
        ]:
            what = f"it falls when {listed(backwards, 'or')} gets worse"
            doubts.append(
                (
                    what,
                    "an index follows what moves together, so read these by themselves",
                )
            )
        if aimless := [str(at) for at, has in enumerate(found.has_direction, 1) if not has]:
            what = f"no direction of component {listed(aimless)} is the worse one"
            doubts.append(
                (what, "its sign is set by the first indicator by name, and means nothing")
            )
        for what, hint in doubts:
            scope.log.report(
                Code.DOUBTFUL_INDEX, self.origin.span, f"{self.describe()}: {what}", hint
            )
        remarks = [f"{what}; {hint}" for what, hint in doubts]
        if constant := [f.name for f in every if not f.varies]:
            remarks.append(f"what never varies is left out: {listed(constant, most=50)}")
        if gappy := [f.name for f in every if f.varies and len(f.filled) < periods]:
            remarks.append(f"gaps are taken as the mean in {listed(gappy, most=50)}")
        return [remark.replace("`", "") for remark in remarks]


def _figures(values: Any) -> list[float]:
    return [round(value, 10) + 0.0 for value in values.tolist()]
