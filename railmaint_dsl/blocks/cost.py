"""`cost`: a price made up of lines."""

import math
from typing import Annotated

from pydantic import Field

from railmaint_dsl.blocks.base import Block, BlockResult
from railmaint_dsl.diagnostics import Code
from railmaint_dsl.language.binding import Spare
from railmaint_dsl.language.model import In
from railmaint_dsl.language.readers.numbers import SIGNED_MONEY
from railmaint_dsl.language.scope import Scope
from railmaint_dsl.units import Quantity


class CostResult(BlockResult):
    total: Annotated[float, In("money")] = Field(description="The sum of the lines.")
    lines: Annotated[dict[str, float], In("money")] = Field(description="Each line's amount.")


class Cost(Block):
    """A price made up of lines. In an expression, `name` is the sum and `name.line` one line."""

    word = "cost"
    result_type = CostResult

    lines: Annotated[dict[str, Quantity], Spare(SIGNED_MONEY)] = Field(
        {}, description="One line of the price. A credit, such as scrap value, is negative."
    )

    def check(self, scope: Scope) -> None:
        if not self.lines:
            message = f"{self.describe()} has no lines"
            hint = "add a line with any name and an amount of money"
            raise scope.log.report(Code.MISSING_FIELD, self.origin.span, message, hint)
        if "total" in self.lines and len(self.lines) > 1:
            message = "a line called `total` would be added to the other lines"
            hint = "remove it: rms works out the total"
            raise scope.log.report(Code.CONFLICT, self.origin.at("total"), message, hint)

    def field_value(self, field: str) -> object:
        return self.lines[field]

    def as_value(self, scope: Scope) -> Quantity:
        amounts = list(self.lines.values())
        return Quantity(math.fsum(amount.number for amount in amounts), amounts[0].unit)

    def solve(self, scope: Scope) -> CostResult:
        lines = {name: amount.number for name, amount in self.lines.items()}
        return CostResult(**self.heading(), total=self.as_value(scope).number, lines=lines)
