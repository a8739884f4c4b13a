"""Routes as arrows and as a table's rows."""

from collections.abc import Callable, Sequence
from typing import Annotated, NamedTuple

from pydantic import Field

from railmaint_dsl import units
from railmaint_dsl.blocks.rows import Cells, Names, each_row, one_table
from railmaint_dsl.blocks.transport.places import need_names
from railmaint_dsl.diagnostics import Code, Span
from railmaint_dsl.language.binding import Link
from railmaint_dsl.language.model import Model, Reader
from railmaint_dsl.language.readers.formulas import COUNT, Fixed, Moving, Series
from railmaint_dsl.language.readers.numbers import Amount
from railmaint_dsl.language.scope import Scope
from railmaint_dsl.language.values import Column, Located, Value

TARIFF = Amount(
    "money, a time or a distance",
    "1200 UAH",
    [units.dimension(each) for each in (units.MONEY, units.CALENDAR, units.HOURS, units.DISTANCE)],
    "any",
)


class Ends(NamedTuple):
    names: Sequence[str]
    locate: Callable[[int], Span]


class Batch(NamedTuple):
    """Routes that were given together: one arrow, a table or a matrix."""

    origins: Ends
    destinations: Ends
    tariffs: Series
    capacities: Series | None
    is_table: bool


class UpTo(Model):
    """An arrow's tariff, on a route that takes only so much."""

    word = "up_to"

    capacity: Annotated[Series, Fixed(COUNT)] = Field(description="The most that it takes.")
    tariff: Annotated[Series, Moving(TARIFF)] = Field(description="For each unit.")


class ArrowTariff(Reader[Series | UpTo]):
    takes = "a tariff or a time, or `up_to(capacity, tariff)`"

    def convert(self, value: Value, at: Span, scope: Scope, field: str) -> Series | UpTo:
        return value if isinstance(value, UpTo) else Moving(TARIFF).convert(value, at, scope, field)


def of_arrow(link: Link, scope: Scope) -> Batch:
    origin, target, weight = link
    if weight is None:
        message = f"the route from `{origin.text}` to `{target.text}` has no tariff"
        raise scope.log.report(Code.MISSING_FIELD, target.span, message, "add `with` and a tariff")
    tariff, capacity = (
        (weight.tariff, weight.capacity) if isinstance(weight, UpTo) else (weight, None)
    )
    ends = Ends([origin.text], lambda _: origin.span), Ends([target.text], lambda _: target.span)
    return Batch(*ends, tariff, capacity, is_table=False)


class Tariffs(Model):
    """A function that gives many routes."""

    def batch(self, supply: Sequence[str], demand: Sequence[str], scope: Scope) -> Batch:
        raise NotImplementedError


class Routes(Tariffs):
    """A route for each row of a table. Any field may be one value for all rows."""

    word = "routes"

    origins: Annotated[Cells, Names("place", "prices.depot")] = Field(
        description="Where each starts."
    )
    destinations: Annotated[Cells, Names("place", "prices.works")] = Field(
        description="Where each ends."
    )
    tariff: Annotated[Series, Moving(TARIFF, per_row=True)] = Field(description="For each unit.")
    capacity: Annotated[Series | None, Fixed(COUNT, per_row=True)] = Field(
        None, description="The most that it takes. An empty cell is no limit."
    )

    def batch(self, supply: Sequence[str], demand: Sequence[str], scope: Scope) -> Batch:
        numbers = [Located(each.span, each.column) for each in (self.tariff, self.capacity) if each]
        table = one_table([self.origins, self.destinations, *numbers], scope)
        self.tariff.need("a tariff", scope)

        def ends(cells: Cells) -> Ends:
            if isinstance(column := cells.value, Column):
                return Ends(need_names(column, scope), lambda row: column.locate(row)[0])
            return Ends(each_row(cells, len(table.cells) if table else 1), lambda _: cells.span)

        places = ends(self.origins), ends(self.destinations)
        return Batch(*places, self.tariff, self.capacity, is_table=table is not None)
