"""When a level falls due: at the first limit reached, by calendar or by meter.

Days are `date.toordinal()` numbers. Meters are in any one unit for each measure.
"""

from bisect import bisect_right
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from railmaint_dsl.dates import LAST_DAY, Period, whole_days


class Limit(NamedTuple):
    """A calendar `period`, or an `amount` of a meter's `measure`."""

    period: Period | None = None
    measure: str = ""
    amount: float = 0.0

    def times(self, count: int) -> "Limit":
        if self.period is None:
            return self._replace(amount=self.amount * count)
        days, months = self.period
        return Limit(Period(days * count, months and months * count))

    def allows(self, usage: Mapping[str, float]) -> Period | None:
        """The calendar time until it is reached after a visit, if it ever is."""
        if self.period or not usage[self.measure] > 0:
            return self.period
        return Period(self.amount / usage[self.measure])


class Reset(NamedTuple):
    """What a register knows of the last visit of one level, or of the entry into service."""

    day: int | None
    run: Mapping[str, float]


class Due(NamedTuple):
    day: int | None
    """None if no limit is ever reached."""
    limit: int | None
    """The index of the limit that is reached first."""


class NothingToCountFrom(Exception):
    def __init__(self, limit: Limit) -> None:
        self.limit = limit


class OrderUnknown(Exception):
    """Some visits are known only by date and others only by meter."""


def first_due(
    limits: Sequence[Limit], resets: Sequence[Reset], usage: Mapping[str, float], as_of: int
) -> Due:
    """`resets` has the level's own last visit first, then those of levels that include it."""
    last = max((reset.day for reset in resets if reset.day is not None), default=None)
    days = []
    for index, limit in enumerate(limits):
        if limit.period is None:
            day = _meter_due(limit, resets, last, usage[limit.measure], as_of)
        elif last is None:
            raise NothingToCountFrom(limit)
        else:
            day = limit.period.after(last)
        if day is not None and day <= LAST_DAY:
            days.append(Due(max(day, 1), index))
    return min(days, default=Due(None, None))


def _meter_due(
    limit: Limit, resets: Sequence[Reset], last: int | None, usage: float, as_of: int
) -> int | None:
    left = limit.amount - run_since(limit, resets, last, usage, as_of)
    if usage > 0:
        return as_of + whole_days(left / usage)
    # A parked vehicle reaches no limit, but may have passed one on some unknown day.
    return None if left > 0 else as_of if left == 0 else as_of - 1


def run_since(
    limit: Limit, resets: Sequence[Reset], last: int | None, usage: float, as_of: int
) -> float:
    """How much has been run since the latest reset."""
    read = [(reset.day, reset.run[limit.measure]) for reset in resets if limit.measure in reset.run]
    least = min((run for _, run in read), default=None)
    if last is None:
        if least is None:
            raise NothingToCountFrom(limit)
        return least
    estimate = usage * (as_of - last)
    for at, (day, run) in enumerate(read):
        is_own = at == 0 and limit.measure in resets[0].run
        # Registers differ on whether a heavier visit clears a lighter level's reading. One
        # that was cleared lies nearer to the estimate since that visit than since its own.
        cleared = is_own and (day is None or run <= (estimate + usage * (as_of - day)) / 2)
        if day == last or cleared:
            return min(run for _, run in read)
    return estimate if least is None else min(estimate, least)


def latest(resets: Sequence[Reset]) -> int | None:
    """Which of these came last: by date, or else by least run. The later one wins a tie."""
    known = [at for at, reset in enumerate(resets) if reset.day is not None or reset.run]
    if all(resets[at].day is not None for at in known):
        return max(reversed(known), key=lambda at: resets[at].day or 0, default=None)
    for measure in sorted({measure for at in known for measure in resets[at].run}):
        if all(measure in resets[at].run for at in known):
            return min(reversed(known), key=lambda at: resets[at].run[measure])
    raise OrderUnknown


class Grid(NamedTuple):
    """Due days at whole multiples of a limit, whenever the visits are in fact made."""

    limit: Limit
    resets: Sequence[Reset]
    usage: Mapping[str, float]
    as_of: int

    def point(self, count: int) -> Due:
        return first_due([self.limit.times(count)], self.resets, self.usage, self.as_of)

    def first_after(self, day: int) -> int:
        """The count of the first point after a day."""
        counts = range(1, LAST_DAY)
        return 1 + bisect_right(counts, day, key=lambda n: self.point(n).day or LAST_DAY + 1)
