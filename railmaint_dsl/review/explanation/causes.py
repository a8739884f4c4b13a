"""What each result rests on. Where nothing narrower is known here, it is all of its block."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from railmaint_dsl.language.program import PROJECT_KEY
from railmaint_dsl.reports.phrases import timing, why

Path = tuple[str, ...]


class Input(NamedTuple):
    """A block or a field. Of a map, only these `entries` count, if any are given."""

    key: Path
    entries: Sequence[str] = ()


class Outcome(NamedTuple):
    """A result, by its block's name and its path."""

    path: Path


class Causes(NamedTuple):
    each: Sequence[Input | Outcome]
    how: str | None = None
    row_id: str | None = None
    """The vehicle or unit whose rows of the tables count."""


_AS_OF, _SEED = Input((PROJECT_KEY, "as_of")), Input((PROJECT_KEY, "seed"))


def causes_of(block: Any, result: Any, path: Path, dependencies: Sequence[str]) -> Causes | None:
    """`path` is within the block's results, and is known to exist."""
    if block.word == "component":
        return _of_component(block.name, result, path, dependencies)
    rule = _RULES.get(block.word)
    return rule(block, result, path) if rule else None


def settings_of(kind: str) -> list[Input]:
    """The project's fields that a block uses without naming them."""
    dated = kind in ("fleet", "schedule", "simulation", "states", "assessment")
    return [_AS_OF] * dated + [_SEED] * (
        kind in ("simulation", "forecast", "segments", "dependencies")
    )


def _fields(name: str, *fields: str) -> list[Input | Outcome]:
    return [Input((name, field)) for field in fields]


def _of_component(name: str, result: Any, path: Path, dependencies: Sequence[str]) -> Causes | None:
    def own(*path: str) -> Outcome:
        return Outcome((name, *path))

    # Records with dates count the age of a part that is still working up to `as_of`.
    life = _fields(name, "life", "effects", "at") + [_AS_OF] * bool(
        result.fit and result.unit == "day"
    )
    damaged = result.cascade and result.cascade.probability
    match path:
        case ("life" | "fit" | "effects" | "at" | "unit", *_):
            return Causes(life)
        case ("costs", "own_failure"):
            return Causes(_fields(name, "failure_cost", "haulage", "standing_cost", "repair_takes"))
        case ("costs", "failure"):
            return Causes([own("cascade", "cost") if damaged else own("costs", "own_failure")])
        case ("costs", _):
            return Causes(_fields(name, "planned_cost", "operations"))
        case ("cascade", "probability" | "waves", *_):
            return Causes([Input((each,)) for each in dependencies])
        case ("cascade", "cost" | "first_wave_cost" | "uplift"):
            renewals = [Outcome((other, "costs", "planned")) for other in damaged or ()]
            return Causes(
                [own("costs", "own_failure"), *(Input((d,)) for d in dependencies), *renewals]
            )
        case ("policy" | "today" as group, figure, *_):
            costs = [own("costs", "planned"), own("costs", "failure")]
            if figure in ("risk", "mean_time_to_failure"):
                return Causes([own(group, "interval"), *life])
            if figure == "cost_rate":
                return Causes([own(group, "interval"), *life, *costs])
            is_best = figure == "interval" and getattr(result, group).kind != "fixed_interval"
            how = "Of the intervals that the policy allows, the one with the least long-run cost."
            if figure == "interval" and not is_best:
                return Causes(_fields(name, group))
            return Causes([*_fields(name, group), *life, *costs], how if is_best else None)
    return None


def _of_cost(block: Any, result: Any, path: Path) -> Causes | None:
    return Causes(_fields(block.name, path[1])) if path[0] == "lines" and path[1:] else None


def _of_vehicle(block: Any, result: Any, path: Path) -> Causes | None:
    match path:
        case ("levels", level, figure, *_) if not block.cycle:
            return Causes([Input((block.name, level, figure.removesuffix("_days")))])
    return None


def _of_assessment(block: Any, result: Any, path: Path) -> Causes | None:
    is_of_unit = path[0] == "units" and path[1:2] and path[1] in result.units
    return Causes([Input((block.name,))], row_id=path[1]) if is_of_unit else None


