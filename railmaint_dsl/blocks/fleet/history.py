"""Checks a fleet's register and logs, and gathers what they say of each vehicle."""

from collections.abc import Iterable
from datetime import date
from typing import Any, NamedTuple

from railmaint_dsl.blocks.assessment.block import Assessment
from railmaint_dsl.blocks.fleet.inputs import FleetInputs
from railmaint_dsl.blocks.fleet.logs import UnderWay, measure_of
from railmaint_dsl.blocks.level import Level
from railmaint_dsl.blocks.plausibility import doubt_usage
from railmaint_dsl.blocks.rows import Cells, each_row, one_table, report_cells
from railmaint_dsl.blocks.vehicle import too_many_hours
from railmaint_dsl.diagnostics import Code, Mark, gather
from railmaint_dsl.diagnostics.wording import listed
from railmaint_dsl.language.scope import Scope
from railmaint_dsl.language.values import Column, Located
from railmaint_dsl.solvers.due_dates import Reset
from railmaint_dsl.solvers.meters import Meter
from railmaint_dsl.units import BASE_UNITS, CALENDAR, Quantity, Unit


class History(NamedTuple):
    """One vehicle's past. Days are `date.toordinal()`, and meters are in base units."""

    id: str
    usage: dict[str, float]
    resets: dict[str, Reset]
    """By level."""
    entry: Reset
    retires: int | None
    stay: UnderWay | None


