"""What results.json says of an assessment."""

import datetime
from typing import Literal

from pydantic import Field

from railmaint_dsl.blocks.base import BlockResult, MaybeAge, MaybeShare
from railmaint_dsl.language.many import Many
from railmaint_dsl.language.model import Result


class UnitResult(Result):
    zone: Literal["safe", "plan", "stop"] | None = Field(
        description="The worst that its reliability and its readings say. Null where it would be "
        "safe, but a reading that is needed is missing."
    )
    cause: str | None = Field(
        description="`reliability` or a covariate: what sets the zone, or will end the safe one."
    )
    age: MaybeAge = Field(description="At its latest reading, to which all these figures refer.")
    date: datetime.date | None = Field(description="Of that reading.")
    plan_since: datetime.date | None = Field(description="The first reading past the safe zone.")
    stop_since: datetime.date | None = Field(description="The first in the stop zone, likewise.")
    vehicle: str | None = Field(description="If `vehicle` is given.")
    reliability: MaybeShare = Field(
        description="The chance that a unit with its past lasts to its age."
    )
    limit_age: MaybeAge = Field(description="The age at which that falls to `stop_below`.")
    remaining: MaybeAge = Field(description="`limit_age` less its age; below 0 if that is past.")
    mean_residual_life: MaybeAge = Field(description="The mean use left until it fails.")
    to_plan: MaybeAge = Field(
        description="The use left in the safe zone; null if no end is in sight."
    )
    to_stop: MaybeAge = Field(description="The use left until any limit to stop at, likewise.")
    readings: dict[str, float] = Field(description="The latest of each covariate that is a number.")
    unread: list[str] = Field(description="The covariates of which it has no reading.")
    carried: list[str] = Field(description="The numbers that come from an older row.")
    source: str = Field(description="The file and row of its latest reading.")


class Boundary(Result):
    reading: float
    plan_age: MaybeAge
    stop_age: MaybeAge


class Flagged(Result):
    unit: str
    readings: list[str]
    source: str


class Zones(Result):
    safe: int
    plan: int
    stop: int
    unknown: int


class AssessmentResult(BlockResult):
    component: str | None = Field(description="Its name.")
    unit: str | None = Field(description="The unit of all ages; `day` if there are only dates.")
    plan_below: MaybeShare = Field(description="As given.")
    stop_below: MaybeShare = Field(description="As given.")
    rows: int = Field(description="How many readings there are.")
    earlier_rows: int = Field(description="Those from before a unit's renewal, which are not used.")
    zones: Zones = Field(description="How many units are `safe`, `plan`, `stop` and `unknown`.")
    boundaries: dict[str, list[Boundary]] = Field(
        description="For each covariate that acts on the life: the `plan_age` and `stop_age` by "
        "reliability of a unit with one `reading`, and other covariates as the component's `at`."
    )
    flagged: list[Flagged] = Field(
        description="Each row with `readings` that are not plausible: its `unit` and `source`."
    )
    units: Many[UnitResult] = Field(description="Each unit, by its id.")
