"""The families of lives that have two parameters at most."""

from __future__ import annotations

from typing import TYPE_CHECKING, Annotated, Any

from pydantic import Field

from railmaint_dsl.blocks import plausibility
from railmaint_dsl.blocks.lives.law import Law
from railmaint_dsl.language.readers.numbers import AGE, Number
from railmaint_dsl.language.scope import Scope
from railmaint_dsl.units import Quantity, Unit

if TYPE_CHECKING:
    from railmaint_dsl.solvers.life import Life

SHAPE = Number("a number from 0.05 to 1000", "2.2", 0.05, 1000, closed=True)


class _ShapeAndScale(Law):
    shape: Annotated[float, SHAPE] = Field(
        description="Below 1, early failures; 1, random ones; above 1, wear."
    )
    scale: Annotated[Quantity, AGE] = Field(description="Its unit becomes the component's.")

    @property
    def unit(self) -> Unit:
        return self.scale.unit

    def check(self, scope: Scope) -> None:
        plausibility.doubt_ages([self.scale], self.origin.at("scale"), scope)
        if self.word == "weibull" and self.shape > plausibility.STEEPEST_WEAR:
            message = f"with a shape of {self.shape:g}, all parts fail at nearly one age"
            plausibility.doubt(self.origin.at("shape"), message, "wear gives about 2 to 6", scope)

    def parameters(self, unit: Unit, factor: float = 1.0) -> dict[str, Any]:
        return {"shape": self.shape, "scale": self.scale.in_unit(unit)}


class Weibull(_ShapeAndScale):
    """A life with reliability exp(-(age / scale) ^ shape)."""

    word = "weibull"

    def solver(self, unit: Unit) -> Life:
        from railmaint_dsl.solvers import lives

        return lives.Weibull(**self.parameters(unit))


class Gamma(_ShapeAndScale):
    """A gamma life, whose mean is shape × scale."""

    word = "gamma"

    def solver(self, unit: Unit) -> Life:
        from railmaint_dsl.solvers import lives

        return lives.Gamma(**self.parameters(unit))


class Exponential(Law):
    """A life that does not age: failures come at a constant rate."""

    word = "exponential"

    mean: Annotated[Quantity, AGE] = Field(description="The mean life, or one over the rate.")

    @property
    def unit(self) -> Unit:
        return self.mean.unit

    def parameters(self, unit: Unit, factor: float = 1.0) -> dict[str, Any]:
        return {"scale": self.mean.in_unit(unit)}

    def solver(self, unit: Unit) -> Life:
        from railmaint_dsl.solvers import lives

        return lives.Weibull(1.0, self.mean.in_unit(unit))


class Lognormal(Law):
    """A life whose logarithm is normal."""

    word = "lognormal"

    median: Annotated[Quantity, AGE] = Field(description="The age by which half have failed.")
    sigma: Annotated[float, Number("a number from 0.001 to 10", "0.5", 0.001, 10, True)] = Field(
        description="The standard deviation of the natural logarithm of the life."
    )

    @property
    def unit(self) -> Unit:
        return self.median.unit

    def parameters(self, unit: Unit, factor: float = 1.0) -> dict[str, Any]:
        return {"median": self.median.in_unit(unit), "sigma": self.sigma}

    def solver(self, unit: Unit) -> Life:
        from railmaint_dsl.solvers import lives

        return lives.Lognormal(**self.parameters(unit))
