"""The fields of an `assessment`."""

from typing import Annotated

from pydantic import Field

from railmaint_dsl.blocks.base import Block
from railmaint_dsl.blocks.component.block import Component
from railmaint_dsl.blocks.covariate import Covariate
from railmaint_dsl.blocks.rows import DAYS, IDS, AnyColumn, Cells
from railmaint_dsl.language.readers import numbers
from railmaint_dsl.language.readers.structures import ByBlock, Made, OneOrMore, PerRow
from railmaint_dsl.units import DAY, Quantity, Unit


class AssessmentInputs(Block):
    component: Annotated[Component | None, Made(Component, example="wheelset")] = Field(
        None,
        description="Whose life the units follow. Without it, only the limits on readings count.",
    )
    id: Annotated[Cells, AnyColumn("text", "readings.wheelset")] = Field(
        description="The unit. Several rows of one unit are its history."
    )
    age: Annotated[Cells | None, PerRow(numbers.AGE_OR_NEW, "number")] = Field(
        None, description="The unit's age at the reading. A `component` needs it."
    )
    covariates: Annotated[
        tuple[tuple[Covariate, tuple[Cells, ...]], ...],
        ByBlock(
            Covariate, OneOrMore(AnyColumn()), "columns, or lists of them", "{ rim: readings.rim }"
        ),
    ] = Field(
        (), description="The readings. Of several columns, such as two wheels, the worst counts."
    )
    plan_below: Annotated[float | None, numbers.SHARE] = Field(
        None, description="At or below this reliability, the zone is plan."
    )
    stop_below: Annotated[float | None, numbers.SHARE] = Field(
        None, description="At or below this reliability, the zone is stop."
    )
    date: Annotated[Cells | None, DAYS] = Field(
        None, description="The day of the reading, from which due days count; by default `as_of`."
    )
    vehicle: Annotated[Cells | None, IDS] = Field(
        None, description="The vehicle that the unit is on, for fleets; by default its `id`."
    )
    plan_within: Annotated[Quantity | None, numbers.CALENDAR_TIME_OR_NONE] = Field(
        None,
        description="How soon after entering the plan zone a unit makes its level due, unless it "
        "must stop sooner. The default is that level's `window`.",
    )

    def own_unit(self) -> Unit | None:
        if self.component and self.component.life:
            return self.component.life.unit
        return self.age.value.unit if self.age else DAY if self.date else None
