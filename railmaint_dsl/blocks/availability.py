"""`availability`: the overhaul interval that keeps a vehicle at work for longest."""

from __future__ import annotations

from typing import TYPE_CHECKING, Annotated

from pydantic import Field

from railmaint_dsl.blocks.base import BlockResult, Share
from railmaint_dsl.blocks.component.block import Component
from railmaint_dsl.blocks.timebase import Timebase
from railmaint_dsl.language.model import In, Result
from railmaint_dsl.language.readers import numbers
from railmaint_dsl.language.readers.structures import blocks_of
from railmaint_dsl.language.scope import Scope
from railmaint_dsl.units import CALENDAR, DAY, HOURS, Quantity, Unit

if TYPE_CHECKING:
    from railmaint_dsl.solvers.availability import Overhauls

_CURVE_POINTS = 120


class AtInterval(Result):
    interval: Annotated[float | None, In("unit")] = Field(
        description="The use between overhauls; null if it is best to have none."
    )
    availability: Share = Field(description="The share of time spent working.")
    mission_reliability: Annotated[float | None, In("%")] = Field(
        description="The chance of working at a random moment, and then through the `mission`."
    )


class CurvePoint(Result):
    interval: Annotated[float, In("unit")]
    availability: Share


class Losses(Result):
    overhauls: float
    repairs: dict[str, float]
    undetected: float


class AvailabilityResult(AtInterval, BlockResult):
    unit: str = Field(description="That of the first component's life.")
    guaranteed: bool = Field(
        description="Whether a life is known only at points: the truth is no worse."
    )
    losses: Annotated[Losses, In("%")] = Field(
        description="The shares of time lost to `overhauls`, to each component's `repairs`, and to "
        "running with a failure `undetected`."
    )
    without_overhauls: Share = Field(description="The availability with none.")
    best_for_mission: AtInterval | None = Field(
        description="Where the mission's chance is greatest."
    )
    today: AtInterval | None = Field(description="The same at the interval in force.")
    curve: list[CurvePoint] = Field(description="The `availability` at each `interval`.")


class Availability(Timebase):
    """The interval of greatest availability, where an overhaul renews all the components."""

    word = "availability"
    result_type = AvailabilityResult

    components: Annotated[tuple[Component, ...], blocks_of(Component, "[bogie, brake]")] = Field(
        description="A failure of any one stops the vehicle until it is renewed."
    )
    overhaul_takes: Annotated[Quantity, numbers.ELAPSED] = Field(description="How long one lasts.")
    mission: Annotated[Quantity | None, numbers.AGE] = Field(
        None, description="The length of a task that must be done with no failure."
    )
    hidden: Annotated[tuple[Component, ...], blocks_of(Component, "[brake]")] = Field(
        (),
        description="Those whose failure counts as down until the overhaul finds it.",
    )
    today: Annotated[Quantity | None, numbers.AGE] = Field(
        None, description="The interval in force, for comparison."
    )

    def own_unit(self) -> Unit:
        return self.components[0].own_unit() or DAY

    def _elapsed(self, time: Quantity, field: str, scope: Scope) -> float:
        """As so much use. With no usage in hours, a day has 24 of them."""
        own, has_hours = self.own_unit(), any(each.measure == HOURS for each in self.usage)
        if not has_hours and {own.measure, time.measure} <= {HOURS, CALENDAR}:
            return numbers.elapsed_days(time) / numbers.elapsed_days(Quantity(1.0, own))
        return self.converted(time, self.origin.at(field), scope)

    def _standing(self, days: float, scope: Scope) -> float:
        return self._elapsed(Quantity(days, DAY), "overhaul_takes", scope)

    def check(self, scope: Scope) -> None:
        self.check_parts(self.components, ["repair_takes"], scope)
        for part in (part for part in self.components if part.life and part.life.is_process):
            raise self.refuse_part(part, "a process of repairs", scope)
        for part in (h for h in self.hidden if not any(h is c for c in self.components)):
            raise self.not_among_components(part, "hidden", scope)
        self._standing(1.0, scope)
        self._asked(scope)

    def _asked(self, scope: Scope) -> tuple[float | None, float | None]:
        """The mission, and today's interval."""
        mission = self._elapsed(self.mission, "mission", scope) if self.mission else None
        today = self.converted(self.today, self.origin.at("today"), scope) if self.today else None
        return mission, today

    def solve(self, scope: Scope) -> AvailabilityResult:
        import numpy as np

        from railmaint_dsl.solvers.availability import Overhauls, Part

        parts = [
            Part(
                self.life_of(c, scope),
                self._standing(c.repair_days, scope),
                any(c is h for h in self.hidden),
            )
            for c in self.components
        ]
        model = Overhauls(parts, self._standing(numbers.elapsed_days(self.overhaul_takes), scope))
        (mission, today), best = self._asked(scope), model.best

        def at(interval: float | None) -> AtInterval:
            lasting = model.mission_reliability(mission, interval) if mission else None
            return AtInterval(
                interval=interval,
                availability=model.availability(interval),
                mission_reliability=lasting,
            )

        span = max(2.5 * (best or min(part.life.mean for part in parts)), 1.2 * (today or 0))
        ages = sorted({*np.linspace(0, span, _CURVE_POINTS + 1)[1:].tolist(), best or span})
        return AvailabilityResult(
            **self.heading(),
            **dict(at(best)),
            unit=str(self.own_unit()),
            guaranteed=any(part.life.steps for part in parts),
            losses=self._losses(model),
            without_overhauls=model.availability(None),
            best_for_mission=at(model.best_for(mission)) if mission else None,
            today=at(today) if today else None,
            curve=[CurvePoint(interval=age, availability=model.availability(age)) for age in ages],
        )

    def _losses(self, model: Overhauls) -> Losses:
        overhauls, repairs, undetected = model.losses(model.best)
        names = (part.name for part in self.components)
        return Losses(
            overhauls=overhauls,
            repairs=dict(zip(names, repairs, strict=True)),
            undetected=undetected,
        )
