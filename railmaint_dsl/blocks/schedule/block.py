"""`schedule`: every visit that falls due, placed in a depot on a day."""

from collections import Counter
from typing import Annotated

from pydantic import Field

from railmaint_dsl.blocks.base import Block
from railmaint_dsl.blocks.depot import Depot
from railmaint_dsl.blocks.fleet.block import Fleet
from railmaint_dsl.blocks.planning import Planning, horizon_days
from railmaint_dsl.blocks.schedule.pins import Pin, Pins
from railmaint_dsl.blocks.schedule.previous import Previous, read_previous
from railmaint_dsl.blocks.schedule.results import ScheduleResult
from railmaint_dsl.diagnostics import Code
from railmaint_dsl.diagnostics.wording import counted, listed
from railmaint_dsl.language.readers import numbers
from railmaint_dsl.language.readers.structures import Made, OneOrMore, blocks_of
from railmaint_dsl.language.readers.words import Text
from railmaint_dsl.language.scope import Scope
from railmaint_dsl.solvers.schedule.problem import Plan
from railmaint_dsl.units import Quantity, Unit

_PIN = Made(Pin, "`pin(...)`", 'pin("A1", overhaul, works, 2025-04-01)')
_MONTH = Unit.named("month")


class Schedule(Block):
    """A plan of every visit that falls due within a horizon, at least cost."""

    word = "schedule"
    result_type = ScheduleResult

    fleets: Annotated[tuple[Fleet, ...], blocks_of(Fleet, "[wagons]")] = Field(
        description="The fleets to plan."
    )
    depots: Annotated[tuple[Depot, ...], blocks_of(Depot, "[works]")] = Field(
        description="The depots that they share."
    )
    horizon: Annotated[Quantity, numbers.CALENDAR_TIME] = Field(
        description="Every visit that falls due before `as_of + horizon` is planned."
    )
    late_cost: Annotated[Quantity, numbers.MONEY_PER_DAY] = Field(
        description="The cost of each day by which a visit starts after it is due."
    )
    budget: Annotated[Quantity | None, numbers.MONEY_PER_MONTH] = Field(
        None, description="The most that the visits starting in one calendar month may cost."
    )
    pins: Annotated[tuple[Pin, ...], OneOrMore(_PIN, may_be_empty=True)] = Field(
        (), description="Visits that the planner has fixed."
    )
    previous: Annotated[str | None, Text("issued/results.json")] = Field(
        None, description="The results.json of the last plan, to move as little of it as pays."
    )
    freeze: Annotated[Quantity | None, numbers.CALENDAR_TIME_OR_NONE] = Field(
        None,
        description="Visits of `previous` that start this soon after `as_of` stay as they are.",
    )
    move_cost: Annotated[Quantity | None, numbers.MONEY] = Field(
        None,
        description="The cost of not keeping a visit of `previous`; by default one late day's.",
    )
    effort: Annotated[float, numbers.EFFORT] = Field(
        1.0, description="How much work the search may do. The same effort gives the same plan."
    )
    time_limit: Annotated[Quantity | None, numbers.CLOCK_TIME] = Field(
        None, description="Stops the search by the clock, so the plan may differ between runs."
    )

    def planning(self, scope: Scope) -> Planning:
        return self.once(self._plan_inputs, scope)[0]

    def plan(self) -> Plan:
        """There is one only once `solve` has run."""
        plan: Plan = self.origin.remembered["plan"]
        return plan

    def _plan_inputs(self, scope: Scope) -> tuple[Planning, Pins, Previous | None]:
        horizon = horizon_days(self.horizon, self.origin.at("horizon"), scope)
        budget = self.budget.base * _MONTH.size if self.budget else None
        planning = Planning(self, self.fleets, self.depots, horizon, budget, scope)
        planning.check()
        planning.check_size()
        previous = None
        if self.previous is not None:
            previous = read_previous(
                self.previous, self.name, planning.last_resets, self.origin.at("previous"), scope
            )
        return planning, Pins(planning, self.pins), previous

    def check(self, scope: Scope) -> None:
        for field in ("freeze", "move_cost"):
            if getattr(self, field) and self.previous is None:
                raise self.missing("previous", f"it has `{field}`", scope)
        ids = Counter(member.history.id for _, member in self.planning(scope).members)
        if shared := sorted(name for name, times in ids.items() if times > 1):
            message = f"more than one of these fleets has {listed(shared)}"
            hint = "if it is one vehicle, give it one fleet, or it may be booked twice for a day"
            scope.log.report(Code.SHARED_VEHICLE, self.origin.at("fleets"), message, hint)

    def solve(self, scope: Scope) -> ScheduleResult:
        from railmaint_dsl.blocks.schedule.outcome import Outcome
        from railmaint_dsl.solvers.schedule.effort import Effort
        from railmaint_dsl.solvers.schedule.search import find_plan

        planning, pins, previous = self.once(self._plan_inputs, scope)
        origin, late_cost = planning.origin, self.late_cost.base
        move_cost = self.move_cost.number if self.move_cost else late_cost
        problem = planning.problem._replace(late_cost=late_cost, move_cost=move_cost)
        frozen_days = self.freeze.period().after(origin) - origin if self.freeze else 0
        problem = pins.fix(
            problem, previous.open if previous else (), frozen_days, self.origin.at("freeze")
        )
        seconds = self.time_limit.base * 3600 if self.time_limit else None
        effort = Effort(
            self.effort, seconds, lambda step: scope.progress(f"{self.describe()}: {step}")
        )
        solution = find_plan(problem, effort)
        self.origin.remembered["plan"] = solution.plan
        result = ScheduleResult(
            **self.heading(),
            **Outcome(self.name, planning, problem, solution, pins.frozen, previous).fields(),
            effort=self.effort,
            time_limit_seconds=seconds,
            timed_out=effort.timed_out,
        )
        self._warn(result, scope)
        return result

    def _warn(self, result: ScheduleResult, scope: Scope) -> None:
        at, name = self.origin.span, self.describe()
        late = sorted((v for v in result.visits if v.late_days), key=lambda v: -v.late_days)
        if late:
            worst = listed([f"{v.vehicle} by {counted(v.late_days, 'day')}" for v in late], most=4)
            message = f"{name} has {counted(len(late), 'late visit')}: {worst}"
            hint = "the schedule report gives the reason for each; a vehicle past due may not run"
            scope.log.report(Code.LATE_VISITS, at, message, hint)
        if result.withdrawals:
            names = listed([f"{left.vehicle} after {left.due}" for left in result.withdrawals])
            message = f"{name} leaves vehicles past due, with no visit, until they retire: {names}"
            hint = "take each out of service on its due day, or pin a visit for it"
            scope.log.report(Code.WITHDRAWALS, at, message, hint)
        if result.timed_out:
            message = f"`time_limit` cut the search for {name} short, so another run may differ"
            hint = "the plan keeps every rule; lower `effort` instead for a plan that repeats"
            scope.log.report(Code.TIMED_OUT, self.origin.at("time_limit"), message, hint)
        elif result.gap > 0.01:
            message = f"{name} is valid, but a plan up to {result.gap:.1%} cheaper may exist"
            hint = "a higher `effort` searches longer, for both a better plan and a better bound"
            scope.log.report(Code.NOT_PROVEN, at, message, hint)
