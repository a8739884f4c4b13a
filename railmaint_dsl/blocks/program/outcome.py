"""Solves a program, and puts its solutions under the variables' names."""

from typing import Any

import numpy as np

from railmaint_dsl.blocks.base import tidy
from railmaint_dsl.blocks.parameter import (
    Parameter,
    breakpoints,
    region_fields,
    warn_of_gaps,
)
from railmaint_dsl.blocks.program.block import Program, Statement
from railmaint_dsl.blocks.program.results import (
    ConstraintResult,
    Evaluation,
    ProgramRegion,
    ProgramResult,
)
from railmaint_dsl.diagnostics import Code, Mark, Reported, gather
from railmaint_dsl.diagnostics.wording import listed
from railmaint_dsl.language.chances import TooManyOutcomes, outcomes_of
from railmaint_dsl.language.formulas import Constraint
from railmaint_dsl.language.operands import report_outcomes
from railmaint_dsl.language.scope import Scope
from railmaint_dsl.language.values import Located
from railmaint_dsl.solvers.arrays import Floats
from railmaint_dsl.solvers.programs import general
from railmaint_dsl.solvers.programs.general import Line, Row
from railmaint_dsl.solvers.programs.linear import Solver
from railmaint_dsl.solvers.programs.pieces import Piece
from railmaint_dsl.units import plain_number


class Outcome:
    def __init__(self, block: Program, statement: Statement, scope: Scope) -> None:
        self.block, self.statement, self.scope = block, statement, scope
        self.columns = {name: column for column, name in enumerate(block.variables)}
        self.whole = [entry.value == "integer" for entry in block.variables.values()]
        self.sign = -1.0 if block.maximize else 1.0
        self.groups = gather(self._rows, statement.constraints)
        parts = (statement.objective.terms * self.sign).by_variable()
        costs = [parts[name].mean if name in parts else (0.0, 0.0) for name in self.columns]
        rows = [row for group in self.groups for row in group]
        self.program = general.standard_form(costs, parts[""].mean, self.whole, rows)

    def _rows(self, given: Located[Constraint]) -> list[Row]:
        """One row for the means, or one for each outcome that no other makes needless."""
        terms, sense = given.value.terms, given.value.sense
        parts = terms.by_variable()
        rest = -parts.pop("")
        cases: list[tuple[list[float], Line]]
        try:
            if self.block.meet != "every_outcome":
                cases = [([part.mean[0] for part in parts.values()], rest.mean)]
            elif any(part.draws for part in parts.values()):
                picks = [each for chance, each in outcomes_of(terms.draws) if chance]
                cases = [
                    ([part.picked(p)[0] for part in parts.values()], rest.picked(p)) for p in picks
                ]
            else:
                cases = [
                    ([part.mean[0] for part in parts.values()], line) for line in rest.outcomes()
                ]
        except TooManyOutcomes:
            raise report_outcomes(given.span, self.scope) from None
        rows: dict[tuple[float, ...], Row] = {}
        for weights, side in sorted(cases, key=lambda case: case[1], reverse=sense == "<="):
            row = Row(
                dict(zip(map(self.columns.__getitem__, parts), weights, strict=True)), sense, side
            )
            rows[(*weights, *side[sense != "==" :])] = row
        return list(rows.values())

    def result(self) -> ProgramResult:
        block, parameter = self.block, self.statement.parameter
        fields = self._over(parameter) if parameter else self._solution(0.0)
        if fields.get("status") == "infeasible":
            raise self._report_conflict()
        if fields.get("status") == "unbounded":
            raise self._report_runaways()
        return ProgramResult(
            **block.heading(),
            **fields,
            sense="maximize" if block.maximize else "minimize",
            unit=str(self.statement.objective.unit),
            constraints=[
                ConstraintResult(
                    written=" ".join(at.text.split()), unit=str(rule.unit), source=at.place
                )
                for at, rule in self.statement.constraints
            ],
            parameter=parameter.name if parameter else None,
        )

    def _named(self, values: Floats) -> dict[str, float]:
        noise = 1e-11 * np.abs(values[: len(self.columns)]).max()
        return {name: tidy(values[column], noise) for name, column in self.columns.items()}

    def _solution(self, t: float) -> dict[str, Any]:
        status, values, cost, bound = Solver(self.program).solve(t)
        if not len(values):
            return {"status": status}
        objective, bound = tidy(self.sign * cost), tidy(self.sign * bound)
        if status == "feasible":
            figures = f"{plain_number(objective)}, against a bound of {plain_number(bound)}"
            message = f"{self.block.describe()} is not proven best: it reaches {figures}"
            hint = "the solution keeps every constraint; upper limits on variables help the proof"
            self.scope.log.report(Code.NOT_PROVEN, self.block.origin.span, message, hint)
        slack = [min(_slack(row, values, t) for row in group) for group in self.groups]
        found = {"objective": objective, "bound": bound, "values": self._named(values)}
        return found | {"status": status, "slack": slack}

    def _over(self, parameter: Parameter) -> dict[str, Any]:
        pieces = general.sweep(self.program, *parameter.ends)
        regions = list(map(self._region, pieces, region_fields(pieces, self.sign)))
        warn_of_gaps(self.block, parameter, regions, self.scope)
        evaluations = [Evaluation(at=t, **self._solution(t)) for t in parameter.points]
        return {"breakpoints": breakpoints(regions), "regions": regions, "evaluations": evaluations}

    def _region(self, piece: Piece, fields: dict[str, Any]) -> ProgramRegion:
        if piece.status != "optimal":
            return ProgramRegion(**fields, values={}, slopes={})
        slopes = np.zeros(len(self.program.most))
        slopes[piece.columns] = piece.lines[1] * (piece.low < piece.high)
        values = piece.values_at(piece.low, len(slopes))
        values[np.abs(values) < 1e-10 * np.abs(slopes * piece.low)] = 0
        return ProgramRegion(**fields, values=self._named(values), slopes=self._named(slopes))

    def _report_conflict(self) -> Reported:
        found = general.conflict(self.whole, self.groups)
        first, *others = [Mark(self.statement.constraints[group].span) for group in found]
        verb = f"these {len(found)} constraints cannot all" if others else "this constraint cannot"
        message = f"{self.block.describe()} is infeasible: {verb} hold"
        hint = "loosen or remove one; no variable can be below 0"
        return self.scope.log.report(Code.NO_PLAN, first, message, hint, *others[:7])

    def _report_runaways(self) -> Reported:
        names = list(self.columns)
        growing = listed([f"`{names[at]}`" for at in general.runaways(self.program, len(names))])
        message = (
            f"{self.block.describe()} is unbounded: it improves without end with more {growing}"
        )
        at = self.block.origin.at("maximize" if self.block.maximize else "minimize")
        return self.scope.log.report(Code.NO_PLAN, at, message, "add the limit to `subject_to`")


def _slack(row: Row, values: Floats, t: float) -> float:
    parts = [weight * values[column] for column, weight in row.weights.items()]
    return tidy(
        abs(row.side[0] + t * row.side[1] - sum(parts)), 1e-9 * sum(map(abs, parts)) + 1e-12
    )
