"""Dates in cells. A time of day after the date is read apart, by those who need it."""

import re
from collections.abc import Sequence
from datetime import date, datetime, timedelta
from functools import cache, partial

from railmaint_dsl.diagnostics.wording import shortened
from railmaint_dsl.spelling import joined, parted, text_key
from railmaint_dsl.tables.cells import Faults, Reading, not_a, read_each, read_one_way, rows_with

EXCEL = "Excel"
"""The `format` of dates that are counts of days, as Excel for Windows stores them."""
DAY_FIRST, MONTH_FIRST, YEAR_FIRST = "the day first", "the month first", "the year first"

_CLOCK = (
    r"([0-9]{1,2}):([0-9]{2})(?::([0-9]{2}(?:[.,][0-9]+)?))?\s?"
    r"(?:([APap])\.?[Mm]\.?|Z|UTC|Uhr|([-+][0-9]{2}):?([0-9]{2})?)?"
)
_TIME = re.compile(rf"[T \xa0] ?{_CLOCK}(?=\0)")
_LONE_TIME = re.compile(f"{_CLOCK}$")
_DIGITS = re.compile(r"([0-9]{1,4})([-./]) ?([0-9]{1,2})\2 ?([0-9]{1,4})\.?|([0-9]{8})")
_YEAR_WORD = re.compile(r"(?<=[0-9])\s?(?:року|года|roku|[рpгr])\.?$|,$")
_SERIAL = re.compile(r"([0-9]{5})(?:[.,]([0-9]+))?")
_LETTER_CODES = {"YYYY": "%Y", "YY": "%y", "MMMM": "%B", "MMM": "%b", "MM": "%m", "M": "%m"}
_LETTER_CODES |= {"DD": "%d", "D": "%d"}
_LANGUAGES = ("en", "uk", "de", "de_AT", "pl", "ru")
_ROMAN = ("I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX", "X", "XI", "XII")
# A year outside these is a slip of the keyboard, and would make a quiet wrong due date.
_YEARS = range(1850, 2200)
# What a spreadsheet shows for 0, or for a year that is typed where a date belongs.
_NEAR_ZERO = date(1899, 12, 30), date(1905, 12, 31)
# A vehicle may have been built in the 1960s, and may retire in the 2050s.
_OF_EITHER_CENTURY = range(50, 70)


def stated_format(written: str) -> str | None:
    """`DD.MM.YYYY` or `%d.%m.%Y` as the latter; None unless it gives back a whole date."""
    if written.lower() == EXCEL.lower():
        return EXCEL
    if "%" not in written:
        letters = "|".join(_LETTER_CODES)
        written = re.sub(letters, lambda m: _LETTER_CODES[m[0].upper()], written, flags=re.I)
    sample = datetime(2021, 11, 23)
    try:
        return written if datetime.strptime(sample.strftime(written), written) == sample else None
    except (ValueError, re.error):
        return None


def _made(year: str, month: str | int, day: str) -> date | None:
    if len(year) == 2 and int(year) not in _OF_EITHER_CENTURY:
        year = ("20" if int(year) < _OF_EITHER_CENTURY.start else "19") + year
    try:
        is_sound = len(day) <= 2 and len(year) == 4 and int(year) in _YEARS
        made = date(int(year), int(month), int(day))
    except ValueError:
        return None
    return made if is_sound and not _NEAR_ZERO[0] <= made <= _NEAR_ZERO[1] else None


@cache
def _calendar_words() -> tuple[dict[str, set[int]], set[str]]:
    """The months that each name or start of a name can mean, and the days of the week."""
    from babel.dates import get_day_names, get_month_names

    months = {name: {number} for number, name in enumerate(_ROMAN, 1)} | {"MRZ": {3}}
    weekdays: set[str] = set()
    for language in _LANGUAGES:
        for context in ("format", "stand-alone"):
            for width in ("wide", "abbreviated"):
                days = get_day_names(width, context, language).values()
                weekdays |= {text_key(name).rstrip(".") for name in days}
            for number, name in get_month_names("wide", context, language).items():
                for length in range(3, len(name) + 1):
                    months.setdefault(text_key(name[:length]), set()).add(number)
    return months, weekdays


def _by_month_name(order: str, cell: str) -> date | None:
    words = re.findall(r"[0-9]+|[^\W\d][^\s\d,./-]*", re.sub(r"(?<=\d)(st|nd|rd|th)\b", "", cell))
    numbers = [word for word in words if word.isascii() and word.isdigit()]
    if len(numbers) != 2 or not 3 <= len(words) <= 4:
        return None
    months, weekdays = _calendar_words()
    if len(words) == 4 and text_key(words.pop(0)) not in weekdays:
        return None
    meant = [months.get(text_key(word), set()) for word in words if word not in numbers]
    if len(meant) != 1 or len(meant[0]) != 1:
        return None
    day, year = numbers[::-1] if len(numbers[0]) == 4 or order == YEAR_FIRST else numbers
    return _made(year, min(meant[0]), day)


def _parse(order: str, cell: str) -> date | None:
    if len(cell) > 60:
        return None
    if not (found := _DIGITS.fullmatch(cell) or _DIGITS.fullmatch(_YEAR_WORD.sub("", cell))):
        return _by_month_name(order, _YEAR_WORD.sub("", cell))
    first, mark, second, third, packed = found.groups()
    if packed:
        return _made(packed[:4], packed[4:6], packed[6:])
    if len(first) == 4 or (order == YEAR_FIRST and len(third) == 2):
        return _made(first, second, third)
    # No country that writes points puts the month first.
    is_month_first = order == MONTH_FIRST and mark != "."
    return _made(third, first, second) if is_month_first else _made(third, second, first)


