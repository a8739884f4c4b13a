"""Calendar arithmetic on day numbers (`date.toordinal`), which cannot overflow midway."""

import calendar
import math
from datetime import date
from typing import NamedTuple

DAYS_PER_YEAR = 365.25
DAYS_PER_MONTH = DAYS_PER_YEAR / 12
LAST_DAY = date.max.toordinal()


def whole_days(days: float) -> int:
    """Round down, without losing a day to binary fractions such as 0.3 / 0.1.

    While checking, an unsolved amount is NaN; it comes out as a day beyond the calendar.
    """
    return math.floor(max(-4.0 * LAST_DAY, min(4.0 * LAST_DAY, days)) + 1e-7)


class Period(NamedTuple):
    """A stretch of calendar time. `months` is set when it follows the calendar."""

    days: float
    months: int | None = None

    def after(self, day: int) -> int:
        if self.months is None or not 1 <= day <= LAST_DAY:
            return day + whole_days(self.days)
        start = date.fromordinal(day)
        year, month = divmod(start.year * 12 + start.month - 1 + self.months, 12)
        if not date.min.year <= year <= date.max.year:
            return LAST_DAY + 1 if self.months > 0 else 0
        length = calendar.monthrange(year, month + 1)[1]
        return date(year, month + 1, min(start.day, length)).toordinal()
