"""What a component's renewal and its failure take. Cascades read this before it is solved."""

from typing import Annotated

from pydantic import Field

from railmaint_dsl.blocks.durations import TAKES, Takes, mean_days
from railmaint_dsl.blocks.operation import Operation, RowBlock, WorkCard
from railmaint_dsl.language.readers.numbers import MONEY, MONEY_PER_DAY, Amount
from railmaint_dsl.language.scope import Scope
from railmaint_dsl.units import DAY, Quantity

_STANDING = Amount(
    MONEY_PER_DAY.takes, MONEY_PER_DAY.example, MONEY_PER_DAY.dimensions, "not negative"
)


class Work(RowBlock):
    word = "component"

    planned_cost: Annotated[Quantity | None, MONEY] = Field(
        None, description="The cost of a planned renewal, beyond that of its `operations`."
    )
    operations: Annotated[tuple[Operation, ...], WorkCard()] = Field(
        (), description="Its work card: what a renewal takes, one after another."
    )
    failure_cost: Annotated[Quantity | None, MONEY] = Field(
        None,
        description="The cost of a failure in service, with the renewal and its operations, but "
        "without the next two.",
    )
    haulage: Annotated[Quantity | None, MONEY] = Field(
        None, description="The cost of bringing the failed vehicle in."
    )
    standing_cost: Annotated[Quantity | None, _STANDING] = Field(
        None, description="The cost of standing while it, and all that it damages, is repaired."
    )
    repair_takes: Annotated[Takes | None, TAKES] = Field(
        None, description="How long its repair takes. The default is the time of its `operations`."
    )

    @property
    def own_cost(self) -> float:
        return self.planned_cost.number if self.planned_cost else 0.0

    @property
    def planned(self) -> float | None:
        """The whole cost of renewing it alone."""
        if not self.planned_cost and not self.operations:
            return None
        return self.own_cost + sum(operation.totals[0] for operation in self.operations)

    @property
    def card_days(self) -> float:
        return sum(operation.days for operation in self.operations)

    @property
    def repair(self) -> Takes | None:
        is_timed = any(operation.takes for operation in self.operations)
        return self.repair_takes or (Quantity(self.card_days, DAY) if is_timed else None)

    @property
    def repair_days(self) -> float:
        return mean_days(self.repair) if self.repair else 0.0

    @property
    def standing_rate(self) -> float:
        return self.standing_cost.base if self.standing_cost else 0.0

    @property
    def own_failure_cost(self) -> float | None:
        """Without what it damages."""
        if self.failure_cost is None:
            return None
        standing = self.standing_rate * self.repair_days if self.standing_rate else 0.0
        return self.failure_cost.number + (self.haulage.number if self.haulage else 0.0) + standing

    def has(self, field: str) -> bool:
        """Whether it gives this field, or its operations stand in for it."""
        if field == "planned_cost":
            return self.planned is not None
        return (self.repair if field == "repair_takes" else getattr(self, field)) is not None

    def check(self, scope: Scope) -> None:
        for field, needed in (
            ("haulage", "failure_cost"),
            ("standing_cost", "failure_cost"),
            ("standing_cost", "repair_takes"),
        ):
            amount = getattr(self, field)
            if amount and amount.number and not self.has(needed):
                raise self.missing(needed, f"it has `{field}`", scope)
