"""What results.json says of a fit."""

from typing import Annotated

from pydantic import Field

from railmaint_dsl.blocks.base import Age, Share
from railmaint_dsl.blocks.policies.results import Bounds
from railmaint_dsl.language.model import In, Result

AgeBounds = Annotated[Bounds | None, In("unit")]


class PartBounds(Result):
    shape: Bounds | None = None
    scale: AgeBounds = None
    sigma: Bounds | None = None
    median: AgeBounds = None
    weight: Annotated[Bounds | None, In("%")] = None


class LifeBounds(PartBounds):
    b10: AgeBounds
    parts: list[PartBounds] | None = None
    rate: Annotated[Bounds | None, In("/unit")] = None
    ageing: Annotated[Bounds | None, In("/unit/unit")] = None
    per_repair: Annotated[Bounds | None, In("/unit")] = None


class Candidate(Result):
    family: str
    log_likelihood: float | None = None
    parameters: int | None = None
    aicc: float | None = None
    b10: Annotated[float | None, In("unit")] = None
    problem: str | None = None


class Effect(Bounds):
    coefficient: float
    hazard_ratio: float | None
    p: float | None = None
    proportional_p: float | None = None
    standard_error: float | None = None


class CovariateTest(Result):
    statistic: float | None
    degrees_of_freedom: int
    p: float | None
    removed: bool
    reference: str | None
    correlation_with_end: float | None


class Test(Result):
    statistic: float
    p: float


class MeanCount(Result):
    age: Age
    count: float
    low: float
    high: float
    fitted: float | None


class Repairs(Result):
    units: int = Field(description="How many histories there are.")
    laplace: Test | None = Field(
        description="Against a constant rate: `statistic`, above 0 if the rate rises, and `p`."
    )
    trend: Test | None = Field(description="Likewise; above 0 if later gaps are shorter.")
    correlation: Test | None = Field(description="Likewise; above 0 if like gaps follow like.")
    mean_count: list[MeanCount] = Field(
        description="At each `age`, the mean `count` of failures so far, its bounds `low` and "
        "`high`, and the `fitted` one. At most 120 ages are listed."
    )


class FailedBy(Result):
    age: Age
    failed: Share


class Observed(FailedBy):
    before: Share


class Quantile(FailedBy):
    low: Annotated[float | None, In("unit")]
    high: Annotated[float | None, In("unit")]


class FitResult(Result):
    family: str = Field(description="The family that was fitted, or that `best` chose.")
    method: str = Field(description="As given.")
    rows: int = Field(description="The table's rows.")
    idle_rows: int = Field(description="Those that add nothing, with no use or a `count` of 0.")
    units: int = Field(description="The lives in the other rows. Rows joined by `id` are one.")
    failures: int = Field(description="How many ended in a failure.")
    failures_in_intervals: int = Field(description="Of those, how many have no exact age.")
    late_entries: int = Field(description="How many were not watched from new.")
    oldest: Age = Field(description="The greatest age in the records.")
    log_likelihood: float = Field(description="Its density is per the life's unit.")
    parameters: int = Field(description="How many were estimated.")
    aicc: float | None = Field(description="Akaike's criterion for small samples; less is better.")
    confidence: Share = Field(description="Of all the bounds.")
    bounds: LifeBounds = Field(
        description="`low` and `high` for `b10` and for each estimated parameter of `life`, under "
        "the same names, `parts` too. An end is null if the records set none."
    )
    ranking: list[Candidate] = Field(
        description="For `best`: each `family` by its `aicc`, with its `log_likelihood`, "
        "`parameters` and `b10`, or the `problem` that left it with no estimate."
    )
    rivals: list[Candidate] = Field(
        description="Likewise, other peaks of the likelihood that fit about as well."
    )
    covariates: dict[str, CovariateTest] = Field(
        description="Each one's likelihood-ratio test (`statistic`, `degrees_of_freedom`, `p`), "
        "whether it was `removed`, its `reference` category, and its `correlation_with_end`."
    )
    effects: dict[str, Effect] = Field(
        description="Each effect's `coefficient`, its bounds `low` and `high`, and `hazard_ratio`."
    )
    cox: dict[str, Effect] | None = Field(
        description="The same from the Cox fit, with `standard_error`, `p`, and `proportional_p`, "
        "which is small if the effect changes with age."
    )
    cox_problem: str | None = Field(description="Why there is no Cox fit, if there are effects.")
    repairs: Repairs | None = Field(description="For units that have more than one life.")
    observed: list[Observed] = Field(
        description="The share `failed` by each `age`, and just `before` it, by the records. "
        "At most 150 ages are listed."
    )
    curve: list[FailedBy] = Field(description="The share `failed` by each `age`, by the fit.")
    quantiles: list[Quantile] = Field(
        description="The `age` by which a share has `failed`, with its bounds `low` and `high`."
    )
