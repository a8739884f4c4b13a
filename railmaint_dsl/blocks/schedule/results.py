"""What a schedule writes to results.json."""

from datetime import date
from typing import Annotated, Literal

from pydantic import Field

from railmaint_dsl.blocks.base import BlockResult, Money
from railmaint_dsl.language.model import In, Result

Days = Annotated[int, In("day")]


class ReasonResult(Result):
    kind: str = Field(description="One of the reasons listed in the scheduling guide.")
    depot: str | None = Field(description="The depot that it is about, if any.")


class VisitResult(Result):
    id: str = Field(description="Stays the same when the visit moves.")
    vehicle: str = Field(description="The vehicle's id.")
    fleet: str = Field(description="Its fleet.")
    level: str = Field(description="What is done.")
    depot: str = Field(description="Where.")
    due: date | None = Field(description="The level's due day; null only for a pin that has none.")
    start: date = Field(description="The first day in the bay.")
    end: date = Field(description="The last day in the bay.")
    limit: str | None = Field(description="The limit that made it due.")
    early_days: Days = Field(description="How long before `due` it starts.")
    late_days: Days = Field(description="How long after the first due day of the levels it resets.")
    cost: Money = Field(description="The level's cost and the depot's extra cost.")
    reasons: list[ReasonResult] = Field(description="Why it does not start on its due day.")


class WithdrawalResult(Result):
    vehicle: str
    fleet: str
    level: str
    due: date
    retires: date


class StayResult(Result):
    vehicle: str
    fleet: str
    level: str | None
    depot: str | None
    end: date


class Place(Result):
    start: date
    depot: str


class ChangeResult(Result):
    change: Literal["moved", "added", "dropped", "done"]
    id: str
    vehicle: str
    fleet: str
    level: str
    before: Place | None
    after: Place | None


class BayResult(Result):
    saving: Money = Field(description="How much lower the objective would be.")
    exact: bool = Field(description="True if solved again to the optimum; else an estimate.")


class DepotUse(Result):
    visits: int = Field(description="How many visits it gets.")
    load: Annotated[float | None, In("%")] = Field(
        description="The share of its bay-days within the horizon that are taken."
    )
    one_more_bay: BayResult | None = Field(description="What one more bay would save.")


class ObjectiveParts(Result):
    depots: Money = Field(description="The depots' extra costs.")
    early: Money = Field(description="Days of intervals left unused.")
    late: Money = Field(description="Days past due.")
    moves: Money = Field(description="Visits of the previous plan that were not kept.")


class ScheduleResult(BlockResult):
    status: Literal["optimal", "feasible"] = Field(description="`optimal` only when proven.")
    objective: Money = Field(description="What the plan minimises.")
    objective_parts: ObjectiveParts = Field(description="What the objective is made of.")
    bound: Money = Field(description="No plan has a lower objective.")
    gap: Annotated[float, In("%")] = Field(description="(objective − bound) / objective.")
    latest_fit_objective: Money = Field(description="The objective of the latest-fit rule's plan.")
    effort: float = Field(description="The effort that was allowed.")
    time_limit_seconds: float | None = Field(description="The limit on the clock, if any.")
    timed_out: bool = Field(description="Whether that limit cut the search short.")
    due_before: date = Field(description="The first day past the horizon.")
    fleets: list[str] = Field(description="The fleets planned.")
    depots: dict[str, DepotUse] = Field(description="Each depot's part in the plan.")
    cost: Money = Field(description="The cost of all its visits.")
    early_days: Days = Field(description="The sum over its visits.")
    late_days: Days = Field(description="The sum over its visits and withdrawals.")
    late_visits: int = Field(description="How many visits are late.")
    visits: list[VisitResult] = Field(description="Sorted by start, then vehicle.")
    in_depot: list[StayResult] = Field(
        description="Each `vehicle` in a depot on `as_of`, with `fleet`, `level`, `depot`, `end`."
    )
    withdrawals: list[WithdrawalResult] = Field(
        description="Each `vehicle` that `retires` with a `level` past `due` and no visit for it."
    )
    changes: list[ChangeResult] | None = Field(
        description="With `previous`: each `change` (`moved`, `added`, `dropped`, `done` early), "
        "with the visit's `id`, and its `start` and `depot` `before` and `after`."
    )
