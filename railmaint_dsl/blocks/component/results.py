"""What results.json says of a component."""

from typing import Annotated

from pydantic import Field

from railmaint_dsl.blocks.base import BlockResult, MaybeMoney
from railmaint_dsl.blocks.fit.results import FitResult
from railmaint_dsl.blocks.lives.law import LifeResult
from railmaint_dsl.blocks.policies.results import PolicyResult, Price
from railmaint_dsl.language.model import In, Result


class Costs(Result):
    planned: MaybeMoney = Field(description="Of renewing it alone, with its operations.")
    own_failure: MaybeMoney = Field(
        description="With haulage and standing, but without what it damages."
    )
    failure: MaybeMoney = Field(
        description="With that too. Policies, cycles and life cycles use this."
    )
    operations: list[str] = Field(description="Its work card.")
    labour: Annotated[float, In("h")] = Field(description="Of its operations.")
    takes: Annotated[float, In("h")] = Field(description="Likewise.")
    environment: float = Field(description="Likewise.")


class CascadeResult(Result):
    waves: list[list[str]] = Field(description="What it can damage, by the fewest arrows away.")
    probability: Annotated[dict[str, float], In("%")] = Field(
        description="Each of those components' chance of damage."
    )
    first_wave_cost: MaybeMoney = Field(
        description="Its own failure's cost, with its own arrows only."
    )
    cost: MaybeMoney = Field(description="Its own failure's cost, with all that follows.")
    uplift: Annotated[float | None, In("%")] = Field(
        description="What the cascade adds, as a share of its own failure's cost."
    )
    exact: bool = Field(description="False if it is estimated from random outcomes.")
    outcomes: int | None = Field(description="How many were drawn.")
    standard_error: MaybeMoney = Field(description="Of `cost`, if it is estimated.")
    without: Price | None = Field(description="Its policy if nothing depended on it.")


class ComponentResult(BlockResult):
    unit: str | None = Field(description="The unit of its life, and of every age in its results.")
    life: LifeResult | None = Field(None, description="The life.")
    fit: FitResult | None = Field(None, description="How a fitted life was found.")
    effects: dict[str, float] = Field(
        {},
        description="For each covariate, the log of the factor by which one unit more multiplies "
        "the hazard. A category's key is `covariate=category`.",
    )
    at: dict[str, float] = Field(
        {}, description="For each effect, the value in use. A category's is its share."
    )
    costs: Costs = Field(description="What its renewal and its failure take.")
    cascade: CascadeResult | None = Field(
        None, description="Null unless a `dependencies` names it."
    )
    policy: PolicyResult | None = Field(None, description="Null without a life and costs.")
    today: Price | None = Field(None, description="The price of `today`.")
