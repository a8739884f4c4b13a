"""`covariate`: something that is read on a unit, and bears on its life or has limits."""

from itertools import pairwise
from typing import Annotated

from pydantic import Field

from railmaint_dsl.blocks.base import Block, BlockResult
from railmaint_dsl.diagnostics import Code, Mark, Span
from railmaint_dsl.language.model import Reader, Result
from railmaint_dsl.language.readers.numbers import AnyAmount
from railmaint_dsl.language.readers.structures import Between
from railmaint_dsl.language.readers.words import Choice, Text, UnitWords
from railmaint_dsl.language.scope import Given, Scope
from railmaint_dsl.language.values import Column
from railmaint_dsl.syntax import tree
from railmaint_dsl.units import PLAIN, PLURALS, UNITS, Quantity, Unit

POWERS = {"constant": 0, "linear": 1, "quadratic": 2}
LIMITS = ("stop_below", "plan_below", "plan_above", "stop_above")
Limit = Annotated[Quantity | None, AnyAmount("24 mm")]


class _Label(Reader[str]):
    takes, example = "a unit, or any text in quotes", '"m/s²"'

    def read(self, given: Given, scope: Scope, field: str) -> str:
        is_unit = isinstance(given, tree.Name) and not scope.declares_value(given.text)
        if is_unit or isinstance(given, tree.Binary):
            return str(UnitWords().read(given, scope, field).unit)
        return Text("m/s²").read(given, scope, field)


_PLAUSIBLE = Between(AnyAmount("10 mm"), "a range", "10 mm .. 90 mm")


class Plausible(Result):
    low: float
    high: float


class CovariateResult(BlockResult):
    unit: str | None = Field(description="The unit of its limits, and of its readings elsewhere.")
    growth: str | None = Field(description="As given.")
    new: float | None = Field(description="The value at age 0 that is used.")
    plan_above: float | None = Field(description="As given, like the three below.")
    stop_above: float | None
    plan_below: float | None
    stop_below: float | None
    plausible: Plausible | None = Field(description="Its `low` and `high` ends.")


