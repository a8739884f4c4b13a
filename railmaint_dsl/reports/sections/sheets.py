"""A sheet of visits for each depot and month, and the planner that filters them."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import timedelta
from itertools import groupby

from railmaint_dsl.reports.elements import Column, Month, Planner, Results, Sheet, Stay, Table
from railmaint_dsl.reports.numbers import NONE, day, money, month
from railmaint_dsl.reports.phrases import (
    anchor_of,
    capitalised,
    clauses,
    in_a_list,
    sentences,
    timing,
    visits_counted,
    why,
)
from railmaint_dsl.reports.sections.planning import Plan
from railmaint_dsl.reports.tables import number_columns
from railmaint_dsl.reports.translation import say

_MOST_NAMED = 10


def _words() -> dict[str, str]:
    """The script fills in the fields."""
    return {
        "filter": say("Find visits"),
        "vehicle": say("Vehicle"),
        "depot": say("Depot"),
        "level": say("Level"),
        "month": say("Month"),
        "all": say("All"),
        "late_only": say("Late only"),
        "reset": say("Clear"),
        "print": say("Print these sheets"),
        "shown": say("Visits shown: {count} of {total}"),
        "filtered": say("Filtered: this sheet shows {count} of its {total} visits"),
        "timeline": say("Timeline"),
        "page": say("Vehicles {first} to {last} of {total}"),
        "previous": say("Previous"),
        "next": say("Next"),
        "late": say("starts late"),
        "due": say("due day"),
    }


def _months(plan: Plan) -> Iterator[Month]:
    days = range(plan.days)
    for key, group in groupby(days, lambda at: f"{plan.as_of + timedelta(at)}"[:7]):
        own = list(group)
        name, first_day = month(key, "MMM"), 1 if own[0] else plan.as_of.day
        tick = name + f" {key[:4]}" * (not own[0] or key.endswith("01"))
        yield Month(key, capitalised(month(key)), name, tick, first_day, own[0], own[-1] + 1)


def _anchor(plan: Plan, depot: str, key: str) -> str:
    return anchor_of(plan.name, depot, key)


def planner(plan: Plan) -> Planner:
    months, starting = list(_months(plan)), defaultdict(list)
    for visit in plan.visits:
        starting[visit["depot"], visit["start"][:7]].append(visit)
    sheets = []
    for depot in plan.schedule["depots"]:
        stays = [stay for stay in plan.schedule["in_depot"] if stay["depot"] == depot]
        for each in months:
            stays = [stay for stay in stays if stay["end"] >= each.key]
            if visits := starting[depot, each.key]:
                sheets.append(_sheet(plan, depot, each, visits, stays))
            stays += visits
    depots = {name: plan.depot(name) for name in plan.schedule["depots"]}
    overview = _overview(sheets, depots, months)
    return Planner(depots, plan.levels, months, _words(), overview, sheets)


def _sheet(
    plan: Plan, depot: str, when: Month, visits: list[Results], earlier: list[Results]
) -> Sheet:
    cost = money(sum(visit["cost"] for visit in visits), plan.results)
    names = in_a_list((f"{plan.vehicle(s)} ({day(s['end'])})" for s in earlier), _MOST_NAMED)
    lead = sentences(
        f"{visits_counted(len(visits))}, {cost}".removesuffix(".") + ".",
        names and say("Still in a bay from before, with their last days: {names}.", names=names),
    )
    titles = [say("Vehicle"), say("Level"), say("Start"), say("End"), say("Due"), say("Limit")]
    table = Table(
        [*map(Column, titles), Column(say("Timing"), "prose"), Column(say("Done"), "tick")],
        [
            [
                plan.vehicle(v),
                plan.level(v),
                *(day(v[key]) for key in ("start", "end", "due")),
                plan.limit(v),
                clauses(timing(v), why(v, plan.depots), joint=": "),
                "",
            ]
            for v in visits
        ],
        flagged=[row for row, visit in enumerate(visits) if visit["late_days"]],
    )
    stays = [Stay(plan.levels.index(plan.level(v)), *plan.days_of(v)) for v in visits]
    title = plan.titled(f"{plan.depot(depot)}: {month(when.key)}")
    return Sheet(title, _anchor(plan, depot, when.key), depot, when.key, lead, table, stays)


def _overview(every: list[Sheet], depots: dict[str, str], months: list[Month]) -> Table:
    """Each month's count of visits at each depot, as a link to its sheet."""
    sheets = {(sheet.month, sheet.depot): sheet for sheet in every}
    months = [each for each in months if any((each.key, d) in sheets for d in depots)]
    grid = [[sheets.get((each.key, depot)) for depot in depots] for each in months]
    rows = [
        [each.title, *(visits_counted(len(sheet.stays)) if sheet else NONE for sheet in row)]
        for each, row in zip(months, grid, strict=True)
    ]
    links = {
        at: [sheet.anchor if sheet else "" for sheet in column]
        for at, column in enumerate(zip(*grid, strict=True), 1)
    }
    columns = [Column(say("Month")), *number_columns(*depots.values())]
    return Table(columns, rows, links=links)
