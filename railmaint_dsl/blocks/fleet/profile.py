"""A fleet's profile: its ages, its past repairs, and the work that falls due."""

import statistics
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from datetime import date

from railmaint_dsl.blocks.fleet.block import Fleet
from railmaint_dsl.blocks.fleet.logs import PastVisit
from railmaint_dsl.blocks.fleet.results import ComingYear, PastYear, Profile, Spread
from railmaint_dsl.blocks.planning import Planning
from railmaint_dsl.blocks.rows import each_row, report_cells
from railmaint_dsl.dates import DAYS_PER_YEAR
from railmaint_dsl.diagnostics import Code
from railmaint_dsl.language.scope import Scope
from railmaint_dsl.solvers.schedule.workload import workload
from railmaint_dsl.units import Quantity

_MOST_VISITS = 500_000


def _spread(values: Sequence[float]) -> Spread:
    ends = statistics.quantiles(values, method="inclusive") if len(values) > 1 else [values[0]] * 3
    figures = statistics.fmean(values), min(values), *ends, max(values)
    names = list(Spread.model_fields)[1:]
    return Spread(
        count=len(values), **{n: round(x, 6) for n, x in zip(names, figures, strict=True)}
    )


def profile_of(fleet: Fleet, scope: Scope) -> Profile | None:
    if not scope.has_setting("as_of"):
        return None
    as_of: date = scope.setting("as_of", fleet.origin.span)
    ages, past = list(_ages(fleet, as_of, scope)), _past(fleet, as_of, scope)
    years: dict[int, list[PastVisit]] = defaultdict(list)
    durations: dict[str, list[float]] = defaultdict(list)
    costs: dict[str, list[float]] = defaultdict(list)
    for visit in past:
        years[date.fromordinal(visit.day).year].append(visit)
        for figures, figure in ((durations, visit.days), (costs, visit.cost)):
            if figure is not None:
                figures[visit.kind].append(figure)
    repairs = {}
    for year, visits in sorted(years.items()):
        known = [visit.cost for visit in visits if visit.cost is not None]
        counts = dict(sorted(Counter(visit.kind for visit in visits).items()))
        repairs[str(year)] = PastYear(visits=counts, cost=round(sum(known), 6) if known else None)
    return Profile(
        age=_spread(ages) if ages else None,
        ages={str(age): count for age, count in sorted(Counter(map(int, ages)).items())},
        repairs=repairs,
        has_log=bool(fleet.visits),
        durations={kind: _spread(each) for kind, each in sorted(durations.items())},
        costs={kind: _spread(each) for kind, each in sorted(costs.items())},
        due=_coming(fleet, as_of, scope) if fleet.vehicle.levels else {},
    )


def _ages(fleet: Fleet, as_of: date, scope: Scope) -> Iterator[float]:
    members, cells = fleet.roster(scope), fleet.built or fleet.in_service
    faults = []
    for row, ((history, _), built) in enumerate(
        zip(members, each_row(cells, len(members)), strict=True)
    ):
        day = as_of.toordinal()
        if built is None or (history.retires or day + 1) <= day or (history.entry.day or 0) > day:
            continue
        if isinstance(built, date):
            whole = as_of.year - built.year - ((as_of.month, as_of.day) < (built.month, built.day))
            # Leap days must not move a vehicle across its birthday.
            age = min(max((as_of - built).days / DAYS_PER_YEAR, whole), whole + 0.999)
        else:
            age = as_of.year - (built.number if isinstance(built, Quantity) else built)
        if 0 <= age <= 200:
            yield age
        else:
            faults.append((row, "this is not a date or a year on which it can have been built"))
    if cells:
        report_cells(
            scope, Code.DOUBTFUL_CELLS, cells, faults, "it is left out of the fleet's ages"
        )


def _past(fleet: Fleet, as_of: date, scope: Scope) -> list[PastVisit]:
    """A date in the register is no further visit if a log or a heavier level has it to a week."""
    ids, vehicle = [member.history.id for member in fleet.roster(scope)], fleet.vehicle
    logs = [log.spelt_as(known) for known in [set(ids)] for log in fleet.visits]
    found = [v for log in logs for v in log.past(vehicle, set(ids), as_of.toordinal(), scope)]
    seen = defaultdict(list)
    for visit in found:
        seen[visit.vehicle, visit.kind].append(visit.day)
    for level in sorted(fleet.last, key=lambda name: -len(vehicle.included[name])):
        for name, last in zip(ids, each_row(fleet.last[level].value, len(ids)), strict=True):
            others = (day for kind in vehicle.reset_by[level] for day in seen.get((name, kind), ()))
            if last and last <= as_of and all(abs(last.toordinal() - day) > 7 for day in others):
                found.append(PastVisit(name, level, last.toordinal(), True))
                seen[name, level].append(last.toordinal())
    return found


def _visits_a_year(fleet: Fleet, scope: Scope) -> float:
    """Roughly, and rather too many."""
    limits = [limit for level in fleet.vehicle.levels.values() for limit in level.every.limits]
    periods = (limit.allows(each.history.usage) for each in fleet.roster(scope) for limit in limits)
    return sum(DAYS_PER_YEAR / max(period.days, 1) for period in periods if period)


def _coming(fleet: Fleet, as_of: date, scope: Scope) -> dict[str, ComingYear]:
    ahead = min(
        fleet.years_ahead, max(int(_MOST_VISITS / (_visits_a_year(fleet, scope) + 1)) - 1, 0)
    )
    years = range(as_of.year, as_of.year + ahead + 1)
    ends = [(date(year + 1, 1, 1) - as_of).days for year in years]
    problem, levels = (
        Planning(fleet, [fleet], [], ends[-1], None, scope).problem,
        fleet.vehicle.levels,
    )
    found = {}
    for year, counts in zip(years, workload(problem, ends), strict=True):
        visits = [(level, counts[at]) for at, level in enumerate(levels.values())]
        is_timed = all(level.takes or not count for level, count in visits)
        found[str(year)] = ComingYear(
            visits={level.name: count for level, count in visits},
            cost=sum(level.price * count for level, count in visits),
            days=sum((level.takes_days or 0) * count for level, count in visits)
            if is_timed
            else None,
        )
    return found
