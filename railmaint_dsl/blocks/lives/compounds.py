"""Lives made of other lives."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple

from pydantic import Field

from railmaint_dsl.blocks.lives.law import LAW, Law, LifePartResult
from railmaint_dsl.diagnostics import Code, Mark, Span, gather
from railmaint_dsl.language.binding import Spare
from railmaint_dsl.language.model import Reader, slots
from railmaint_dsl.language.readers.numbers import Number
from railmaint_dsl.language.scope import Scope
from railmaint_dsl.language.values import Value, Weighted
from railmaint_dsl.units import Quantity, Unit

if TYPE_CHECKING:
    from railmaint_dsl.solvers import hazards
    from railmaint_dsl.solvers.life import Life

_MOST_PARTS = 50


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


class _Risks(Reader[tuple[Part, ...]]):
    takes, example = LAW.takes, LAW.example

    def convert(self, value: Value, at: Span, scope: Scope, field: str) -> tuple[Part, ...]:
        law = LAW.convert(value, at, scope, field)
        laws = [part.law for part in law.parts] if isinstance(law, Competing) else [law]
        return tuple(Part(at, each, 1.0) for each in laws)


class _Compound(Law):
    lives: tuple[tuple[Part, ...], ...] = ()

    @property
    def parts(self) -> list[Part]:
        return [part for given in self.lives for part in given]

    @property
    def unit(self) -> Unit:
        return self.parts[0].law.unit

    def check(self, scope: Scope) -> None:
        parts, name = self.parts, f"`{self.word}`"
        if not 1 <= len(parts) <= _MOST_PARTS:
            message = f"{name} takes from 1 to {_MOST_PARTS} lives, not {len(parts)}"
            hint = f"each is like {slots(type(self))['lives'].reader.example}"
            raise scope.log.report(Code.OUT_OF_RANGE, self.origin.span, message, hint)
        for span, law, _ in parts:
            law.check_is_plain(span, name, scope)
            if law.unit.dimension != self.unit.dimension:
                message = f"{name} cannot join a life in {self.unit} with one in {law.unit}"
                hint = "give all its lives in one measure"
                raise scope.log.report(Code.WRONG_UNIT, span, message, hint, Mark(parts[0].span))

    def _ordered(self, unit: Unit, factor: float, **shares: list[float]) -> dict[str, Any]:
        parts = []
        for at, part in enumerate(self.parts):
            found = part.law.summary(unit, factor)
            found.pop("parts", None)
            found.update({key: each[at] for key, each in shares.items()})
            parts.append(LifePartResult(**found))
        return {"parts": sorted(parts, key=lambda part: part.scale or part.median)}


class Mixture(_Compound):
    """A population of several kinds: each unit follows one of the lives."""

    word = "mixture"

    lives: Annotated[tuple[tuple[Part, ...], ...], Spare(_Parts())] = Field(
        (), description="The shares add up to 100%. The first life's unit is the component's."
    )

    def check(self, scope: Scope) -> None:
        super().check(scope)
        total = math.fsum(part.weight for part in self.parts)
        if abs(total - 1) > 1e-6:
            message = f"the shares of this mixture add up to {Quantity(total, percent=True)}"
            hint = "make them add up to 100%"
            raise scope.log.report(Code.CONFLICT, self.origin.span, message, hint)

    def parameters(self, unit: Unit, factor: float) -> dict[str, Any]:
        return self._ordered(unit, factor, weight=[part.weight for part in self.parts])

    def solver(self, unit: Unit) -> Life:
        from railmaint_dsl.solvers import lives

        total = math.fsum(part.weight for part in self.parts)
        # A fitted part may itself be a mixture.
        kinds = [
            (weight / total * share, kind)
            for _, law, weight in self.parts
            for share, kind in zip(*law.solver(unit).kinds, strict=True)
        ]
        return lives.Mixture([weight for weight, _ in kinds], [kind for _, kind in kinds])


class Competing(_Compound):
    """Competing risks: every unit faces all the lives, and fails by whichever ends first."""

    word = "competing"

    lives: Annotated[tuple[tuple[Part, ...], ...], Spare(_Risks())] = Field(
        (), description="The first life's unit is the component's."
    )

    def check(self, scope: Scope) -> None:
        super().check(scope)
        for part in (part for part in self.parts if isinstance(part.law, Mixture)):
            message = "a mixture cannot be one of several competing risks"
            hint = (
                "turn it inside out: `mixture(competing(a, c) with 10%, competing(b, c) with 90%)`"
            )
            raise scope.log.report(Code.CONFLICT, part.span, message, hint)

    def parameters(self, unit: Unit, factor: float) -> dict[str, Any]:
        from railmaint_dsl.solvers.hazards import Competing, scaled

        risks = Competing([scaled(part, factor) for part in self.solver(unit).parts])
        return self._ordered(unit, factor, share_of_failures=risks.shares())

    def solver(self, unit: Unit) -> hazards.Competing:
        from railmaint_dsl.solvers import hazards

        return hazards.Competing([part.law.solver(unit) for part in self.parts])
