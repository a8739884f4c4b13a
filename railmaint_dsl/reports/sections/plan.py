"""The planner's report: what needs attention, each depot's calendar, and the visits."""

from railmaint_dsl.reports.charts import timeline
from railmaint_dsl.reports.elements import (
    Column,
    Contents,
    Figure,
    Heading,
    Paragraph,
    Results,
    Section,
    Table,
)
from railmaint_dsl.reports.numbers import NONE, day, money, share, whole
from railmaint_dsl.reports.phrases import in_a_list, sentences, titled, visits_counted
from railmaint_dsl.reports.sections import sheets
from railmaint_dsl.reports.sections.attention import attention, unplanned_fleets
from railmaint_dsl.reports.sections.fleets import due_table
from railmaint_dsl.reports.sections.planning import Plan
from railmaint_dsl.reports.translation import say, say_count, to_say

_CHANGES = {
    "moved": to_say("moved"),
    "dropped": to_say("dropped"),
    "added": to_say("added"),
    "done": to_say("done"),
}


def plans(results: Results) -> Section:
    every = [Plan(name, results) for name in results["schedules"]]
    if not every:
        yield Paragraph(say("This spec has no schedule block, so no visits are planned."))
    yield from attention(every, results)
    yield from [Contents(say("Contents"))] * bool(every or unplanned_fleets(results))
    for plan in every:
        yield from _changes(plan)
        yield Heading(1, plan.titled(say("Depots")))
        for depot in plan.schedule["depots"]:
            yield from _depot(plan, depot)
        yield from _visits(plan)
    for name, fleet in unplanned_fleets(results).items():
        yield Heading(1, say("Due dates of {name}", name=titled(name, fleet)))
        yield due_table(fleet, results)


def _changes(plan: Plan) -> Section:
    def place(side: Results | None) -> str:
        return (
            f"{day(side['start'])}, {plan.depots.get(side['depot'], side['depot'])}"
            if side
            else NONE
        )

    if (changes := plan.schedule["changes"]) is None:
        return
    yield Heading(1, plan.titled(say("Changes since the last plan")))
    if not changes:
        yield Paragraph(say("Nothing has changed."))
        return
    by_kind = {
        say(word): [c for c in changes if c["change"] == kind] for kind, word in _CHANGES.items()
    }
    counts = in_a_list(f"{whole(len(own))} {word}" for word, own in by_kind.items())
    yield Paragraph(say("Visits: {counts}.", counts=counts))
    yield Table(
        list(map(Column, [say("Change"), say("Vehicle"), say("Level"), say("Was"), say("Is now")])),
        [
            [word, plan.vehicle(c), plan.level(c), place(c["before"]), place(c["after"])]
            for word, own in by_kind.items()
            for c in own
        ],
    )


def _bars(plan: Plan, depot: str) -> list[timeline.Bar]:
    under_way = [
        timeline.Bar(plan.vehicle(stay), None, 0, plan.days_to(stay["end"]) + 1)
        for stay in plan.schedule["in_depot"]
        if stay["depot"] == depot
    ]
    return under_way + [
        timeline.Bar(plan.vehicle(v), plan.level(v), *plan.days_of(v), v["late_days"] > 0)
        for v in plan.visits
        if v["depot"] == depot
    ]


def _depot(plan: Plan, name: str) -> Section:
    bays, use = plan.results["depots"][name]["bays"], plan.schedule["depots"][name]
    bars, calendar = _bars(plan, name), timeline.Calendar(plan.as_of, plan.days)
    visits = visits_counted(use["visits"])
    text = say_count(bays, "{visits} in {n} bay", "{visits} in {n} bays", visits=visits)
    if use["load"]:
        text += ", " + say("in use {share} of the time", share=share(use["load"], 0))
    yield Heading(2, plan.depot(name))
    yield Paragraph(
        sentences(f"{text}.", bars and _one_more_bay(use["one_more_bay"], plan.results))
    )
    if timeline.is_by_vehicle(bars):
        caption = say("Timeline at {name}, a row for each vehicle.", name=plan.depots[name])
    else:
        caption = say("Timeline at {name}, a row for each bay.", name=plan.depots[name])
    for svg in timeline.timelines(bars, plan.levels, calendar):
        yield Figure(svg, caption, is_stand_in=True)
    if bars:
        svg = timeline.bay_load(bars, plan.levels, bays, calendar)
        yield Figure(svg, say("Bay load at {name}.", name=plan.depots[name]))


def _one_more_bay(bay: Results | None, results: Results) -> str:
    if not bay:
        return ""
    if not (saving := round(bay["saving"], 2)):
        return (
            say("One more bay would save nothing.")
            if bay["exact"]
            else say("One more bay would probably save nothing.")
        )
    cost = money(saving, results)
    return say(
        "One more bay would save {cost} in early days, late days and depot costs.",
        cost=cost if bay["exact"] else say("an estimated {cost}", cost=cost),
    )


def _visits(plan: Plan) -> Section:
    if stays := plan.schedule["in_depot"]:
        yield Heading(2, say("Already in a depot"))
        yield Table(
            list(map(Column, [say("Vehicle"), say("Level"), say("Depot"), say("End")])),
            [
                [plan.vehicle(s), plan.level(s), plan.depot(s["depot"]), day(s["end"])]
                for s in stays
            ],
        )
    if not plan.visits:
        yield Paragraph(say("No visit falls due within the horizon."))
        return
    yield Heading(1, plan.titled(say("Visits by depot and month")))
    yield sheets.planner(plan)
