"""Checks a fit's rows, and turns each into ages."""

from datetime import date
from typing import Any, NamedTuple

from railmaint_dsl.blocks.fit.inputs import FitInputs
from railmaint_dsl.blocks.rows import CellFaults, Cells, each_row, report_cells
from railmaint_dsl.diagnostics import Code
from railmaint_dsl.language.scope import Scope
from railmaint_dsl.language.values import Column
from railmaint_dsl.units import Quantity

_FILL = "fill in the cell, or remove the row"
_ORDER = "correct the row"


class Record(NamedTuple):
    """In the life's unit: they worked at `good`, and had failed by `end`, if at all."""

    row: int
    start: float | None
    good: float
    end: float | None
    units: float

    @property
    def last(self) -> float:
        return self.good if self.end is None else self.end


class RowReader:
    def __init__(self, fit: FitInputs, scope: Scope) -> None:
        self.fit, self.scope, self.size = fit, scope, len(fit.end.value.cells)
        self.faults = CellFaults(fit, scope)

    def records(self) -> list[Record]:
        fit = self.fit
        for field in ("fitted", "usage", "count", "id"):
            self.faults.need(field, _FILL)
        self.faults.report()
        counts = [1.0 if cell is None else cell for cell in each_row(fit.count, self.size)]
        for row, count in enumerate(counts if fit.count else ()):
            if count < 0 or count > 1e9 or count != round(count):
                self.faults.add("count", row, f"{count:g} is not a number of units", _ORDER)
        starts, goods, ends = (self._ages(field) for field in ("start", "last_good", "end"))
        now = self._ages_now(goods, ends)
        rows = zip(starts, goods, ends, each_row(fit.failed, self.size), now, strict=True)
        found = [self._record(row, *cells, counts[row]) for row, cells in enumerate(rows)]
        self.faults.report()
        return found

    def _ages(self, field: str) -> list[float | None]:
        cells: Cells | None = getattr(self.fit, field)
        if cells is None:
            return [None] * self.size
        if self.fit.fitted:
            return self._since_fitted(field, list(each_row(cells, self.size)))
        if isinstance(cells.value, Quantity):
            return [cells.value.in_unit(self.fit.unit)] * self.size
        factor = cells.value.unit.size / self.fit.unit.size
        return [cell and cell * factor for cell in cells.value.cells]

    def _since_fitted(self, field: str, days: list[Any]) -> list[float | None]:
        fit, found = self.fit, list[float | None]()
        usage = fit.usage.value if fit.usage else Quantity(1.0)
        paces = usage.cells if isinstance(usage, Column) else [usage.number] * self.size
        factor = usage.unit.size / fit.unit.size if fit.usage else 1.0
        for row, (day, fitted) in enumerate(
            zip(days, each_row(fit.fitted, self.size), strict=True)
        ):
            # Records may have begun before a part was fitted.
            if day and day < fitted and field != "start":
                message = f"fitted on {fitted}, which is after {day}"
                self.faults.add("fitted", row, message, _ORDER)
            found.append(day and max((day - fitted).days, 0) * paces[row] * factor)
        if field == "end" and self.scope.has_setting("as_of"):
            as_of = self.scope.setting("as_of", fit.end.span)
            late = [(row, f"{d} is after `as_of`") for row, d in enumerate(days) if d and d > as_of]
            report_cells(self.scope, Code.FUTURE_DATE, fit.end, late, "correct it, or `as_of`")
        return found

    def _ages_now(self, goods: list[float | None], ends: list[float | None]) -> list[float | None]:
        """The age on `as_of` of each part that has no date but that of its fitting."""
        is_open = [good is None and end is None for good, end in zip(goods, ends, strict=True)]
        if not self.fit.fitted or not any(is_open):
            return [None] * self.size
        as_of: date = self.scope.setting("as_of", self.fit.end.span)
        return self._since_fitted("as_of", [as_of if each else None for each in is_open])

    def _record(
        self,
        row: int,
        start: float | None,
        good: float | None,
        end: float | None,
        failed: bool | None,
        now: float | None,
        count: float,
    ) -> Record:
        fit, fault = self.fit, self.faults.add
        if end is None:
            if (good := now if good is None else good) is None:
                fault("end", row, "empty, but the record needs an end", _FILL)
            elif failed:
                fault("end", row, "empty, although the unit has failed", _FILL)
        elif failed is None and fit.failed:
            fault("failed", row, "empty, so it is not known whether this is a failure", _FILL)
        elif good is not None and good > end:
            fault("last_good", row, "the unit is last seen working after its `end`", _ORDER)
        elif failed is False:
            good, end = end, None
        elif fit.last_good:
            good = min(max(good or 0.0, start or 0.0), end)
        else:
            good = end
        found = Record(row, start, good or 0.0, end, count)
        if start and start > found.last:
            fault("end", row, "the record ends before its `start`", "correct or remove the row")
        return found
