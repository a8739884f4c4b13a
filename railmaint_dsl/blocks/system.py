"""`system`: a block diagram."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property
from typing import TYPE_CHECKING, Annotated, Any

from pydantic import Field

from railmaint_dsl.blocks.base import BlockResult
from railmaint_dsl.blocks.component.block import Component
from railmaint_dsl.blocks.timebase import Timebase
from railmaint_dsl.diagnostics import Code, Span, gather
from railmaint_dsl.diagnostics.wording import listed
from railmaint_dsl.language.binding import Spare
from railmaint_dsl.language.model import In, Model, Origin, Reader, Result
from railmaint_dsl.language.readers import numbers
from railmaint_dsl.language.records import Declared
from railmaint_dsl.language.scope import Scope
from railmaint_dsl.language.values import Items, Value
from railmaint_dsl.units import DAY, Quantity, Unit

if TYPE_CHECKING:
    from railmaint_dsl.solvers import diagrams

_MOST_UNITS, _MOST_DEPTH, _CURVE_POINTS = 5000, 50, 80


class _Members(Reader[tuple["Member", ...]]):
    takes = "components, lists of them, systems, `series(...)`, `parallel(...)` or `at_least(...)`"
    example = "series(frame, parallel(door, door))"

    def convert(self, value: Value, at: Span, scope: Scope, field: str) -> tuple[Member, ...]:
        if isinstance(value, Items):
            items = gather(lambda item: self.read(item, scope, field), value.items)
            return tuple(_in_series(members, at) for members in items if members)
        found = value.block if isinstance(value, Declared) else value
        if isinstance(found, System):
            return (_in_series(found.structure, at),)
        if not isinstance(found, Component | Structure):
            raise self.refuse(value, at, scope, field)
        return (found,)


def _in_series(members: tuple[Member, ...], at: Span) -> Member:
    if len(members) == 1:
        return members[0]
    return Series.model_construct(origin=Origin("", at, {}), given=(members,))


class Structure(Model):
    given: Annotated[tuple[tuple[Any, ...], ...], Spare(_Members())] = Field(
        (), description="Its members, or one list of them. Each mention is a unit of its own."
    )

    @cached_property
    def members(self) -> tuple[Member, ...]:
        return sum(self.given, ())

    @property
    def needed(self) -> int:
        return len(self.members)

    @cached_property
    def size(self) -> tuple[int, int]:
        """Its units, and how deeply it is nested."""
        sizes = [each.size if isinstance(each, Structure) else (1, 0) for each in self.members]
        return sum(units for units, _ in sizes), 1 + max((depth for _, depth in sizes), default=0)

    def check(self, scope: Scope) -> None:
        if self.word != "series" and len(self.given) > 1 and max(map(len, self.given)) > 1:
            message = "a list beside other members could be one branch, or several"
            hint = "write `series(...)` round it for one branch, or name each member"
            raise scope.log.report(Code.CONFLICT, self.origin.span, message, hint)
        if (
            not all(self.given)
            or not 1 <= self.size[0] <= _MOST_UNITS
            or self.size[1] > _MOST_DEPTH
        ):
            message = f"a diagram has from 1 to {_MOST_UNITS:,} units, at most {_MOST_DEPTH} deep"
            raise scope.log.report(
                Code.OUT_OF_RANGE, self.origin.span, message, f"for example: {_Members.example}"
            )


Member = Component | Structure


def _within(members: tuple[Member, ...]) -> Iterator[Member]:
    for member in members:
        yield member
        if isinstance(member, Structure):
            yield from _within(member.members)


class Series(Structure):
    """Works while all its members do."""

    word = "series"


class Parallel(Structure):
    """Works while any of its members does."""

    word = "parallel"

    @property
    def needed(self) -> int:
        return 1


class AtLeast(Structure):
    """Works while so many of its members do."""

    word = "at_least"

    count: Annotated[int, numbers.Whole(1, _MOST_UNITS, "2")] = Field(
        description="How many must work."
    )

    @property
    def needed(self) -> int:
        return self.count

    def check(self, scope: Scope) -> None:
        super().check(scope)
        if self.count > len(self.members):
            message = f"{self.count} cannot work where there are only {len(self.members)}"
            hint = "mention a component once for each unit: `at_least(2, fan, fan, fan)`"
            raise scope.log.report(Code.OUT_OF_RANGE, self.origin.at("count"), message, hint)


class Importance(Result):
    units: int = Field(description="How many the diagram has.")
    reliability: Annotated[float, In("%")] = Field(
        description="Of one unit, like the next three at `age`."
    )
    birnbaum: float = Field(
        description="The gain in the system's reliability for a gain in one unit's; the mean "
        "over its units."
    )
    criticality: Annotated[float | None, In("%")] = Field(
        description="The share of the system's failures in which that unit is the deciding one."
    )
    if_perfect: Annotated[float, In("%")] = Field(
        description="The system's reliability if they never failed."
    )


class SurvivingAt(Result):
    age: Annotated[float, In("unit")]
    reliability: Annotated[float, In("%")]


class SystemResult(BlockResult):
    unit: str = Field(description="That of `at`, or else of the first component's life.")
    reliability: Annotated[float | None, In("%")] = Field(
        description="The chance of working at `at`."
    )
    mean_life: Annotated[float, In("unit")] = Field(description="With no repair.")
    b10: Annotated[float, In("unit")] = Field(description="The age by which a tenth have failed.")
    age: Annotated[float, In("unit")] = Field(
        description="`at`, or else `b10`, or the first known point if that is 0."
    )
    guaranteed: bool = Field(
        description="Whether a life is known only at points: the truth is no worse."
    )
    importance: dict[str, Importance] = Field(description="Each component.")
    curve: list[SurvivingAt] = Field(description="The `reliability` at each `age`.")


class System(Timebase):
    """A block diagram of units that start new, fail independently and are not repaired."""

    word = "system"
    result_type = SystemResult

    structure: Annotated[tuple[Member, ...], _Members()] = Field(description="A list is a series.")
    at: Annotated[Quantity | None, numbers.AGE_OR_NEW] = Field(
        None, description="The age at which to give the reliability."
    )

    @cached_property
    def parts(self) -> dict[str, Component]:
        return {each.name: each for each in _within(self.structure) if isinstance(each, Component)}

    def own_unit(self) -> Unit:
        return self.at.unit if self.at else next(iter(self.parts.values())).own_unit() or DAY

    def check(self, scope: Scope) -> None:
        Series.model_construct(origin=self.origin, given=(self.structure,)).check(scope)
        self.check_parts(list(self.parts.values()), [], scope)
        network = next(filter(None, (part.network(scope) for part in self.parts.values())), None)
        ends = [(a.text, b.text) for a, b, chance in network.links if chance] if network else []
        arrows = [f"`{a}` -> `{b}`" for a, b in ends if a in self.parts and b in self.parts]
        if arrows and any(isinstance(m, Parallel | AtLeast) for m in _within(self.structure)):
            message = f"{self.describe()} takes no account of {listed(arrows)}"
            hint = "spare units protect less than it shows, if one failure can take them along"
            scope.log.report(Code.NOT_INDEPENDENT, self.origin.span, message, hint)

    def _block(
        self, needed: int, members: tuple[Member, ...], index: dict[str, int]
    ) -> diagrams.Block:
        from railmaint_dsl.solvers.diagrams import Block

        inner = (
            self._block(m.needed, m.members, index) if isinstance(m, Structure) else index[m.name]
            for m in members
        )
        return Block(needed, tuple(inner))

    def solve(self, scope: Scope) -> SystemResult:
        import numpy as np

        from railmaint_dsl.solvers import diagrams

        index = {name: at for at, name in enumerate(self.parts)}
        lives = [self.life_of(part, scope) for part in self.parts.values()]
        block = self._block(len(self.structure), self.structure, index)
        system, units = diagrams.System(block, lives), block.units()
        b10 = system.quantile(0.1)
        age = self.at.number if self.at else b10 or min(s for life in lives for s in life.steps)
        (slopes, perfect), failed = system.importance(age), float(system.failed(age))
        slopes = slopes / [units[at] for at in range(len(lives))]
        ages = np.linspace(0, max(system.quantile(0.98), 1.1 * age), _CURVE_POINTS + 1)
        return SystemResult(
            **self.heading(),
            unit=str(self.own_unit()),
            reliability=float(system.surviving(age)) if self.at else None,
            mean_life=system.mean,
            b10=b10,
            age=age,
            guaranteed=any(life.steps for life in lives),
            importance={
                name: Importance(
                    units=units[at],
                    reliability=float(lives[at].surviving(age)),
                    birnbaum=slopes[at],
                    criticality=slopes[at] * float(lives[at].failed(age)) / failed
                    if failed
                    else None,
                    if_perfect=perfect[at],
                )
                for name, at in index.items()
            },
            curve=[
                SurvivingAt(age=a, reliability=r)
                for a, r in zip(ages, system.surviving(ages), strict=True)
            ],
        )
