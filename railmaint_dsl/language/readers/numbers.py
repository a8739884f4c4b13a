"""Readers of numbers and quantities."""

from collections.abc import Iterable
from typing import Literal

from railmaint_dsl import units
from railmaint_dsl.diagnostics import Code, Reported, Span
from railmaint_dsl.language.model import Reader
from railmaint_dsl.language.records import plain
from railmaint_dsl.language.scope import Scope
from railmaint_dsl.language.unit_literals import mismatch_hint
from railmaint_dsl.language.values import Value
from railmaint_dsl.units import CALENDAR, CYCLES, DISTANCE, HOURS, Dimension, Quantity, Unit

Sign = Literal["positive", "not negative", "any"]
LARGEST = 1e15
SMALLEST = 1e-15


class Amount(Reader[Quantity]):
    """A quantity of one of some dimensions."""

    def __init__(
        self, takes: str, example: str, dimensions: Iterable[Dimension], sign: Sign = "positive"
    ) -> None:
        self.takes, self.example, self.sign = takes, example, sign
        self.dimensions = frozenset(dimensions)

    def convert(self, value: Value, at: Span, scope: Scope, field: str) -> Quantity:
        value = plain(value)
        if not isinstance(value, Quantity):
            raise self.refuse(value, at, scope, field)
        self.check_unit(value.unit, at, scope, field)
        if complaint := self.complaint(value.base):
            message = f"`{field}` {complaint}, but this is {value}"
            raise scope.log.report(Code.OUT_OF_RANGE, at, message, self._hint(scope, at))
        return value

    def complaint(self, number: float) -> str | None:
        """What is wrong with a number's size. An unsolved one, NaN, passes every test."""
        if self.sign == "positive" and number <= 0:
            return "must be more than 0"
        if self.sign == "not negative" and number < 0:
            return "cannot be negative"
        if abs(number) > LARGEST or (self.sign == "positive" and number < SMALLEST):
            return f"must be of a size from {SMALLEST:g} to {LARGEST:g}"
        return None

    def check_unit(self, unit: Unit, at: Span, scope: Scope, field: str) -> None:
        if unit.dimension in self.dimensions:
            return
        found = f"is in {unit} ({unit.describe()})" if unit.powers else "has no unit"
        mixed = mismatch_hint(unit, units.DAY) if units.DAY.dimension in self.dimensions else None
        hint = mismatch_hint(unit) or mixed or self._hint(scope, at)
        message = f"`{field}` takes {self.takes}, but this {found}"
        raise scope.log.report(Code.WRONG_UNIT, at, message, hint)

    def _hint(self, scope: Scope, at: Span) -> str:
        example = self.example
        if "UAH" in example and scope.has_setting("currency"):
            example = example.replace("UAH", scope.setting("currency", at))
        return f"for example: {example}"


class Cap(Amount):
    """An amount for each day or month. Another period would be divided out unnoticed."""

    def __init__(self, measure: str, period: str, example: str) -> None:
        super().__init__(f"{measure} per {period}", example, [units.dimension(measure, CALENDAR)])
        self.period = period

    def check_unit(self, unit: Unit, at: Span, scope: Scope, field: str) -> None:
        super().check_unit(unit, at, scope, field)
        if (self.period, -1) not in unit.powers:
            message = f"`{field}` holds for each {self.period} by itself, but this is in {unit}"
            raise scope.log.report(Code.WRONG_UNIT, at, message, self._hint(scope, at))


class Number(Reader[float]):
    """A plain number between two ends, which are allowed themselves only if `closed`."""

    def __init__(self, takes: str, example: str, low: float, high: float, closed: bool) -> None:
        self.takes, self.example = takes, example
        self.low, self.high, self.closed = low, high, closed

    def convert(self, value: Value, at: Span, scope: Scope, field: str) -> float:
        if not isinstance(value, Quantity):
            raise self.refuse(value, at, scope, field)
        if value.unit.powers:
            message = f"`{field}` takes {self.takes}, with no unit, but this is in {value.unit}"
            raise scope.log.report(Code.WRONG_UNIT, at, message, f"for example: {self.example}")
        number = value.number
        at_an_end = number in (self.low, self.high)
        if number < self.low or number > self.high or (at_an_end and not self.closed):
            raise self.out_of_range(value, at, scope, field)
        return number

    def out_of_range(self, value: Quantity, at: Span, scope: Scope, field: str) -> Reported:
        message = f"`{field}` takes {self.takes}, but this is {value}"
        return scope.log.report(Code.OUT_OF_RANGE, at, message, f"for example: {self.example}")


