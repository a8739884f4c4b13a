"""Fleets and depots as the plain problem that schedules and simulations work on."""

import math
from collections.abc import Sequence
from datetime import date
from itertools import count

from railmaint_dsl import limits
from railmaint_dsl.blocks.depot import Depot
from railmaint_dsl.blocks.fleet.block import Fleet
from railmaint_dsl.blocks.fleet.standing import Member, Standing
from railmaint_dsl.blocks.level import Level, Limits
from railmaint_dsl.dates import whole_days
from railmaint_dsl.diagnostics import Code, Mark, Reported, Span, gather
from railmaint_dsl.diagnostics.wording import listed
from railmaint_dsl.language.model import BlockBase
from railmaint_dsl.language.scope import Scope
from railmaint_dsl.solvers.schedule import problem
from railmaint_dsl.solvers.schedule.problem import ELSEWHERE, NEVER, Clock, Restart
from railmaint_dsl.units import Quantity, plain_number

LONGEST_HORIZON_YEARS = 50


def horizon_days(horizon: Quantity, at: Span, scope: Scope) -> int:
    as_of = scope.setting("as_of", at).toordinal()
    if not horizon.known:
        raise Reported
    days: int = horizon.period().after(as_of) - as_of
    if not 1 <= days <= LONGEST_HORIZON_YEARS * 366:
        message = f"`horizon` is from 1 day to {LONGEST_HORIZON_YEARS} years, but this is {horizon}"
        raise scope.log.report(Code.OUT_OF_RANGE, at, message, "for example: 12 month")
    return days