class Covariate(Block):
    """A reading or a circumstance, such as a rim's thickness or the route."""

    word = "covariate"
    result_type = CovariateResult

    unit: Annotated[str | None, _Label()] = Field(
        None, description="A label for reports. If it is a unit, readings are converted to it."
    )
    growth: Annotated[str | None, Choice(list(POWERS))] = Field(
        None,
        description="How it changes with age, in assessments. Without this it is constant for the "
        "hazard, and a unit's history is carried on in a straight line towards the limits.",
    )
    new: Limit = Field(
        None, description="The value at age 0, for `growth`. Unless it has a lower limit, 0."
    )
    plan_above: Limit = Field(None, description="At or above this, the zone is plan.")
    stop_above: Limit = Field(None, description="At or above this, the zone is stop.")
    plan_below: Limit = Field(None, description="At or below this, the zone is plan.")
    stop_below: Limit = Field(None, description="At or below this, the zone is stop.")
    plausible: Annotated[tuple[Quantity, ...], _PLAUSIBLE] = Field(
        (), description="A reading outside this range is a slip, and is flagged instead of used."
    )
    reference: Annotated[str | None, Text("summer")] = Field(
        None, description="The category that a fit compares others with; by default the first."
    )

    @property
    def has_limits(self) -> bool:
        return any(getattr(self, field) for field in LIMITS)

    @property
    def _amounts(self) -> list[tuple[str, Quantity]]:
        given = [(field, getattr(self, field)) for field in ("new", *LIMITS)]
        return [pair for pair in given if pair[1]] + [("plausible", end) for end in self.plausible]

    @property
    def is_numeric(self) -> bool:
        """Whether its fields rule out categories."""
        return bool(self._amounts or POWERS.get(self.growth or ""))

    @property
    def measured_in(self) -> Unit | None:
        """The label if that is a unit, or else the unit of the first amount met that has one."""
        top, *under = (self.unit or "").split("/")
        if all(word in UNITS or word in PLURALS for word in (top, *under)):
            unit = Unit.named(top)
            for word in under:
                unit = unit.times(Unit.named(word).inverse())[1]
            return unit
        met: Mark | None = self.origin.remembered.get("met")
        return self.origin.remembered["unit"] if met else None

    def factor_for(self, unit: Unit, at: Span, scope: Scope) -> float:
        """What turns a number in this unit into the covariate's own."""
        own, limit = self.measured_in, next((q for _, q in self._amounts if q.unit.powers), None)
        if not unit.powers and not limit:
            return 1.0
        if own is None and self.unit and unit.powers and unit.powers != ((str(unit), 1),):
            message = f'this is in {unit}, which rms cannot convert to "{self.unit}"'
            hint = f'divide it by what one "{self.unit}" is in {unit}, to get a plain number'
            raise scope.log.report(Code.WRONG_UNIT, at, message, hint, Mark(self.origin.at("unit")))
        if own is None:
            own = limit.unit if limit else unit
            self.origin.remembered.update(met=Mark(at, f"in {unit}"), unit=own)
        is_settled = self.unit or limit or unit == own
        if unit.dimension != own.dimension or not is_settled:
            found = f"is in {unit}" if unit.powers else "has no unit"
            message = f"{self.describe()} is in {own}, but this {found}"
            hint = f"give it in {own}, and the covariate `unit = {own}`"
            raise scope.log.report(Code.WRONG_UNIT, at, message, hint, Mark(self.origin.span))
        return unit.size / own.size

    def number(self, amount: Quantity | None) -> float | None:
        """One of its own amounts, in its own unit."""
        own = self.measured_in if amount and amount.unit.powers else PLAIN
        return amount.in_unit(own or PLAIN) if amount else None

    @property
    def value_when_new(self) -> float | None:
        if self.new or not POWERS.get(self.growth or ""):
            return self.number(self.new)
        # A rim does not wear down from 0.
        return None if self.plan_below or self.stop_below else 0.0

    @property
    def shown_unit(self) -> str | None:
        return self.unit or str(self.measured_in or "") or None

    def shown(self, value: float) -> str:
        return f"{Quantity(value)} {self.shown_unit or ''}".rstrip()

    def values_of(self, column: Column, at: Span, scope: Scope) -> list[float | None]:
        """A column of numbers or flags, in the covariate's own unit."""
        factor = self.factor_for(column.unit, at, scope)
        return [cell if cell is None else cell * factor for cell in column.cells]

    def implausible(self, values: list[float | None]) -> list[tuple[int, str]]:
        if not self.plausible:
            return []
        low, high = (self.number(end) or 0.0 for end in self.plausible)
        slack, faults = 1e-12 * max(abs(low), abs(high)), []
        for row, value in enumerate(values):
            if value is not None and not low - slack <= value <= high + slack:
                slip = "; it may have lost a digit" * (low <= 10 * value <= high)
                faults.append((row, f"{self.shown(value)} is not a plausible `{self.name}`{slip}"))
        return faults

    def check(self, scope: Scope) -> None:
        at = self.origin.at
        for field, amount in self._amounts:
            self.factor_for(amount.unit, at(field), scope)
        given = [(field, self.number(getattr(self, field))) for field in LIMITS]
        limits = [(field, value) for field, value in given if value is not None]
        for (lower, low), (upper, high) in pairwise(limits):
            if low > high:
                message = f"`{lower}` is above `{upper}`"
                hint = "from low to high, the limits are " + ", ".join(f"`{f}`" for f in LIMITS)
                raise scope.log.report(Code.CONFLICT, at(lower), message, hint, Mark(at(upper)))
        for field, value in limits if self.plausible else ():
            low, high = (self.number(end) or 0.0 for end in self.plausible)
            if value <= low or value >= high:
                message = f"a reading past `{field}` would be left out as not plausible"
                hint = "widen `plausible` to all that a worn part can really show"
                raise scope.log.report(
                    Code.CONFLICT, at("plausible"), message, hint, Mark(at(field))
                )

    def solve(self, scope: Scope) -> CovariateResult:
        ends = [self.number(end) or 0.0 for end in self.plausible]
        return CovariateResult(
            **self.heading(),
            unit=self.shown_unit,
            growth=self.growth,
            new=self.value_when_new,
            plan_above=self.number(self.plan_above),
            stop_above=self.number(self.stop_above),
            plan_below=self.number(self.plan_below),
            stop_below=self.number(self.stop_below),
            plausible=Plausible(low=ends[0], high=ends[1]) if ends else None,
        )