def _by_format(form: str, cell: str) -> date | None:
    """A date that can mean only one day, such as a workbook's own, needs no format."""
    if form == EXCEL and (serial := _SERIAL.fullmatch(cell)):
        return date(1899, 12, 30) + timedelta(int(serial[1]))
    try:
        day = datetime.strptime(cell, form)
    except ValueError:
        numeric = re.match(r"[0-9]{1,2}[-./][0-9]", cell) and form != EXCEL
        days = {_parse(order, cell) for order in (DAY_FIRST, MONTH_FIRST, YEAR_FIRST)}
        return days.pop() if len(days) == 1 and not numeric else None
    return _made(f"{day.year % 100:02}" if "%y" in form else str(day.year), day.month, str(day.day))


def read_dates(cells: Sequence[str], form: str | None) -> Reading:
    text = joined(cells)
    has_time = ":" in text and not (form and ":" in form)
    days = parted(_TIME.sub("", text)) if has_time else cells
    if form:
        hint = "correct the cell, or the column's `format`"
        reading = read_each(days, partial(_by_format, form), "a date in the stated format", hint)
    else:
        reading = _read_in_one_order(days)
    if has_time and (lone := [row for row in rows_with(days, {""}) if cells[row]]):
        reading = reading._replace(faults=[(row, not_a("a date", cells[row])) for row in lone])
    return _explained(days, reading)


def _read_in_one_order(days: Sequence[str]) -> Reading:
    text, orders = joined(set(days)), [DAY_FIRST]
    if has_open_order := re.search(r"\0[0-9]{1,2}[-/] ?[0-9]", text):
        orders.append(MONTH_FIRST)
    if re.search(r"\0[0-9]{2}-[0-9]{2}-[0-9]{2}\0", text):
        orders.append(YEAR_FIRST)
    hint = "write a day of the calendar as 2025-03-31 or 31.03.2025, or give the column a `format`"
    ways = {
        o: partial(read_each, parse=partial(_parse, o), kind="a date", hint=hint) for o in orders
    }
    mark, year = has_open_order[0].strip()[-2:].strip("0123456789") if has_open_order else "/", "YY"
    if re.search(r"[-/][0-9]{4}\0", text):
        year = "YYYY"
    day_first, month_first = (
        f"{a}/{b}/{year}".replace("/", mark or "/") for a, b in (("DD", "MM"), ("MM", "DD"))
    )
    settle = f'state the order: `date("header", format = "{day_first}")` or `"{month_first}"`'
    settle += ' or `"YY-MM-DD"`' * (YEAR_FIRST in orders)
    reading = read_one_way(days, ways, settle)
    return reading if re.search(r"\0[0-9]{1,2}[-./]", text) else reading._replace(form=None)


def _explained(days: Sequence[str], reading: Reading) -> Reading:
    if not reading.faults:
        return reading._replace(doubts=_half_converted(days, reading.values))
    first = days[reading.faults[0][0]]
    if _SERIAL.fullmatch(first):
        hint = 'Excel stores a date as such a number; if it is one, add `format = "Excel"`'
        return reading._replace(hint=hint)
    if re.search(r"(?<![0-9])(?:000[01]|9999|1899|190[0-5])(?![0-9])", first):
        hint = f'if it stands for no date, add `empty = "{shortened(first, 30)}"` to the table'
        return reading._replace(hint=hint)
    if re.fullmatch(r"(?:[0-9]{1,2}[-./]|[^\W\d]+\W+)?[0-9]{4}", first):
        return reading._replace(hint="a date needs its day and month; a year is a `number(...)`")
    if (short := re.search(r"[-./ ]([56][0-9])$", first)) and not reading.ambiguous:
        return reading._replace(hint=f"write the year in full, as 19{short[1]} or 20{short[1]}")
    return reading


def _half_converted(days: Sequence[str], values: Sequence[date | None]) -> Faults:
    """Excel set to the other order converts the dates that it can, wrongly, and leaves the rest."""
    distinct = joined(set(days)) if "/" in joined(days) else ""
    typed = re.findall(r"\0([0-9]{1,2})/([0-9]{1,2})/", distinct)
    if not typed or any(max(map(int, parts)) <= 12 for parts in typed):
        return []
    stored = re.findall(r"\0([0-9]{4}-([0-9]{2})-([0-9]{2}))(?=\0)", distinct)
    open_to_swap = [cell for cell, month, day in stored if month != day]
    if len(open_to_swap) < 2 or any(int(day) > 12 for *_, day in stored):
        return []
    row = min(days.index(cell) for cell in open_to_swap)
    message = (
        f"{values[row]} may have its day and month swapped: only the dates that fit both orders "
        "are stored as dates, and the rest as text"
    )
    return [(row, message)]


def _time_of_day(is_alone: bool, cell: str) -> float | None:
    if not (found := _LONE_TIME.match(cell) if is_alone else _TIME.search(cell + "\0")):
        serial = _SERIAL.fullmatch(cell)
        return None if is_alone or ":" in cell else float(f"0.{(serial and serial[2]) or 0}")
    hours, minutes, seconds, half, zone, zone_minutes = found.groups("")
    hour = int(hours) % 12 + 12 * (half in "Pp") if half else int(hours)
    ahead = 60 * int(zone) + int(zone[0] + (zone_minutes or "0")) if zone else 0
    minute = 60 * hour + int(minutes) + float(seconds.replace(",", ".") or 0) / 60
    return (minute - ahead) / 1440 if minute <= 1440 and int(minutes) < 60 else None


def read_times(cells: Sequence[str], is_alone: bool) -> Reading:
    """As parts of a day. Unless it stands alone, a time follows a date, and may be left out."""
    return read_each(cells, partial(_time_of_day, is_alone), "a time of day", "write it as 08:30")
