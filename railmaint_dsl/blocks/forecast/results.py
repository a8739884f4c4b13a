"""What results.json says of a forecast."""

from typing import Annotated, Literal

from pydantic import Field

from railmaint_dsl.blocks.base import BlockResult, MaybeShare
from railmaint_dsl.language.model import In, Result

InUnit = Annotated[float | None, In("unit")]


class Score(Result):
    error: InUnit = Field(description="For a number, the root of the mean squared error.")
    mean_absolute_error: InUnit = Field(description="For a number, the mean size of the errors.")
    accuracy: MaybeShare = Field(description="For a class, how often the likeliest was right.")
    brier: float | None = Field(description="For a class, the mean squared error of its chances.")
    converged: bool = Field(description="A model whose training did not settle is never used.")


class Point(Result):
    x: float
    y: float


class ClassResult(Result):
    rows: int = Field(description="How many rows have it.")
    area: float | None = Field(
        description="Under its ROC curve: 0.5 is guessing, and 1 is perfect."
    )
    roc: list[Point] = Field(description="The share of false alarms, `x`, and of hits, `y`.")


class Case(Result):
    inputs: dict[str, str | None] = Field(description="What was asked.")
    id: str | None = Field(description="The row's `id`, if the prediction has one.")
    source: str = Field(description="Its line or row.")
    mean: InUnit = Field(default=None, description="For a number, the mean of its outcomes.")
    p10: InUnit = Field(default=None, description="About one in ten will lie below this.")
    p90: InUnit = Field(default=None, description="About one in ten will lie above this.")
    likeliest: str | None = Field(default=None, description="For a class.")
    chances: Annotated[dict[str, float] | None, In("%")] = Field(
        default=None, description="Of each class."
    )


class PredictionResult(BlockResult):
    cases: list[Case] = Field(description="One, or one for each row of its columns.")


class ForecastResult(BlockResult):
    kind: Literal["number", "class"] = Field(description="What is forecast.")
    unit: str = Field(description="The target's.")
    rows: int = Field(description="How many rows were learnt from.")
    tested: int = Field(description="How many of them were forecast without being seen.")
    in_time_order: bool = Field(description="Whether each was forecast from earlier rows alone.")
    models: dict[str, Score] = Field(
        description="`linear`, `boosting`, `network`, and the `baseline`: the mean, or the "
        "commonest class."
    )
    best: str = Field(description="The one that is used.")
    beats_baseline: bool = Field(description="Whether it does so by more than luck would.")
    classes: dict[str, ClassResult] | None = Field(description="Each class against the rest.")
    points: list[Point] = Field(
        description="Up to 400 tested rows: forecast, `x`, and actual, `y`."
    )
    predictions: dict[str, PredictionResult] = Field(description="Each `prediction`.")
