"""Lets assessments bring a level's due day forward. They never put one off."""

from __future__ import annotations

from collections import defaultdict
from datetime import date
from typing import TYPE_CHECKING, NamedTuple

from railmaint_dsl.blocks.fleet.history import History, Register
from railmaint_dsl.blocks.level import Level
from railmaint_dsl.dates import LAST_DAY, whole_days
from railmaint_dsl.diagnostics import Code
from railmaint_dsl.diagnostics.wording import counted, listed
from railmaint_dsl.spelling import known_spellings
from railmaint_dsl.units import CALENDAR, DAY

if TYPE_CHECKING:
    from railmaint_dsl.blocks.assessment.block import Assessment
    from railmaint_dsl.blocks.assessment.results import UnitResult


class Call(NamedTuple):
    """The day by which a unit's condition calls for a visit."""

    day: int
    assessment: str
    unit: str


def calls(
    register: Register, level: Level, histories: list[History], last_days: list[int | None]
) -> list[Call | None]:
    """For each vehicle, the soonest. `last_days` are those on which the level was last reset."""
    found: list[list[Call]] = [[] for _ in histories]
    entry = register.fleet.assessed.get(level.name)
    for assessment in entry.value if entry else ():
        on_vehicle = defaultdict(list)
        units = assessment.units()
        meant = known_spellings((u.vehicle or n for n, u in units.items()), set(register.ids))
        for name, unit in units.items():
            on_vehicle[meant.get(unit.vehicle or name, unit.vehicle or name)].append((name, unit))
        if on_vehicle:
            _warn_of_strangers(register, assessment, set(on_vehicle))
        for history, last, own in zip(histories, last_days, found, strict=True):
            is_in_for_it = (
                history.stay and history.stay.level in register.vehicle.reset_by[level.name]
            )
            for name, unit in on_vehicle.get(history.id, ()) if not is_in_for_it else ():
                read = unit.date.toordinal() if unit.date else register.as_of
                # A later visit is taken to have dealt with what the reading showed.
                if unit.date and last and last > read:
                    continue
                if day := _day(assessment, unit, read, last or 0, level, history):
                    own.append(Call(day, assessment.name, name))
    return [min(own, default=None) for own in found]


def _day(
    assessment: Assessment, unit: UnitResult, read: int, last: int, level: Level, history: History
) -> int | None:
    measure = assessment.own_unit() or DAY
    pace = 1.0 if measure.measure == CALENDAR else history.usage.get(measure.measure, 0.0)

    def reached(left: float | None, since: date | None) -> int | None:
        """A zone counts from the first reading that showed it, unless a visit has come since."""
        if left is not None and left <= 0:
            return since.toordinal() if since and since.toordinal() >= last else read
        return read + whole_days(left * measure.size / pace) if left and pace else None

    plan, stop = reached(unit.to_plan, unit.plan_since), reached(unit.to_stop, unit.stop_since)
    if plan is not None:
        within = assessment.plan_within
        plan = within.period().after(plan) if within else plan + level.window_days
    return min((day for day in (plan, stop) if day and day <= LAST_DAY), default=None)


def _warn_of_strangers(register: Register, assessment: Assessment, read: set[str]) -> None:
    fleet, at = register.fleet, register.fleet.origin.at("assessed")
    if unread := sorted(set(register.ids) - read):
        count = counted(len(unread), "vehicle")
        message = f"{assessment.describe()} has no reading for {count}: {listed(unread)}"
        hint = "only their other limits make them due; if the ids differ, give it `vehicle`"
        register.log.report(Code.NOT_ASSESSED, at, message, hint)
    if strangers := sorted(register.strangers(read)):
        message = (
            f"{assessment.describe()} has readings of {listed(strangers)}, not in `{fleet.name}`"
        )
        hint = "check the ids, unless these vehicles belong to another fleet"
        register.log.report(Code.UNUSED_ROWS, at, message, hint)
