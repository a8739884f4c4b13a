"""`fleet`: real vehicles of one type, and when each level falls due."""

from datetime import date
from typing import Annotated

from pydantic import Field

from railmaint_dsl.blocks.base import BlockResult
from railmaint_dsl.blocks.fleet.history import Register
from railmaint_dsl.blocks.fleet.inputs import FleetInputs
from railmaint_dsl.blocks.fleet.profile import Profile, profile_of
from railmaint_dsl.blocks.fleet.standing import Member, roster
from railmaint_dsl.diagnostics import Code
from railmaint_dsl.diagnostics.wording import counted, listed
from railmaint_dsl.language.model import In, Result
from railmaint_dsl.language.scope import Scope
from railmaint_dsl.units import BASE_UNITS


class BroughtForward(Result):
    assessment: str
    unit: str
    otherwise: date | None


class FleetVehicleResult(Result):
    due: dict[str, date | None] = Field(
        description="For each level, the last day on which a visit may start; null if none is due."
    )
    limit: dict[str, str | None] = Field(description="For each level, the limit reached first.")
    brought_forward: dict[str, BroughtForward] = Field(
        description="For each level that a reading makes due: the `assessment`, its `unit`, and "
        "the day that the level is `otherwise` due."
    )
    last: dict[str, date | None] = Field(description="For each level, the day that it counts from.")
    usage: Annotated[dict[str, float], In("key/day")] = Field(
        description="How much it runs in a day, under `km`, `h` and `cycle`."
    )
    run: Annotated[dict[str, dict[str, float]], In("key")] = Field(
        description="For each level, what its meters show since then, under `km`, `h` and `cycle`."
    )
    source: str = Field(description="The file and row that the vehicle came from.")


class FleetResult(BlockResult):
    vehicle: str = Field(description="The name of the vehicle type.")
    count: int = Field(description="How many vehicles there are.")
    overdue: list[str] = Field(description="The vehicles with a level due before `as_of`.")
    vehicles: dict[str, FleetVehicleResult] = Field(description="Each vehicle, by its id.")
    profile: Profile | None = Field(description="The fleet as a whole; null without `as_of`.")


def _date(day: int | None) -> date | None:
    return date.fromordinal(day) if day else None


class Fleet(FleetInputs):
    """Vehicles of one type, with the history from which their due dates follow."""

    word = "fleet"
    result_type = FleetResult

    def check(self, scope: Scope) -> None:
        if self.id is None and self.count is None:
            raise self.missing("id", "it has no `count` either", scope)
        if self.id is not None and self.count is not None:
            message = f"{self.describe()} has both `id` and `count`"
            hint = "remove `count`: the ids say how many there are"
            raise scope.log.report(Code.CONFLICT, self.origin.at("count"), message, hint)
        self.roster(scope)

    def roster(self, scope: Scope) -> list[Member]:
        """In the order of the register's rows."""
        return self.once(self._read_roster, scope)

    def _read_roster(self, scope: Scope) -> list[Member]:
        return roster(Register(self, scope))

    def solve(self, scope: Scope) -> FleetResult:
        members = self.roster(scope)
        vehicles = {m.history.id: self._result_of(m, row) for row, m in enumerate(members)}
        vehicles = dict(sorted(vehicles.items()))
        as_of = scope.setting("as_of", self.origin.span) if self.vehicle.levels else date.min
        overdue = [n for n, v in vehicles.items() if any(d and d < as_of for d in v.due.values())]
        self._warn(members, overdue, scope)
        return FleetResult(
            **self.heading(),
            vehicle=self.vehicle.name,
            count=len(members),
            overdue=overdue,
            vehicles=vehicles,
            profile=profile_of(self, scope),
        )

    def _result_of(self, member: Member, row: int) -> FleetVehicleResult:
        standings = member.standings.items()
        return FleetVehicleResult(
            due={name: _date(standing.due) for name, standing in standings},
            limit={name: standing.limit for name, standing in standings},
            brought_forward={
                name: BroughtForward(
                    assessment=call.assessment, unit=call.unit, otherwise=_date(standing.mandated)
                )
                for name, standing in standings
                if (call := standing.call)
            },
            last={name: _date(standing.since.day) for name, standing in standings},
            usage={BASE_UNITS[measure]: usage for measure, usage in member.history.usage.items()},
            run={
                name: {
                    BASE_UNITS[measure]: run for measure, run in sorted(standing.since.run.items())
                }
                for name, standing in standings
                if standing.since.run
            },
            source=self.id.place(row) if self.id else self.origin.at("count").place,
        )

    def _warn(self, members: list[Member], overdue: list[str], scope: Scope) -> None:
        at = self.origin.span
        if overdue:
            count = counted(len(overdue), "vehicle")
            message = f"{self.describe()} starts with {count} overdue: {listed(overdue)}"
            hint = "if the work has been done, bring the register up to date"
            scope.log.report(Code.OVERDUE, at, message, hint)
        for name in (name for name, level in self.vehicle.levels.items() if level.every.limits):
            if parked := [
                history.id
                for history, standings in members
                if standings[name].limits and not standings[name].due and not history.retires
            ]:
                message = f"`{name}` never falls due for {listed(parked)} in {self.describe()}"
                hint = "check their usage, or add a calendar limit to the level"
                scope.log.report(Code.NEVER_DUE, at, message, hint)
