"""`vehicle`: a type of vehicle, and how its levels stand to each other."""

from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import Annotated, Any

from pydantic import Field

from railmaint_dsl.blocks.base import Block, BlockResult
from railmaint_dsl.blocks.component.block import Component
from railmaint_dsl.blocks.level import Level, LevelResult
from railmaint_dsl.blocks.plausibility import doubt_usage
from railmaint_dsl.blocks.rows import one_table
from railmaint_dsl.diagnostics import Code, gather
from railmaint_dsl.diagnostics.rows import report_rows
from railmaint_dsl.language.binding import Nested
from railmaint_dsl.language.model import Origin
from railmaint_dsl.language.readers import numbers
from railmaint_dsl.language.readers.structures import ByBlock, OneOrMore, Solved
from railmaint_dsl.language.scope import Given, Scope, unknown
from railmaint_dsl.language.values import Column, Located, Value
from railmaint_dsl.syntax import tree
from railmaint_dsl.syntax.tree import Name
from railmaint_dsl.units import CALENDAR, HOURS, Quantity


def too_many_hours(usage: Quantity) -> str | None:
    too_many = usage.measure == HOURS and usage.base > 24 + 1e-9
    return f"a usage of {usage} is more hours than a day has" if too_many else None


def check_usage(usage: Sequence[Quantity], owner: Origin, scope: Scope) -> None:
    for complaint in filter(None, map(too_many_hours, usage)):
        raise scope.log.report(Code.OUT_OF_RANGE, owner.at("usage"), complaint, "check its unit")
    for each in usage:
        doubt_usage(each, owner.at("usage"), scope)


def paces_of(usage: Iterable[Quantity]) -> dict[str, float]:
    """How much of each measure passes in a day. Of two for one measure, the last counts."""
    return {CALENDAR: 1.0} | {each.measure: each.base for each in usage}


class _Parts(ByBlock[Component, int]):
    def __init__(self) -> None:
        super().__init__(Component, numbers.Whole(1, 1000, "4"), "counts", "{ wheelset: 4 }")
        self.takes += ", or from a column of names to a column of counts"

    def read(self, given: Given, scope: Scope, field: str) -> tuple[tuple[Component, int], ...]:
        if not isinstance(given, tree.MapOf):
            return super().read(given, scope, field)
        pairs = [pair for each in given.pairs for pair in self._by_row(*each, scope)]
        return super().read(tree.MapOf(given.span, tuple(pairs)), scope, field)

    def _by_row(self, key: tree.Expr, count: tree.Expr, scope: Scope) -> list[Any]:
        if not isinstance(key, tree.Member) or not isinstance(names := scope.evaluate(key), Column):
            return [(key, count)]
        counts = scope.evaluate(count)
        one_table([Located(key.span, names), Located(count.span, counts)], scope)
        for column in (each for each in (names, counts) if isinstance(each, Column)):
            if faults := [(row, "empty") for row, cell in enumerate(column.cells) if cell is None]:
                hint = "each part needs its name and its count, which may be 0"
                raise report_rows(scope.log, Code.BAD_CELL, column.locate, faults, hint)
        return [
            (
                Located(names.locate(row)[0], name),
                Located(counts.locate(row)[0], counts.value_at(row))
                if isinstance(counts, Column)
                else count,
            )
            for row, name in enumerate(names.cells)
            if not isinstance(counts, Column) or counts.cells[row] != 0
        ]


class VehicleResult(BlockResult):
    levels: dict[str, LevelResult] = Field(description="Each level, in the order written.")