class Register:
    def __init__(self, fleet: FleetInputs, scope: Scope) -> None:
        self.fleet, self.vehicle, self.scope, self.log = fleet, fleet.vehicle, scope, scope.log
        counted = [f"{fleet.name}-{number + 1}" for number in range(fleet.count or 0)]
        self.ids: list[str] = list(fleet.id.cells) if fleet.id else counted
        self.last = {level: entry.value for level, entry in fleet.last.items()}
        self.run = {(lv, measure_of(c)): c for lv, entry in fleet.run.items() for c in entry.value}
        self.usage = {measure_of(cells): cells for cells in fleet.usage}
        self.type_usage = {amount.measure: amount for amount in self.vehicle.usage}
        self.measures = {*self.usage, *self.type_usage, *(log.measure for log in fleet.readings)}

    @property
    def as_of(self) -> int:
        day: date = self.scope.setting("as_of", self.fleet.origin.span)
        return day.toordinal()

    def strangers(self, names: Iterable[str]) -> list[str]:
        """Those that are neither in the fleet, nor in the rest of a register that feeds several."""
        return (
            self.fleet.id.strangers(names) if self.fleet.id else sorted(set(names) - set(self.ids))
        )

    def histories(self) -> list[History]:
        gather(lambda check: check(), [self._check_levels, self._check_tables, self._check_ids])
        meters, visits, stays = self._read_logs()
        limits = [each for level in self.vehicle.levels.values() for each in level.all_limits]
        used = {limit.measure for each in limits for limit in each.limits}
        used |= {part.life.unit.measure for part, _ in self.vehicle.parts if part.life}
        used |= {unit.measure for _, unit in self._assessed_in()}
        measures = sorted(self.measures & used - {CALENDAR})
        usages = gather(lambda measure: self._usages(measure, meters.get(measure, {})), measures)
        last = {level: self._days(level) for level in self.vehicle.levels}
        runs = {key: self._by_row(cells) for key, cells in self.run.items()}
        entries, retirements = self._service_days()
        found = []
        for row, name in enumerate(self.ids):
            usage = {measure: rows[row] for measure, rows in zip(measures, usages, strict=True)}
            own = {m: meters[m][name] for m in measures if name in meters.get(m, ())}
            resets = {}
            for level, days in last.items():
                logged = visits.get((name, level), 0)
                stated = {
                    m: r[row] for (lv, m), r in runs.items() if lv == level and r[row] is not None
                }
                # A reading in the register counts from the register's date, not from a later one.
                if logged > (days[row] or logged):
                    stated = {}
                resets[level] = self._reset(max(days[row] or 0, logged) or None, stated, own, usage)
            entry = self._reset(entries[row], {}, own, usage)
            found.append(History(name, usage, resets, entry, retirements[row], stays.get(name)))
        return found

    def _reset(
        self,
        day: int | None,
        run: dict[str, float],
        meters: dict[str, Meter],
        usage: dict[str, float],
    ) -> Reset:
        if day is None or not meters or day > self.as_of:
            return Reset(day, run)
        return Reset(
            day, {m: meter.run(day, self.as_of, usage[m]) for m, meter in meters.items()} | run
        )

    def _read_logs(
        self,
    ) -> tuple[dict[str, dict[str, Meter]], dict[tuple[str, str], int], dict[str, UnderWay]]:
        fleet, scope, ids = self.fleet, self.scope, set(self.ids)
        meters: dict[str, dict[str, Meter]] = {}
        visits: dict[tuple[str, str], int] = {}
        stays: dict[str, UnderWay] = {}

        def read(log: Any) -> None:
            log = log.spelt_as(ids)
            log.warn_of_strangers(self.strangers, fleet.name, scope)
            if log.word == "meter_log":
                meters[log.measure] = log.meters(ids, self.as_of, scope)
            elif log.word == "visit_log":
                for visit in log.past(self.vehicle, ids, self.as_of, scope):
                    if visit.resets:
                        key = visit.vehicle, visit.kind
                        visits[key] = max(visit.day, visits.get(key, 0))
            else:
                log.add_to(stays, self.vehicle, ids, scope)

        gather(read, [*fleet.readings, *fleet.visits, *fleet.in_depot])
        return meters, visits, stays

    def _check_levels(self) -> None:
        fleet = self.fleet
        keys = [e.key for each in (fleet.last, fleet.run, fleet.assessed) for e in each.values()]
        gather(lambda key: self.vehicle.level_named(key, self.scope), keys)
        gather(self._check_limits, self.vehicle.levels.values())
        gather(self._check_run_is_used, self.run)
        self._check_assessments()

    def _assessed_in(self) -> list[tuple[Assessment, Unit]]:
        every = [each for entry in self.fleet.assessed.values() for each in entry.value]
        return [(each, unit) for each in every if (unit := each.own_unit())]

    def _check_assessments(self) -> None:
        fleet, at = self.fleet, self.fleet.origin.at("assessed")
        for assessment, unit in self._assessed_in():
            if unit.measure not in (CALENDAR, *self.measures):
                message = f"{fleet.describe()} has no usage to turn {unit.measure} into days"
                hint = f"give it `readings`, or a `usage` in {BASE_UNITS[unit.measure]}/day"
                because = Mark(assessment.origin.at("age"), f"ages in {unit}")
                raise self.log.report(Code.MISSING_FIELD, at, message, hint, because)
        for name, level in self.vehicle.levels.items():
            if name in fleet.assessed and level.follows:
                message = f"`{name}` takes turns with other levels, so no reading can make it due"
                hint = "give the assessment a level of its own, with `every = on_condition`"
                raise self.log.report(Code.CONFLICT, fleet.assessed[name].key.span, message, hint)
            if name not in fleet.assessed and not (level.every.limits or level.every.lost_one):
                message = (
                    f"`{name}` is done on condition, but {fleet.describe()} does not assess it"
                )
                hint = f"add `{name}: ` and an assessment to its `assessed` map"
                raise self.log.report(Code.MISSING_FIELD, at, message, hint, Mark(level.every.span))

    def _check_limits(self, level: Level) -> None:
        """Each limit needs something to count from, and a meter needs a usage."""
        fleet, resetting = self.fleet, self.vehicle.reset_by[level.name]
        dated = fleet.visits or fleet.in_service or any(name in self.last for name in resetting)
        for limits in level.all_limits:
            for words, (_, measure, _) in zip(limits.words, limits.limits, strict=True):
                because, at = Mark(limits.span, f"the limit of {words}"), fleet.origin.span
                if measure and measure not in self.measures:
                    message = f"{fleet.describe()} has no usage to turn {measure} into days"
                    hint = f"give it `readings`, or a `usage` in {BASE_UNITS[measure]}/day"
                    raise self.log.report(Code.MISSING_FIELD, at, message, hint, because)
                if not dated and not any((name, measure) in self.run for name in resetting):
                    message = f"{fleet.describe()} does not say when `{level.name}` was last done"
                    hint = f"add `{level.name}: ` and a date or a column of dates to its `last` map"
                    raise self.log.report(Code.MISSING_FIELD, at, message, hint, because)

    def _check_run_is_used(self, key: tuple[str, str]) -> None:
        name, measure = key
        limits = [
            each for n in self.vehicle.resets[name] for each in self.vehicle.levels[n].all_limits
        ]
        if not any(each.lost_one or measure in (x.measure for x in each.limits) for each in limits):
            message = f"this is {measure}, but `{name}` has no limit in {measure}"
            hint = "add such a limit to the level's `every`, or remove this"
            raise self.log.report(Code.CONFLICT, self.run[key].span, message, hint)

    def _check_tables(self) -> None:
        fleet = self.fleet
        given = [*self.last.values(), *self.run.values(), *self.usage.values()]
        given += filter(None, [fleet.in_service, fleet.retires, fleet.built])
        if fleet.id:
            one_table([Located(fleet.origin.at("id"), fleet.id), *given], self.scope)
        for cells in (c for c in given if isinstance(c.value, Column) and not fleet.id):
            message = "a column needs an `id` to say which row is which vehicle"
            hint = "replace `count` with `id`, a column of the same table"
            raise self.log.report(Code.CONFLICT, cells.span, message, hint)

    def _check_ids(self) -> None:
        column, first, faults = self.fleet.id, dict[str, int](), []
        for row, name in enumerate(column.cells) if column else ():
            if name is None:
                faults.append((row, "the vehicle has no id"))
            elif first.setdefault(name, row) != row and column:
                line = column.line(first[name])
                faults.append((row, f"vehicle {name} is a duplicate of the one in row {line}"))
        if faults:
            hint = "give each vehicle one row, with an id of its own"
            raise report_cells(self.scope, Code.BAD_CELL, self.id_cells, faults, hint)

    @property
    def id_cells(self) -> Cells:
        return Located(self.fleet.origin.at("id" if self.fleet.id else "count"), self.fleet.id)

    def _by_row(self, cells: Cells | None) -> list[Any]:
        """Dates as day numbers, and quantities in their base units."""
        value = cells.value if cells else None
        if isinstance(value, Quantity):
            return [value.base] * len(self.ids)
        if isinstance(value, Column) and value.kind == "number":
            size = value.unit.size
            return [cell and cell * size for cell in value.cells]
        return [cell and cell.toordinal() for cell in each_row(cells, len(self.ids))]

    def _days(self, level: str) -> list[int | None]:
        days, as_of = self._by_row(self.last.get(level)), self.as_of
        if faults := [
            (row, f"the last `{level}`, on {date.fromordinal(day)}, is after `as_of`")
            for row, day in enumerate(days)
            if day and day > as_of
        ]:
            hint = "correct the date or `as_of`; as it stands, it puts off the next visit"
            report_cells(self.scope, Code.FUTURE_DATE, self.last[level], faults, hint)
        return days

    def _service_days(self) -> tuple[list[int | None], list[int | None]]:
        entries, ends = self._by_row(self.fleet.in_service), self._by_row(self.fleet.retires)
        faults = [
            (row, f"{self.ids[row]} retires before it has entered service")
            for row, (entry, end) in enumerate(zip(entries, ends, strict=True))
            if entry and end and end <= entry
        ]
        if faults and self.fleet.retires:
            raise report_cells(self.scope, Code.CONFLICT, self.fleet.retires, faults, "check both")
        return entries, ends

    def _usages(self, measure: str, meters: dict[str, Meter]) -> list[float]:
        """For each row: the fleet's own usage, or else the log's, or else the type's."""
        cells, standard = self.usage.get(measure), self.type_usage.get(measure)
        rows = self._by_row(cells)
        if cells and (
            faults := [
                (row, complaint)
                for row, cell in enumerate(rows)
                if cell
                and (
                    complaint := too_many_hours(
                        Quantity(cell / cells.value.unit.size, cells.value.unit)
                    )
                )
            ]
        ):
            raise report_cells(self.scope, Code.OUT_OF_RANGE, cells, faults, "check its unit")
        if cells and (most := max(filter(None, rows), default=0.0)):
            at = (
                cells.value.locate(rows.index(most))[0]
                if isinstance(cells.value, Column)
                else cells.span
            )
            doubt_usage(Quantity(most / cells.value.unit.size, cells.value.unit), at, self.scope)
        for row, name in enumerate(self.ids):
            if rows[row] is None and name in meters:
                rows[row] = meters[name].usage
        empty = [row for row, cell in enumerate(rows) if cell is None]
        if empty and (cells or any(log.measure == measure for log in self.fleet.readings)):
            self._report_unknown_usage(cells, empty, standard)
        return [standard.base if cell is None and standard else cell for cell in rows]

    def _report_unknown_usage(
        self, cells: Cells | None, empty: list[int], standard: Quantity | None
    ) -> None:
        names = listed([self.ids[row] for row in empty])
        cause = "the usage is empty" if cells else f"there are no two days' readings of {names}"
        where = cells or Located(self.fleet.origin.at("readings"), None)
        if standard is None:
            hint = (
                "give the usage, 0 if it is parked, or give the vehicle type a `usage` to stand in"
            )
            raise report_cells(self.scope, Code.BAD_CELL, where, [(r, cause) for r in empty], hint)
        faults = [(row, f"{cause}, so {standard} is taken") for row in empty]
        report_cells(self.scope, Code.DEFAULT_USAGE, where, faults, "give the usage if it is known")
