"""What every life has, whether it is given or fitted."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Annotated, Any

from pydantic import Field

from railmaint_dsl.blocks.base import Age, MaybeShare
from railmaint_dsl.diagnostics import Code, Span
from railmaint_dsl.language.model import In, Model, Result
from railmaint_dsl.language.readers.structures import Made
from railmaint_dsl.language.scope import Scope
from railmaint_dsl.units import Unit

if TYPE_CHECKING:
    from railmaint_dsl.blocks.effects import Effects, Influence, Setting
    from railmaint_dsl.blocks.fit.results import FitResult
    from railmaint_dsl.blocks.policies.results import Bounds
    from railmaint_dsl.solvers.life import Life


class LifePartResult(Result):
    family: str = Field(description="The function that gave the life, or the family fitted.")
    weight: MaybeShare = Field(None, description="For a part of a mixture, its share of the units.")
    cause: str | None = Field(None, description="For a fitted competing risk, its name.")
    share_of_failures: MaybeShare = Field(None, description="For a competing risk.")
    shape: float | None = Field(None, description="For `weibull`, `gamma` and `power_law`.")
    scale: Annotated[float | None, In("unit")] = Field(
        None, description="For those and `exponential`, with every covariate at 0."
    )
    sigma: float | None = Field(None, description="For `lognormal`.")
    mean: Age = Field(description="The mean life, at the covariate values `at`.")
    median: Age = Field(description="The age by which half have failed, likewise.")
    b10: Age = Field(description="The age by which a tenth have failed, likewise.")


class LifeResult(LifePartResult):
    parts: list[LifePartResult] | None = Field(
        None, description="The parts of a mixture or the competing risks, ordered by scale."
    )
    rate: Annotated[float | None, In("/unit")] = Field(None, description="For `growing_hazard`.")
    ageing: Annotated[float | None, In("/unit/unit")] = Field(None, description="Likewise.")
    per_repair: Annotated[float | None, In("/unit")] = Field(None, description="Likewise.")


def ages_of(life: Life) -> dict[str, float]:
    return {"mean": life.mean, "median": life.quantile(0.5), "b10": life.quantile(0.1)}


class Law(Model):
    @property
    def unit(self) -> Unit:
        raise NotImplementedError

    @property
    def is_process(self) -> bool:
        """Whether it describes a unit that is repaired, not renewed, after a failure."""
        return False

    @property
    def is_worst_case(self) -> bool:
        return False

    @property
    def influences(self) -> dict[str, Influence]:
        """The covariates whose effects come with the life."""
        return {}

    def prepare(self, subject: str) -> None:
        """Do any fitting now, and say of this subject why it cannot be done."""

    def effects(self) -> Effects | None:
        return None

    def fit_result(self, settings: dict[str, Setting], factor: float) -> FitResult | None:
        """`factor` multiplies the hazard, on top of the fitted effects at these `settings`."""
        return None

    def bounds_of(
        self, age: Callable[[Life], float | None], settings: dict[str, Setting], factor: float
    ) -> Bounds | None:
        return None

    def solver(self, unit: Unit) -> Life:
        """With `effects`, the life at their centre."""
        raise NotImplementedError

    def parameters(self, unit: Unit, factor: float) -> dict[str, Any]:
        raise NotImplementedError

    def summary(self, unit: Unit, factor: float) -> dict[str, Any]:
        """Its results, where covariates multiply the hazard of `solver` by `factor`."""
        from railmaint_dsl.solvers.hazards import scaled

        ages = ages_of(scaled(self.solver(unit), factor))
        return {"family": self.word, **ages, **self.parameters(unit, factor)}

    def check_is_plain(self, at: Span, place: str, scope: Scope) -> None:
        if self.influences or self.is_process or self.is_worst_case:
            what = "a life with covariates" if self.influences else f"this `{self.word}`"
            hint = "that can only be the whole `life` of a component"
            raise scope.log.report(Code.CONFLICT, at, f"{place} cannot take {what}", hint)


LAW = Made(Law, "a life such as `weibull(...)`", "weibull(shape = 2.2, scale = 5000 h)")
