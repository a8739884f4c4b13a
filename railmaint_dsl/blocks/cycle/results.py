"""What results.json says of a cycle."""

from typing import Annotated, Literal

from pydantic import Field

from railmaint_dsl.blocks.base import Age, BlockResult, Money
from railmaint_dsl.language.model import In, Result

Hours = Annotated[float, In("h")]
Rate = Annotated[float | None, In("/unit")]


class Figures(Result):
    cost: Money = Field(description="Of its visits and of the failures expected.")
    labour: Hours = Field(description="Of its visits' operations.")
    environment: float = Field(description="Likewise.")


class Work(Result):
    renews: list[str]
    cost: Money
    labour: Hours
    environment: float
    takes: Hours


class Visit(Work):
    at: Age


class CycleLevel(Work):
    name: str | None
    every: Age


class RateAt(Result):
    age: Age
    rate: Rate


class Priced(Figures):
    planned_cost: Money = Field(description="The visits' part of `cost`.")
    takes: Hours = Field(
        description="The visits' time. Each lasts as long as its longest component."
    )
    failures: dict[str, float] = Field(description="Their mean number for each component.")
    peak_failure_rate: Rate = Field(
        description="The greatest sum of hazards; null if it is endless."
    )
    visits: list[Visit] = Field(
        description="The age `at` which each comes, what it `renews`, and its `cost`, `labour`, "
        "`environment` and `takes`."
    )
    failure_rate: list[RateAt] = Field(description="The `rate` at each `age`.")


class Today(Priced):
    saving: Money = Field(description="Its cost less that of the cheapest cycle.")


class FrontPoint(Figures):
    proven: bool = Field(description="Whether no cycle with as little of the other two is cheaper.")
    renewals: Annotated[dict[str, list[float]], In("unit")] = Field(
        description="Each component's ages."
    )


class CycleResult(Priced, BlockResult):
    unit: str = Field(description="That of `length`.")
    length: Age = Field(description="As given.")
    max_failure_rate: Rate = Field(description="As given.")
    status: Literal["optimal", "feasible"] = Field(description="`optimal` only if that is proven.")
    bound: Money = Field(description="No cycle costs less.")
    gap: Annotated[float, In("%")] = Field(description="The share of `cost` above the bound.")
    levels: list[CycleLevel] | None = Field(
        description="For a regular cycle, lightest first: each `name`, its interval `every`, and "
        "the rest as for a visit. The last renews everything at `length`."
    )
    today: Today | None = Field(description="The same figures for `today`, and the `saving`.")
    front: list[FrontPoint] = Field(
        description="The cycles that no other found beats on all three figures, by cost."
    )
    front_complete: bool = Field(description="False if the search for them was cut short.")
