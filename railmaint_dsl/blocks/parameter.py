"""`parameter`: a value that moves over a range, and what blocks that use one have in common."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Annotated, Any, Literal

from pydantic import Field

from railmaint_dsl.blocks.base import Block, BlockResult, tidy
from railmaint_dsl.diagnostics import Code, Mark, Span
from railmaint_dsl.diagnostics.wording import listed
from railmaint_dsl.language.formulas import Formula
from railmaint_dsl.language.model import In, Result
from railmaint_dsl.language.readers.numbers import AnyAmount
from railmaint_dsl.language.readers.structures import Between, OneOrMore
from railmaint_dsl.language.readers.words import Choice
from railmaint_dsl.language.records import plain
from railmaint_dsl.language.scope import Scope
from railmaint_dsl.language.terms import Terms
from railmaint_dsl.language.values import Value
from railmaint_dsl.units import Quantity, Unit

if TYPE_CHECKING:
    from railmaint_dsl.solvers.programs.pieces import Piece

MOST_POINTS = 200
MEET = Choice(["on_average", "every_outcome"])
_NUMBER = AnyAmount("2.5")


class _End(AnyAmount):
    """A `cost` block stands for its sum."""

    def convert(self, value: Value, at: Span, scope: Scope, field: str) -> Quantity:
        return super().convert(plain(value), at, scope, field)


_RANGE = Between(_End("2.5"), "a range of numbers, with or without a unit", "0% .. 30%")


class ParameterResult(BlockResult):
    unit: str = Field(description="The unit of its values everywhere; `%` for fractions.")
    low: Annotated[float, In("unit")] = Field(description="The start of its range.")
    high: Annotated[float, In("unit")] = Field(description="The end.")


class Parameter(Block):
    """A value that moves, such as a rise in prices. A `transport` or a `program` that uses its name
    is solved over its whole range."""

    word = "parameter"
    result_type = ParameterResult

    range: Annotated[tuple[Quantity, Quantity], _RANGE] = Field(description="How far it moves.")
    evaluate: Annotated[tuple[Quantity, ...], OneOrMore(_NUMBER, may_be_empty=True)] = Field(
        (), description="Values at which to give the whole plan."
    )

    def own_unit(self) -> Unit:
        return self.range[0].unit

    @property
    def ends(self) -> tuple[float, float]:
        return self.range[0].number, self.range[1].in_unit(self.own_unit())

    @property
    def points(self) -> list[float]:
        return [point.in_unit(self.own_unit()) for point in self.evaluate]

    def words(self, number: float) -> str:
        return str(Quantity(number, self.own_unit(), self.range[1].percent))

    def field_value(self, field: str) -> object:
        return None if field == "range" else self.evaluate

    def check(self, scope: Scope) -> None:
        at, (low, high) = self.origin.at, self.ends
        whole = Mark(at("range"))
        if 0 < high - low < 2e-5 * max(abs(low), abs(high)):
            message = "this range is too narrow, for its distance from 0, to be solved exactly"
            hint = "let the parameter be the difference from its start"
            raise scope.log.report(Code.OUT_OF_RANGE, whole, message, hint)
        for point, number in zip(self.evaluate, self.points, strict=True):
            if point.unit.dimension != self.own_unit().dimension:
                message = f"{point} is not in the unit of the parameter's range"
                raise scope.log.report(Code.WRONG_UNIT, at("evaluate"), message, "use that", whole)
            if abs(number - (low + high) / 2) > (high - low) * (0.5 + 1e-12):
                message, hint = f"{point} is outside the parameter's range", "widen `range`"
                raise scope.log.report(Code.OUT_OF_RANGE, at("evaluate"), message, hint, whole)
        if len(self.evaluate) > MOST_POINTS:
            message = f"`evaluate` takes up to {MOST_POINTS} values"
            hint = "the results give a formula for every value in between"
            raise scope.log.report(Code.OUT_OF_RANGE, at("evaluate"), message, hint)

    def as_value(self, scope: Scope) -> Formula:
        return Formula(Terms.of(1.0, parameter=self.name), self.own_unit())

    def solve(self, scope: Scope) -> ParameterResult:
        unit = "%" if self.range[1].percent else str(self.own_unit())
        return ParameterResult(**self.heading(), unit=unit, low=self.ends[0], high=self.ends[1])


def parameter_of(
    block: Block, uses: Iterable[tuple[Terms, Span]], scope: Scope
) -> Parameter | None:
    """The one parameter that a block's values depend on, if any."""
    first: dict[str, Span] = {}
    for terms, at in uses:
        for name in terms.parameters:
            first.setdefault(name, at)
    if len(first) > 1:
        (name, at), (other, again) = list(first.items())[:2]
        message = f"{block.describe()} depends on both `{name}` and `{other}`"
        hint = "a block moves with one parameter; write one in terms of the other, or fix it"
        raise scope.log.report(Code.CONFLICT, again, message, hint, Mark(at))
    return scope.peek(Parameter, next(iter(first))) if first else None


class Polynomial(Result):
    constant: float = Field(description="Its value where the parameter is 0.")
    linear: float = Field(description="What multiplies the parameter.")
    quadratic: float = Field(description="What multiplies its square.")


class Region(Result):
    low: float = Field(description="Where it starts.")
    high: float = Field(description="Where it ends. It may be a single point.")
    includes_low: bool = Field(
        description="False where the result jumps, and the other side holds."
    )
    includes_high: bool = Field(description="The same for its end.")
    status: Literal["optimal", "infeasible", "unbounded"] = Field(
        description="Whether it has a plan."
    )
    formula: Polynomial | None = Field(description="What is optimised, in terms of the parameter.")


def region_fields(pieces: list[Piece], sign: float = 1.0) -> Iterator[dict[str, Any]]:
    from railmaint_dsl.solvers.programs.pieces import owned_ends

    noise = 1e-13 * (pieces[-1].high - pieces[0].low)
    for piece, (includes_low, includes_high) in zip(pieces, owned_ends(pieces), strict=True):
        terms = zip(Polynomial.model_fields, piece.formula, strict=True)
        formula = Polynomial(**{name: tidy(sign * term) for name, term in terms})
        yield {
            "low": tidy(piece.low, noise),
            "high": tidy(piece.high, noise),
            "includes_low": includes_low,
            "includes_high": includes_high,
            "status": piece.status,
            "formula": formula if piece.status == "optimal" else None,
        }


def breakpoints(regions: Iterable[Region]) -> list[float]:
    return list(dict.fromkeys([region.low for region in regions][1:]))


def warn_of_gaps(
    block: Block, parameter: Parameter, regions: Iterable[Region], scope: Scope
) -> None:
    gaps: dict[str, list[str]] = {}
    for region in (region for region in regions if region.status != "optimal"):
        ends = dict.fromkeys(map(parameter.words, (region.low, region.high)))
        gaps.setdefault(region.status, []).append(" to ".join(ends))
    for status, ranges in gaps.items():
        message = f"{block.describe()} is {status} for `{parameter.name}` from {listed(ranges)}"
        hint = "the other ranges have their plans; narrow `range` if these values cannot occur"
        scope.log.report(Code.RANGE_WITHOUT_PLAN, block.origin.span, message, hint)
