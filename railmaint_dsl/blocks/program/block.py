"""The block itself, and its expressions as sums over its variables."""

from collections.abc import Sequence
from typing import Annotated, NamedTuple

from pydantic import Field

from railmaint_dsl.blocks.base import Block
from railmaint_dsl.blocks.parameter import MEET, Parameter, parameter_of
from railmaint_dsl.blocks.program.results import ProgramResult
from railmaint_dsl.diagnostics import Code, Mark, gather
from railmaint_dsl.language.formulas import Constraint, Formula
from railmaint_dsl.language.readers.numbers import LARGEST
from railmaint_dsl.language.readers.structures import Entry, Keyed, Later
from railmaint_dsl.language.readers.words import Choice
from railmaint_dsl.language.records import plain
from railmaint_dsl.language.scope import Given, Scope
from railmaint_dsl.language.terms import Terms
from railmaint_dsl.language.values import Located, describe
from railmaint_dsl.syntax import tree
from railmaint_dsl.units import PLAIN, Quantity, Unit


class Statement(NamedTuple):
    objective: Formula
    constraints: list[Located[Constraint]]
    parameter: Parameter | None


_OBJECTIVE = Later("a sum of variables times numbers", "3 * x + (2 + t) * y")
_VARIABLES = Keyed(
    Choice(["integer", "real"]), "a map from names to kinds", "{ x: integer, y: real }"
)


class Program(Block):
    """A linear or whole-number program. A parameter may stand in its objective and in its
    right-hand sides, and random values anywhere."""

    word = "program"
    result_type = ProgramResult

    variables: Annotated[dict[str, Entry[str]], _VARIABLES] = Field(
        description="Each is `integer` or `real`, and none is below 0."
    )
    maximize: Annotated[Given | None, _OBJECTIVE] = Field(
        None, description="Give this or the next."
    )
    minimize: Annotated[Given | None, _OBJECTIVE] = Field(None, description="Likewise.")
    subject_to: Annotated[Given | None, Later("a list of constraints", "[x + 2 * y <= 8]")] = Field(
        None, description="Each compares two sums by `<=`, `>=` or `==`."
    )
    meet: Annotated[str | None, MEET] = Field(
        None, description="How random constraints hold. Without it, on average and with a warning."
    )

    def field_value(self, field: str) -> object:
        return None

    def own_unit(self) -> Unit:
        statement: Statement = self.origin.remembered["_statement"]
        return statement.objective.unit

    def check(self, scope: Scope) -> None:
        at = self.origin.at
        if not self.variables:
            hint = f"for example: {_VARIABLES.example}"
            raise scope.log.report(Code.OUT_OF_RANGE, at("variables"), "`variables` is empty", hint)
        if self.maximize and self.minimize:
            message, hint = "a program has one objective", "remove `maximize` or `minimize`"
            raise scope.log.report(
                Code.CONFLICT, at("minimize"), message, hint, Mark(at("maximize"))
            )
        self.once(self._statement, scope)

    def _statement(self, scope: Scope) -> Statement:
        if (goal := self.maximize or self.minimize) is None:
            raise self.missing("minimize", "it has no `maximize` either", scope)
        rules: Sequence[Given] = [self.subject_to] if self.subject_to else []
        if isinstance(self.subject_to, tree.ListOf):
            rules = self.subject_to.items
        objective, *constraints = gather(
            lambda given: self._read(given, given is goal, scope), [goal, *rules]
        )
        assert isinstance(objective.value, Formula)
        uses = [(each.value.terms, each.span) for each in (objective, *constraints)]
        found = [Located(at, rule) for at, rule in constraints if isinstance(rule, Constraint)]
        statement = Statement(objective.value, found, parameter_of(self, uses, scope))
        self._check_can_be_solved(statement, scope)
        return statement

    def _read(self, given: Given, is_goal: bool, scope: Scope) -> Located[Formula | Constraint]:
        names = {name: Formula(Terms.of(1.0, variable=name), PLAIN) for name in self.variables}
        value, at = plain(scope.evaluate_with(given, names)), given.span
        if is_goal and isinstance(value, Quantity):
            value = Formula(Terms.of(value.number), value.unit)
        if not isinstance(value, Formula | Constraint) or isinstance(value, Formula) != is_goal:
            wanted = "an objective is a sum of" if is_goal else "a constraint compares sums of"
            message = f"{wanted} the variables, but this is {describe(value)}"
            hint = f"for example: {_OBJECTIVE.example if is_goal else 'x + 2 * y <= 8'}"
            raise scope.log.report(Code.WRONG_TYPE, at, message, hint)
        if value.terms.largest > LARGEST:
            message = "this has a number of a size that does not occur on a railway"
            raise scope.log.report(Code.OUT_OF_RANGE, at, message, "check its digits")
        for name, parameter, _ in () if is_goal else value.terms.terms:
            if name and parameter:
                message = f"`{parameter}` times `{name}` is not linear in a constraint"
                hint = "a parameter may stand in the objective, and by itself in a constraint"
                raise scope.log.report(Code.NOT_LINEAR, at, message, hint)
        return Located(at, value)

    def _check_can_be_solved(self, statement: Statement, scope: Scope) -> None:
        kinds = {entry.value for entry in self.variables.values()}
        costs_move = any(n and p and any(f.values) for n, p, f in statement.objective.terms.terms)
        moving = [
            at
            for at, rule in statement.constraints
            if any(p and any(f.values) for _, p, f in rule.terms.terms)
        ]
        if len(kinds) > 1 and costs_move and moving:
            message = (
                "with both `integer` and `real` variables, the objective and this cannot both move"
            )
            hint = "make the variables of one kind, or keep the parameter to one of the two places"
            raise scope.log.report(Code.NOT_LINEAR, moving[0], message, hint)
        for at, rule in statement.constraints if self.meet is None else ():
            if rule.terms.draws:
                message = (
                    "this random constraint is met on average, so it may fail in some outcomes"
                )
                hint = "say `meet = on_average` or `meet = every_outcome`"
                scope.log.report(Code.MET_ON_AVERAGE, at, message, hint)

    def solve(self, scope: Scope) -> ProgramResult:
        from railmaint_dsl.blocks.program.outcome import Outcome

        return Outcome(self, self.once(self._statement, scope), scope).result()
