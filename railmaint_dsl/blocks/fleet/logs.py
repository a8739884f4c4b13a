"""The functions that bring a fleet's logs: meter readings, past visits and visits under way."""

import math
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable
from datetime import date
from typing import Annotated, NamedTuple, Self

from pydantic import Field

from railmaint_dsl.blocks.rows import DAYS, IDS, Cells, Faults, Names, Rows
from railmaint_dsl.blocks.vehicle import Vehicle
from railmaint_dsl.diagnostics import Code, gather
from railmaint_dsl.diagnostics.wording import counted, listed
from railmaint_dsl.language.readers import numbers
from railmaint_dsl.language.readers.structures import Entry, Keyed, OneOrMore, PerRow
from railmaint_dsl.language.readers.words import Flag, Text, Word
from railmaint_dsl.language.scope import Scope
from railmaint_dsl.language.values import Column, Located
from railmaint_dsl.solvers.meters import Meter, Reading, UndeclaredChange
from railmaint_dsl.spelling import known_spellings
from railmaint_dsl.syntax.tree import Name
from railmaint_dsl.units import MOST_A_DAY, Quantity, Unit, plain_number

_FRESH_DAYS = 90
Strangers = Callable[[Iterable[str]], list[str]]


def measure_of(cells: Cells) -> str:
    unit: Unit = cells.value.unit
    return unit.measure


class _Log(Rows):
    id: Annotated[Cells, IDS] = Field(description="The vehicle.")

    def spelt_as(self, ids: Collection[str]) -> Self:
        """With the register's spelling of each id."""
        at, own = self.id
        spelt = (
            own.spelt_as(ids)
            if isinstance(own, Column)
            else known_spellings([own], ids).get(own, own)
        )
        return self if spelt is own else self.model_copy(update={"id": Located(at, spelt)})

    def warn_of_strangers(self, strangers: Strangers, fleet: str, scope: Scope) -> None:
        unknown = set(strangers(name for _, name in self.rows("id")))
        if rows := [
            (row, name) for row, name in (self.rows("id") if unknown else ()) if name in unknown
        ]:
            names = listed(sorted({name for _, name in rows}))
            message = f"{counted(len(rows), 'row')} left out, because `{fleet}` has no {names}"
            hint = "check the ids, unless these vehicles belong to another fleet"
            self.report(scope, Code.UNUSED_ROWS, "id", [(rows[0][0], message)], hint)


class MeterLog(_Log):
    """Meter readings, in any order. They give each vehicle its `usage` and its `run`."""

    word = "meter_log"
    needs = ("id", "date", "reading")

    date: Annotated[Cells, DAYS] = Field(description="The day of the reading.")
    reading: Annotated[Cells, PerRow(numbers.METER, "number")] = Field(
        description="The total that the meter showed."
    )
    new_meter: Annotated[Cells | None, PerRow(Flag("log.changed"), "flag")] = Field(
        None, description="Yes on the first reading of a meter that was changed or reset."
    )
    usage_over: Annotated[Quantity | None, numbers.CALENDAR_TIME] = Field(
        None, description="How far back from the last reading usage is averaged; 1 year by default."
    )

    @property
    def measure(self) -> str:
        return measure_of(self.reading)

    def meters(self, ids: Collection[str], as_of: int, scope: Scope) -> dict[str, Meter]:
        size, single = self.reading.value.unit.size, not isinstance(self.reading.value, Column)
        readings, future = defaultdict(list), []
        for row, name, day, value, is_new in self.rows("id", "date", "reading", "new_meter"):
            if name in ids and day.toordinal() > as_of:
                future.append((row, f"this reading of {name} is after `as_of`, and is left out"))
            elif name in ids:
                total = (value.number if single else value) * size
                readings[name].append(Reading(day.toordinal(), bool(is_new), total, row))
        self.report(scope, Code.UNUSED_ROWS, "date", future, "correct the date, or move `as_of`")
        made = gather(lambda name: self._meter(name, readings[name], scope), readings)
        meters = dict(zip(readings, made, strict=True))
        glitches = sorted(
            (bad.row, f"{self._shown(bad)} does not fit {name}'s other readings, and is left out")
            for name, meter in meters.items()
            for bad in meter.glitches
        )
        hint = "it is taken for a glitch; if the meter was changed, mark the row with `new_meter`"
        self.report(scope, Code.METER_GLITCH, "reading", glitches, hint)
        latest = {name: max(own) for name, own in readings.items()}
        old = sorted(
            (reading.row, f"{name} was last read {as_of - reading.day} days before `as_of`")
            for name, reading in latest.items()
            if as_of - reading.day > _FRESH_DAYS
        )
        hint = "add a recent reading; until then, it is taken to run as it did before"
        self.report(scope, Code.OLD_READINGS, "date", old, hint)
        return meters

    def _shown(self, reading: Reading) -> str:
        unit = self.reading.value.unit
        return f"{plain_number(reading.value / unit.size)} {unit}"

    def _meter(self, name: str, readings: list[Reading], scope: Scope) -> Meter:
        recent = self.usage_over.base if self.usage_over else 365.25
        try:
            return Meter(readings, MOST_A_DAY.get(self.measure, math.inf), recent)
        except UndeclaredChange as jump:
            before, after = self._shown(jump.before), self._shown(jump.after)
            faults = [
                (
                    jump.after.row,
                    f"the meter of {name} goes from {before} to {after}, and on from there",
                )
            ]
            hint = "if it was changed, mark this row in a column given as `new_meter`"
            raise self.report(scope, Code.BAD_CELL, "reading", faults, hint) from None


