"""What results.json says of a transport."""

from typing import Annotated, Literal

from pydantic import Field

from railmaint_dsl.blocks.base import BlockResult, MaybeMoney
from railmaint_dsl.blocks.parameter import Region
from railmaint_dsl.language.model import In, Result

Flows = dict[str, dict[str, float]]
Side = Literal["supply", "demand", "neither"] | None


class VolumeResult(Result):
    mean: float = Field(description="Its volume, or the mean of that, where the parameter is 0.")
    slope: float = Field(description="What each unit of the parameter adds.")
    outcomes: int = Field(description="How many values it can take.")
    source: str = Field(description="Its line or row.")


class RouteResult(Result):
    origin: str
    destination: str
    tariff: Annotated[float, In("unit")]
    slope: float
    capacity: float | None
    source: str


class ShadowPrices(Result):
    supply: dict[str, float | None] = Field(
        description="What the cost changes by with one more unit there; null if no plan is left."
    )
    demand: dict[str, float | None] = Field(description="The same.")
    routes: dict[str, dict[str, float | None]] = Field(description="The same, for full routes.")


class Risk(Result):
    chance: Annotated[float | None, In("%")] = Field(
        description="That a random supply or demand leaves the plan short somewhere."
    )
    shortage: float = Field(description="The mean number of units short, at those places.")
    surplus: float = Field(description="The mean number delivered there and not needed.")


class PlanResult(Result):
    cost: MaybeMoney = Field(
        default=None, description="The total, or its mean, with any shortage and surplus."
    )
    longest: Annotated[float | None, In("unit")] = Field(
        default=None, description="The longest trip used."
    )
    flows: Flows | None = Field(
        default=None, description="By source and destination, for every route."
    )
    unshipped: dict[str, float] | None = Field(
        default=None, description="What stays at each source."
    )
    unmet: dict[str, float] | None = Field(
        default=None, description="What each destination does not get."
    )


class Figures(PlanResult):
    short_side: Side = Field(
        default=None, description="The side that is met in full; null with a `shortage_cost`."
    )
    whole: PlanResult | None = Field(
        default=None,
        description="Where the flows are fractional: the best whole-number plan, if any.",
    )
    shadow_prices: Annotated[ShadowPrices | None, In("money")] = Field(
        default=None, description="For the least cost."
    )
    risk: Risk | None = Field(default=None, description="With random volumes.")
    shipping_cost: MaybeMoney = Field(
        default=None, description="The part of `cost` that is tariffs."
    )
    cost_of_mean_plan: MaybeMoney = Field(
        default=None, description="With two stages: the mean cost of planning for mean volumes."
    )
    value_of_stochastic_solution: MaybeMoney = Field(default=None, description="That, less `cost`.")
    value_of_perfect_information: MaybeMoney = Field(
        default=None,
        description="What knowing the outcomes ahead would save; null over 1,000 scenarios.",
    )


class Evaluation(Figures):
    at: float = Field(description="The parameter's value. The rest is as without a parameter.")
    status: Literal["optimal", "infeasible"] = Field(description="Whether there is a plan.")
    reason: str | None = Field(default=None, description="Why there is none.")


class TransportRegion(Region):
    flows: Flows = Field(description="At `low`, for the routes that are used in the range.")
    slopes: Flows = Field(description="What each unit of the parameter adds to those that move.")
    short_side: Side = Field(
        description="The side that is met in full, in the middle of the range."
    )
    fractional: bool = Field(description="Whether flows within the range can be fractional.")
    reason: str | None = Field(description="Why there is no plan, in the middle of the range.")


class TransportResult(BlockResult, Figures):
    minimize: Literal["cost", "longest"] = Field(description="As given.")
    meet: Literal["on_average", "every_outcome", "second_stage"] = Field(
        description="How the volumes are met."
    )
    unit: str = Field(description="The unit of the tariffs or trips.")
    supply: dict[str, VolumeResult] = Field(description="Each source.")
    demand: dict[str, VolumeResult] = Field(description="Each destination.")
    routes: list[RouteResult] = Field(
        description="Each one's `origin`, `destination`, mean `tariff` where the parameter is 0, "
        "`slope`, `capacity` and `source`."
    )
    parameter: str | None = Field(description="With one, the plans are in the next three instead.")
    breakpoints: list[float] | None = Field(
        default=None, description="The values at which the plan changes."
    )
    regions: list[TransportRegion] | None = Field(
        default=None, description="The ranges between them."
    )
    evaluations: list[Evaluation] | None = Field(
        default=None, description="One for each of `evaluate`."
    )
