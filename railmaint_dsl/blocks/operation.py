"""`operation`: one line of a work card."""

import re
import unicodedata
from collections.abc import Iterator
from typing import Annotated

from pydantic import Field

from railmaint_dsl.blocks.base import Block, BlockResult
from railmaint_dsl.blocks.rows import AnyColumn, Cells
from railmaint_dsl.diagnostics import Span, gather
from railmaint_dsl.language.model import In, Reader
from railmaint_dsl.language.readers import numbers
from railmaint_dsl.language.readers.structures import Made
from railmaint_dsl.language.scope import Scope
from railmaint_dsl.language.values import Column, Items, Located, Value
from railmaint_dsl.syntax.tree import Name
from railmaint_dsl.tables.cells import BLANKS
from railmaint_dsl.units import Quantity

_HARM = numbers.Amount(
    "money, or a plain score", "3", [frozenset(), *numbers.MONEY.dimensions], "not negative"
)
_TIME = numbers.Amount(numbers.ELAPSED.takes, "6 h", numbers.ELAPSED.dimensions, "not negative")


class RowBlock(Block):
    for_each: Annotated[Cells | None, AnyColumn("text", "list.name")] = Field(
        None,
        description="Makes one block for each row, named by this column. In its other fields, that "
        "table's columns stand for the row's cells. Its own name is then the list of them all.",
    )


class OperationResult(BlockResult):
    cost: Annotated[float, In("money")] = Field(description="As given, or 0.")
    labour: Annotated[float, In("h")] = Field(description="Likewise.")
    takes: Annotated[float, In("h")] = Field(description="Likewise.")
    environment: float = Field(description="Likewise.")


class Operation(RowBlock):
    """A piece of work. It is done once for all the components that need it at one time."""

    word = "operation"
    result_type = OperationResult

    cost: Annotated[Quantity | None, numbers.MONEY] = Field(
        None, description="All that it costs, wages too."
    )
    labour: Annotated[Quantity | None, numbers.WORK] = Field(None, description="The hours of work.")
    takes: Annotated[Quantity | None, _TIME] = Field(None, description="How long it lasts.")
    environment: Annotated[Quantity | None, _HARM] = Field(
        None, description="Its harm to the environment. It is weighed apart, never added to `cost`."
    )

    @property
    def totals(self) -> tuple[float, float, float]:
        """Its cost, labour and environmental cost."""
        cost, labour, harm = (
            q.base if q else 0.0 for q in (self.cost, self.labour, self.environment)
        )
        return cost, labour, harm

    @property
    def days(self) -> float:
        return numbers.elapsed_days(self.takes) if self.takes else 0.0

    def solve(self, scope: Scope) -> OperationResult:
        cost, labour, harm = self.totals
        return OperationResult(
            **self.heading(), cost=cost, labour=labour, takes=24 * self.days, environment=harm
        )


class WorkCard(Reader[tuple[Operation, ...]]):
    takes = "operations: one, a list, a text that names them with commas, or a column of such"
    example = "[lift, turn_wheels]"

    def convert(self, value: Value, at: Span, scope: Scope, field: str) -> tuple[Operation, ...]:
        each = Made(Operation, "the name of an `operation`", "lift")
        found = gather(lambda item: each.read(item, scope, field), list(self._items(value, at)))
        return tuple({operation.name: operation for operation in found}.values())

    def _items(self, value: Value, at: Span) -> Iterator[Name | Located[Value]]:
        if isinstance(value, Items):
            for item in value.items:
                yield from self._items(item.value, item.span)
        elif isinstance(value, Column) and value.kind == "text":
            for row, cell in enumerate(value.cells):
                yield from self._items(cell or "", value.locate(row)[0])
        elif isinstance(value, str):
            names = map(str.strip, re.split("[,;]", unicodedata.normalize("NFC", value)))
            yield from (Name(at, name) for name in names if name.lower() not in BLANKS)
        else:
            yield Located(at, value)
