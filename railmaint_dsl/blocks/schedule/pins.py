"""Visits that are fixed before the search: the planner's pins and the frozen period."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from typing import Annotated, Any, NamedTuple

from pydantic import Field

from railmaint_dsl.blocks.planning import Planning
from railmaint_dsl.blocks.rows import DAYS, IDS, Cells, Names, Rows
from railmaint_dsl.blocks.schedule.previous import Entry
from railmaint_dsl.diagnostics import Code, Reported, Span, gather
from railmaint_dsl.diagnostics.wording import counted, listed, suggestion
from railmaint_dsl.solvers.schedule.problem import NEVER, Problem, Stop, Vehicle
from railmaint_dsl.solvers.schedule.rules import Walk
from railmaint_dsl.spelling import known_spellings

_OBSTACLES = {
    "other_visit": "the vehicle is not free then",
    "retires": "the vehicle retires before it would end",
    "closed": "the depot is closed on that day",
    "bays": "the depot has no bay left",
    "labour": "the depot has too little labour left",
    "min_available": "too few of the fleet would be available",
    "budget": "that month's budget is used up",
}


class Pin(Rows):
    """A visit that the planner has fixed. In a table, a row with only an id is passed over."""

    word = "pin"
    needs = ("id", "level", "depot", "start")
    sparse = True

    id: Annotated[Cells, IDS] = Field(description="The vehicle.")
    level: Annotated[Cells, Names("level", "overhaul")] = Field(description="What is done.")
    depot: Annotated[Cells, Names("depot", "works")] = Field(description="Where.")
    start: Annotated[Cells, DAYS] = Field(
        description="Its first day, within the horizon. It may be before the window, or late."
    )
    fleet: Annotated[Cells | None, Names("fleet", "wagons")] = Field(
        None, description="Needed only if two fleets have a vehicle with this id."
    )


class Pinned(NamedTuple):
    vehicle: int
    stop: Stop
    pin: Pin
    row: int


class Pins:
    def __init__(self, planning: Planning, pins: Sequence[Pin]) -> None:
        self.planning, self.scope = planning, planning.scope
        self._vehicles: dict[str, dict[str, int]] = defaultdict(dict)
        for index, (fleet, member) in enumerate(planning.members):
            self._vehicles[member.history.id][planning.fleets[fleet].name] = index
        self._depots = [depot.name for depot in planning.depots]
        rows: list[Any] = [
            (pin, *row)
            for pin in pins
            for row in pin.rows("id", "fleet", "level", "depot", "start")
        ]
        self.pinned = gather(lambda row: self._read(*row), rows)
        self.frozen: set[tuple[int, Stop]] = set()

    def _read(
        self, pin: Pin, row: int, name: str, fleet: str | None, level: str, depot: str, start: date
    ) -> Pinned:
        planning, scope = self.planning, self.scope

        def refuse(code: Code, field: str, message: str, hint: str) -> Reported:
            return pin.report(scope, code, field, [(row, message)], hint)

        name = known_spellings([name], self._vehicles).get(name, name)
        if not (homes := self._vehicles.get(name)):
            message = f"no fleet of this schedule has a vehicle {name}"
            raise refuse(Code.UNKNOWN_NAME, "id", message, suggestion(name, self._vehicles))
        if not fleet and len(homes) > 1:
            raise refuse(Code.CONFLICT, "id", f"{name} is in two fleets", "give the pin a `fleet`")
        index = homes[pin.resolve("fleet", fleet, row, homes, scope) if fleet else min(homes)]
        levels = planning.levels[planning.members[index][0]]
        names = [each.name for each in levels]
        stop = Stop(
            start.toordinal() - planning.origin,
            names.index(pin.resolve("level", level, row, names, scope)),
            self._depots.index(pin.resolve("depot", depot, row, self._depots, scope)),
        )
        if not 0 <= stop.start < planning.horizon:
            hint = f"pin it from {planning.date(0)} to {planning.date(planning.horizon - 1)}"
            raise refuse(Code.OUT_OF_RANGE, "start", f"{start} is outside the horizon", hint)
        if levels[stop.level].takes is None:
            raise levels[stop.level].missing("takes", "a visit of it is pinned", scope)
        if why := planning.obstacle(planning.depots[stop.depot], levels[stop.level]):
            message = f"`{names[stop.level]}` cannot be pinned here: the depot {why}"
            raise refuse(Code.CONFLICT, "depot", message, "choose another depot")
        return Pinned(index, stop, pin, row)

    def _stop_of(self, entry: Entry) -> tuple[int, Stop] | None:
        """A visit of the previous plan in this problem's terms, if it still can be made."""
        planning, index = self.planning, self._vehicles.get(entry.vehicle, {}).get(entry.fleet)
        if index is None or entry.depot not in self._depots:
            return None
        depot, start = self._depots.index(entry.depot), entry.start.toordinal() - planning.origin
        for at, level in enumerate(planning.levels[planning.members[index][0]]):
            if level.name == entry.level and start < planning.horizon + 3660:
                can = level.takes and not planning.obstacle(planning.depots[depot], level)
                return (index, Stop(start, at, depot)) if can else None
        return None

    def fix(
        self, problem: Problem, previous: Sequence[Entry], frozen_days: int, at: Span
    ) -> Problem:
        """The problem with its pins, its frozen visits and the rest of the previous plan."""
        if not self.pinned and not previous:
            return problem
        from railmaint_dsl.solvers.schedule.explain import Pinboard

        board = Pinboard(problem)

        def place(pinned: Pinned) -> None:
            if obstacles := board.add(pinned.vehicle, pinned.stop):
                why = listed([_OBSTACLES[obstacle.kind] for obstacle in obstacles])
                faults = [(pinned.row, f"this visit cannot be pinned: {why}")]
                hint = "move it, or one of the pins or stays before it"
                raise pinned.pin.report(self.scope, Code.CONFLICT, "start", faults, hint)

        gather(place, self.pinned)
        loose, thawed = defaultdict(list), []
        for entry in (e for e in previous if e.start.toordinal() >= problem.origin):
            found = self._stop_of(entry)
            if found and found[1] in board.pins.get(found[0], ()):
                continue
            if entry.start.toordinal() - problem.origin < min(frozen_days, problem.horizon):
                wanted = found and _is_still_needed(problem, *found, board.pins.get(found[0], []))
                if found and wanted and not board.add(*found):
                    self.frozen.add(found)
                    continue
                thawed.append(f"{entry.vehicle} on {entry.start}")
            elif found:
                loose[found[0]].append(found[1])
        if thawed:
            message = f"{counted(len(thawed), 'frozen visit')} cannot be kept: {listed(thawed)}"
            hint = (
                "each is no longer due or possible, or is pinned for another day; see the changes"
            )
            self.scope.log.report(Code.FROZEN_VISITS, at, message, hint)
        vehicles = [
            vehicle._replace(
                pins=tuple(board.pins.get(index, ())),
                claims=_half_intervals(vehicle) if index in board.pins else (),
                previous=tuple(loose.get(index, ())),
            )
            for index, vehicle in enumerate(problem.vehicles)
        ]
        return problem._replace(vehicles=vehicles)


def _half_intervals(vehicle: Vehicle) -> tuple[int, ...]:
    """A visit within half an interval of a due day is the visit for that due day."""
    halves = [NEVER] * len(vehicle.clocks)
    for restart in (r for each in vehicle.restarts for r in each if r.periods):
        halves[restart.level] = int(min(halves[restart.level], restart.periods[0].days / 2))
    return tuple(halves)


def _is_still_needed(problem: Problem, index: int, stop: Stop, pins: list[Stop]) -> bool:
    """False if the level is now due much later, or the planner has pinned it for another day."""
    walk = Walk(problem, index, tuple(pin for pin in pins if pin.start < stop.start))
    due, window = walk.clocks[stop.level].due, walk.levels[stop.level].window
    half = _half_intervals(walk.vehicle)[stop.level]
    replaced = any(pin.level == stop.level and 0 <= pin.start - stop.start < half for pin in pins)
    return due < NEVER and due - stop.start <= max(window, half) and not replaced
