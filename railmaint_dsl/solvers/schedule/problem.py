"""A scheduling problem as plain data. Days count from `as_of`, which is day 0."""

from collections.abc import Sequence
from typing import NamedTuple

from railmaint_dsl.dates import Period

NEVER = 10_000_000
"""A day later than any in the calendar."""
ELSEWHERE = -1
"""A depot that is not one of the problem's."""


class Depot(NamedTuple):
    bays: int
    labour: float | None = None
    """Hours of work on each open day."""
    closed_weekdays: frozenset[int] = frozenset()
    """Monday is 0."""
    closed_days: frozenset[int] = frozenset()


class Level(NamedTuple):
    window: int
    takes: int
    """Open days."""
    resets: tuple[int, ...]
    """Itself and the levels that it includes."""
    depots: tuple[tuple[int, float], ...]
    """Each depot that can do it, with the extra cost of going there."""
    cost: float = 0.0
    labour: float = 0.0


class Fleet(NamedTuple):
    levels: tuple[Level, ...]
    min_count: int = 0
    min_share: float = 0.0
    """How many, and what share of those in service, must stay out of the depots."""


class Clock(NamedTuple):
    """When one level of one vehicle is next due."""

    due: int = NEVER
    rate: float = 0.0
    """The cost of each day of its interval that is left unused."""
    limit: str = ""
    """The limit that sets `due`, in words."""


class Restart(NamedTuple):
    """How a visit sets one level's clock: by the first of `periods` after its last day.

    With a `grid`, the level is due on the first of its days that the visit does not cover.
    With neither, the level is not due again until another visit restarts it.
    """

    level: int
    periods: tuple[Period, ...] = ()
    limits: tuple[str, ...] = ()
    rate: float = 0.0
    grid: tuple[int, ...] = ()


class Stop(NamedTuple):
    start: int
    level: int
    depot: int


Route = tuple[Stop, ...]
"""One vehicle's visits, in order."""


class Vehicle(NamedTuple):
    fleet: int
    clocks: tuple[Clock, ...]
    restarts: tuple[tuple[Restart, ...], ...]
    """For each level, what a visit of that level restarts."""
    free: int = 0
    """The first day on which a visit may start."""
    enters: int = 0
    retires: int = NEVER
    """The first day on which it is gone."""
    held_at: int | None = None
    """The depot in which it stands until it is `free`, or ELSEWHERE."""
    pins: Route = ()
    claims: tuple[int, ...] = ()
    """For each level: a pin that starts fewer than this many days after the due day is the visit
    for it, so no other visit of that level is made first."""
    previous: Route = ()
    """Visits of the last plan; each one that is not kept costs `move_cost`."""


class Problem(NamedTuple):
    origin: int
    """Day 0 as `date.toordinal()`."""
    horizon: int
    late_cost: float
    depots: Sequence[Depot]
    fleets: Sequence[Fleet]
    vehicles: Sequence[Vehicle]
    budget: float | None = None
    """The most that visits starting in one calendar month may cost."""
    move_cost: float = 0.0


class Visit(NamedTuple):
    vehicle: int
    level: int
    depot: int
    start: int
    end: int
    due: int
    limit: str
    deadline: int
    """The earliest due day among the levels that it resets."""
    cost: float
    """Its part of the objective."""


class Withdrawal(NamedTuple):
    """A vehicle that retires with a level due and not done."""

    vehicle: int
    level: int
    due: int


class Plan(NamedTuple):
    visits: list[Visit]
    withdrawals: list[Withdrawal]
    objective: float
