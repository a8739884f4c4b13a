"""The policies that act at even steps, whatever has failed in between."""

from __future__ import annotations

from typing import TYPE_CHECKING, Annotated

from pydantic import Field

from railmaint_dsl.blocks.policies.rules import Basis, Policy
from railmaint_dsl.diagnostics import Code, Mark
from railmaint_dsl.language.readers.numbers import AGE, MONEY, MONEY_PER_USE, SHARE
from railmaint_dsl.language.scope import Scope
from railmaint_dsl.units import Quantity, Unit

if TYPE_CHECKING:
    from railmaint_dsl.solvers.policies.base import Problem


class _Periodic(Policy):
    interval: Annotated[Quantity | None, AGE] = Field(
        None, description="A step to price. Without it, rms finds the cheapest."
    )


class BlockReplacement(_Periodic):
    """Renew at even steps. A part that fails in between is renewed too."""

    word = "block_replacement"

    def problem(self, basis: Basis) -> Problem:
        from railmaint_dsl.solvers.policies import periodic

        return periodic.BlockReplacement(basis.life, basis.planned_cost, basis.failure_cost)


class MinimalRepair(_Periodic):
    """Renew at even steps. A part that fails in between is patched, and stays as old as it was."""

    word = "minimal_repair"
    renews_failed = False

    def problem(self, basis: Basis) -> Problem:
        from railmaint_dsl.solvers.policies import periodic

        return periodic.MinimalRepair(basis.life, basis.planned_cost, basis.failure_cost)


class Inspection(_Periodic):
    """Inspect at even steps for a hidden failure. A part found failed is renewed."""

    word = "inspection"
    needs = ("failure_cost",)

    cost: Annotated[Quantity, MONEY] = Field(description="The cost of one inspection.")
    down_cost: Annotated[Quantity | None, MONEY_PER_USE] = Field(
        None, description="What it costs to run on with the failure not found."
    )
    max_down: Annotated[float | None, SHARE] = Field(
        None, description="The highest allowed share of use with the failure not found."
    )

    def check(self, scope: Scope) -> None:
        if not (self.down_cost or self.max_down or self.interval):
            raise self.missing("down_cost", "nothing else makes an inspection worth it", scope)
        if self.cost.number == 0:
            message = "an inspection that costs nothing would be done all the time"
            at = self.origin.at("cost")
            raise scope.log.report(Code.OUT_OF_RANGE, at, message, "give its real cost")
        if self.max_down and self.interval:
            message = "`max_down` guides the search for an interval, but this one is fixed"
            hint = "remove it, and `require` that `policy.down` is low enough"
            raise scope.log.report(Code.CONFLICT, self.origin.at("max_down"), message, hint)

    def check_units(self, unit: Unit, life: Mark, scope: Scope) -> None:
        super().check_units(unit, life, scope)
        if self.down_cost and (unit.measure, -1) not in self.down_cost.unit.dimension:
            message = f"this is in {self.down_cost.unit}, but the life is in {unit}"
            at, hint = self.origin.at("down_cost"), f"give the cost for each {unit}"
            raise scope.log.report(Code.WRONG_UNIT, at, message, hint, life)

    def problem(self, basis: Basis) -> Problem:
        from railmaint_dsl.solvers.policies import inspection

        down_cost = self.down_cost.base * basis.unit.size if self.down_cost else 0.0
        return inspection.Inspection(
            basis.life, self.cost.number, basis.failure_cost, self.max_down, down_cost
        )
