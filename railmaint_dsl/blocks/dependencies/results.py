"""What results.json says of dependent failures."""

from typing import Annotated

from pydantic import Field

from railmaint_dsl.blocks.base import BlockResult
from railmaint_dsl.language.model import In, Result


class ArrowResult(Result):
    cause: str
    damages: str
    probability: Annotated[float, In("%")]
    source: str


class SavingResult(ArrowResult):
    saving: float
    standard_error: float | None


class Rank(Result):
    component: str
    damage: float


class DependenciesResult(BlockResult):
    waves: int | None = Field(description="As given.")
    components: list[str] = Field(description="All that it names.")
    arrows: list[ArrowResult] = Field(
        description="Each one's `cause`, what it `damages`, its `probability` and its `source`."
    )
    per: str | None = Field(
        description="The unit of use that the next two are for, with each cause failing as under "
        "its policy. Null for one failure of each, if their lives are not all known in one measure."
    )
    ranking: list[Rank] = Field(description="Each `component` by the mean `damage` that it does.")
    savings: list[SavingResult] = Field(
        description="Arrows by the `saving` if that one alone is removed, with any "
        "`standard_error`. Of over 150 arrows, only the 15 that look best are tried."
    )
