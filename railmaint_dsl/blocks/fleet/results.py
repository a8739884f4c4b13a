"""What results.json says of a fleet."""

from datetime import date
from typing import Annotated

from pydantic import Field

from railmaint_dsl.blocks.base import BlockResult
from railmaint_dsl.language.model import In, Result


class Spread(Result):
    count: int = Field(description="How many are known.")
    mean: float = Field(description="Their mean.")
    least: float = Field(description="The least.")
    lower: float = Field(description="The lower quartile.")
    median: float = Field(description="The median.")
    upper: float = Field(description="The upper quartile.")
    greatest: float = Field(description="The greatest.")


class PastYear(Result):
    visits: dict[str, int] = Field(description="By level, or by the log's code for other work.")
    cost: Annotated[float | None, In("money")] = Field(description="Of those whose cost is logged.")


class ComingYear(Result):
    visits: dict[str, int] = Field(description="By level. The first year has the overdue ones too.")
    cost: Annotated[float, In("money")] = Field(description="At the levels' `cost`.")
    days: Annotated[int | None, In("day")] = Field(description="In a bay, if all have `takes`.")


class Profile(Result):
    age: Annotated[Spread | None, In("year")] = Field(description="Of the vehicles in service.")
    ages: dict[str, int] = Field(description="How many are of each age, in whole years.")
    repairs: dict[str, PastYear] = Field(description="By the year in which they ended.")
    has_log: bool = Field(description="Without one, only each level's last visit is known.")
    durations: Annotated[dict[str, Spread], In("day")] = Field(
        description="By level, from the log."
    )
    costs: Annotated[dict[str, Spread], In("money")] = Field(description="The same.")
    due: dict[str, ComingYear] = Field(
        description="By year, if each is made on its due day. It stops at about 500,000 visits."
    )


class BroughtForward(Result):
    assessment: str
    unit: str
    otherwise: date | None


class FleetVehicleResult(Result):
    due: dict[str, date | None] = Field(
        description="For each level, the last day on which a visit may start; null if none is due."
    )
    limit: dict[str, str | None] = Field(description="For each level, the limit reached first.")
    brought_forward: dict[str, BroughtForward] = Field(
        description="For each level that a reading makes due: the `assessment`, its `unit`, and "
        "the day that the level is `otherwise` due."
    )
    last: dict[str, date | None] = Field(description="For each level, the day that it counts from.")
    usage: Annotated[dict[str, float], In("key/day")] = Field(
        description="How much it runs in a day, under `km`, `h` and `cycle`."
    )
    run: Annotated[dict[str, dict[str, float]], In("key")] = Field(
        description="For each level, what its meters show since then, under `km`, `h` and `cycle`."
    )
    source: str = Field(description="The file and row that the vehicle came from.")


class FleetResult(BlockResult):
    vehicle: str = Field(description="The name of the vehicle type.")
    count: int = Field(description="How many vehicles there are.")
    overdue: list[str] = Field(description="The vehicles with a level due before `as_of`.")
    vehicles: dict[str, FleetVehicleResult] = Field(description="Each vehicle, by its id.")
    profile: Profile | None = Field(description="The fleet as a whole; null without `as_of`.")
