"""What results.json says of a program."""

from typing import Annotated, Literal

from pydantic import Field

from railmaint_dsl.blocks.base import BlockResult
from railmaint_dsl.blocks.parameter import Region
from railmaint_dsl.language.model import In, Result


class Solution(Result):
    status: Literal["optimal", "feasible", "infeasible", "unbounded"] | None = Field(
        default=None, description="`optimal` only when proven."
    )
    objective: Annotated[float | None, In("unit")] = Field(
        default=None, description="Its value, or mean."
    )
    bound: Annotated[float | None, In("unit")] = Field(
        default=None, description="No solution does better."
    )
    values: dict[str, float] | None = Field(default=None, description="Each variable.")
    slack: list[float] | None = Field(
        default=None, description="What each constraint has to spare."
    )


class Evaluation(Solution):
    at: float = Field(description="The parameter's value. The rest is as without a parameter.")


class ProgramRegion(Region):
    values: dict[str, float] = Field(description="Each variable at `low`.")
    slopes: dict[str, float] = Field(description="What each unit of the parameter adds to it.")


class ConstraintResult(Result):
    written: str
    unit: str
    source: str


class ProgramResult(BlockResult, Solution):
    sense: Literal["maximize", "minimize"] = Field(description="As given.")
    unit: str = Field(description="The objective's.")
    constraints: list[ConstraintResult] = Field(
        description="Each one as `written`, with the `unit` of its slack and its `source`."
    )
    parameter: str | None = Field(description="With one, the plans are in the next three instead.")
    breakpoints: list[float] | None = Field(
        default=None, description="The values at which the plan changes."
    )
    regions: list[ProgramRegion] | None = Field(
        default=None, description="The ranges between them."
    )
    evaluations: list[Evaluation] | None = Field(
        default=None, description="One for each of `evaluate`."
    )
