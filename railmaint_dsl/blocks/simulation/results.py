"""What results.json says of a simulation."""

from typing import Annotated

from pydantic import Field

from railmaint_dsl.blocks.base import BlockResult
from railmaint_dsl.language.model import In, Result


class Chance(Result):
    mean: float = Field(description="The mean over the runs.")
    low: float = Field(description="The lower end of its 95% confidence interval.")
    high: float = Field(description="The upper end.")


class Estimate(Chance):
    p5: float = Field(description="One run in twenty came out at or below this.")
    p95: float = Field(description="Nineteen runs in twenty came out at or below this.")


class FleetFigures(Result):
    availability: Annotated[Estimate, In("%")] = Field(description="The fleet's own.")
    below_min_available: Annotated[Chance | None, In("%")] = Field(
        description="The chance of falling below `min_available` at some time."
    )
    days_below: Annotated[Estimate | None, In("day")] = Field(description="For how long.")


class PartFigures(Result):
    failures: Estimate = Field(description="Failures in service.")
    spares: Estimate = Field(description="Parts fitted, after failures, damage and as planned.")
    spares_by_month: dict[str, Estimate] = Field(description="The same for each month, `2025-03`.")


class SimulationResult(BlockResult):
    schedule: str | None = Field(description="The plan that was run; null for a policy.")
    runs: int = Field(description="The number of runs.")
    horizon_days: Annotated[int, In("day")] = Field(description="The length of each.")
    availability: Annotated[Estimate, In("%")] = Field(
        description="The share of vehicle-days in service that are spent out of depots and queues."
    )
    cost: Annotated[Estimate, In("money")] = Field(description="Of visits, renewals and failures.")
    dependent_cost: Annotated[Estimate, In("money")] = Field(
        description="Of that, the damage done by failures."
    )
    waiting_days: Annotated[Estimate, In("day")] = Field(
        description="Vehicle-days waiting for a bay."
    )
    in_depot_days: Annotated[Estimate, In("day")] = Field(description="Vehicle-days in a bay.")
    failures: Estimate = Field(description="Failures in service, of all parts.")
    fleets: dict[str, FleetFigures] = Field(description="Each fleet.")
    components: dict[str, PartFigures] = Field(description="Each component.")
