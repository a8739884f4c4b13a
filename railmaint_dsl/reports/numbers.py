"""Numbers, units and dates as the reports print them, in the reports' language."""

import math
import re
from collections.abc import Callable
from datetime import date
from functools import lru_cache

from railmaint_dsl.reports.elements import Results
from railmaint_dsl.reports.translation import ENGLISH, language, say, say_in
from railmaint_dsl.units import PLURALS, is_unit_word, rate_scale

NONE = "–"
_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_WRITTEN = re.compile(
    r'"[^"]*"|(?P<day>\d{4}-\d\d-\d\d)'
    r"|(?<![\w.])(?P<figure>\d+(?:[_,]\d{3})*(?:\.\d+)?(?:e[-+]?\d+)?)(?![\w.])"
    r"(?P<unit>(?: |/)[A-Za-z]+(?:/[A-Za-z]+)?\b)?"
)


def whole(count: int) -> str:
    return f"{count:,}".translate(language().marks)


def fixed(value: float, decimals: int) -> str:
    text = f"{round(value, decimals) + 0.0:,.{decimals}f}"
    return text.replace("-", "−").translate(language().marks)


def number(value: float | None, digits: int = 4) -> str:
    """To so many significant digits, but never coarser than whole units."""
    if value is None:
        return NONE
    if value and not 1e-4 <= abs(value) < 1e15:
        text = f"{abs(value):.{digits - 1}e}"
        if language() is not ENGLISH:
            lead, _, power = text.partition("e")
            text = f"{lead}·10{str(int(power)).translate(_RAISED)}"
    else:
        decimals = max(0, digits - 1 - math.floor(math.log10(abs(value)))) if value else 0
        text = f"{abs(value):,.{decimals}f}"
        text = text.rstrip("0").rstrip(".") if decimals else text
    return ("−" if value < 0 else "") + text.translate(language().marks)


def unit_name(unit: str | None) -> str:
    """A word that is no unit of ours, such as a covariate's own label, stays as it is."""

    def word(found: re.Match[str]) -> str:
        context = "per unit" if found.string[: found.start()].endswith("/") else "unit"
        singular = PLURALS.get(found[0], found[0])
        return name if (name := say_in(context, singular)) != singular else found[0]

    return re.sub(r"[^\W\d²]+", word, unit or "")


def with_unit(title: str, unit: str | None) -> str:
    """A column's or an axis's title."""
    plural = "s" * (f"{unit}s" in PLURALS)
    return f"{title}, {unit_name(unit + plural)}" if unit else title


def amount(value: float | None, unit: str | None, digits: int = 4) -> str:
    if value is None:
        return NONE
    plural = "s" * (f"{unit}s" in PLURALS and value != 1)
    return f"{number(value, digits)} {unit_name(unit and unit + plural)}".rstrip()


def money(value: float | None, results: Results) -> str:
    return amount(value, results["project"]["currency"])


def rate_in(rate: float | None, unit: str) -> str:
    if rate is None:
        return say("without limit")
    per = rate_scale(rate)
    return say("{count} in {use}", count=number(rate * per), use=amount(per, unit))


def share(value: float | None, decimals: int = 1) -> str:
    if value is None:
        return NONE
    percent, step = round(100 * value, decimals), 10.0**-decimals
    if percent == 0:
        return say("under {value}", value=f"{fixed(step, decimals)}%") if value > 1e-9 else "0%"
    if percent == 100 and value < 1 - 1e-9:
        return say("over {value}", value=f"{fixed(100 - step, decimals)}%")
    return f"{fixed(percent, decimals)}%"


def span(low: str, high: str) -> str:
    return say("{low} to {high}", low=low, high=high)


def between(bounds: Results, shown: Callable[[float | None], str], endless: str = "") -> str:
    low, high = bounds["low"], bounds["high"]
    if low is None and high is None:
        return say("not set by the records")
    if low is None:
        return say("up to {value}", value=shown(high))
    return span(shown(low), (endless or say("no limit")) if high is None else shown(high))


def day(iso: str | None) -> str:
    """English reports keep ISO dates, which no country reads the wrong way round."""
    if iso is None:
        return NONE
    return iso if language() is ENGLISH else _dated(iso, "yMd", language().code)


def month(iso: str, skeleton: str = "yMMMM") -> str:
    """Of a month such as `2025-03`. The skeleton is CLDR's."""
    return _dated(f"{iso[:7]}-01", skeleton, language().code)


@lru_cache(maxsize=4096)
def _dated(iso: str, skeleton: str, code: str) -> str:
    from babel.dates import format_skeleton

    return format_skeleton(skeleton, date.fromisoformat(iso), locale=code)


def value_in_words(written: str) -> str:
    """A value as results.json has it, `160_000 km`. Names and quoted texts stay as they are."""

    def local(found: re.Match[str]) -> str:
        if not found["figure"]:
            return day(found["day"]) if found["day"] else found[0]
        figure = found["figure"].replace("_", ",")
        unit = found["unit"] or ""
        if is_unit_word(unit[1:].partition("/")[0]):
            figure = re.sub(r"^(\d)(\d{3})\b", r"\1,\2", figure)
        plural = "s" * (f"{unit.strip()}s" in PLURALS and unit[0] == " " and figure != "1")
        return figure.translate(language().marks) + unit_name(unit + plural)

    return _WRITTEN.sub(local, written)
