"""Where each vehicle stands with each level on `as_of`: which limits hold, and when it is due."""

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from railmaint_dsl.blocks.fleet.condition import Call, calls
from railmaint_dsl.blocks.fleet.history import History, Register
from railmaint_dsl.blocks.level import Level, Limits
from railmaint_dsl.blocks.rows import Cells, report_cells
from railmaint_dsl.blocks.vehicle import Vehicle
from railmaint_dsl.diagnostics import Code, Reported, gather
from railmaint_dsl.solvers import due_dates
from railmaint_dsl.solvers.due_dates import Grid, Limit, NothingToCountFrom, OrderUnknown, Reset
from railmaint_dsl.units import BASE_UNITS, Quantity, Unit

_FAR = 20
"""A run this many times more or less than the usage gives is probably a slip."""


class Standing(NamedTuple):
    due: int | None
    limit: str | None
    """The limit reached first, in words."""
    limits: Limits | None
    """Those in force; None while it is another level's turn."""
    since: Reset
    grid: tuple[Grid, int] | None = None
    """The grid, and the count of the point that is due."""
    call: Call | None = None
    """What brought the day forward, if anything did."""
    mandated: int | None = None
    """The day that it would otherwise be due."""


class Member(NamedTuple):
    history: History
    standings: dict[str, Standing]


def roster(register: Register) -> list[Member]:
    histories, levels = register.histories(), register.vehicle.levels
    columns = gather(lambda level: _column(register, level, histories), levels.values())
    return [
        Member(history, {name: column[row] for name, column in zip(levels, columns, strict=True)})
        for row, history in enumerate(histories)
    ]


def _column(register: Register, level: Level, histories: list[History]) -> list[Standing]:
    vehicle, as_of, name = register.vehicle, register.as_of, level.name
    resetting = vehicle.reset_by[name]
    dated = set(resetting if register.fleet.visits else register.last)
    found, gaps = [], defaultdict(list)
    for row, history in enumerate(histories):
        try:
            found.append(_standing(vehicle, level, history, as_of, dated))
        except NothingToCountFrom as gap:
            gaps[gap.limit.measure].append(
                (row, f"`{name}` of {history.id} has nothing to count from")
            )
        except OrderUnknown:
            gaps[""].append(
                (row, f"it is not known which visit last reset `{name}` of {history.id}")
            )
    for measure, faults in gaps.items():
        cells: list[Cells | None] = [
            register.run.get((n, measure)) or register.last.get(n) for n in resetting
        ]
        where = next(filter(None, [*cells, register.fleet.in_service]), register.id_cells)
        hint = "give its last visit's date; if it has had none, give the fleet an `in_service` date"
        report_cells(register.scope, Code.BAD_CELL, where, faults, hint)
    if gaps:
        raise Reported
    for measure in (measure for other, measure in register.run if other == name):
        _warn_of_doubtful_runs(register, name, measure, zip(histories, found, strict=True))
    if name not in register.fleet.assessed:
        return found
    called = calls(register, level, histories, [standing.since.day for standing in found])
    return [_sooner(*each, as_of) for each in zip(found, called, histories, strict=True)]


def _sooner(standing: Standing, call: Call | None, history: History, as_of: int) -> Standing:
    if call is None or (standing.due and standing.due <= call.day):
        return standing
    if history.retires and history.retires <= max(call.day, as_of):
        return standing
    limit = f"assessment {call.assessment}"
    return standing._replace(due=call.day, limit=limit, call=call, mandated=standing.due)


def _warn_of_doubtful_runs(
    register: Register, level: str, measure: str, rows: Iterable[tuple[History, Standing]]
) -> None:
    def shown(run: float) -> str:
        return str(Quantity(round(run), Unit.named(BASE_UNITS[measure])))

    faults, as_of = [], register.as_of
    for row, (history, standing) in enumerate(rows):
        own, day = history.resets[level], standing.since.day
        if not day or day > as_of or not history.usage.get(measure, 0) > 0:
            continue
        estimate = history.usage[measure] * (as_of - day)
        stated, used = own.run.get(measure), standing.since.run.get(measure)
        if used is None:
            faults.append((row, f"empty, so the {shown(estimate)} that its usage gives is taken"))
        elif stated is not None and stated > used == estimate:
            why = "counts from before a later visit that reset it"
            faults.append((row, f"{shown(stated)} {why}, so {shown(used)} is taken from the usage"))
        elif stated == used and as_of - day >= 30 and not 1 / _FAR < used / estimate < _FAR:
            faults.append(
                (row, f"{shown(used)} is used, but its usage would give {shown(estimate)}")
            )
    hint = f"check the run of `{level}` and its unit; it sets the due day"
    report_cells(register.scope, Code.DOUBTFUL_RUN, register.run[level, measure], faults, hint)


def _standing(
    vehicle: Vehicle, level: Level, history: History, as_of: int, dated: set[str]
) -> Standing:
    last, resets = _last_visit(vehicle, level, history, dated)
    day = max((reset.day for reset in resets if reset.day), default=None)
    measures = {measure for reset in resets for measure in reset.run} & history.usage.keys()
    runs = {
        m: due_dates.run_since(Limit(None, m), resets, day, history.usage[m], as_of)
        for m in measures
    }
    since = Reset(day, runs)
    if not vehicle.is_next(level.name, last):
        return Standing(None, None, None, since)
    limits = level.limits_after(last) if last else level.first or level.every
    due, grid = due_dates.first_due(limits.limits, resets, history.usage, as_of), None
    if level.counts_from == "grid":
        grid = Grid(limits.limits[0], resets, history.usage, as_of), 1
        if history.entry.day and last and since.day and limits.limits[0].period:
            anchored = grid[0]._replace(resets=[history.entry])
            start = since.day - (vehicle.levels[last].takes_days or 1) + 1
            grid = anchored, anchored.first_after(max(since.day, start + level.window_days))
            due = anchored.point(grid[1])
    if (
        due.day is None
        or due.limit is None
        or (history.retires and history.retires <= max(due.day, as_of))
    ):
        return Standing(None, None, limits, since)
    return Standing(due.day, limits.words[due.limit], limits, since, grid)


def _last_visit(
    vehicle: Vehicle, level: Level, history: History, dated: set[str]
) -> tuple[str | None, list[Reset]]:
    """The level whose visit last reset this one, or None if it is new; and what to count from."""
    resetting, stay = vehicle.reset_by[level.name], history.stay
    if stay and stay.level in resetting:
        return stay.level, [Reset(stay.until, {})]
    resets = [history.resets[name] for name in resetting]
    # Where a level's dates are kept, an empty one means that there has been no such visit.
    made = [
        r if r.day or n not in dated else Reset(None, {})
        for n, r in zip(resetting, resets, strict=True)
    ]
    if not any(reset.day or reset.run for reset in made):
        made = resets
        if history.entry.day:
            runs = [
                run for reset in (history.entry, *reversed(resets)) for run in reset.run.items()
            ]
            return None, [Reset(history.entry.day, dict(runs))]
    try:
        latest = due_dates.latest(made)
    except OrderUnknown:
        if level.after or level.follows:
            raise
        latest = 0
    if latest is None and level.every.limits:
        raise NothingToCountFrom(level.every.limits[0])
    return None if latest is None else resetting[latest], resets
