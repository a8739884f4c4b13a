"""Checks an assessment's rows, and puts each unit's in order."""

import math
from itertools import pairwise
from typing import Any

from railmaint_dsl.blocks.assessment.inputs import AssessmentInputs
from railmaint_dsl.blocks.covariate import Covariate
from railmaint_dsl.blocks.effects import check_takes_categories
from railmaint_dsl.blocks.rows import CellFaults, Cells, Faults, each_row, one_table, report_cells
from railmaint_dsl.diagnostics import Code, gather
from railmaint_dsl.diagnostics.wording import listed, suggestion
from railmaint_dsl.language.scope import Scope
from railmaint_dsl.units import CALENDAR, DAY, MOST_A_DAY, Quantity

_MOST_WARNINGS = 5


class Readings:
    """Lists run over the table's rows."""

    def __init__(self, block: AssessmentInputs, scope: Scope) -> None:
        self.block, self.scope = block, scope
        given = [block.id, block.age, block.date, block.vehicle]
        one_table([*filter(None, given), *(c for _, each in block.covariates for c in each)], scope)
        faults = CellFaults(block, scope)
        for field in ("id", "age", "date", "vehicle"):
            faults.need(field, "fill in the cell, or remove the row")
        faults.report()
        self.ids: list[str] = block.id.value.cells
        self.dates = each_row(block.date, len(self.ids))
        self.ages = self._ages()
        self.flagged: dict[int, list[str]] = {}
        """The readings of a row that are not plausible."""
        values = gather(lambda pair: self._columns(*pair), block.covariates)
        self.values = {c.name: each for (c, _), each in zip(block.covariates, values, strict=True)}
        """By covariate, one list for each of its columns."""
        self.rows = self._in_order()
        """The rows of the parts now in place, by unit and then by time."""
        self._warn_of_future_dates()

    def _ages(self) -> list[float]:
        age, unit, size = self.block.age, self.block.own_unit(), len(self.ids)
        if age is None or unit is None:
            first = min(self.dates) if self.block.date else None
            return [float((day - first).days) if first else 0.0 for day in self.dates]
        if isinstance(age.value, Quantity):
            return [age.value.in_unit(unit)] * size
        factor = age.value.unit.size / unit.size
        return [cell * factor for cell in age.value.cells]

    def _columns(self, covariate: Covariate, columns: tuple[Cells, ...]) -> list[list[Any]]:
        component, scope = self.block.component, self.scope
        influence = component.influences(scope).get(covariate.name) if component else None
        found: list[list[Any]] = []
        doubts: list[tuple[int, str, Cells]] = []
        for cells in columns:
            if influence:
                influence.check_kind(cells.value.kind == "text", cells.span, scope)
            if cells.value.kind == "text":
                check_takes_categories(covariate, cells.span, scope)
                self._check_categories(cells, influence.categories if influence else ())
                found.append(cells.value.cells)
                continue
            values = covariate.values_of(cells.value, cells.span, scope)
            for row, message in covariate.implausible(values):
                shown = covariate.shown(values[row] or 0.0)
                self.flagged.setdefault(row, []).append(f"{covariate.name} {shown}")
                doubts.append((row, message, cells))
                values[row] = None
            found.append(values)
        self._warn_of_doubts(sorted(doubts, key=lambda doubt: doubt[0]))
        return found

    def _warn_of_doubts(self, doubts: list[tuple[int, str, Cells]]) -> None:
        """A misprint can run through many columns, so a long list becomes one warning."""
        if len(doubts) > _MOST_WARNINGS:
            (row, message, cells), rest = doubts[0], doubts[1:]
            lines = [str(cells.value.line(at)) for at in dict.fromkeys(at for at, _, _ in rest)]
            doubts = [
                (row, f"{message}; likewise {len(rest):,} more, in rows {listed(lines)}", cells)
            ]
        hint = "such readings are left out, and the audit lists them; measure again"
        for row, message, cells in doubts:
            report_cells(self.scope, Code.DOUBTFUL_READING, cells, [(row, message)], hint)

    def _check_categories(self, cells: Cells, known: tuple[str, ...]) -> None:
        rows = enumerate(cells.value.cells) if known else ()
        if strange := [(row, cell) for row, cell in rows if cell and cell not in known]:
            faults = [(row, f'the life has no effect for "{cell}"') for row, cell in strange]
            hint = suggestion(strange[0][1], known)
            raise report_cells(self.scope, Code.UNKNOWN_NAME, cells, faults, hint)

    def _in_order(self) -> list[int]:
        block, ids, ages, dates = self.block, self.ids, self.ages, self.dates
        if len(set(ids)) == len(ids):
            return sorted(range(len(ids)), key=ids.__getitem__)
        rows = sorted(range(len(ids)), key=(dates if block.date else ages).__getitem__)
        rows.sort(key=ids.__getitem__)
        unit, leaps = block.own_unit() or DAY, Faults()
        most = (MOST_A_DAY | {CALENDAR: 1.1}).get(unit.measure, math.inf) / unit.size
        twice, dropped, renewed, first = [], set[int](), dict[str, int](), 0
        for at, (before, row) in enumerate(pairwise(rows), 1):
            if ids[row] != ids[before]:
                first = at
                continue
            renewed.pop(ids[row], None)
            if (ages[row], dates[row]) == (ages[before], dates[before]):
                line = block.id.value.line(before)
                twice.append((row, f"{ids[row]} is also in row {line}, at the same age and date"))
            elif ages[row] < ages[before]:
                dropped.update(rows[first:at])
                first, renewed[ids[row]] = at, row
            elif block.date and ages[row] - ages[before] > most * (
                (dates[row] - dates[before]).days + 1
            ):
                leaps.append(
                    (row, f"{ids[row]} cannot have aged this much since its reading before")
                )
        if twice:
            hint = "give each unit an id of its own, and each of its readings an `age` or a `date`"
            raise report_cells(self.scope, Code.BAD_CELL, block.id, sorted(twice), hint)
        faults = [
            (row, f"{name} is younger than at its reading before") for name, row in renewed.items()
        ]
        hint = "it is taken to have been renewed, and earlier readings are left out; check the age"
        report_cells(self.scope, Code.DOUBTFUL_READING, block.age or block.id, sorted(faults), hint)
        hint = "check the age and the date; as they stand, they flatten its trend"
        report_cells(self.scope, Code.DOUBTFUL_READING, block.age or block.id, sorted(leaps), hint)
        return [row for row in rows if row not in dropped]

    def _warn_of_future_dates(self) -> None:
        if self.block.date and self.scope.has_setting("as_of"):
            as_of = self.scope.setting("as_of", self.block.date.span)
            faults = [
                (r, f"{day} is after `as_of`") for r, day in enumerate(self.dates) if day > as_of
            ]
            hint = "the reading is used; move `as_of` on, or correct the date"
            report_cells(self.scope, Code.FUTURE_DATE, self.block.date, faults, hint)
