"""What results.json says of a policy."""

from typing import Annotated

from pydantic import Field

from railmaint_dsl.blocks.base import MaybeShare
from railmaint_dsl.language.model import In, Result

Interval = Annotated[float | None, In("unit")]
Rate = Annotated[float | None, In("money/unit")]


class Bounds(Result):
    low: float | None = Field(description="The lower end; null if the records set none.")
    high: float | None = Field(description="The upper end, likewise.")


class Price(Result):
    kind: str = Field(description="The policy's function; `run_to_failure` if no interval pays.")
    interval: Interval = Field(description="The age or step of its renewal or inspection, if any.")
    cost_rate: Rate = Field(description="The long-run cost for each unit of use.")
    risk: Annotated[float, In("%")] = Field(
        description="The chance that a new part fails within the interval."
    )
    failures: float | None = Field(
        description="Under `block_replacement` and `minimal_repair`, their mean number in a step."
    )
    mean_time_to_failure: Annotated[float | None, In("unit")] = Field(
        description="The mean use until a failure, across planned renewals."
    )
    down: MaybeShare = Field(description="Under `inspection`, the share of use spent failed.")
    present_cost: Annotated[float | None, In("money")] = Field(
        description="With a `discount`, all costs to come for a part that is new today."
    )


class NearBest(Result):
    low: Annotated[float, In("unit")] = Field(description="The shortest such interval.")
    high: Interval = Field(description="The longest; null if all longer ones are as good.")


class AtCostRatio(Result):
    cost_ratio: float
    interval: Interval
    cost_rate: Rate


class CurvePoint(Result):
    interval: Annotated[float, In("unit")]
    cost_rate: Rate


class PolicyResult(Price):
    max_risk: MaybeShare = Field(None, description="The cap on risk, if any.")
    max_down: MaybeShare = Field(None, description="The cap on `down`, if any.")
    longest_interval: Interval = Field(None, description="The longest interval within the cap.")
    interval_bounds: Annotated[Bounds | None, In("unit")] = Field(
        None,
        description="For a fitted life, confidence bounds on the best interval. With `high` null, "
        "it may be best to have none.",
    )
    run_to_failure_cost_rate: Rate = Field(
        None, description="The cost rate with no interval; null if it grows without limit."
    )
    saving: MaybeShare = Field(None, description="The share of that cost that the policy saves.")
    saving_over_today: MaybeShare = Field(
        None, description="The share of the cost of `today` that the policy saves."
    )
    best: Price | None = Field(
        None, description="The cheapest policy, for comparison with one that was fixed."
    )
    near_best: NearBest | None = Field(
        None, description="The intervals round the best one that cost at most 2% more."
    )
    sensitivity: list[AtCostRatio] = Field(
        [],
        description="The best `interval` and its `cost_rate` at a `cost_ratio` (failure over "
        "planned) from a quarter to four times the given one.",
    )
    curve: list[CurvePoint] = Field([], description="The `cost_rate` at each `interval`.")