class Planning:
    """`owner` is the block that plans. Vehicles are in the order of fleet, then id."""

    def __init__(
        self,
        owner: BlockBase,
        fleets: Sequence[Fleet],
        depots: Sequence[Depot],
        horizon: int,
        budget: float | None,
        scope: Scope,
    ) -> None:
        self.owner, self.fleets, self.depots = owner, fleets, depots
        self.horizon, self.budget, self.scope = horizon, budget, scope
        self.origin: int = scope.setting("as_of", owner.origin.span).toordinal()
        self.members = [
            (at, member)
            for at, fleet in enumerate(fleets)
            for member in sorted(fleet.roster(scope), key=lambda member: member.history.id)
        ]
        self.levels = [list(fleet.vehicle.levels.values()) for fleet in fleets]
        self._restarts: dict[object, tuple[tuple[Restart, ...], ...]] = {}
        self.problem = problem.Problem(
            origin=self.origin,
            horizon=horizon,
            late_cost=0.0,
            depots=[self._depot(depot) for depot in depots],
            fleets=[self._fleet(fleet) for fleet in fleets],
            vehicles=[self._vehicle(*member) for member in self.members],
            budget=budget,
        )

    def date(self, day: int) -> date:
        return date.fromordinal(self.origin + day)

    @property
    def last_resets(self) -> dict[tuple[str, str, str], int | None]:
        return {
            (self.fleets[fleet].name, member.history.id, level): standing.since.day
            for fleet, member in self.members
            for level, standing in member.standings.items()
        }

    def _depot(self, depot: Depot) -> problem.Depot:
        return problem.Depot(
            depot.bays,
            depot.labour.base if depot.labour else None,
            frozenset(depot.closed_weekdays),
            frozenset(day.toordinal() - self.origin for day in depot.closed_days),
        )

    def _fleet(self, fleet: Fleet) -> problem.Fleet:
        names, least = list(fleet.vehicle.levels), fleet.min_available or Quantity(0)
        levels = tuple(
            problem.Level(
                window=level.window_days,
                takes=level.takes_days or 1,
                resets=tuple(names.index(other) for other in fleet.vehicle.resets[name]),
                depots=tuple(
                    (at, depot.extra_cost(level))
                    for at, depot in enumerate(self.depots)
                    if not self.obstacle(depot, level)
                ),
                cost=level.price,
                labour=level.labour.base if level.labour else 0.0,
            )
            for name, level in fleet.vehicle.levels.items()
        )
        if least.percent:
            return problem.Fleet(levels, min_share=least.number)
        return problem.Fleet(levels, min_count=round(least.number))

    def obstacle(self, depot: Depot, level: Level) -> str | None:
        """Why a depot cannot take even one visit of a level."""
        hours = level.labour.base / (level.takes_days or 1) if level.labour else 0.0
        if not depot.can_do(level):
            return "does not list it in `levels`"
        if depot.bays == 0:
            return "has no bays"
        if depot.labour and hours > depot.labour.base + 1e-9:
            return f"has less labour than the {hours:g} h/day that it needs"
        if self.budget is not None and level.price + depot.extra_cost(level) > self.budget + 1e-9:
            cost = plain_number(level.price + depot.extra_cost(level))
            return (
                f"charges {cost} for it, over the `budget` of {plain_number(self.budget)} a month"
            )
        return None

    def _vehicle(self, index: int, member: Member) -> problem.Vehicle:
        history, stay, origin = member.history, member.history.stay, self.origin
        enters = max((history.entry.day or 0) - origin, 0)
        names = [depot.name for depot in self.depots]
        grids = tuple(self._grid(standing) for standing in member.standings.values())
        key = (index, tuple(history.usage.values()), grids)
        if key not in self._restarts:
            self._restarts[key] = self._all_restarts(index, history.usage, grids)
        return problem.Vehicle(
            fleet=index,
            clocks=tuple(
                Clock(s.due - origin, _rate(level, s.limits, history.usage), s.limit or "")
                if s.due and s.limits
                else Clock()
                for level, s in zip(self.levels[index], member.standings.values(), strict=True)
            ),
            restarts=self._restarts[key],
            free=max(enters, stay.until + 1 - origin if stay else 0),
            enters=enters,
            retires=max(history.retires - origin, 0) if history.retires else NEVER,
            held_at=None
            if not stay
            else names.index(stay.depot)
            if stay.depot in names
            else ELSEWHERE,
        )

    def _grid(self, standing: Standing) -> tuple[int, ...]:
        """The grid from the point that is due to the second one past the horizon."""
        days: list[int] = []
        for number in count(standing.grid[1]) if standing.grid else ():
            assert standing.grid
            day = standing.grid[0].point(number).day
            if day is None or (days and day - self.origin == days[-1]):
                break
            days.append(day - self.origin)
            if len(days) > 1 and days[-2] >= self.horizon:
                break
        return tuple(days)

    def _all_restarts(
        self, index: int, usage: dict[str, float], grids: tuple[tuple[int, ...], ...]
    ) -> tuple[tuple[Restart, ...], ...]:
        vehicle, levels = self.fleets[index].vehicle, self.levels[index]

        def restart(at: int, after: str) -> Restart:
            level = levels[at]
            limits = level.limits_after(after)
            reached = [
                (x.allows(usage), w) for x, w in zip(limits.limits, limits.words, strict=True)
            ]
            periods = sorted(((p, w) for p, w in reached if p), key=lambda pair: pair[0].days)
            if not periods or not vehicle.is_next(level.name, after):
                return Restart(at)
            spans, words = zip(*periods, strict=True)
            return Restart(at, spans, words, _rate(level, limits, usage), grids[at])

        return tuple(
            tuple(restart(at, name) for at, level in enumerate(levels) if level.name in resets)
            for name, resets in vehicle.resets.items()
        )

    def check_size(self) -> None:
        log, at = self.scope.log, self.owner.origin.at("horizon")
        if (visits := self._expected_visits()) > limits.VISITS:
            message = (
                f"this plan would have some {visits:,.0f} visits; {limits.VISITS:,} is the limit"
            )
            hint = "shorten the horizon, or leave out the lightest level"
            raise log.report(Code.TOO_LARGE, at, message, hint)
        longest = limits.WINDOW_BY_HORIZON // self.horizon
        for level in (level for levels in self.levels for level in levels):
            if min(level.window_days, self.horizon) > longest:
                message = f"with this horizon, a `window` is {longest:,} days at most"
                window = Mark(level.origin.at("window"), "this is longer")
                raise log.report(Code.TOO_LARGE, at, message, "shorten one of them", window)

    def _expected_visits(self) -> float:
        """Roughly: each vehicle at the pace of its most frequent level."""
        pace: dict[int, float] = {}
        for vehicle in self.problem.vehicles:
            if id(vehicle.restarts) not in pace:
                days = (p.days for each in vehicle.restarts for r in each for p in r.periods)
                pace[id(vehicle.restarts)] = 1 / max(1.0, min(days, default=math.inf))
        return self.horizon * sum(pace[id(vehicle.restarts)] for vehicle in self.problem.vehicles)

    def check(self) -> None:
        """Report each level that can fall due within the horizon but could not be planned."""
        seen: dict[tuple[int, int], str] = {}
        checked: set[tuple[int, tuple[bool, ...]]] = set()
        for vehicle, (fleet, member) in zip(self.problem.vehicles, self.members, strict=True):
            horizon = min(self.horizon, vehicle.retires)
            pending = tuple(clock.due < horizon for clock in vehicle.clocks)
            if (key := (id(vehicle.restarts), pending)) not in checked:
                checked.add(key)
                for level in self._possible_levels(vehicle, pending, member):
                    seen.setdefault((fleet, level), member.history.id)
        gather(lambda key: self._check_level(self.levels[key[0]][key[1]], seen[key]), seen)
        gather(self._check_room, sorted({fleet for fleet, _ in seen}))

    def _possible_levels(
        self, vehicle: problem.Vehicle, pending: tuple[bool, ...], member: Member
    ) -> list[int]:
        possible = [at for at, is_pending in enumerate(pending) if is_pending]
        for visit in possible:
            for restart in (r for r in vehicle.restarts[visit] if r.periods):
                level, days = self.levels[vehicle.fleet][restart.level], restart.periods[0].days
                self._check_interval(level, days, restart.limits[0], member.history.id)
                if days < self.horizon + 4 and restart.level not in possible:
                    possible.append(restart.level)
        return possible

    def _check_interval(self, level: Level, days: float, limit: str, vehicle: str) -> None:
        log, at = self.scope.log, level.origin.at
        if whole_days(days) < 1:
            message = f"{vehicle} uses up the {limit} of {level.describe()} in less than a day"
            hint = "plans go by whole days; check the usage and the limit's unit (`m` is metres)"
            raise log.report(Code.OUT_OF_RANGE, at("every"), message, hint)
        if level.counts_from == "grid" and level.window_days >= days * 0.9:
            message = f"the window of {level.describe()} is about as long as a step of its grid"
            hint = "shorten it, or one visit could count for two points"
            raise log.report(Code.CONFLICT, at("window"), message, hint)

    def _check_level(self, level: Level, vehicle: str) -> None:
        if level.takes is None:
            raise level.missing("takes", f"{self.owner.describe()} plans it", self.scope)
        obstacles = [self.obstacle(depot, level) for depot in self.depots]
        if all(obstacles):
            message = f"no depot here can do `{level.origin.path}`, which {vehicle} needs"
            hint = listed(
                [f"`{d.name}` {why}" for d, why in zip(self.depots, obstacles, strict=True)]
            )
            at = self.owner.origin.at("budget" if "`budget`" in hint else "depots")
            raise self.scope.log.report(Code.CONFLICT, at, message, hint, Mark(level.origin.span))

    def _check_room(self, index: int) -> None:
        fleet, least = self.fleets[index], self.problem.fleets[index]
        size = sum(v.fleet == index and v.retires > 0 for v in self.problem.vehicles)
        if size - 1 < max(least.min_count, size * least.min_share - 1e-9):
            message = f"with {size} in {fleet.describe()}, this leaves none free to visit a depot"
            at = fleet.origin.at("min_available")
            raise self.scope.log.report(Code.CONFLICT, at, message, "lower it")


def _rate(level: Level, limits: Limits, usage: dict[str, float]) -> float:
    """The level's cost for each day of its interval."""
    periods = filter(None, (limit.allows(usage) for limit in limits.limits))
    return level.price / min((period.days for period in periods), default=math.inf)
