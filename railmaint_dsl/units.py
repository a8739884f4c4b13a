"""Units and quantities. Running hours and calendar time are different dimensions."""

from __future__ import annotations

import math
import re
from typing import NamedTuple

from railmaint_dsl.dates import DAYS_PER_MONTH, DAYS_PER_YEAR, Period

CALENDAR, HOURS, DISTANCE, CYCLES, MONEY = "calendar time", "hours", "distance", "cycles", "money"

# name: (dimension, size in that dimension's base unit)
UNITS: dict[str, tuple[str, float]] = {
    "day": (CALENDAR, 1.0),
    "week": (CALENDAR, 7.0),
    "month": (CALENDAR, DAYS_PER_MONTH),
    "year": (CALENDAR, DAYS_PER_YEAR),
    "h": (HOURS, 1.0),
    "min": (HOURS, 1 / 60),
    "km": (DISTANCE, 1.0),
    "mi": (DISTANCE, 1.609344),
    "m": (DISTANCE, 1e-3),
    "mm": (DISTANCE, 1e-6),
    "cycle": (CYCLES, 1.0),
}
BASE_UNITS = {CALENDAR: "day", HOURS: "h", DISTANCE: "km", CYCLES: "cycle"}
MOST_A_DAY = {DISTANCE: 5000.0, HOURS: 24.0}
"""No vehicle runs more, in base units."""
PLURALS = {f"{name}s": name for name in ("day", "week", "month", "year", "cycle")}

Dimension = frozenset[tuple[str, int]]


def is_currency(word: str) -> bool:
    return re.fullmatch("[A-Z]{3}", word) is not None


def is_unit_word(word: str) -> bool:
    return word in UNITS or word in PLURALS or is_currency(word)


def dimension(top: str, per: str | None = None) -> Dimension:
    return frozenset({(top, 1), (per, -1)} if per else {(top, 1)})


def _definition(name: str) -> tuple[str, float]:
    return UNITS.get(name, (MONEY, 1.0))


class Unit(NamedTuple):
    """A product of named units as the user wrote them, at most one for each dimension."""

    powers: tuple[tuple[str, int], ...] = ()

    @classmethod
    def named(cls, word: str) -> Unit:
        return cls(((PLURALS.get(word, word), 1),))

    @property
    def dimension(self) -> Dimension:
        return frozenset((_definition(name)[0], power) for name, power in self.powers)

    @property
    def measure(self) -> str:
        """The dimension above the line: distance for both `km` and `km/day`."""
        return next(kind for kind, power in self.dimension if power > 0)

    @property
    def size(self) -> float:
        return math.prod(_definition(name)[1] ** power for name, power in self.powers)

    def times(self, other: Unit) -> tuple[float, Unit]:
        """The product, and the factor left over from merging units of one dimension."""
        factor, merged = 1.0, dict(self.powers)
        kept = {_definition(name)[0]: name for name in merged}
        for name, power in other.powers:
            kind, size = _definition(name)
            target = kept.setdefault(kind, name)
            factor *= (size / _definition(target)[1]) ** power
            merged[target] = merged.get(target, 0) + power
        return factor, Unit(tuple((name, power) for name, power in merged.items() if power))

    def raised(self, exponent: float) -> Unit | None:
        """None where a unit would be left with a fractional power."""
        powers = [(name, power * exponent) for name, power in self.powers]
        if not all(math.isfinite(power) and power == round(power) for _, power in powers):
            return None
        return Unit(tuple((name, round(power)) for name, power in powers if power))

    def inverse(self) -> Unit:
        return Unit(tuple((name, -power) for name, power in self.powers))

    def describe(self) -> str:
        """The dimension in words: "distance per calendar time"."""
        if not self.powers:
            return "a plain number"
        named = [(_definition(name)[0], power) for name, power in self.powers]
        return _spell(named, " × ", " per ", "a number")

    def __str__(self) -> str:
        return _spell(list(self.powers), "*", "/", "")


def _spell(powers: list[tuple[str, int]], times: str, per: str, one: str) -> str:
    def term(name: str, power: int) -> str:
        return name if abs(power) == 1 else f"{name}^{abs(power)}"

    top = times.join(term(name, power) for name, power in powers if power > 0)
    return per.join([top or one, *(term(name, power) for name, power in powers if power < 0)])


PLAIN = Unit()
DAY = Unit.named("day")


class Quantity(NamedTuple):
    """A number in a unit. It is NaN only while checking, for a result not solved yet."""

    number: float
    unit: Unit = PLAIN
    percent: bool = False

    @property
    def known(self) -> bool:
        return not math.isnan(self.number)

    @property
    def base(self) -> float:
        """The number in days, hours, kilometres, cycles and the project's currency."""
        return self.number * self.unit.size

    @property
    def measure(self) -> str:
        return self.unit.measure

    def in_unit(self, unit: Unit) -> float:
        return self.number if unit == self.unit else self.base / unit.size

    def period(self) -> Period:
        """This calendar time; whole months and years follow the calendar."""
        months = self.base / DAYS_PER_MONTH
        by_calendar = str(self.unit) in ("month", "year") and abs(months) < 1e9
        if by_calendar and abs(months - round(months)) < 1e-9:
            return Period(self.base, round(months))
        return Period(self.base)

    def __str__(self) -> str:
        unit = str(self.unit)
        if not self.known:
            return f"a result in {unit}" if unit else "a result"
        if self.percent:
            return f"{plain_number(self.number * 100)}%"
        gap = " " if unit and not unit.startswith("/") else ""
        return f"{plain_number(self.number)}{gap}{unit}"


def plain_number(number: float) -> str:
    """A number as a spec would write it, to six digits or to the whole unit."""
    if 10_000 <= abs(number) < 1e15:
        return f"{round(number, 2):_.2f}".rstrip("0").rstrip(".")
    return f"{number:.6g}"


def rate_scale(rate: float) -> float:
    """The power of a thousand units of use in which this rate comes to 1 or more."""
    return float(1000 ** max(-math.floor(math.log10(rate) / 3), 0)) if rate > 0 else 1.0
