"""Schedules are solved apart, so two of them can promise the same bays."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from datetime import date

from railmaint_dsl.blocks.depot import Depot
from railmaint_dsl.blocks.schedule.block import Schedule
from railmaint_dsl.blocks.schedule.results import ScheduleResult
from railmaint_dsl.diagnostics import Code, Log
from railmaint_dsl.diagnostics.wording import counted, listed
from railmaint_dsl.language.records import Declared

Solved = tuple[Schedule, ScheduleResult]


def warn_of_overbooking(values: Iterable[object], as_of: date, log: Log) -> None:
    plans = [
        (each.block, each.result)
        for each in values
        if isinstance(each, Declared)
        and isinstance(each.block, Schedule)
        and isinstance(each.result, ScheduleResult)
    ]
    for depot in {depot.name: depot for block, _ in plans for depot in block.depots}.values():
        for group in _together([plan for plan in plans if depot.name in plan[1].depots]):
            if days := _days_over(depot, [result for _, result in group], as_of):
                names = listed(sorted(f"`{block.name}`" for block, _ in group))
                message = (
                    f"schedules {names} together overbook depot `{depot.name}` "
                    f"on {counted(len(days), 'day')}, from {date.fromordinal(min(days))}"
                )
                hint = "plan their fleets in one schedule, or give each a depot with its own bays"
                log.report(Code.OVERBOOKED, depot.origin.span, message, hint)


def _together(plans: Sequence[Solved]) -> Iterator[list[Solved]]:
    """Schedules that share a fleet are alternatives, and are not carried out together."""
    for first in plans:
        group, fleets = [], set[str]()
        for block, result in [first, *plans]:
            if fleets.isdisjoint(result.fleets):
                group.append((block, result))
                fleets.update(result.fleets)
        yield from [group] * (len(group) > 1)


def _days_over(depot: Depot, plans: Sequence[ScheduleResult], as_of: date) -> list[int]:
    stays = [(v.start, v.end) for plan in plans for v in plan.visits if v.depot == depot.name]
    stays += [(as_of, s.end) for plan in plans for s in plan.in_depot if s.depot == depot.name]
    held = Counter(
        day for start, end in stays for day in range(start.toordinal(), end.toordinal() + 1)
    )
    return [day for day, count in held.items() if count > depot.bays]
