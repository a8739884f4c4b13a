"""Brings lives and amounts in different measures to one unit, through a usage."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Annotated

from pydantic import Field

from railmaint_dsl.blocks.base import Block
from railmaint_dsl.blocks.component.block import Component
from railmaint_dsl.blocks.vehicle import check_usage, paces_of
from railmaint_dsl.diagnostics import Code, Mark, Span, gather
from railmaint_dsl.language.readers import numbers
from railmaint_dsl.language.readers.structures import OneOrMore
from railmaint_dsl.language.scope import Scope
from railmaint_dsl.units import BASE_UNITS, Quantity, Unit

if TYPE_CHECKING:
    from railmaint_dsl.solvers.life import Life

_USAGE = numbers.Amount(numbers.USAGE.takes, numbers.USAGE.example, numbers.USAGE.dimensions)


class Timebase(Block):
    """A block whose ages are all in its `own_unit`."""

    usage: Annotated[tuple[Quantity, ...], OneOrMore(_USAGE, lambda q: q.measure)] = Field(
        (), description="One for each measure. It is needed only to turn one measure into another."
    )

    def own_unit(self) -> Unit:
        raise NotImplementedError

    def factor(self, unit: Unit, at: Span, scope: Scope) -> float:
        """How many of its own unit one of this is."""
        own, paces = self.own_unit(), paces_of(self.usage)
        check_usage(self.usage, self.origin, scope)
        if unit.measure == own.measure:
            return unit.size / own.size
        for measure in (each.measure for each in (unit, own) if each.measure not in paces):
            message = f"{self.describe()} has no usage to turn {unit.measure} into {own.measure}"
            hint = f"give it a `usage` in {BASE_UNITS[measure]}/day"
            raise scope.log.report(
                Code.MISSING_FIELD, self.origin.span, message, hint, Mark(at, f"in {unit}")
            )
        return unit.size / paces[unit.measure] * paces[own.measure] / own.size

    def converted(self, amount: Quantity, at: Span, scope: Scope) -> float:
        return amount.number * self.factor(amount.unit, at, scope)

    def check_parts(self, parts: Sequence[Component], needs: Sequence[str], scope: Scope) -> None:
        def check(pair: tuple[Component, str]) -> None:
            if not pair[0].has(pair[1]):
                raise pair[0].missing(pair[1], f"{self.describe()} uses it", scope)

        gather(check, [(part, field) for part in parts for field in ("life", *needs)])
        gather(lambda part: self._stretch(part, scope), parts)

    def refuse_part(self, part: Component, what: str, scope: Scope) -> Exception:
        message = f"{self.describe()} cannot take {what}, as `{part.name}` has"
        at, hint = part.origin.at("life"), "give it a law such as `weibull(...)`"
        return scope.log.report(Code.CONFLICT, at, message, hint, Mark(self.origin.span))

    def check_lives_are_whole(self, parts: Iterable[Component], scope: Scope) -> None:
        for part in (part for part in parts if part.life and part.life.is_worst_case):
            raise self.refuse_part(part, "a life known only at points", scope)

    def not_among_components(self, part: Component, field: str, scope: Scope) -> Exception:
        message = f"`{part.name}` is not among the `components`"
        return scope.log.report(Code.CONFLICT, self.origin.at(field), message, "add it there too")

    def _stretch(self, part: Component, scope: Scope) -> float:
        assert part.life
        return self.factor(part.life.unit, part.origin.at("life"), scope)

    def life_of(self, part: Component, scope: Scope) -> Life:
        from railmaint_dsl.solvers.hazards import stretched

        return stretched(part.life_in_use(scope), self._stretch(part, scope))
