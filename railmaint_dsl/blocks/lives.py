"""The functions that give a life."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple

from pydantic import Field

from railmaint_dsl.diagnostics import Code, Mark, Span, gather
from railmaint_dsl.language.binding import Spare
from railmaint_dsl.language.model import In, Model, Reader, Result
from railmaint_dsl.language.readers.numbers import AGE, Number
from railmaint_dsl.language.readers.structures import Made
from railmaint_dsl.language.scope import Scope
from railmaint_dsl.language.values import Value, Weighted
from railmaint_dsl.units import Quantity, Unit

if TYPE_CHECKING:
    from railmaint_dsl.solvers.lives import Life

Age = Annotated[float, In("unit")]
_MOST_PARTS = 50


class LifePartResult(Result):
    family: str = Field(description="The function that gave the life.")
    weight: Annotated[float | None, In("%")] = Field(None, description="A mixture part's share.")
    shape: float | None = Field(None, description="For `weibull` and `gamma`.")
    scale: Annotated[float | None, In("unit")] = Field(
        None, description="For `weibull`, `gamma` and `exponential`."
    )
    sigma: float | None = Field(None, description="For `lognormal`.")
    mean: Age = Field(description="The mean life.")
    median: Age = Field(description="The age by which half have failed.")
    b10: Age = Field(description="The age by which a tenth have failed.")


class LifeResult(LifePartResult):
    parts: list[LifePartResult] | None = Field(
        None, description="The parts of a mixture, each described like a life."
    )


class Law(Model):
    @property
    def unit(self) -> Unit:
        raise NotImplementedError

    def solver(self, unit: Unit) -> Life:
        raise NotImplementedError

    def parameters(self, unit: Unit) -> dict[str, Any]:
        raise NotImplementedError

    def summary(self, unit: Unit) -> dict[str, Any]:
        life = self.solver(unit)
        ages = {"mean": life.mean, "median": life.quantile(0.5), "b10": life.quantile(0.1)}
        return {"family": self.word, **ages, **self.parameters(unit)}


LAW = Made(Law, "a life such as `weibull(...)`", "weibull(shape = 2.2, scale = 5000 h)")


class _ShapeAndScale(Law):
    shape: Annotated[float, Number("a number from 0.05 to 1000", "2.2", 0.05, 1000, True)] = Field(
        description="Below 1, early failures; 1, random ones; above 1, wear."
    )
    scale: Annotated[Quantity, AGE] = Field(description="Its unit becomes the component's.")

    @property
    def unit(self) -> Unit:
        return self.scale.unit

    def parameters(self, unit: Unit) -> dict[str, Any]:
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

    def parameters(self, unit: Unit) -> dict[str, Any]:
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

    def parameters(self, unit: Unit) -> dict[str, Any]:
        return {"median": self.median.in_unit(unit), "sigma": self.sigma}

    def solver(self, unit: Unit) -> Life:
        from railmaint_dsl.solvers import lives

        return lives.Lognormal(**self.parameters(unit))


class Part(NamedTuple):
    span: Span
    law: Law
    weight: float


class _Parts(Reader[tuple[Part, ...]]):
    """One weighted life. A mixture inside a mixture is spread out into its parts."""

    takes = "a life `with` its share"
    example = "weibull(shape = 3.8, scale = 6200 h) with 92%"

    def convert(self, value: Value, at: Span, scope: Scope, field: str) -> tuple[Part, ...]:
        if not isinstance(value, Weighted):
            raise self.refuse(value, at, scope, field)
        share = Number("a share from 0% to 100%", "92%", 0, 1, closed=True)
        sides: list[tuple[Reader[Any], Any]] = [(LAW, value.value), (share, value.weight)]
        law, weight = gather(lambda side: side[0].read(side[1], scope, "with"), sides)
        if isinstance(law, Mixture):
            return tuple(Part(at, part.law, part.weight * weight) for part in law.parts)
        return (Part(at, law, weight),)


class Mixture(Law):
    """A population of several kinds: each unit follows one of the lives."""

    word = "mixture"

    lives: Annotated[tuple[tuple[Part, ...], ...], Spare(_Parts())] = Field(
        (), description="The shares add up to 100%. The first life's unit is the component's."
    )

    @property
    def parts(self) -> list[Part]:
        return [part for given in self.lives for part in given]

    @property
    def unit(self) -> Unit:
        return self.parts[0].law.unit

    def check(self, scope: Scope) -> None:
        parts, at = self.parts, self.origin.span
        if not 1 <= len(parts) <= _MOST_PARTS:
            message = f"a mixture has from 1 to {_MOST_PARTS} lives, not {len(parts)}"
            raise scope.log.report(Code.OUT_OF_RANGE, at, message, f"each is like {_Parts.example}")
        for part in parts:
            if part.law.unit.dimension != self.unit.dimension:
                message = (
                    f"a mixture cannot blend a life in {self.unit} with one in {part.law.unit}"
                )
                hint = "give all its lives in one measure"
                raise scope.log.report(
                    Code.WRONG_UNIT, part.span, message, hint, Mark(parts[0].span)
                )
        total = math.fsum(part.weight for part in parts)
        if abs(total - 1) > 1e-6:
            message = f"the shares of this mixture add up to {Quantity(total, percent=True)}"
            raise scope.log.report(Code.CONFLICT, at, message, "make them add up to 100%")

    def parameters(self, unit: Unit) -> dict[str, Any]:
        parts = [LifePartResult(weight=p.weight, **p.law.summary(unit)) for p in self.parts]
        return {"parts": sorted(parts, key=lambda part: part.scale or part.median)}

    def solver(self, unit: Unit) -> Life:
        from railmaint_dsl.solvers import lives

        total = math.fsum(part.weight for part in self.parts)
        weights = [part.weight / total for part in self.parts]
        return lives.Mixture(weights, [part.law.solver(unit) for part in self.parts])


FUNCTIONS = (Weibull, Exponential, Lognormal, Gamma, Mixture)
