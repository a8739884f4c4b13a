"""Values that can be used, but are more likely slips. The wide bounds are no railway's rule."""

from collections.abc import Iterable

from railmaint_dsl.diagnostics import Code, Span
from railmaint_dsl.language.scope import Scope
from railmaint_dsl.units import DISTANCE, HOURS, Quantity

FARTHEST_A_DAY, SHORTEST_DISTANCE, STEEPEST_WEAR, HIGHEST_DISCOUNT = 2500.0, 10.0, 20.0, 0.4
LONGEST_VISIT_DAYS, YEARS = 366, range(1990, 2100)


def doubt(at: Span, message: str, hint: str, scope: Scope) -> None:
    scope.log.report(Code.IMPLAUSIBLE, at, message, hint)


def doubt_ages(ages: Iterable[Quantity], at: Span, scope: Scope) -> None:
    """Of a life or an interval."""
    for age in ages:
        if age.measure == DISTANCE and (
            str(age.unit) in ("m", "mm") or age.base < SHORTEST_DISTANCE
        ):
            hint = "`m` is metres; write `km` or `mi`, with `_` between thousands, or `month`"
            doubt(at, f"{age} is a very short distance for an age or an interval", hint, scope)
        elif age.measure == HOURS and age.base < 1:
            doubt(at, f"{age} is under an hour", "`min` is minutes; write `h` or `month`", scope)


def doubt_usage(usage: Quantity, at: Span, scope: Scope) -> None:
    if usage.measure == DISTANCE and usage.base > FARTHEST_A_DAY:
        message = f"{usage} is more than {FARTHEST_A_DAY:,.0f} km a day"
        doubt(at, message, "check whether it is for a month or a year", scope)


def doubt_discount(discount: float | None, at: Span, scope: Scope) -> None:
    if discount and discount > HIGHEST_DISCOUNT:
        message = f"a discount of {discount:.0%} a year leaves next to nothing of later costs"
        doubt(at, message, "give the yearly rate, such as 8%, not the factor", scope)
