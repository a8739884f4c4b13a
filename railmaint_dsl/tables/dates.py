"""Dates in cells. A time of day after the date is read apart, by those who need it."""

import re
from collections.abc import Sequence
from datetime import date, datetime
from functools import partial

from railmaint_dsl.tables.cells import Reading, read_each, read_either_way

_TIME = r"(?:[T ]\s*[0-9]{1,2}:[0-9]{2}(?::[0-9]{2}(?:\.[0-9]+)?)?\s*(?:[AP]M|Z|[-+][0-9:]{2,5})?)?"
_CLOCK = re.compile(
    r"(?:^|[T ])\s*([0-9]{1,2}):([0-9]{2})(?::([0-9]{2}(?:\.[0-9]+)?))?\s*"
    r"(?:([AP])M|Z|([-+][0-9]{2}):?([0-9]{2})?)?$"
)
_YEAR_FIRST = re.compile(rf"([0-9]{{4}})([-./])([0-9]{{1,2}})\2([0-9]{{1,2}}){_TIME}")
_YEAR_LAST = re.compile(rf"([0-9]{{1,2}})([-./])([0-9]{{1,2}})\2([0-9]{{4}}){_TIME}")
_LETTER_CODES = {"YYYY": "%Y", "YY": "%y", "MMMM": "%B", "MMM": "%b", "MM": "%m", "M": "%m"}
_LETTER_CODES |= {"DD": "%d", "D": "%d"}
_MONTH_NAME_FORMATS = ("%d %b %Y", "%d %B %Y", "%d-%b-%Y", "%b %d, %Y", "%B %d, %Y")
# A year outside these is a slip of the keyboard, and would make a quiet wrong due date.
_YEARS = range(1850, 2200)


def strptime_format(written: str) -> str | None:
    """`DD.MM.YYYY` or `%d.%m.%Y` as the latter; None unless it gives back a whole date."""
    if "%" not in written:
        letters = "|".join(_LETTER_CODES)
        written = re.sub(letters, lambda m: _LETTER_CODES[m[0].upper()], written, flags=re.I)
    sample = datetime(2021, 11, 23)
    try:
        return written if datetime.strptime(sample.strftime(written), written) == sample else None
    except (ValueError, re.error):
        return None


def _by_format(form: str, cell: str) -> date | None:
    for text in (cell, re.sub(f"{_TIME}$", "", cell)):
        try:
            day = datetime.strptime(text, form).date()
        except ValueError:
            continue
        return day if day.year in _YEARS else None
    return None


def parse_date(day_first: bool, cell: str) -> date | None:
    if found := _YEAR_FIRST.fullmatch(cell):
        year, _, month, day = found.groups()
    elif found := _YEAR_LAST.fullmatch(cell):
        day, mark, month, year = found.groups()
        # No country that writes points puts the month first.
        if not day_first and mark != ".":
            day, month = month, day
    else:
        return next(filter(None, (_by_format(f, cell) for f in _MONTH_NAME_FORMATS)), None)
    try:
        return date(int(year), int(month), int(day)) if int(year) in _YEARS else None
    except ValueError:
        return None


def read_dates(cells: Sequence[str], form: str | None) -> Reading:
    if form:
        hint = "correct the cell, or the column's `format`"
        return read_each(cells, partial(_by_format, form), "a date in the stated format", hint)
    hint = (
        "write a day of the calendar as 2025-03-31 or 31.03.2025, or state the column's form: "
        '`date("header", format = "DD.MM.YY")`'
    )
    if any(len(cell) == 5 and cell.isdigit() for cell in cells):
        hint = "a number like 45444 is how Excel stores a date; format the column as dates and save"
    settle = 'state the order: `date("header", format = "DD/MM/YYYY")` or `"MM/DD/YYYY"`'
    ways = [partial(parse_date, day_first) for day_first in (True, False)]
    return read_either_way(cells, ways, "a date", hint, settle)


def _time_of_day(is_alone: bool, cell: str) -> float | None:
    if not (found := _CLOCK.match(cell) if is_alone else _CLOCK.search(cell)):
        return None if is_alone or ":" in cell else 0.0
    hours, minutes, seconds, half, zone, zone_minutes = found.groups("")
    hour = int(hours) % 12 + 12 * (half == "P") if half else int(hours)
    ahead = 60 * int(zone) + int(zone[0] + (zone_minutes or "0")) if zone else 0
    minute = 60 * hour + int(minutes) + float(seconds or 0) / 60
    return (minute - ahead) / 1440 if minute <= 1440 and int(minutes) < 60 else None


def read_times(cells: Sequence[str], is_alone: bool) -> Reading:
    """As parts of a day. Unless it stands alone, a time follows a date, and may be left out."""
    return read_each(cells, partial(_time_of_day, is_alone), "a time of day", "write it as 08:30")
