"""A solved plan, verified and put into the spec's own names and dates."""

from typing import Any

from railmaint_dsl.blocks.base import tidy
from railmaint_dsl.blocks.planning import Planning
from railmaint_dsl.blocks.schedule import results
from railmaint_dsl.blocks.schedule.previous import Entry, Previous, changes, pair_up, visit_ids
from railmaint_dsl.solvers.schedule import checker, explain
from railmaint_dsl.solvers.schedule.problem import NEVER, Problem, Stop, Visit
from railmaint_dsl.solvers.schedule.search import Solution


class Outcome:
    def __init__(
        self,
        name: str,
        planning: Planning,
        problem: Problem,
        solution: Solution,
        frozen: set[tuple[int, Stop]],
        previous: Previous | None,
    ) -> None:
        self.name, self.planning, self.problem = name, planning, problem
        self.solution, self.plan, self.frozen, self.previous = (
            solution,
            solution.plan,
            frozen,
            previous,
        )
        # A plan that breaks a rule is a bug in rms, and must never reach a depot.
        if faults := checker.faults(problem, self.plan):
            raise RuntimeError(f"the plan for `{name}` failed verification: {faults[:3]}")

    def fields(self) -> dict[str, Any]:
        planning, solution, objective = self.planning, self.solution, self.plan.objective
        entries = [self._entry(visit) for visit in self.plan.visits]
        previous = self.previous or Previous([], [])
        pairs = list(pair_up(previous.open, entries))
        ids = visit_ids(self.name, pairs, planning.last_resets)
        done_early = [entry for entry in previous.done if entry.start >= planning.date(0)]
        reasons = explain.reasons(self.problem, self.plan)
        visits = [
            self._visit(visit, entry._replace(id=ids[entry]), why)
            for visit, entry, why in zip(self.plan.visits, entries, reasons, strict=True)
        ]
        visits.sort(key=lambda visit: (visit.start, visit.vehicle, visit.fleet))
        withdrawals = self._withdrawals()
        late_days = sum(v.late_days for v in visits) + sum(
            (w.retires - w.due).days for w in withdrawals
        )
        return {
            "status": "optimal" if solution.proven else "feasible",
            "objective": tidy(objective),
            "objective_parts": self._parts(late_days),
            "bound": tidy(solution.bound),
            "gap": round((objective - solution.bound) / objective, 10) if objective else 0.0,
            "latest_fit_objective": tidy(solution.latest_fit),
            "due_before": planning.date(planning.horizon),
            "fleets": sorted(fleet.name for fleet in planning.fleets),
            "depots": {depot.name: self._use(at) for at, depot in enumerate(planning.depots)},
            "cost": tidy(sum(visit.cost for visit in visits)),
            "early_days": sum(visit.early_days for visit in visits),
            "late_days": late_days,
            "late_visits": sum(visit.late_days > 0 for visit in visits),
            "visits": visits,
            "in_depot": self._stays(),
            "withdrawals": withdrawals,
            "changes": None if self.previous is None else changes(pairs, done_early, ids),
        }

    def _names(self, vehicle: int, level: int) -> tuple[str, str, str]:
        fleet, member = self.planning.members[vehicle]
        return (
            self.planning.fleets[fleet].name,
            member.history.id,
            self.planning.levels[fleet][level].name,
        )

    def _entry(self, visit: Visit) -> Entry:
        depot = self.planning.depots[visit.depot].name
        return Entry(
            self.planning.date(visit.start), *self._names(visit.vehicle, visit.level), depot
        )

    def _costs(self, visit: Visit) -> tuple[float, float]:
        """The level's own cost, and the depot's extra."""
        level = self.problem.fleets[self.problem.vehicles[visit.vehicle].fleet].levels[visit.level]
        return level.cost, dict(level.depots)[visit.depot]

    def _visit(
        self, visit: Visit, entry: Entry, reasons: list[explain.Reason]
    ) -> results.VisitResult:
        planning, has_due = self.planning, visit.due < min(NEVER, 2_900_000)
        if (visit.vehicle, Stop(visit.start, visit.level, visit.depot)) in self.frozen:
            reasons = [explain.Reason("frozen")]
        return results.VisitResult(
            **entry._asdict(),
            due=planning.date(visit.due) if has_due else None,
            end=planning.date(visit.end),
            limit=visit.limit if has_due else None,
            early_days=max(visit.due - visit.start, 0) * has_due,
            late_days=max(visit.start - visit.deadline, 0),
            cost=sum(self._costs(visit)),
            reasons=[
                results.ReasonResult(
                    kind=kind, depot=None if at is None else planning.depots[at].name
                )
                for kind, at in reasons
            ],
        )

    def _parts(self, late_days: int) -> results.ObjectiveParts:
        problem, visits = self.problem, self.plan.visits
        depots = sum(self._costs(visit)[1] for visit in visits)
        lateness = problem.late_cost * sum(max(v.start - v.deadline, 0) for v in visits)
        made = {(v.vehicle, v.start, v.level, v.depot) for v in visits}
        lost = sum(
            (i, *stop) not in made for i, v in enumerate(problem.vehicles) for stop in v.previous
        )
        return results.ObjectiveParts(
            depots=depots,
            early=max(0.0, round(sum(visit.cost for visit in visits) - depots - lateness, 6)),
            late=problem.late_cost * late_days,
            moves=problem.move_cost * lost,
        )

    def _use(self, depot: int) -> results.DepotUse:
        problem, value = self.problem, self.solution.one_more_bay[depot]
        stays = [(v.start, v.end + 1) for v in self.plan.visits if v.depot == depot]
        held = [(0, vehicle.free) for vehicle in problem.vehicles if vehicle.held_at == depot]
        days = sum(max(min(end, problem.horizon) - start, 0) for start, end in stays + held)
        room = problem.depots[depot].bays * problem.horizon
        return results.DepotUse(
            visits=len(stays),
            load=days / room if room else None,
            one_more_bay=results.BayResult(**value._asdict()) if value and room else None,
        )

    def _stays(self) -> list[results.StayResult]:
        planning = self.planning
        return [
            results.StayResult(
                vehicle=member.history.id,
                fleet=planning.fleets[fleet].name,
                level=stay.level,
                depot=stay.depot,
                end=planning.date(stay.until - planning.origin),
            )
            for fleet, member in planning.members
            if (stay := member.history.stay)
        ]

    def _withdrawals(self) -> list[results.WithdrawalResult]:
        found = []
        for left in self.plan.withdrawals:
            fleet, vehicle, level = self._names(left.vehicle, left.level)
            due, retires = map(
                self.planning.date, (left.due, self.problem.vehicles[left.vehicle].retires)
            )
            found.append(
                results.WithdrawalResult(
                    vehicle=vehicle, fleet=fleet, level=level, due=due, retires=retires
                )
            )
        return found
