"""Reads the unit written after a number, or alone in a field such as `unit = km/day`."""

import re

from railmaint_dsl import limits
from railmaint_dsl.diagnostics import Code, Reported, Span
from railmaint_dsl.diagnostics.wording import look_alike
from railmaint_dsl.language.scope import Scope, unknown
from railmaint_dsl.syntax.tree import Name
from railmaint_dsl.units import PLURALS, UNITS, Quantity, Unit, is_currency

# Spellings that people bring from elsewhere, and what rms calls them.
_OTHER_SPELLINGS = {
    "h": "hour hours hr hrs hs год",
    "min": "minute minutes mins хв",
    "day": "d доба діб днів дні день",
    "week": "w wk",
    "month": "mo міс",
    "year": "y yr yrs рік роки років",
    "km": "kms kilometre kilometres kilometer kilometers км",
    "mi": "mile miles",
    "mm": "мм",
    "UAH": "грн",
}


def with_unit(number: float, written: Name, scope: Scope) -> Quantity:
    """`number` in the unit `written`, which is words joined by `/`."""
    quantity = Quantity(number)
    for found in re.finditer(r"(/?)([^/]+)", written.text):
        if found[2] == "%":
            quantity = Quantity(number / 100, percent=written.text == "%")
            continue
        start = written.span.start
        word = Name(
            Span(written.span.source, start + found.start(2), start + found.end()), found[2]
        )
        unit = named_unit(word, scope)
        factor, product = quantity.unit.times(unit.inverse() if found[1] else unit)
        quantity = Quantity(quantity.number * factor, within_limits(product, written.span, scope))
    return quantity


def within_limits(unit: Unit, at: Span, scope: Scope) -> Unit:
    if any(abs(power) > limits.UNIT_POWER for _, power in unit.powers):
        message = f"this would be in {unit}, but a unit's power is {limits.UNIT_POWER} at most"
        hint = "divide by a value in the same unit first, to get a plain number"
        raise scope.log.report(Code.WRONG_UNIT, at, message, hint)
    return unit


def named_unit(word: Name, scope: Scope) -> Unit:
    if word.text in UNITS or word.text in PLURALS:
        return Unit.named(word.text)
    if is_currency(word.text) and word.text.lower() not in UNITS:
        currency = scope.setting("currency", word.span)
        if word.text == currency:
            return Unit.named(currency)
        if not scope.declares_value(word.text):
            message = f"this is in {word.text}, but the project's currency is {currency}"
            hint = f"convert the amount to {currency} yourself, and state the rate in a `note`"
            raise scope.log.report(Code.OTHER_CURRENCY, word.span, message, hint)
    raise _not_a_unit(word, scope)


def _not_a_unit(word: Name, scope: Scope) -> Reported:
    known = list(UNITS)
    if scope.has_setting("currency"):
        known.append(scope.setting("currency", word.span))
    message = f"`{word.text}` is not a unit"
    if scope.declares_value(word.text):
        hint = f"to use the value `{word.text}`, write `* {word.text}` or `/ {word.text}`, spaced"
        return scope.log.report(Code.UNKNOWN_UNIT, word.span, message, hint)
    for name, spellings in _OTHER_SPELLINGS.items():
        if word.text.casefold() in spellings.split() and not look_alike(word.text, known):
            return scope.log.report(Code.UNKNOWN_UNIT, word.span, message, f"write `{name}`")
    return unknown(scope.log, Code.UNKNOWN_UNIT, word, known, message)


def mismatch_hint(*units: Unit) -> str | None:
    """Advice for the confusion that users meet most: hours against calendar time."""
    kinds = {kind for unit in units for kind, _ in unit.dimension}
    if {"hours", "calendar time"} <= kinds:
        return (
            "running hours become calendar time only through a usage: divide the hours by a "
            "usage such as `7 h/day`, or multiply the calendar time by it"
        )
    return None
