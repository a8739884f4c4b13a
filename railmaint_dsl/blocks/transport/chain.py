"""`visits` and `spares`: a schedule's work and a simulation's parts, as volumes."""

import math
from collections import Counter
from datetime import date
from typing import Annotated, Any

from pydantic import Field

from railmaint_dsl.blocks.rows import AnyColumn, Cells
from railmaint_dsl.diagnostics import Code
from railmaint_dsl.diagnostics.rows import report_rows
from railmaint_dsl.language.chances import Chance, Draw
from railmaint_dsl.language.formulas import Formula
from railmaint_dsl.language.model import Model, Reader
from railmaint_dsl.language.readers.structures import Between, OneOrMore, Solved
from railmaint_dsl.language.readers.words import Day, Word
from railmaint_dsl.language.records import UNSOLVED, Declared
from railmaint_dsl.language.scope import Given, Scope, unknown
from railmaint_dsl.language.terms import Terms
from railmaint_dsl.language.values import Column, Located, Pairs, Value
from railmaint_dsl.syntax.tree import Name
from railmaint_dsl.units import PLAIN, Quantity

_GROUPS = ("depot", "fleet", "level")


class _Grouping(Reader[Cells]):
    takes, example = "`depot`, `fleet`, `level`, or a column of the fleets' register", "depot"

    def read(self, given: Given, scope: Scope, field: str) -> Cells:
        if isinstance(given, Name) and given.text in _GROUPS:
            return Located(given.span, given.text)
        if isinstance(given, Name) and not scope.declares_value(given.text):
            message = f"visits cannot be counted by `{given.text}`"
            raise unknown(scope.log, Code.UNKNOWN_NAME, given, _GROUPS, message)
        return AnyColumn("text", "register.station").read(given, scope, field)


_DAYS = Between(Day(), "a range of dates", "2025-04-01 .. 2025-06-30")


def _names(kind: str, example: str) -> OneOrMore[Name]:
    return OneOrMore(Word(f"a {kind}'s name", example))


class Visits(Model):
    """How many visits a schedule plans: one number, or with `by` a map for `supply` or `demand`."""

    word = "visits"

    schedule: Annotated[Declared, Solved("schedule", "plan")] = Field(description="The plan.")
    by: Annotated[Cells | None, _Grouping()] = Field(None, description="What to count them by.")
    fleets: Annotated[tuple[Name, ...], _names("fleet", "wagons")] = Field(
        (), description="Only these."
    )
    levels: Annotated[tuple[Name, ...], _names("level", "repair")] = Field(
        (), description="Only these."
    )
    depots: Annotated[tuple[Name, ...], _names("depot", "works")] = Field(
        (), description="Only these."
    )
    between: Annotated[tuple[date, date] | None, _DAYS] = Field(
        None, description="Only those that start on these days."
    )

    def _chosen(self, scope: Scope) -> dict[str, list[str]]:
        plan: Any = self.schedule.block
        known = {
            "depot": [depot.name for depot in plan.depots],
            "fleet": [fleet.name for fleet in plan.fleets],
            "level": list(dict.fromkeys(n for fleet in plan.fleets for n in fleet.vehicle.levels)),
        }
        for kind, names in known.items():
            asked: tuple[Name, ...] = getattr(self, f"{kind}s")
            for name in (name for name in asked if name.text not in names):
                message = f"{plan.describe()} has no {kind} `{name.text}`"
                raise unknown(scope.log, Code.UNKNOWN_NAME, name, names, message)
            known[kind] = [name.text for name in asked] or names
        return known

    def as_value(self, scope: Scope) -> Value:
        chosen, result = self._chosen(scope), self.schedule.result
        first, last = self.between or (date.min, date.max)
        visits = [
            visit
            for visit in getattr(result, "visits", ())
            if first <= visit.start <= last and all(getattr(visit, k) in chosen[k] for k in _GROUPS)
        ]
        if self.between and last >= getattr(result, "due_before", date.max):
            message = f"{self.schedule.describe()} plans no visits that fall due this late"
            hint = "end the range within its horizon, or lengthen that"
            raise scope.log.report(Code.OUT_OF_RANGE, self.origin.at("between"), message, hint)

        if self.between and last < scope.setting("as_of", self.origin.span):
            message, hint = "these days are past, so no visit is planned on them", "check the year"
            raise scope.log.report(Code.OUT_OF_RANGE, self.origin.at("between"), message, hint)

        def count(number: int) -> Quantity:
            return Quantity(math.nan if result is UNSOLVED else float(number))

        if self.by is None:
            return count(len(visits))
        at, by = self.by
        if isinstance(by, Column):
            names = list(dict.fromkeys(filter(None, by.cells)))
            counts = Counter(self._cells(by, chosen["fleet"], visits, scope))
        else:
            names, counts = chosen[by], Counter(getattr(visit, by) for visit in visits)
        return Pairs(tuple((Located(at, name), Located(at, count(counts[name]))) for name in names))

    def _cells(
        self, column: Column, fleets: list[str], visits: list[Any], scope: Scope
    ) -> list[str]:
        """The cell of each visit's vehicle."""
        rows: dict[tuple[str, str], int] = {}
        for fleet in (f for f in getattr(self.schedule.block, "fleets", ()) if f.name in fleets):
            if fleet.id is None or fleet.id.table != column.table:
                message = f"the ids of {fleet.describe()} are not from table `{column.table}`"
                hint = "count by a column of the fleet's own register, or choose the `fleets`"
                raise scope.log.report(Code.CONFLICT, self.origin.at("by"), message, hint)
            rows |= {(fleet.name, m.history.id): row for row, m in enumerate(fleet.roster(scope))}
        used = [rows[visit.fleet, visit.vehicle] for visit in visits]
        if empty := sorted({row for row in used if column.cells[row] is None}):
            faults = [(row, "empty, but this vehicle has a visit to count") for row in empty]
            raise report_rows(scope.log, Code.BAD_CELL, column.locate, faults, "fill in the cell")
        return [column.cells[row] for row in used]


class Spares(Model):
    """How many of a part a simulation fits: a random value, with an outcome for each run."""

    word = "spares"

    simulation: Annotated[Declared, Solved("simulation", "trial")] = Field(description="The runs.")
    component: Annotated[Name, Word("a component's name", "wheelset")] = Field(
        description="One of its vehicles' `parts`."
    )

    def as_value(self, scope: Scope) -> Formula:
        simulation: Any = self.simulation.block
        spares: dict[str, tuple[float, ...]] = simulation.spares_by_run(scope)
        if (counts := spares.get(self.component.text)) is None:
            message = f"no vehicle of {simulation.describe()} has the part `{self.component.text}`"
            raise unknown(scope.log, Code.UNKNOWN_NAME, self.component, spares, message)
        runs = Draw(f"runs of {simulation.name}", (1 / len(counts),) * len(counts))
        return Formula(Terms.of(Chance((runs,), counts)), PLAIN)