class PastVisit(NamedTuple):
    vehicle: str
    kind: str
    """Its level, or the log's code for work that resets none."""
    day: int
    resets: bool
    days: int | None = None
    cost: float | None = None


class VisitLog(_Log):
    """Past visits, in any order. The latest of each level counts as its `last`."""

    word = "visit_log"
    needs = ("id", "level", "date")

    level: Annotated[Cells, Names("level", "log.kind")] = Field(description="What was done.")
    date: Annotated[Cells, DAYS] = Field(description="The visit's last day.")
    codes: Annotated[
        dict[str, Entry[Name]],
        Keyed(Word("a level's name", "exam"), "a map from texts to levels", '{ "ДР": repair }'),
    ] = Field(
        {}, description="What the log's own codes mean, where they are not the levels' names."
    )
    ignore: Annotated[tuple[str, ...], OneOrMore(Text("wash"))] = Field(
        (), description="Codes of work that resets no level."
    )

    start: Annotated[Cells | None, DAYS] = Field(
        None, description="Its first day, for the durations in the fleet's profile."
    )
    cost: Annotated[Cells | None, PerRow(numbers.MONEY, "number")] = Field(
        None, description="What it cost, for the fleet's profile."
    )

    def past(
        self, vehicle: Vehicle, ids: Collection[str], as_of: int, scope: Scope
    ) -> list[PastVisit]:
        coded = gather(
            lambda entry: vehicle.level_named(entry.value, scope).name, self.codes.values()
        )
        meanings: dict[str, str | None] = {name: name for name in vehicle.levels}
        meanings |= dict(zip(self.codes, coded, strict=True)) | dict.fromkeys(self.ignore)
        rows = [row for row in self.rows("id", "level", "date", "start", "cost") if row[1] in ids]
        first_rows = {text: row for row, _, text, *_ in reversed(rows)}
        found = gather(
            lambda t: self.resolve("level", t, first_rows[t], meanings, scope), first_rows
        )
        codes = dict(zip(first_rows, found, strict=True))
        visits: dict[PastVisit, int] = {}
        repeats: Faults = []
        future: Faults = []
        backwards: Faults = []
        for row, name, text, day, first, cost in rows:
            level, days = meanings[codes[text]], first and (day - first).days + 1
            if day.toordinal() > as_of:
                future.append((row, f"this visit of {name} is after `as_of`, and is left out"))
            elif first and days < 1:
                backwards.append((row, f"this visit of {name} starts after it has ended"))
            else:
                paid = cost.number if isinstance(cost, Quantity) else cost
                kind = level or codes[text]
                visit = PastVisit(name, kind, day.toordinal(), bool(level), days, paid)
                if visits.setdefault(visit, row) != row:
                    repeats.append((row, f"this visit of {name} is a repeat, and is left out"))
        if backwards:
            raise self.report(scope, Code.BAD_CELL, "start", backwards, "correct one of its dates")
        hint = "a visit under way belongs in `in_depot`, and a future one in the schedule's `pins`"
        self.report(scope, Code.UNUSED_ROWS, "date", future, hint)
        self.report(scope, Code.UNUSED_ROWS, "id", repeats, "remove the row")
        return list(visits)


class UnderWay(NamedTuple):
    depot: str | None
    level: str | None
    until: int


class Stay(_Log):
    """A vehicle that is in a depot on `as_of`. In a table, a row with only an id is passed over."""

    word = "stay"
    needs = ("id", "until")
    sparse = True

    until: Annotated[Cells, DAYS] = Field(description="Its last day there.")
    depot: Annotated[Cells | None, Names("depot", "works")] = Field(
        None, description="Where it holds a bay. Leave it out for a place outside the spec."
    )
    level: Annotated[Cells | None, Names("level", "overhaul")] = Field(
        None, description="The level that it is getting, if any; due days count from `until`."
    )

    def add_to(
        self, stays: dict[str, UnderWay], vehicle: Vehicle, ids: Collection[str], scope: Scope
    ) -> None:
        as_of: date = scope.setting("as_of", self.origin.span)

        def add(record: tuple[int, str, date, str | None, str | None]) -> None:
            row, name, until, depot, level = record
            if name in stays:
                faults = [(row, f"{name} is in a depot twice")]
                raise self.report(scope, Code.DUPLICATE, "id", faults, "give it one stay")
            if not 0 <= (until - as_of).days <= 3660:
                faults = [(row, f"{name} is not in a depot on `as_of` if it leaves on {until}")]
                hint = "a visit that has ended belongs in `last` or in the visit log"
                raise self.report(scope, Code.OUT_OF_RANGE, "until", faults, hint)
            depot = depot and self.resolve("depot", depot, row, scope.names_of("depot"), scope)
            level = level and self.resolve("level", level, row, vehicle.levels, scope)
            stays[name] = UnderWay(depot, level, until.toordinal())

        gather(add, [row for row in self.rows("id", "until", "depot", "level") if row[1] in ids])