def _of_fleet(block: Any, result: Any, path: Path) -> Causes | None:
    name, kind = block.name, block.vehicle
    if path[0] != "vehicles" or len(path) < 4 or path[1] not in result.vehicles:
        return None
    _, vehicle, figure, key, *_ = path
    own = result.vehicles[vehicle]

    def result_of(*path: str) -> Outcome:
        return Outcome((name, "vehicles", vehicle, *path))

    usages = [result_of("usage", unit) for unit in own.usage]
    if figure == "usage":
        how = "The fleet's own `usage`, or else its readings', or else the type's."
        return Causes(
            [*_fields(name, "usage", "readings"), Input((kind.name, "usage"))], how, vehicle
        )
    if figure == "last":
        how = f"The latest visit that resets `{key}`, or else the entry into service."
        resets = Input((name, "last"), kind.reset_by[key])
        return Causes([resets, *_fields(name, "visits", "in_depot", "in_service")], how, vehicle)
    if figure == "run":
        stated = Input((name, "run"), kind.reset_by[key])
        return Causes(
            [stated, *_fields(name, "readings"), result_of("last", key), *usages], None, vehicle
        )
    limits = [Input((kind.name, key, field)) for field in ("every", "first", "after", "follows")]
    runs = [result_of("run", key, unit) for unit in own.run.get(key, ())]
    each: list[Input | Outcome] = [
        result_of("last", key),
        *limits,
        Input((kind.name, "cycle")),
        *usages,
        *runs,
        _AS_OF,
    ]
    how = f"The first limit to be reached is {own.limit.get(key)}." * bool(own.due.get(key))
    if call := own.brought_forward.get(key):
        how = f"A reading of {call.unit} brings it forward from {call.otherwise or 'never'}."
        each = [Outcome((call.assessment, "units", call.unit, "zone")), *each]
    elif how and usages:
        how += " A limit on a meter falls on as_of + floor((limit − run) / usage)."
    return Causes([*each, *_fields(name, "retires")], how or None, vehicle)


def _of_schedule(block: Any, result: Any, path: Path) -> Causes | None:
    if path[0] != "visits" or len(path) < 3 or not path[1].isdigit():
        return None
    visit = result.visits[at := int(path[1])]
    kind = next(fleet.vehicle for fleet in block.fleets if fleet.name == visit.fleet)
    earlier = [
        number
        for number, other in enumerate(result.visits[:at])
        if (other.fleet, other.vehicle) == (visit.fleet, visit.vehicle)
        and other.level in kind.reset_by[visit.level]
    ]
    due: list[Input | Outcome] = [
        Outcome((visit.fleet, "vehicles", visit.vehicle, "due", visit.level))
    ]
    if earlier:
        every = Input((kind.name, visit.level, "every"))
        due = [Outcome((block.name, "visits", str(earlier[-1]), "end")), every]
    level = [Input((kind.name, visit.level, field)) for field in ("window", "takes", "cost")]
    about = f"`{visit.level}` of {visit.vehicle} at `{visit.depot}`"
    if path[2] in ("due", "limit"):
        return Causes(due, f"{about}, by the limit of {visit.limit}.", visit.vehicle)
    if path[2] == "end":
        start = Outcome((block.name, "visits", path[1], "start"))
        return Causes([start, level[1], Input((visit.depot, "closed"))], f"{about}.")
    if path[2] == "cost":
        return Causes([level[2], *_fields(visit.depot, "visit_cost", "level_cost")], f"{about}.")
    said = visit.model_dump(mode="json")
    how = f"{about} starts {': '.join(filter(None, [timing(said), why(said)]))}."
    rules = _fields(block.name, "late_cost", "budget", "pins", "previous", "freeze", "move_cost")
    own_due = Outcome((block.name, "visits", path[1], "due"))
    each = [own_due, *level, Input((visit.depot,)), Input((visit.fleet, "min_available")), *rules]
    return Causes(each, f"{how} The plan's other visits bear on it too.", visit.vehicle)


_RULES: dict[str, Callable[[Any, Any, Path], Causes | None]] = {
    "cost": _of_cost,
    "vehicle": _of_vehicle,
    "assessment": _of_assessment,
    "fleet": _of_fleet,
    "schedule": _of_schedule,
}
