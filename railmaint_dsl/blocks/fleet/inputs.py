"""The fields of a `fleet`."""

from typing import Annotated, Any

from pydantic import Field

from railmaint_dsl import limits
from railmaint_dsl.blocks.assessment.block import Assessment
from railmaint_dsl.blocks.base import Block
from railmaint_dsl.blocks.fleet.logs import MeterLog, Stay, VisitLog, measure_of
from railmaint_dsl.blocks.rows import DAYS, Cells
from railmaint_dsl.blocks.vehicle import Vehicle
from railmaint_dsl.diagnostics import Span
from railmaint_dsl.language.model import Reader
from railmaint_dsl.language.readers import numbers
from railmaint_dsl.language.readers.structures import (
    Entry,
    Keyed,
    Made,
    OneOrMore,
    PerRow,
    blocks_of,
)
from railmaint_dsl.language.scope import Scope
from railmaint_dsl.language.values import Column, Located, Value
from railmaint_dsl.units import Quantity

_ASSESSMENTS = blocks_of(Assessment)


class _Ids(Reader[Column]):
    takes = "a column of text or of wagon numbers"
    example = "register.number"

    def convert(self, value: Value, at: Span, scope: Scope, field: str) -> Column:
        if not isinstance(value, Column) or value.kind != "text":
            raise self.refuse(value, at, scope, field)
        return value


class _ShareOrCount(Reader[Quantity]):
    """A share comes out marked as a percentage."""

    takes = "a share below 100%, or a whole number of vehicles"
    example = "90%"

    def convert(self, value: Value, at: Span, scope: Scope, field: str) -> Quantity:
        if isinstance(value, Quantity) and (value.percent or value.number < 1):
            share = numbers.Number(self.takes, self.example, 0, 1 - 1e-12, closed=True)
            return Quantity(share.convert(value, at, scope, field), percent=True)
        if not isinstance(value, Quantity):
            raise self.refuse(value, at, scope, field)
        return Quantity(numbers.Whole(1, limits.VEHICLES, "12").convert(value, at, scope, field))


class _Built(Reader[Cells]):
    takes, example = "a date or a year, as one value or a column", "register.built"

    def convert(self, value: Value, at: Span, scope: Scope, field: str) -> Cells:
        if isinstance(value, Quantity) or (isinstance(value, Column) and value.kind == "number"):
            if value.unit.powers:
                raise self.refuse(value, at, scope, field)
            return Located(at, value)
        return DAYS.convert(value, at, scope, field)


def _call(model: type[MeterLog | VisitLog | Stay], fields: str) -> Made[Any]:
    return Made(model, f"`{model.word}(...)`", f"{model.word}({fields})")


class FleetInputs(Block):
    vehicle: Annotated[Vehicle, Made(Vehicle, example="hopper")] = Field(
        description="The type of the vehicles."
    )
    id: Annotated[Column | None, _Ids()] = Field(
        None, description="One vehicle for each row. Give either this or `count`."
    )
    count: Annotated[int | None, numbers.Whole(1, limits.COUNTED_VEHICLES, "20")] = Field(
        None, description="So many like vehicles, with the ids `name-1`, `name-2` and so on."
    )
    last: Annotated[
        dict[str, Entry[Cells]],
        Keyed(DAYS, "a map from levels to dates or columns", "{ exam: register.exam }"),
    ] = Field({}, description="The day on which each level was last completed.")
    run: Annotated[
        dict[str, Entry[tuple[Cells, ...]]],
        Keyed(
            OneOrMore(PerRow(numbers.METER, "number"), measure_of),
            "a map from levels to distances, hours or cycles: values, columns or lists of them",
            "{ exam: register.km }",
        ),
    ] = Field(
        {},
        description="How much each has run since that level, on `as_of`. Without it, this comes "
        "from `readings`, or else is `usage` times the days since `last`.",
    )
    usage: Annotated[tuple[Cells, ...], OneOrMore(PerRow(numbers.USAGE, "number"), measure_of)] = (
        Field((), description="Overrides, measure by measure, `readings` and the type's `usage`.")
    )
    readings: Annotated[
        tuple[MeterLog, ...],
        OneOrMore(_call(MeterLog, "log.id, log.day, log.km"), lambda log: log.measure),
    ] = Field((), description="Meter readings, one log for each measure.")
    visits: Annotated[
        tuple[VisitLog, ...], OneOrMore(_call(VisitLog, "log.id, log.kind, log.day"))
    ] = Field((), description="Past visits, beside or instead of `last`. The later date counts.")
    assessed: Annotated[
        dict[str, Entry[tuple[Assessment, ...]]],
        Keyed(_ASSESSMENTS, "a map from levels to assessments", "{ turning: wheels }"),
    ] = Field({}, description="The assessments that can make a level due sooner.")
    in_depot: Annotated[
        tuple[Stay, ...], OneOrMore(_call(Stay, '"A1", until = 2025-03-09'), may_be_empty=True)
    ] = Field((), description="The vehicles that are in a depot on `as_of`.")
    in_service: Annotated[Cells | None, DAYS] = Field(
        None, description="Its first day in service. A level with no past visit counts from it."
    )
    retires: Annotated[Cells | None, DAYS] = Field(
        None, description="Its first day out of service for good. Nothing falls due from then on."
    )
    min_available: Annotated[Quantity | None, _ShareOrCount()] = Field(
        None, description="How many of those in service must be out of the depots on every day."
    )
    built: Annotated[Cells | None, _Built()] = Field(
        None, description="For the ages in its profile. The default is `in_service`."
    )
    years_ahead: Annotated[int, numbers.Whole(0, 40, "10")] = Field(
        5, description="For how many years after this one its profile counts the work due."
    )
