"""`fleet`: real vehicles of one type, and when each level falls due."""

from datetime import date

from railmaint_dsl import limits
from railmaint_dsl.blocks.fleet.history import Register
from railmaint_dsl.blocks.fleet.inputs import FleetInputs
from railmaint_dsl.blocks.fleet.results import BroughtForward, FleetResult, FleetVehicleResult
from railmaint_dsl.blocks.fleet.standing import Member, roster
from railmaint_dsl.diagnostics import Code
from railmaint_dsl.diagnostics.wording import counted, listed
from railmaint_dsl.language.scope import Scope
from railmaint_dsl.units import BASE_UNITS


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
        sizes = scope.sources.once((Fleet, self.id is None), dict[str, int])
        sizes[self.name] = len(self.id.cells) if self.id else self.count or 0
        if sum(sizes.values()) > (most := limits.VEHICLES if self.id else limits.COUNTED_VEHICLES):
            message = f"with {self.describe()}, there are over {most:,} vehicles, the limit"
            raise scope.log.report(Code.TOO_LARGE, self.origin.span, message, "split the spec")
        self.roster(scope)

    def roster(self, scope: Scope) -> list[Member]:
        """In the order of the register's rows."""
        return self.once(self._read_roster, scope)

    def _read_roster(self, scope: Scope) -> list[Member]:
        return roster(Register(self, scope))

    def solve(self, scope: Scope) -> FleetResult:
        from railmaint_dsl.blocks.fleet.profile import profile_of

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
