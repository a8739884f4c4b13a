"""The schedule's opening: all that needs attention, in every fleet, before any plan."""

from collections.abc import Iterator, Sequence

from railmaint_dsl.diagnostics import Code
from railmaint_dsl.reports.elements import (
    Column,
    Heading,
    Paragraph,
    Results,
    Section,
    Table,
    Tile,
    Tiles,
)
from railmaint_dsl.reports.numbers import day, money, share, whole
from railmaint_dsl.reports.phrases import (
    capitalised,
    clauses,
    in_a_list,
    sentences,
    status,
    titled,
    why,
)
from railmaint_dsl.reports.restatements import restated_warning
from railmaint_dsl.reports.sections.planning import Plan
from railmaint_dsl.reports.translation import say, say_count
from railmaint_dsl.reports.verdicts import reading

_MOST_ROWS = 25
_CONFLICTS = (Code.OVERBOOKED.value, Code.SHARED_VEHICLE.value, Code.FROZEN_VISITS.value)


def attention(plans: Sequence[Plan], results: Results) -> Section:
    alerts = [*_conflicts(results), *_readings(results), *_unplanned(results)]
    yield from [Heading(1, say("Needs attention"))] * bool(plans or alerts)
    yield from (each for each in alerts if each.tone == "alert")
    for plan in plans:
        yield from [Heading(2, titled(plan.name, plan.schedule))] * (len(plans) > 1)
        yield from _of_plan(plan)
    yield from (each for each in alerts if each.tone != "alert")


def unplanned_fleets(results: Results) -> Results:
    planned = {fleet for schedule in results["schedules"].values() for fleet in schedule["fleets"]}
    return {
        name: fleet
        for name, fleet in results["fleets"].items()
        if name not in planned and results["vehicles"][fleet["vehicle"]]["levels"]
    }


def _conflicts(results: Results) -> Iterator[Paragraph]:
    for warning in (each for each in results["warnings"] if each["code"] in _CONFLICTS):
        yield Paragraph(f"{capitalised(restated_warning(warning))}.", "alert")


def _unplanned(results: Results) -> Iterator[Paragraph]:
    for name, fleet in unplanned_fleets(results).items():
        if overdue := in_a_list(fleet["overdue"], _MOST_ROWS):
            text = say(
                "Overdue in {fleet}, which no schedule plans: {names}.",
                fleet=titled(name, fleet),
                names=overdue,
            )
            yield Paragraph(text, "alert")


def _readings(results: Results) -> Iterator[Paragraph]:
    for name, assessment in results["assessments"].items():
        units, title = assessment["units"], titled(name, assessment)
        stopped = [
            _stopped(key, unit, results) for key, unit in units.items() if unit["zone"] == "stop"
        ]
        if names := in_a_list(stopped, _MOST_ROWS):
            yield Paragraph(
                say("STOP, by the readings of {name}: {names}.", name=title, names=names), "alert"
            )
        doubtful = {row["unit"] for row in assessment["flagged"]}
        doubtful |= {key for key, unit in units.items() if unit["zone"] is None}
        if names := in_a_list(sorted(doubtful), _MOST_ROWS):
            text = say(
                "Measure again, as a reading in {name} is missing or not plausible: {names}.",
                name=title,
                names=names,
            )
            yield Paragraph(text)


def _stopped(name: str, unit: Results, results: Results) -> str:
    cause = unit["cause"]
    if cause in unit["readings"]:
        evidence = (
            f"{cause} {reading(unit['readings'][cause], results['covariates'][cause]['unit'])}"
        )
    else:
        evidence = f"{say('reliability')} {share(unit['reliability'])}"
    return f"{name} ({clauses(unit['vehicle'] != name and unit['vehicle'], evidence)})"


def _of_plan(plan: Plan) -> Section:
    schedule, results = plan.schedule, plan.results
    overdue = sum(len(results["fleets"][name]["overdue"]) for name in schedule["fleets"])
    late = sorted((v for v in plan.visits if v["late_days"]), key=lambda v: -v["late_days"])
    as_of, end = day(str(plan.as_of)), day(schedule["due_before"])
    yield Tiles(
        [
            Tile(
                whole(overdue), say("overdue on {day}", day=as_of), "alert" if overdue else "plain"
            ),
            Tile(
                whole(len(late)),
                say_count(len(late), "visit starts late", "visits start late"),
                "alert" if late else "plain",
            ),
            Tile(
                whole(len(plan.visits)),
                say_count(
                    len(plan.visits), "visit due before {day}", "visits due before {day}", day=end
                ),
            ),
            Tile(money(schedule["cost"], results), say("cost of all visits")),
        ]
    )
    if late:
        yield from _late(plan, late)
    if withdrawals := schedule["withdrawals"]:
        text = say("These get no visit before they retire, and must stop on their due day.")
        yield Paragraph(text, "alert")
        yield Table(
            list(map(Column, [say("Vehicle"), say("Level"), say("Due"), say("Retires")])),
            [
                [plan.vehicle(w), plan.level(w), day(w["due"]), day(w["retires"])]
                for w in withdrawals
            ],
        )
    if not late and not withdrawals:
        yield Paragraph(
            say("No vehicle of this plan is overdue, and every visit starts by its due day.")
        )
    verdict = say("The plan is {status}.", status=status(schedule))
    yield Paragraph(sentences(verdict, schedule["note"]), "quiet")


def _late(plan: Plan, late: list[Results]) -> Section:
    yield Paragraph(
        sentences(
            say("These vehicles are past a limit from their due day until they come in."),
            len(late) > _MOST_ROWS
            and say(
                "Here are the {count} that are latest. All {total} are marked on the depots' "
                "sheets.",
                count=_MOST_ROWS,
                total=whole(len(late)),
            ),
        )
    )
    titles = [say("Vehicle"), say("Level"), say("Depot"), say("Due"), say("Start")]
    yield Table(
        [*map(Column, titles), Column(say("Days late"), "number"), Column(say("Why"), "prose")],
        [
            [
                plan.vehicle(v),
                plan.level(v),
                plan.depots[v["depot"]],
                day(plan.deadline(v)),
                day(v["start"]),
                whole(v["late_days"]),
                why(v, plan.depots),
            ]
            for v in late[:_MOST_ROWS]
        ],
    )