class Vehicle(Block):
    """A type of vehicle and its maintenance levels. `name.level` is one of them."""

    word = "vehicle"
    result_type = VehicleResult

    usage: Annotated[tuple[Quantity, ...], OneOrMore(numbers.USAGE, lambda q: q.measure)] = Field(
        (), description="How much it runs, one for each measure. This turns meters into days."
    )
    parts: Annotated[tuple[tuple[Component, int], ...], _Parts()] = Field(
        (), description="How many of each component it has, for simulations."
    )
    cycle: Annotated[Any, Solved("cycle", "cheapest")] = Field(
        None,
        description="Gives it the levels that this names, and one of each of its components as "
        "`parts`. A nested `level` of such a name adds limits and overrides other fields.",
    )
    levels: Annotated[dict[str, Level], Nested(Level)] = Field({}, description="Its levels.")

    @classmethod
    def completed(cls, values: dict[str, Any], origin: Origin, scope: Scope) -> dict[str, Any]:
        if "cycle" in values:
            from railmaint_dsl.blocks.cycle.levels import with_levels

            cycle = values["cycle"].block
            written, parts = values.get("levels", {}), values.get("parts", ())
            levels = with_levels(cycle, written, values.get("usage", ()), origin, scope)
            others = [(c, 1) for c in cycle.components if not any(c is part for part, _ in parts)]
            values = values | {"cycle": cycle, "levels": levels, "parts": (*parts, *others)}
        for level in (level for level in values.get("levels", {}).values() if level.every is None):
            raise level.missing("every", "nothing else makes it due", scope)
        return values

    def members(self, scope: Scope) -> Mapping[str, Value]:
        return self.levels

    @cached_property
    def included(self) -> dict[str, list[str]]:
        """The levels that each one includes, directly or not."""
        return {name: self._reached_from(name) for name in self.levels}

    def _reached_from(self, level: str) -> list[str]:
        found: set[str] = set()
        pending = [level]
        while pending:
            fresh = {name.text for name in self.levels[pending.pop()].includes} - found
            found |= fresh
            pending += fresh
        return sorted(found)

    @cached_property
    def turns(self) -> dict[str, list[str]]:
        """For each level, all that take turns with it, itself too, in the order written."""
        return {name: [n for n in self.levels if n in self._before(name)] for name in self.levels}

    def _before(self, level: str) -> list[str]:
        trail = [level]
        while (earlier := self.levels[trail[-1]].follows) and earlier.text not in trail:
            trail.append(earlier.text)
        return trail

    @cached_property
    def resets(self) -> dict[str, list[str]]:
        """The levels whose count a visit of each one ends."""
        return {
            name: [n for n in self.levels if n in self.turns[name] or n in self.included[name]]
            for name in self.levels
        }

    @cached_property
    def reset_by(self) -> dict[str, list[str]]:
        """For each level: itself, and then the others that reset it, lightest first."""
        by_weight = sorted(self.levels, key=lambda name: len(self.included[name]))
        return {
            name: [name, *(n for n in by_weight if n != name and name in self.resets[n])]
            for name in self.levels
        }

    def is_next(self, level: str, last: str | None) -> bool:
        """Whether it is this level's turn after a visit of `last`, or when new."""
        follows, turns = self.levels[level].follows, self.turns[level]
        return follows is None or (follows.text == last if last in turns else level == turns[0])

    def level_named(self, name: Name, scope: Scope) -> Level:
        if name.text not in self.levels:
            message = f"{self.describe()} has no level `{name.text}`"
            raise unknown(scope.log, Code.UNKNOWN_NAME, name, self.levels, message)
        return self.levels[name.text]

    def check(self, scope: Scope) -> None:
        check_usage(self.usage, self.origin, scope)
        levels = self.levels.values()
        names = [
            name
            for level in levels
            for name in (*level.includes, level.follows, *(e.key for e in level.after.values()))
            if name
        ]
        gather(lambda name: self.level_named(name, scope), names)
        for level in levels:
            self._check_order(level, scope)
        gather(lambda level: self._check_links(level, scope), levels)

    def _check_order(self, level: Level, scope: Scope) -> None:
        if level.name in self.included[level.name]:
            message = f"{level.describe()} includes itself, directly or through others"
            hint = "a heavier level includes lighter ones, never the other way round"
            raise scope.log.report(Code.CYCLE, level.origin.at("includes"), message, hint)
        trail = self._before(level.name)
        last = self.levels[trail[-1]]
        if level.follows and not (last.follows and last.follows.text == level.name != last.name):
            message = f"the turns of {level.describe()} never come round to it again"
            hint = "with two levels, each `follows` the other; with more, they form one ring"
            raise scope.log.report(Code.CONFLICT, level.follows.span, message, hint)

    def _check_links(self, level: Level, scope: Scope) -> None:
        at, resets = level.origin.at, self.resets[level.name]
        for partner in (n for name in resets for n in self.turns[name] if n not in resets):
            message = f"{level.describe()} includes only some of the levels that take turns"
            raise scope.log.report(
                Code.CONFLICT, at("includes"), message, f"include `{partner}` too"
            )
        for key in (entry.key for entry in level.after.values()):
            if key.text not in self.reset_by[level.name][1:]:
                message = f"a visit of `{key.text}` is not another way to reset `{level.name}`"
                hint = f"`after` names levels that include `{level.name}`; `every` is for itself"
                raise scope.log.report(Code.CONFLICT, key.span, message, hint)
        for component in level.renews:
            if not any(component is part for part, _ in self.parts):
                message = f"`{component.name}` is not among the parts of {self.describe()}"
                hint = f"add `parts = {{ {component.name}: 1 }}` to the vehicle"
                raise scope.log.report(Code.CONFLICT, at("renews"), message, hint)

    def solve(self, scope: Scope) -> VehicleResult:
        levels = {
            name: LevelResult(
                **level.heading(),
                every=level.every.results(),
                first=level.first.results() if level.first else None,
                after={key: entry.value.results() for key, entry in level.after.items()},
                window_days=level.window_days,
                takes_days=level.takes_days,
                cost=level.price,
                includes=self.included[name],
            )
            for name, level in self.levels.items()
        }
        return VehicleResult(**self.heading(), levels=levels)