class AnyAmount(Reader[Quantity]):
    """A number in any unit, or in none."""

    takes = "a number, with or without a unit"

    def __init__(self, example: str) -> None:
        self.example = example

    def convert(self, value: Value, at: Span, scope: Scope, field: str) -> Quantity:
        if not isinstance(value, Quantity):
            raise self.refuse(value, at, scope, field)
        if abs(value.number) > LARGEST:
            message = f"`{field}` must be of a size up to {LARGEST:g}, but this is {value}"
            raise scope.log.report(Code.OUT_OF_RANGE, at, message, f"for example: {self.example}")
        return value


class Whole(Reader[int]):
    def __init__(self, low: int, high: int, example: str) -> None:
        self.takes, self.example = f"a whole number from {low} to {high:,}", example
        self._number = Number(self.takes, example, low, high, closed=True)

    def convert(self, value: Value, at: Span, scope: Scope, field: str) -> int:
        number = self._number.convert(value, at, scope, field)
        assert isinstance(value, Quantity)
        if not value.known:
            raise Reported
        if abs(number - round(number)) > 1e-9:
            raise self._number.out_of_range(value, at, scope, field)
        return round(number)


_METERS = [units.dimension(kind) for kind in (DISTANCE, HOURS, CYCLES)]
_MONEY = [units.dimension(units.MONEY)]
_DAYS = [units.DAY.dimension]

SHARE = Number("a share above 0% and below 100%", "5%", 0, 1, closed=False)
PROBABILITY = Number("a probability from 0 to 1, or 0% to 100%", "50%", 0, 1, closed=True)
EFFORT = Number("a number from 0.1 to 100", "3", 0.1, 100, closed=True)
DISCOUNT = Number("a share from 0% to 100%", "10%", 0, 1, closed=True)
MONEY = Amount("money", "1200 UAH", _MONEY, "not negative")
SIGNED_MONEY = Amount("money", "1200 UAH", _MONEY, "any")
MONEY_PER_DAY = Amount(
    "money per calendar time", "1650 UAH/day", [units.dimension(units.MONEY, CALENDAR)]
)
MONEY_PER_MONTH = Cap(units.MONEY, "month", "900_000 UAH/month")
WORK = Amount("hours", "120 h", [units.dimension(HOURS)], "not negative")
WORK_PER_DAY = Cap(HOURS, "day", "80 h/day")
CLOCK_TIME = Amount("minutes or hours", "5 min", [units.dimension(HOURS)])
CALENDAR_TIME = Amount("calendar time", "12 month", _DAYS)
CALENDAR_TIME_OR_NONE = Amount("calendar time", "30 day", _DAYS, "not negative")
ELAPSED = Amount("calendar time or hours", "2 day", [*_DAYS, units.dimension(HOURS)])
AGE = Amount("calendar time, distance, hours or cycles", "5000 h", [*_DAYS, *_METERS])
AGE_OR_NEW = Amount(AGE.takes, AGE.example, AGE.dimensions, "not negative")
RATE = Amount(
    "a rate per calendar time, distance, hour or cycle",
    "8 / 1_000_000 km",
    [frozenset((kind, -1) for kind, _ in each) for each in AGE.dimensions],
    "not negative",
)
MONEY_PER_USE = Amount(
    "money per calendar time, distance, hour or cycle",
    "50 UAH/h",
    [each | _MONEY[0] for each in RATE.dimensions],
    "not negative",
)
METER = Amount("distance, hours or cycles", "38_000 km", _METERS, "not negative")
USAGE = Amount(
    "distance, hours or cycles per calendar time",
    "400 km/day",
    [units.dimension(kind, CALENDAR) for kind in (DISTANCE, HOURS, CYCLES)],
    "not negative",
)


def elapsed_days(time: Quantity) -> float:
    return time.base / 24 if time.measure == HOURS else time.base
