"""What results.json says of a `states` block."""

from typing import Annotated, Literal

from pydantic import Field

from railmaint_dsl.blocks.base import BlockResult
from railmaint_dsl.language.model import In, Result

Shares = dict[str, float | None]


class Span(Result):
    low: float | None = Field(description="The least value.")
    high: float | None = Field(description="The greatest; null if there is no limit.")


class Bounds(Result):
    stationary: Annotated[dict[str, Span], In("%")] = Field(description="On each share.")
    rates: Annotated[dict[str, dict[str, Span]], In("/day")] = Field(description="On each rate.")
    mean_stay: Annotated[dict[str, Span], In("day")] = Field(description="On each mean stay.")


class Lever(Result):
    origin: str
    destination: str
    change: Annotated[float, In("%")]


class Needed(Result):
    on_average: int = Field(description="The least fleet that has `at_work` at work on average.")
    with_confidence: int = Field(description="The same, for the share `at_work_for` of the time.")


class Moment(Result):
    day: Annotated[float, In("day")]
    shares: Annotated[dict[str, float], In("%")]


class TrendResult(Result):
    limit: Annotated[float, In("%")]
    gap: Annotated[float, In("%")]
    days: Annotated[float | None, In("day")]
    points: list[list[float]]


class LogResult(Result):
    kind: Literal["snapshots", "changes"] = Field(description="As given.")
    rows: int = Field(description="How many rows it has.")
    vehicles: int = Field(description="Of how many vehicles.")
    days: Annotated[float, In("day")] = Field(description="The vehicle-days that are counted.")
    seen: dict[str, dict[str, int]] = Field(description="How often each arrow's change was seen.")
    log_likelihood: float = Field(description="At the rates found.")


class StatesResult(BlockResult):
    basis: Literal["rates", "shares", "log"] = Field(description="What the figures rest on.")
    stationary: Annotated[Shares, In("%")] = Field(
        description="Each state's long-run share. Like every figure here, null if nothing fixes it."
    )
    rates: Annotated[dict[str, Shares], In("/day")] = Field(
        description="By the arrow's two states."
    )
    sources: dict[str, dict[str, str]] = Field(description="Each arrow's line.")
    given: dict[str, list[str]] = Field(description="The arrows whose rates the spec gives.")
    mean_stay: Annotated[Shares, In("day")] = Field(description="Also null if it has no end.")
    bounds: Bounds | None = Field(
        description="From a log, confidence bounds. From shares, all values that the data allow."
    )
    at_work_for: Annotated[float, In("%")] = Field(description="As given.")
    confidence: Annotated[float, In("%")] = Field(description="As given.")
    observed: Annotated[Shares | None, In("%")] = Field(
        description="The shares as given, a series' limits, or the log's shares of time."
    )
    trends: dict[str, TrendResult] | None = Field(
        default=None,
        description="For a series: `limit` + `gap`·exp(−t / `days`), and up to 200 `points`.",
    )
    log: LogResult | None = Field(default=None, description="For a log.")
    working: list[str] = Field(description="The states that count as at work.")
    share_at_work: Annotated[float | None, In("%")] = Field(description="Their long-run share.")
    wanted_at_work: int | None = Field(description="`at_work`, as given.")
    vehicles_needed: Needed | None = Field(description="With `at_work`.")
    levers: list[Lever] = Field(
        description="Each arrow's `origin` and `destination`, and the `change` in the share at "
        "work if its rate is a tenth higher. The largest comes first."
    )
    forecast: Annotated[dict[str, float] | None, In("%")] = Field(description="At the horizon.")
    curve: list[Moment] = Field(description="The `shares` on each `day` up to it.")
